package halfspace

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/ranges/internal/shapes"
)

// examples returns halfspaces in two, three, one or four dimensions. Some are
// repeated, complementary, parallel, empty or hold everything.
func examples(ctx context.Context, seed uint64) (*core.Table, error) {
	random := rand.New(rand.NewPCG(seed, 0))
	dim := []int{4, 2, 3, 1}[seed%4]
	table := &core.Table{Header: append([]string{"a", "b", "c", "d"}[:dim], offsetColumn)}
	record := make([]float64, dim+1)
	for i := range 24 {
		offset := 0.0
		for c := range dim {
			record[c] = shapes.Shorten(random.NormFloat64(), 4)
			if i%4 == 0 {
				record[c] = float64(random.IntN(5) - 2)
			}
			offset += float64(record[c] * 10 * random.Float64())
		}
		record[dim] = shapes.Shorten(offset, 4)
		table.AppendNumbers(record...)
		// The first few are each followed by an awkward relative.
		switch i {
		case 1: // repeated
		case 2:
			floats.Scale(-1, record)
			record[dim]-- // a slab, with room inside
		case 3:
			record[dim]++ // parallel
		case 4, 5:
			clear(record)
			record[dim] = float64(i - 4) // 0 >= 0 holds everything, and 0 >= 1 nothing
		default:
			continue
		}
		table.AppendNumbers(record...)
	}
	return table, ctx.Err()
}

// randomHalfspaces passes each boundary between two rows, close to the first, in
// a direction that gives every column an equal say whatever its unit.
func randomHalfspaces(
	ctx context.Context, space core.Space, rows core.Points, count int, seed uint64,
) (*core.Table, error) {
	widths := make([]float64, len(space))
	for j := range widths {
		low, high := math.Inf(1), math.Inf(-1)
		for p := range rows.Len() {
			if x := rows.At(p)[j]; shapes.Known(x) {
				low, high = min(low, x), max(high, x)
			}
		}
		widths[j] = high - low
		if widths[j] <= 0 {
			widths[j] = max(1, math.Abs(high))
		}
	}
	place := func(record, row, other []float64, random *rand.Rand) {
		share := 0.1 * random.Float64() // of the way to the other row
		offset := 0.0
		for j, x := range row {
			record[j] = shapes.Shorten(random.NormFloat64()/widths[j], 4)
			offset += float64(record[j] * (x + float64(share*(other[j]-x))))
		}
		// The rows' sums differ by about 1, so four decimals are plenty.
		record[len(row)] = math.Floor(offset*1e4) / 1e4
	}
	return shapes.Random(ctx, append(space.Names(), offsetColumn), rows, count, seed, place)
}
