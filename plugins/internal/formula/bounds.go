package formula

import (
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/member"
)

const (
	// maxShavingSteps limits the work of bounding one formula. A formula that would take
	// more gets no bounds, which only makes it slower to evaluate.
	maxShavingSteps = 1 << 21
	// shavingPasses is how often each axis is shaved. A second pass finds bounds that rest
	// on others: x >= 0 and y >= 0 and x + y <= 1 bounds x from above only once y has a
	// lower bound.
	shavingPasses = 2
	// probesPerEnd is how many slabs the search for one end tries: one for each bit of a float.
	probesPerEnd = 64
)

// boundsOf finds a bounding box by shaving: it cuts slabs off each side of the whole
// space for as long as interval arithmetic proves the condition false in them.
func boundsOf(c *condition, axes []int) []member.Limit {
	size := 0
	c.eachComparison(func(c *condition) { size += len(c.value) })
	steps := shavingPasses * 2 * len(axes) * probesPerEnd * size
	if len(axes) == 0 || steps > maxShavingSteps {
		return nil
	}
	box := slices.Repeat([]core.Interval{core.Everything()}, slices.Max(axes)+1)
	for range shavingPasses {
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

// shave replaces each infinite end of one side of the box by a finite one, if the
// condition is provably false beyond that.
func shave(c *condition, box []core.Interval, axis int) {
	side := box[axis]
	mayHold := func(low, high float64) bool {
		box[axis] = core.Interval{Min: low, Max: high}
		return c.classify(box) != core.Outside
	}
	// A bound further out than this would come from overflow alone, and be of no use.
	const far = 1e100
	if math.IsInf(side.Min, -1) && !mayHold(side.Min, -far) {
		side.Min = firstFloat(func(x float64) bool { return x > -far && mayHold(math.Inf(-1), x) })
	}
	if math.IsInf(side.Max, 1) && !mayHold(far, side.Max) {
		side.Max = lastFloat(func(x float64) bool { return x < far && mayHold(x, math.Inf(1)) })
	}
	box[axis] = side
}

// Bounds returns limits that every finite point of the formula meets. They may be
// loose or missing, and are empty if there is no such point.
func (f *Formula) Bounds() []member.Limit { return f.bounds }

// BoundsOfRest is [Formula.Bounds] for the points that are not in the formula.
func (f *Formula) BoundsOfRest() []member.Limit { return boundsOf(negate(f.root), f.axes) }
