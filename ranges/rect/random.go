package rect

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/literal"
)

func header(names []string) []string {
	var titles []string
	for _, name := range names {
		titles = append(titles, name+minSuffix, name+maxSuffix)
	}
	return titles
}

// examples returns boxes in one to four dimensions. Their ends lie on a coarse
// grid, so that many touch, and some are open, flat or repeated.
func examples(ctx context.Context, seed uint64) (*core.Table, error) {
	random := rand.New(rand.NewPCG(seed, 0))
	names := []string{"a", "b", "c", "d"}[:1+seed%4]
	table := &core.Table{Header: header(names)}
	row := make([]float64, 2*len(names))
	for i := range 36 {
		for j := range names {
			a, b := float64(random.IntN(21))/2, float64(random.IntN(21))/2
			low, high := min(a, b), max(a, b)
			// NaN is written as an empty cell, which is no limit.
			switch random.IntN(10) {
			case 0:
				low = math.NaN()
			case 1:
				high = math.NaN()
			case 2:
				low, high = math.NaN(), math.NaN()
			case 3:
				low = high
			}
			row[2*j], row[2*j+1] = low, high
		}
		table.AppendNumbers(row...)
		if i%12 == 0 {
			table.AppendNumbers(row...)
		}
	}
	return table, ctx.Err()
}

// randomBoxes centres each box on a row, with sides of any width up to the
// column's whole extent.
func randomBoxes(ctx context.Context, space core.Space, rows core.Points, count int, seed uint64) (*core.Table, error) {
	if rows.Len() == 0 {
		return nil, errors.New("the table has no rows to place boxes on; give it some")
	}
	extents := make([]core.Interval, len(space))
	for j := range extents {
		extents[j] = core.Interval{Min: math.Inf(1), Max: math.Inf(-1)}
	}
	for k, x := range rows.Coords {
		if extent := &extents[k%rows.Dim]; known(x) {
			extent.Min, extent.Max = min(extent.Min, x), max(extent.Max, x)
		}
	}
	random := rand.New(rand.NewPCG(seed, 0))
	table := &core.Table{Header: header(space.Names())}
	row := make([]float64, 2*len(space))
	for range count {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for j, x := range rows.At(random.IntN(rows.Len())) {
			row[2*j], row[2*j+1] = math.NaN(), math.NaN()
			if known(x) {
				row[2*j], row[2*j+1] = sideAround(x, extents[j], space[j].Type, random.Float64())
			}
		}
		table.AppendNumbers(row...)
		// Limits on dates and times are written as such, and not as numbers.
		cells := table.Rows[len(table.Rows)-1]
		for c, x := range row {
			if axis := &space[c/2]; isTime(axis) && !math.IsNaN(x) {
				cells[c] = literal.Format(axis, x)
			}
		}
	}
	return table, nil
}

// known reports whether x is a finite number, and not NULL.
func known(x float64) bool { return math.Abs(x) < math.MaxFloat64 }

// sideAround returns limits that hold x and the given share of the extent, rounded
// outwards to as few digits as a person would type.
func sideAround(x float64, extent core.Interval, kind core.Type, share float64) (low, high float64) {
	half := extent.Max/2 - extent.Min/2
	if half == 0 {
		return x, x
	}
	low, high = max(x-float64(share*half), extent.Min), min(x+float64(share*half), extent.Max)
	if kind != core.Real {
		return math.Round(low), math.Round(high)
	}
	digits := 3 - int(math.Floor(math.Log10(half))) // after the point, to keep four digits of half
	if digits < -22 || digits > 22 {                // beyond which powers of ten are inexact
		return low, high
	}
	if digits < 0 {
		unit := math.Pow10(-digits)
		return min(math.Floor(low/unit)*unit, x), max(math.Ceil(high/unit)*unit, x)
	}
	scale := math.Pow10(digits)
	return min(math.Floor(low*scale)/scale, x), max(math.Ceil(high*scale)/scale, x)
}
