package core

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
)

// shapes is a family's ranges as products of intervals.
type shapes struct {
	space  Space
	ranges []Decomposition
}

func decompose(ctx context.Context, family Membership) (*shapes, error) {
	decomposer, ok := As[Decomposer](family)
	if !ok {
		return nil, fmt.Errorf("%w: it needs a family that gives its ranges as products of intervals", ErrBadProof)
	}
	ranges, err := decomposer.Decompose(ctx, nil)
	if err == nil && len(ranges) != family.Len() {
		err = fmt.Errorf("the family's Decompose gave %d answers for %d ranges", len(ranges), family.Len())
	}
	space := family.Space()
	onNoAxis := func(f Factor) bool { return !within(f.Axis, len(space)) }
	for i, d := range ranges {
		if slices.ContainsFunc(slices.Concat(d.Products...), onNoAxis) {
			return nil, fmt.Errorf("the family's Decompose gave range %d a factor on no axis", i+1)
		}
	}
	return &shapes{space, ranges}, err
}

func (d Decomposition) holds(point []float64) bool {
	return slices.ContainsFunc(d.Products, func(product Product) bool { return product.holds(point) })
}

func (p Product) holds(point []float64) bool {
	for _, f := range p {
		if !anyHolds(f.Intervals, point[f.Axis]) {
			return false
		}
	}
	return true
}

// anyHolds reports whether x is in one of the intervals, which are in rising order.
func anyHolds(intervals []Interval, x float64) bool {
	k, _ := slices.BinarySearchFunc(intervals, x, func(v Interval, x float64) int { return cmp.Compare(v.Max, x) })
	return k < len(intervals) && intervals[k].Min <= x
}

// sides lists, for each axis, the sides that the sets have on it. A side is the intervals
// of one factor.
func (s *shapes) sides(sets []Decomposition) [][][]Interval {
	sides := make([][][]Interval, len(s.space))
	for _, set := range sets {
		for _, product := range set.Products {
			for _, f := range product {
				sides[f.Axis] = append(sides[f.Axis], f.Intervals)
			}
		}
	}
	return sides
}

// leastValues cuts an axis wherever a side begins or ends, and returns the least value of
// each piece, in order. Membership is constant from each returned value to the next. On
// the whole numbers from 0 up, the side from 3 to 5 gives 0, 3 and 6. NULL, where it is
// allowed, is a piece of its own.
func leastValues(axis *Axis, sides [][]Interval) []float64 {
	values := []float64{Null, max(axis.Domain.Min, math.Nextafter(Null, 0))}
	for _, side := range sides {
		for _, v := range side {
			values = append(values, v.Min, math.Nextafter(v.Max, math.Inf(1)))
		}
	}
	if axis.Type != Real {
		for k, x := range values {
			values[k] = math.Ceil(x)
		}
	}
	slices.Sort(values)
	return slices.DeleteFunc(slices.Compact(values), func(x float64) bool { return !axis.Holds(x) })
}

// classes divides an axis into the sets of values that no range of a group tells apart.
// The side from 3 to 5 alone makes two classes: the values in it, and those on either side.
type classes struct {
	axis int
	// The values from starts[k] up to the next start are in class[k].
	starts []float64
	class  []int
	// least is each class's least value.
	least    []float64
	firstRow int // of its transfers, once it is in a table
}

// classify returns the classes of each axis that the sets name, in order. If they name
// none, it returns the last axis, so that every group is tied to one.
func (s *shapes) classify(sets []Decomposition) []classes {
	var axes []classes
	for j, sides := range s.sides(sets) {
		if sides == nil && (axes != nil || j < len(s.space)-1) {
			continue
		}
		axes = append(axes, s.classifyAxis(j, sides))
	}
	return axes
}

// classifyAxis puts the pieces of axis j that lie in the same sides into one class.
func (s *shapes) classifyAxis(j int, sides [][]Interval) classes {
	c := classes{axis: j, starts: leastValues(&s.space[j], sides)}
	classOf := make(map[string]int)
	inSides := make([]byte, len(sides))
	for _, x := range c.starts {
		clear(inSides)
		for k, side := range sides {
			if anyHolds(side, x) {
				inSides[k] = 1
			}
		}
		class, seen := classOf[string(inSides)]
		if !seen {
			class = len(c.least)
			classOf[string(inSides)] = class
			c.least = append(c.least, x)
		}
		c.class = append(c.class, class)
	}
	return c
}

// cells is the size of a group's table.
func (s *shapes) cells(sets []Decomposition) float64 {
	cells := 1.0
	for _, a := range s.classify(sets) {
		cells *= float64(len(a.least))
	}
	return cells
}
