// Package shapes holds what balls, halfspaces and caps share: reading their rows
// of numbers, checking arguments, and sampling.
package shapes

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/core"
)

// Largest limits the size of a centre or coefficient, so that squares and
// products are finite.
const Largest = 1e100

// Coordinates returns the names of the coordinates, spelled as in the header. They are the
// chosen columns, or else all but last. Here and below, last names the one column of a shape
// that is not a coordinate: its radius or its offset.
func Coordinates(records core.Records, chosen []string, last string) ([]string, error) {
	header := records.Columns()
	if len(chosen) == 0 {
		return slices.DeleteFunc(slices.Clone(header), sameName(last)), nil
	}
	names := make([]string, len(chosen))
	for c, name := range chosen {
		at := Index(header, name)
		if at < 0 || strings.EqualFold(name, last) {
			return nil, fmt.Errorf(
				"there is no coordinate %q in the header; give --columns the names that are there", name)
		}
		names[c] = header[at]
	}
	return names, nil
}

// Index returns the place of a name in any letter case, or -1.
func Index(names []string, name string) int { return slices.IndexFunc(names, sameName(name)) }

func sameName(name string) func(string) bool {
	return func(other string) bool { return strings.EqualFold(name, other) }
}

// Read returns a row of the named coordinates for each record, and the values of column last.
func Read(ctx context.Context, records core.Records, names []string, last string) (core.Points, []float64, error) {
	lasts, err := records.Numbers(last)
	if err != nil {
		return core.Points{}, nil, err
	}
	rows := core.MakePoints(len(names), records.Len())
	for c, name := range names {
		column, err := records.Numbers(name)
		if bad, ok := errors.AsType[*core.RangeError](err); ok && bad.Record == 0 {
			// A column that starts with text is more likely a note than a coordinate.
			hint := fmt.Errorf("%w, or leave the column out with --columns", bad.Err)
			err = &core.RangeError{Column: bad.Column, Err: hint}
		}
		if err != nil {
			return core.Points{}, nil, err
		}
		for i, x := range column {
			rows.At(i)[c] = x
		}
	}
	return rows, lasts, ctx.Err()
}

// Gather lays out the vectors of a constructor's ranges as [Read] does.
func Gather(dim, count int, at func(i int) (vector []float64, last float64)) (core.Points, []float64, error) {
	rows, lasts := core.MakePoints(dim, count), make([]float64, count)
	for i := range count {
		vector, last := at(i)
		if len(vector) != dim {
			err := fmt.Errorf("it has %d coordinates; give it one for each of the %d columns", len(vector), dim)
			return rows, nil, &core.RangeError{Record: i, Err: err}
		}
		copy(rows.At(i), vector)
		lasts[i] = last
	}
	return rows, lasts, nil
}

var errMissing = errors.New("the number is missing; fill it in")

// Check refuses unusable names and numbers. The last column may be infinite.
func Check(names []string, rows core.Points, last string, lasts []float64) error {
	if len(names) == 0 {
		return fmt.Errorf("there are no coordinates; add a column for each beside %q", last)
	}
	for c, name := range names {
		if name == "" {
			return fmt.Errorf("coordinate %d has no name; give it one, or leave it out with --columns", c+1)
		}
		if Index(names[:c], name) >= 0 {
			return fmt.Errorf("column %q is named twice; keep one", name)
		}
	}
	for i := range lasts {
		for c, x := range rows.At(i) {
			if math.IsNaN(x) {
				return &core.RangeError{Record: i, Column: names[c], Err: errMissing}
			}
			if math.Abs(x) > Largest {
				err := fmt.Errorf("%v is too large; rescale the column to stay within ±%v", x, Largest)
				return &core.RangeError{Record: i, Column: names[c], Err: err}
			}
		}
		if math.IsNaN(lasts[i]) {
			return &core.RangeError{Record: i, Column: last, Err: errMissing}
		}
	}
	return nil
}

// CheckRadii refuses a negative radius.
func CheckRadii(column string, radii []float64) error {
	if i := slices.IndexFunc(radii, func(r float64) bool { return r < 0 }); i >= 0 {
		err := fmt.Errorf("%v is negative; a radius is 0 or more", radii[i])
		return &core.RangeError{Record: i, Column: column, Err: err}
	}
	return nil
}

// Resolve returns the family's space, and the axis of each suggested one in it.
func Resolve(suggested core.Space, options core.ReadOptions) (core.Space, []int, error) {
	space, err := options.Resolve(suggested)
	if err != nil {
		if options.Space != nil {
			err = fmt.Errorf("%w; rename it, or leave it out with --columns", err)
		}
		return nil, nil, err
	}
	axes := make([]int, len(suggested))
	for c, name := range suggested.Names() {
		axes[c] = space.Index(name)
		if space[axes[c]].Type == core.Text {
			return nil, nil, fmt.Errorf(
				"column %q holds text, which has no distance or direction; use columns of numbers", name)
		}
	}
	return space, axes, nil
}

// Spread returns rows of dim coordinates, with column c at axes[c] and zeros
// elsewhere.
func Spread(rows core.Points, axes []int, dim int) core.Points {
	if dim == len(axes) && slices.IsSorted(axes) {
		return rows
	}
	spread := core.MakePoints(dim, rows.Len())
	for i := range rows.Len() {
		for c, x := range rows.At(i) {
			spread.At(i)[axes[c]] = x
		}
	}
	return spread
}
