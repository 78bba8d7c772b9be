//go:build example

package main

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/oracles"
)

func kind() core.Kind {
	return core.Kind{
		Name:     "annulus",
		Columns:  "x,y,inner,outer",
		Summary:  "its distance from (x, y) is from inner to outer",
		Read:     read,
		Examples: examples,
		Random:   randomRanges,
	}
}

// header names the numbers that describe one range. The first two are its centre.
var header = []string{"x", "y", "inner", "outer"}

// shape is one range.
type shape struct{ x, y, inner, outer float64 }

// newShape takes a finite number for each column of the header.
func newShape(cells []float64) (shape, error) {
	s := shape{x: cells[0], y: cells[1], inner: cells[2], outer: cells[3]}
	if s.inner < 0 || s.inner > s.outer {
		return s, errors.New("the radii are out of order; make 0 <= inner <= outer")
	}
	return s, nil
}

// holds defines the shape.
func (s shape) holds(x, y float64) bool {
	distance2 := squaredLength(x-s.x, y-s.y)
	return s.inner*s.inner <= distance2 && distance2 <= s.outer*s.outer
}

// squaredLength gives the same float on every processor. Without the conversions, Go
// may fuse a product with the sum, which rounds once instead of twice.
func squaredLength(dx, dy float64) float64 { return float64(dx*dx) + float64(dy*dy) }

// reach is how far the shape extends from (x, y).
func (s shape) reach() float64 { return s.outer }

// around returns the cells of a random shape at (x, y) that reaches about so far.
func around(x, y, reach float64, random *rand.Rand) []float64 {
	return []float64{x, y, 0.8 * reach * random.Float64(), reach}
}

// examples gives the conformance suite some ranges to try.
func examples(_ context.Context, seed uint64) (*core.Table, error) {
	random := rand.New(rand.NewPCG(seed, 0))
	table := &core.Table{Header: header}
	for range 30 {
		reach := 1 + 3*random.Float64()
		table.AppendNumbers(around(10*random.Float64(), 10*random.Float64(), reach, random)...)
	}
	return table, nil
}

var errColumns = errors.New("a point has two coordinates; give --columns two names")

// randomRanges serves selfit label --random. It centres each shape on a row of a
// table, and has it reach part of the way to another.
func randomRanges(_ context.Context, space core.Space, rows core.Points, count int, seed uint64) (*core.Table, error) {
	if len(space) != 2 {
		return nil, errColumns
	}
	var complete [][]float64
	for p := range rows.Len() {
		if !slices.Contains(rows.At(p), core.Null) { // a missing cell is no place
			complete = append(complete, rows.At(p))
		}
	}
	if len(complete) == 0 {
		return nil, errors.New("no row has both columns; choose other --columns")
	}
	random := rand.New(rand.NewPCG(seed, 0))
	table := &core.Table{Header: append(space.Names(), header[2:]...)}
	for range count {
		centre := complete[random.IntN(len(complete))]
		other := complete[random.IntN(len(complete))]
		reach := random.Float64() * math.Hypot(centre[0]-other[0], centre[1]-other[1])
		table.AppendNumbers(around(centre[0], centre[1], reach, random)...)
	}
	return table, nil
}

// family is a workload's ranges. It is a [core.Membership].
type family struct {
	space  core.Space
	x, y   int // where these axes are in the space: a model may have others too
	shapes []shape
}

func read(_ context.Context, records core.Records, options core.ReadOptions) (core.RangeFamily, error) {
	centre, axes, err := coordinates(records.Columns(), options.Columns)
	if err != nil {
		return nil, err
	}
	shapes, err := readShapes(records, slices.Concat(centre, header[2:]))
	if err != nil {
		return nil, err
	}
	space, err := options.Resolve(core.Space{
		axis(axes[0], shapes, func(s shape) float64 { return s.x }),
		axis(axes[1], shapes, func(s shape) float64 { return s.y }),
	})
	if err != nil {
		return nil, err
	}
	f := &family{space: space, x: space.Index(axes[0]), y: space.Index(axes[1]), shapes: shapes}
	// Complete adds sampling and the search for deep points.
	return oracles.Complete(f), nil
}

// coordinates returns the workload's two columns that hold the centres, and the names
// of the two axes. They are usually the same. They differ when --columns names columns
// of a table or a model: with --columns lon,lat, a workload's x and y are read as the
// axes lon and lat.
func coordinates(columns, chosen []string) (centre, axes []string, err error) {
	if len(chosen) != 0 && len(chosen) != 2 {
		return nil, nil, errColumns
	}
	has := func(names []string, name string) bool {
		return slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(name, other) })
	}
	// A header such as lon,lat,inner,outer gives the centre names of its own.
	others := slices.DeleteFunc(slices.Clone(columns), func(name string) bool { return has(header[2:], name) })
	switch {
	case len(chosen) == 2 && has(columns, chosen[0]) && has(columns, chosen[1]):
		centre = chosen
	case len(others) == 2 && (!has(others, header[0]) || !has(others, header[1])):
		centre = others
	default:
		centre = header[:2]
	}
	if len(chosen) == 0 {
		return centre, centre, nil
	}
	return centre, chosen, nil
}

var errNotFinite = errors.New("the cell is empty or infinite; write a number")

// readShapes makes a shape of each record, from the given columns in the header's order.
func readShapes(records core.Records, columns []string) ([]shape, error) {
	rows := make([][]float64, records.Len())
	for _, name := range columns {
		numbers, err := records.Numbers(name)
		if err != nil {
			return nil, err
		}
		for i, number := range numbers {
			if math.IsNaN(number) || math.IsInf(number, 0) {
				return nil, &core.RangeError{Record: i, Column: name, Err: errNotFinite}
			}
			rows[i] = append(rows[i], number)
		}
	}
	shapes := make([]shape, len(rows))
	for i, row := range rows {
		var err error
		if shapes[i], err = newShape(row); err != nil {
			return nil, &core.RangeError{Record: i, Err: err}
		}
	}
	return shapes, nil
}

// axis suggests a coordinate whose window spans the shapes.
func axis(name string, shapes []shape, centre func(shape) float64) core.Axis {
	window := core.Interval{Min: math.Inf(1), Max: math.Inf(-1)}
	for _, s := range shapes {
		window.Min = min(window.Min, centre(s)-s.reach())
		window.Max = max(window.Max, centre(s)+s.reach())
	}
	return core.Axis{Name: name, Domain: core.Everything(), Window: window}
}

func (f *family) Space() core.Space { return f.space }

func (f *family) Len() int { return len(f.shapes) }

func (f *family) Contains(ctx context.Context, ranges []int, points core.Points) (*core.BitMatrix, error) {
	shapes := f.shapes // nil means all
	if ranges != nil {
		shapes = make([]shape, len(ranges))
		for r, i := range ranges {
			shapes[r] = f.shapes[i]
		}
	}
	inside := core.NewBitMatrix(len(shapes), points.Len())
	for r, s := range shapes {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for p := range points.Len() {
			point := points.At(p)
			if s.holds(point[f.x], point[f.y]) {
				inside.Set(r, p)
			}
		}
	}
	return inside, ctx.Err()
}
