// Package sweep finds deepest points by walking along the boundaries of ranges. It
// is the O(nᵈ) search of an arrangement that the paper assumes in Section 4.2.
//
// Every cell of an arrangement touches a boundary, so the greatest depth beside
// any boundary is the greatest of all. Where rounding leaves it uncertain whether
// a range holds a place, a sweep assumes whatever is deeper. Its bound therefore
// holds for membership as it is computed, and not only on paper.
//
// If no point reaches that bound, the oracle probes the slivers that may be so deep, and then runs
// branch and bound on them down to single floats. A returned point lies well inside its cell, if
// the cell has an interior. These are the hard inputs, and what they get:
//
//   - Identical, complementary, parallel or concentric ranges; zero radii: a tight bound.
//   - Coordinates near 1e9; columns of very different scales: a tight bound.
//   - In the plane: tangents, or several boundaries through one point: nearly always a tight bound.
//   - Above the plane: tangent balls, three boundaries through one line, or, without --domain, a
//     boundary parallel to the line where others meet: a valid bound that may leave a contradictory
//     workload uncertified. Small whole coefficients often cause this.
package sweep

import (
	"cmp"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

// Pass says what a sweep looks for.
type Pass struct {
	// Pessimistic assumes the shallower answer wherever it is uncertain. That proves
	// nothing, but finds the cells that would be hidden by deeper slivers of rounding.
	Pessimistic bool
	// All asks for every stretch deeper than Floor, and not just the deepest.
	All   bool
	Floor float64
}

// Bias is 1 if a range of the given weight should count where uncertain, else -1.
func (p Pass) Bias(weight float64) float64 {
	if (weight > 0) != p.Pessimistic {
		return 1
	}
	return -1
}

// Line is a step function along a boundary. Only stretches of positive length
// count, so callers widen whatever must not be missed.
type Line struct {
	start   float64 // the value before the first step
	steps   []step
	scratch []step
}

type step struct{ at, by float64 }

// Stretch is a part of a line on which the depth is constant.
type Stretch struct {
	core.Interval
	Depth float64
}

// Reset makes the depth the same everywhere.
func (l *Line) Reset(depth float64) { l.start, l.steps = depth, l.steps[:0] }

// Add changes the depth everywhere.
func (l *Line) Add(weight float64) { l.start += weight }

// Step changes the depth from a place onwards.
func (l *Line) Step(at, by float64) { l.steps = append(l.steps, step{at, by}) }

// Above appends to dst the deepest stretch within an interval, if it is deeper than the pass's
// floor. If the pass asks for all, it appends every stretch that is.
func (l *Line) Above(dst []Stretch, within core.Interval, pass Pass) []Stretch {
	if !(within.Min < within.Max) {
		return dst
	}
	depth, rise := l.start, 0.0
	l.scratch = l.scratch[:0]
	for _, s := range l.steps {
		if s.at <= within.Min {
			depth += s.by
		} else if s.at < within.Max {
			l.scratch = append(l.scratch, s)
			rise += max(s.by, 0)
		}
	}
	c := peakSearch{Pass: pass, stretches: dst, first: len(dst)}
	c.search(l.scratch, within, depth, rise, 0)
	return c.stretches
}

type peakSearch struct {
	Pass
	stretches []Stretch
	first     int // how many stretches the caller had already
}

// search is a quicksort that leaves unsorted each part whose rises together
// cannot lift it over the floor. Most parts are of that kind. The steps are those within the
// interval, depth is that at its start, and rise is the total of the steps that go up.
func (c *peakSearch) search(steps []step, within core.Interval, depth, rise float64, level int) {
	if depth+rise <= c.Floor {
		return
	}
	const few, deepestLevel = 8, 24
	if len(steps) <= few || level == deepestLevel {
		c.scan(steps, within, depth)
		return
	}
	a, b, z := steps[0].at, steps[len(steps)/2].at, steps[len(steps)-1].at
	pivot := max(min(a, b), min(max(a, b), z)) // the median of the three
	count := 0
	for k, s := range steps {
		steps[k], steps[count] = steps[count], s
		if s.at < pivot {
			count++
		}
	}
	if count == 0 {
		c.scan(steps, within, depth)
		return
	}
	left, right := steps[:count], steps[count:]
	before, after := core.Interval{Min: within.Min, Max: pivot}, core.Interval{Min: pivot, Max: within.Max}
	change, leftRise := totals(left)
	_, rightRise := totals(right)
	// The more promising part goes first, since a peak there raises the floor for the other.
	if leftRise >= change+rightRise {
		c.search(left, before, depth, leftRise, level+1)
		c.search(right, after, depth+change, rightRise, level+1)
	} else {
		c.search(right, after, depth+change, rightRise, level+1)
		c.search(left, before, depth, leftRise, level+1)
	}
}

func totals(steps []step) (change, rise float64) {
	for _, s := range steps {
		change += s.by
		rise += max(s.by, 0)
	}
	return change, rise
}

func (c *peakSearch) scan(steps []step, within core.Interval, depth float64) {
	slices.SortFunc(steps, func(a, b step) int { return cmp.Compare(a.at, b.at) })
	from := within.Min
	for _, s := range steps {
		c.offer(from, s.at, depth)
		from = s.at
		depth += s.by
	}
	c.offer(from, within.Max, depth)
}

func (c *peakSearch) offer(from, to, depth float64) {
	if from == to || depth <= c.Floor {
		return
	}
	if !c.All {
		// This one replaces the deepest so far, and the next must beat it.
		c.stretches = c.stretches[:c.first]
		c.Floor = depth
	}
	c.stretches = append(c.stretches, Stretch{core.Interval{Min: from, Max: to}, depth})
}
