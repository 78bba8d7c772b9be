package formula

import (
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/member"
)

// maxShavingSteps limits the work of bounding one formula. Past it, the formula is
// only slower.
const maxShavingSteps = 1 << 21

// boundsOf finds a bounding box by shaving: it cuts slabs off each side of the whole
// space for as long as interval arithmetic proves the condition false in them.
func boundsOf(c *condition, axes []int) []member.Limit {
	size := 0
	c.eachComparison(func(c *condition) { size += len(c.value) })
	const passes, probes = 2, 64
	if len(axes) == 0 || passes*2*len(axes)*probes*size > maxShavingSteps {
		return nil
	}
	box := slices.Repeat([]core.Interval{core.Everything()}, slices.Max(axes)+1)
	// One side may be bounded only once others are, as for a simplex.
	for range passes {
		for _, j := range axes {
			shave(c, box, j)
		}
	}
	var limits []member.Limit
	for _, j := range axes {
		if box[j] != core.Everything() {
			limits = append(limits, member.Limit{Axis: j, Interval: box[j]})
		}
	}
	return limits
}

// shave bounds whichever ends of one side are still infinite.
func shave(c *condition, box []core.Interval, axis int) {
	side := box[axis]
	reaches := func(slab core.Interval) bool {
		box[axis] = slab
		return c.classify(box) != core.Outside
	}
	// A side that only overflow bounds has no bound worth having.
	const far = 1e100
	if math.IsInf(side.Min, -1) && !reaches(core.Interval{Min: side.Min, Max: -far}) {
		side.Min = firstFloat(func(x float64) bool { return x > -far && reaches(core.Interval{Min: math.Inf(-1), Max: x}) })
	}
	if math.IsInf(side.Max, 1) && !reaches(core.Interval{Min: far, Max: side.Max}) {
		side.Max = -firstFloat(func(x float64) bool { return x > -far && reaches(core.Interval{Min: -x, Max: math.Inf(1)}) })
	}
	box[axis] = side
}

// Bounds returns limits that every finite point of the formula meets. They may be
// loose or missing, and are empty if there is no such point.
func (f *Formula) Bounds() []member.Limit { return f.bounds }

// BoundsOfRest is [Formula.Bounds] for the points that are not in the formula.
func (f *Formula) BoundsOfRest() []member.Limit { return boundsOf(negate(f.root), f.axes) }
