package boxes

import (
	"container/heap"
	"context"
	"math"
	"slices"
)

// divider is the exact deepest-point algorithm of the paper's Section 3: Chan's
// simplify and divide ("Klee's Measure Problem Made Easy", 2013), with branch and
// bound added. It simplifies a region, bounds it, and cuts it in two unless the
// bound rules it out.
//
// Going depth first is fast and takes little memory, but leaves a poor bound if it
// is stopped. So it dives for a while, queues what it did not reach, and starts
// again from the queued window with the highest bound.
type divider struct {
	*climber
	slack   int64
	root    *region // the whole grid, simplified; queued windows are in its cells
	levels  []*level
	work    *scratch
	place   []int32 // storage for a cell on each axis
	queue   windowQueue
	diveEnd int64 // the effort at which this dive ends
	dropped int64 // the highest bound of what was ruled out
}

// level is the storage of one step of a dive.
type level struct {
	region
	window []span
}

// divide improves the solver's best places, which must not be empty, until none is
// deeper by more than slack or the effort is spent. It returns a bound.
func (v *solver) divide(ctx context.Context, slack, effort int64) (int64, error) {
	whole, dim := v.wholeRegion(), len(v.axes)
	d := &divider{
		climber: v.newClimber(),
		slack:   slack,
		root:    &region{},
		work:    newScratch(len(whole.cells)),
		place:   make([]int32, dim),
		dropped: math.MinInt64,
	}
	d.root.simplify(whole, whole.axes, d.work)
	for c := range d.root.cells {
		d.root.cells[c].root = int32(c)
	}
	d.root.relax(d.work)
	d.queue = windowQueue{{d.root.bound, d.root.axes}}
	for len(d.queue) > 0 && d.queue[0].bound > d.threshold() && v.spent < effort {
		next := heap.Pop(&d.queue).(queuedWindow)
		d.diveEnd = effort
		if len(d.queue)*dim < mostQueued {
			d.diveEnd = min(effort, v.spent+max(diveLength*d.root.size(), shortestDive))
		}
		if err := d.visit(ctx, d.root, next.window, next.bound, 0); err != nil {
			return 0, err
		}
	}
	bound := max(d.dropped, v.best[0].Depth)
	if len(d.queue) > 0 {
		bound = max(bound, d.queue[0].bound)
	}
	return bound, nil
}

// threshold is the bound at or below which a window is of no interest.
func (d *divider) threshold() int64 { return d.best[0].Depth + d.slack }

// rulesOut reports whether a window with the given bound can be let go, and if so records the bound.
func (d *divider) rulesOut(bound int64) bool {
	if bound > d.threshold() {
		return false
	}
	d.dropped = max(d.dropped, bound)
	return true
}

// visit solves or queues a window of parent, whose depth is at most bound.
func (d *divider) visit(ctx context.Context, parent *region, window []span, bound int64, depth int) error {
	if d.rulesOut(bound) {
		return nil
	}
	if d.spent >= d.diveEnd {
		d.postpone(parent, window, bound)
		return nil
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if depth == len(d.levels) {
		d.levels = append(d.levels, &level{window: make([]span, len(window))})
	}
	r, inner := &d.levels[depth].region, d.levels[depth].window
	r.simplify(parent, window, d.work)
	r.relax(d.work)
	d.spent += 2*parent.size() + 3*r.size()
	for range refinements {
		if len(r.live) == 0 || r.bound <= d.threshold() {
			break
		}
		bound = min(bound, r.bound)
		r.refine(d.work, r.bound-d.threshold())
		d.spent += 3 * r.size() / 2
	}
	if d.rulesOut(r.bound) {
		return nil
	}
	// With no live box the bound is reached, so this ends the recursion.
	d.tryArgmax(r)
	if d.rulesOut(r.bound) {
		return nil
	}
	d.trim(r, inner)
	axis, at := r.cut(inner, d.work)
	if axis < 0 {
		return d.visit(ctx, r, inner, min(bound, r.bound), depth+1)
	}
	halves := [2]span{{inner[axis].lo, at}, {at, inner[axis].hi}}
	if r.argmax[axis] >= at { // the half with the highest ceiling goes first
		halves[0], halves[1] = halves[1], halves[0]
	}
	for _, half := range halves {
		inner[axis] = half
		halfBound := r.boundUnder(axis, slices.Max(r.ceilings[half.lo:half.hi]))
		if err := d.visit(ctx, r, inner, min(bound, halfBound), depth+1); err != nil {
			return err
		}
	}
	return nil
}

// postpone queues a window of parent for a later dive.
func (d *divider) postpone(parent *region, window []span, bound int64) {
	inRoot := make([]span, len(window))
	for j, cells := range window {
		inRoot[j] = span{parent.cells[cells.lo].root, parent.cells[cells.hi].root}
	}
	heap.Push(&d.queue, queuedWindow{bound, inRoot})
}

// tryArgmax records the place where a region's bound is reached, if that is among the deepest so
// far. If it is the deepest of all, it climbs from there.
func (d *divider) tryArgmax(r *region) {
	depth := r.argmaxDepth()
	if depth <= d.best[len(d.best)-1].Depth {
		return
	}
	for j, c := range r.argmax {
		d.place[j] = r.cells[c].grid
	}
	d.at.jump(d.place)
	d.spent += 4 * d.at.moveCost()
	if depth > d.best[0].Depth {
		d.climb()
	} else {
		d.record(depth)
	}
}

// trim sets window to the region without the cells at its ends that are ruled out.
func (d *divider) trim(r *region, window []span) {
	for j, cells := range r.axes {
		for d.rulesOut(r.boundUnder(j, r.ceilings[cells.lo])) {
			cells.lo++
		}
		for d.rulesOut(r.boundUnder(j, r.ceilings[cells.hi-1])) {
			cells.hi--
		}
		window[j] = cells
	}
}

// queuedWindow is a part of the root region that is still to be solved.
type queuedWindow struct {
	bound  int64
	window []span
}

// windowQueue is a heap with the highest bound first.
type windowQueue []queuedWindow

func (q windowQueue) Len() int           { return len(q) }
func (q windowQueue) Less(a, b int) bool { return q[a].bound > q[b].bound }
func (q windowQueue) Swap(a, b int)      { q[a], q[b] = q[b], q[a] }
func (q *windowQueue) Push(x any)        { *q = append(*q, x.(queuedWindow)) }

func (q *windowQueue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
