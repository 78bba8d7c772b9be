package formula

import (
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

// Cutter finds where lines lie in formulas. Its zero value is ready, and it is not
// safe for concurrent use.
type Cutter struct {
	point     []float64
	crossings []float64
	stack     []univariate
	spans     []core.Interval
}

// Cut returns the disjoint stretches of the line through point, parallel to the
// axis, that lie in f. Their ends may be off by rounding. They are valid until the
// next call.
func (c *Cutter) Cut(f *Formula, point []float64, axis int) []core.Interval {
	origin := point[axis]
	for _, limit := range f.bounds {
		if limit.Empty() || limit.Axis != axis && !limit.Holds(point[limit.Axis]) {
			return nil
		}
		if limit.Axis == axis { // roots are most accurate near the origin, so move it near them
			origin = min(max(origin, limit.Min), limit.Max)
		}
	}
	if origin == core.Null {
		origin = 0
	}
	c.point = append(c.point[:0], point...)
	c.point[axis] = origin
	c.crossings = c.crossings[:0]
	f.root.eachComparison(func(comparison *condition) { c.cross(comparison, axis) })
	c.crossings = slices.DeleteFunc(c.crossings, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
	slices.Sort(c.crossings)
	c.crossings = slices.Compact(c.crossings)

	// The formula keeps its truth between one crossing and the next.
	c.spans = c.spans[:0]
	low := math.Inf(-1)
	for _, x := range c.crossings {
		c.try(f, axis, core.Interval{Min: low, Max: nextDown(x)})
		c.try(f, axis, exactly(x))
		low = nextUp(x)
	}
	c.try(f, axis, core.Interval{Min: low, Max: math.Inf(1)})
	return c.spans
}

// cross notes where a comparison's value meets its limits.
func (c *Cutter) cross(comparison *condition, axis int) {
	if len(comparison.value) == 1 {
		if only := comparison.value[0]; only.op == opColumn && int(only.index) == axis {
			c.crossings = append(c.crossings, comparison.within.Min, comparison.within.Max)
		}
		return
	}
	value := comparison.value.along(&c.stack, c.point, axis)
	first := len(c.crossings)
	atOrigin := value.terms[0]
	for _, level := range [...]float64{comparison.within.Min, comparison.within.Max} {
		if !math.IsInf(level, 0) {
			value.terms[0] = atOrigin - level
			c.crossings = appendRoots(c.crossings, value.terms[:value.degree+1])
		}
	}
	// The roots are distances from the origin. Make them coordinates.
	for k := first; k < len(c.crossings); k++ {
		c.crossings[k] += c.point[axis]
	}
	if comparison.equality {
		for _, root := range c.crossings[first:] {
			c.pinDown(comparison, axis, root)
		}
	}
}

// pinDown notes the exact ends of the few floats near a root that satisfy an equality.
// The root itself may miss them all.
func (c *Cutter) pinDown(comparison *condition, axis int, root float64) {
	// A root is off by the rounding of the terms that it came from. This is empirical.
	const rootError = 1e-9
	origin := c.point[axis]
	value := func(x float64) float64 {
		c.point[axis] = x
		return comparison.value.at(c.point)
	}
	reach := rootError * (math.Abs(root) + math.Abs(origin))
	low, high := root-reach, root+reach
	// first finds the least x from low to high whose value passes.
	first := func(passes func(float64) bool) float64 {
		return firstFloat(func(x float64) bool { return x > high || x >= low && passes(value(x)) })
	}
	within := comparison.within
	atLow, atHigh := value(low), value(high)
	switch {
	case atLow < within.Min && atHigh > within.Max: // the value rises through the limits
		enters := first(func(v float64) bool { return v >= within.Min })
		leaves := first(func(v float64) bool { return v > within.Max })
		c.crossings = append(c.crossings, enters, nextDown(leaves))
	case atLow > within.Max && atHigh < within.Min: // it falls through them
		enters := first(func(v float64) bool { return v <= within.Max })
		leaves := first(func(v float64) bool { return v < within.Min })
		c.crossings = append(c.crossings, enters, nextDown(leaves))
	}
	c.point[axis] = origin
}

// try adds the stretch to the spans if a point well inside it is in f.
func (c *Cutter) try(f *Formula, axis int, stretch core.Interval) {
	if stretch.Empty() {
		return
	}
	c.point[axis] = wellInside(stretch)
	if !f.Holds(c.point) {
		return
	}
	if last := len(c.spans) - 1; last >= 0 && nextUp(c.spans[last].Max) >= stretch.Min {
		c.spans[last].Max = stretch.Max
	} else {
		c.spans = append(c.spans, stretch)
	}
}

// wellInside returns a finite value of the stretch, away from its ends. It avoids round
// numbers such as the middle, where a curve might just touch the line.
func wellInside(stretch core.Interval) float64 {
	const odd = math.Sqrt2 - 1
	openBelow := stretch.Min <= nextUp(core.Null)
	openAbove := math.IsInf(stretch.Max, 1)
	var x float64
	switch {
	case openBelow && openAbove:
		x = odd
	case openBelow:
		x = stretch.Max - odd - math.Abs(stretch.Max)
	case openAbove:
		x = stretch.Min + odd + math.Abs(stretch.Min)
	default:
		x = float64(stretch.Min*odd) + float64(stretch.Max*(1-odd))
	}
	return min(max(x, stretch.Min, -math.MaxFloat64), stretch.Max, math.MaxFloat64)
}
