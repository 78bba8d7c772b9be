package ball

import (
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/ranges/internal/shapes"
)

// examples returns balls in two, three, one or four dimensions. Some lie on a
// coarse grid, so that they touch, and some are points, concentric or repeated.
func examples(ctx context.Context, seed uint64) (*core.Table, error) {
	random := rand.New(rand.NewPCG(seed, 0))
	dim := []int{4, 2, 3, 1}[seed%4]
	table := &core.Table{Header: append([]string{"a", "b", "c", "d"}[:dim], radiusColumn)}
	record := make([]float64, dim+1)
	for i := range 32 {
		for c := range record {
			record[c] = shapes.Shorten(10*random.Float64(), 4)
			if i%4 == 0 {
				record[c] = float64(random.IntN(11))
			}
		}
		record[dim] /= 2
		table.AppendNumbers(record...)
		if i%8 == 1 {
			record[dim] *= []float64{1, 0, 0.5, 100}[i/8] // the same ball, its centre, a smaller and a huge one
			table.AppendNumbers(record...)
		}
	}
	return table, ctx.Err()
}

// randomBalls centres each ball on a row, and has it reach part of the way to
// another.
func randomBalls(ctx context.Context, space core.Space, rows core.Points, count int, seed uint64) (*core.Table, error) {
	place := func(record, row, other []float64, random *rand.Rand) {
		// Distances bunch up as the dimension grows, so the reach must too.
		reach := 1.1 - random.Float64()/float64(max(1, len(row)/2))
		copy(record, row)
		record[len(row)] = shapes.Shorten(reach*floats.Distance(row, other, 2), 4)
	}
	return shapes.Random(ctx, append(space.Names(), radiusColumn), rows, count, seed, place)
}
