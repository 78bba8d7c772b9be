// Package rect is the family of boxes with sides parallel to the axes: a point is
// inside when min <= x <= max on each column.
//
// Its oracle is exact. In one or two dimensions it sweeps in O(n log n); in more
// it divides space as in Chan's "Klee's Measure Problem Made Easy", and returns
// its best point and a valid bound if its effort runs out.
//
// The window is the span of the boxes' ends. A random box is centred on a row, with sides up to the
// column's whole extent.
package rect

import (
	"errors"
	"fmt"
	"math"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/geometry/member"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/ranges/internal/boxes"
)

// Kind describes the family to the command and to the conformance suite.
//
// Unless the options say otherwise, its reader guesses that a column whose limits are ISO dates
// holds whole days, and that no column has NULLs. Bounds and conflicts hold for the family's
// Space as given, so after a wrong guess they may be false of the real table. The root package,
// [github.com/selfit-dev/selfit], tests such guesses.
func Kind() core.Kind {
	return core.Kind{
		Name:     "rect",
		Columns:  "a_min,a_max,b_min,b_max,…",
		Summary:  "min <= x <= max on each column; an empty cell is no limit",
		Read:     read,
		Examples: examples,
		Random:   randomBoxes,
	}
}

// Box is one closed interval for each column. [core.Everything] is no limit.
type Box []core.Interval

// New returns the family of the given boxes over the named columns. It is also a
// [core.LineCutter] and a [core.BoxClassifier]. A bad box is reported as a
// [*core.RangeError].
func New(columns []string, ranges []Box, options core.ReadOptions) (core.RangeFamily, error) {
	limits := make([]column, len(columns))
	for j, name := range columns {
		limits[j] = column{
			name:    name,
			minName: name,
			maxName: name,
			mins:    make([]float64, len(ranges)),
			maxes:   make([]float64, len(ranges)),
		}
	}
	for i, box := range ranges {
		if len(box) != len(columns) {
			err := fmt.Errorf("the box has %d sides; give it one for each of the %d columns", len(box), len(columns))
			return nil, &core.RangeError{Record: i, Err: err}
		}
		for j, side := range box {
			limits[j].mins[i], limits[j].maxes[i] = side.Min, side.Max
		}
	}
	return build(limits, len(ranges), options)
}

// column is every box's limits on one axis.
type column struct {
	name             string
	minName, maxName string // for messages
	kind             core.Type
	mins, maxes      []float64
	bigIntegers      []int64
}

// check refuses limits of box i that make no interval.
func (c *column) check(i int) error {
	refuse := func(title, reason string) error {
		return &core.RangeError{Record: i, Column: title, Err: errors.New(reason)}
	}
	switch low, high := c.mins[i], c.maxes[i]; {
	case math.IsNaN(low) || math.IsNaN(high):
		return refuse(c.name, "a limit is NaN; use an infinity for no limit")
	case math.IsInf(low, 1):
		return refuse(c.minName, "the min is +inf; write -inf or nothing for no limit")
	case math.IsInf(high, -1):
		return refuse(c.maxName, "the max is -inf; write inf or nothing for no limit")
	case low > high:
		axis := &core.Axis{Type: c.kind}
		return refuse(c.minName, fmt.Sprintf("the min %s is above the max %s; swap them",
			literal.Format(axis, low), literal.Format(axis, high)))
	}
	return nil
}

// suggest checks the limits, and returns the axis that they imply.
func (c *column) suggest() (core.Axis, error) {
	extent := core.Interval{Min: math.Inf(1), Max: math.Inf(-1)}
	for i := range c.mins {
		if err := c.check(i); err != nil {
			return core.Axis{}, err
		}
		for _, x := range [...]float64{c.mins[i], c.maxes[i]} {
			// The largest floats are some programs' way to write no limit.
			if math.Abs(x) < math.MaxFloat64 {
				extent = core.Interval{Min: min(extent.Min, x), Max: max(extent.Max, x)}
			}
		}
	}
	return core.Axis{
		Name:        c.name,
		Type:        c.kind,
		Domain:      core.Everything(),
		Window:      extent,
		BigIntegers: c.bigIntegers,
	}, nil
}

func build(columns []column, count int, options core.ReadOptions) (core.RangeFamily, error) {
	if len(columns) == 0 {
		return nil, errors.New("boxes need at least one column")
	}
	suggested := make(core.Space, len(columns))
	for c := range columns {
		var err error
		if suggested[c], err = columns[c].suggest(); err != nil {
			return nil, err
		}
	}
	space, err := options.Resolve(suggested)
	if err != nil {
		return nil, err
	}
	box := make(boxes.Box, len(columns))
	taken := make([]bool, len(space))
	for c := range columns {
		j := space.Index(columns[c].name)
		if taken[j] {
			return nil, fmt.Errorf("column %q is named twice; keep one", columns[c].name)
		}
		box[c].Axis = j
		taken[j] = true
	}
	set := boxes.New(space)
	const likelyLimits = 4 // of a box, however many columns there are
	set.Grow(count * min(len(columns), likelyLimits))
	for i := range count {
		for c := range columns {
			box[c] = limit(space, box[c].Axis, core.Interval{Min: columns[c].mins[i], Max: columns[c].maxes[i]})
		}
		set.Add(box)
	}
	return set, nil
}

// limit keeps NULL out of any side that has a limit, as a comparison does in SQL.
func limit(space core.Space, axis int, side core.Interval) member.Limit {
	if space[axis].Nullable && side != core.Everything() {
		side.Min = max(side.Min, coord.Lowest)
	}
	return member.Limit{Axis: axis, Interval: side}
}
