package oracles

import (
	"container/heap"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/shortlist"
)

// BranchAndBound finds a deepest point of ranges that are a [core.BoxClassifier],
// whatever the query's Oracle and Prove. It stops when the bound is within Slack
// of the depth, when Effort is spent, or when splitting boxes no longer helps, as
// along a curved edge that ranges of opposite signs share. The bound is always
// valid.
//
// An edge that is parallel to an axis is no such case, if ClassifyBox is exact there. With
// the ranges x < 1 and x >= 1, it must not say Crossing of a box that starts at 1, nor of
// one that ends at the float before.
//
// A family that knows of other shared edges can tighten the bounds with a method
//
//	MostWeight(ranges []int, weights []float64, box []core.Interval) float64
//
// that gives at least the total of weights[i] over those of the listed ranges that
// hold any one finite point of the box. It may be negative or +Inf.
func BranchAndBound(ctx context.Context, ranges core.Membership, q core.DepthQuery) (core.DepthAnswer, error) {
	classifier, ok := core.As[core.BoxClassifier](ranges)
	if !ok {
		return core.DepthAnswer{}, errors.New("branch and bound needs ranges with a ClassifyBox method")
	}
	s, err := newSolver(ctx, ranges, q)
	if err != nil {
		return core.DepthAnswer{}, err
	}
	dim := len(s.space)
	b := &brancher{
		solver:     s,
		classifier: classifier,
		dropped:    math.Inf(-1),
		sides:      make([]core.Side, len(s.active)),
		centre:     make([]float64, dim),
		probe:      make([]core.Interval, dim),
	}
	b.sharer, _ = core.As[edgeSharer](ranges)
	if err := b.run(ctx); err != nil {
		return core.DepthAnswer{}, err
	}
	return s.answer(), nil
}

type edgeSharer interface {
	MostWeight(ranges []int, weights []float64, box []core.Interval) float64
}

// brancher splits the box with the highest bound, again and again. While its queue
// is full it goes depth first, which takes next to no memory.
type brancher struct {
	*solver
	classifier core.BoxClassifier
	sharer     edgeSharer // or nil
	queue      nodeQueue
	stack      []*node
	stored     int     // words in the queue and the stack
	dropped    float64 // the highest bound of a box that was let go
	undecided  int     // single points that the classifier could not place
	// likely has centres that seem deep, but not the deepest. They are measured at the end.
	likely shortlist.List[float64, float64]

	// Storage that each step reuses.
	sides  []core.Side
	centre []float64
	probe  []core.Interval
}

func (b *brancher) run(ctx context.Context) error {
	box := wholeDomain(b.space)
	pivots(b.centre, b.space, box)
	if _, err := b.measure(ctx, core.Points{Dim: len(box), Coords: b.centre}); err != nil {
		return err
	}
	root, err := b.child(ctx, &node{crossing: b.active}, box, len(box)-1)
	if err != nil {
		return err
	}
	b.push(root)
	if err := b.expandAll(ctx); err != nil {
		return err
	}
	// Every point is in a box that was let go, that is still waiting, or that was measured.
	b.bound = b.dropped
	for _, n := range slices.Concat(b.stack, b.queue) {
		b.bound = max(b.bound, n.bound)
	}
	var points core.Points
	for _, entry := range b.likely {
		points.Append(entry.Point)
	}
	_, err = b.measure(ctx, points)
	return err
}

// expandAll splits boxes until none is left, or the effort is spent.
func (b *brancher) expandAll(ctx context.Context) error {
	for len(b.queue)+len(b.stack) > 0 && b.spent < b.query.Effort {
		if err := ctx.Err(); err != nil {
			return err
		}
		n := b.pop()
		if b.rulesOut(n.bound) {
			continue
		}
		if err := b.expand(ctx, n); err != nil {
			return err
		}
	}
	return nil
}

// rulesOut reports whether a box with the given bound can be let go, and if so records the
// bound. Splitting is of no use if the box is within the slack of the best depth, or if a box
// with a higher bound has been let go already.
func (b *brancher) rulesOut(bound float64) bool {
	if bound-b.depth() > max(b.query.Slack, b.rounding()) && bound > b.dropped {
		return false
	}
	b.dropped = max(b.dropped, bound)
	return true
}

func (b *brancher) push(n *node) {
	if b.rulesOut(n.bound) {
		return
	}
	b.stored += n.words()
	if b.stored > mostStored || len(b.stack) > 0 {
		b.stack = append(b.stack, n)
	} else {
		heap.Push(&b.queue, n)
	}
}

func (b *brancher) pop() *node {
	var n *node
	if last := len(b.stack) - 1; last >= 0 {
		n, b.stack = b.stack[last], b.stack[:last]
	} else {
		n = heap.Pop(&b.queue).(*node)
	}
	b.stored -= n.words()
	return n
}

// classify returns storage that the next call reuses.
func (b *brancher) classify(ctx context.Context, ranges []int, box []core.Interval) ([]core.Side, error) {
	sides := b.sides[:len(ranges)]
	if len(ranges) == 0 {
		return sides, nil
	}
	b.spent += int64(classifyEffort*len(ranges) + callEffort)
	return sides, b.classifier.ClassifyBox(ctx, sides, ranges, box)
}

// child bounds a part of its parent's box. It asks only about the ranges that cross the parent.
func (b *brancher) child(ctx context.Context, parent *node, box []core.Interval, axis int) (*node, error) {
	sides, err := b.classify(ctx, parent.crossing, box)
	if err != nil {
		return nil, err
	}
	n := &node{
		box:      box,
		crossing: make([]int, 0, len(sides)),
		inside:   parent.inside,
		level:    parent.level + 1,
		axis:     axis,
	}
	var attainable float64 // the most that the crossing ranges could add
	for r, i := range parent.crossing {
		switch weight := b.query.Weights[i]; sides[r] {
		case core.Outside:
		case core.Inside:
			n.inside.add(i, weight)
		default:
			n.crossing = append(n.crossing, i)
			attainable += max(weight, 0)
		}
	}
	if len(n.crossing) == len(parent.crossing) {
		n.idleSplits = parent.idleSplits + 1
	}
	if b.sharer != nil && len(n.crossing) > 1 {
		b.spent += int64(classifyEffort * len(n.crossing))
		if most := b.sharer.MostWeight(n.crossing, b.query.Weights, box); most < attainable {
			attainable = most
		}
	}
	n.bound = n.inside.depth + attainable
	if b.rulesOut(n.bound) {
		return n, nil
	}
	// Trying the centre now, and not when the box is split, finds a cell in the
	// largest box that will do: well inside it, and not against its edge.
	return n, b.tryCentre(ctx, n)
}

// expand splits a box in two.
func (b *brancher) expand(ctx context.Context, n *node) error {
	pivots(b.centre, b.space, n.box)
	if len(n.crossing) == 0 {
		// All of this box is as deep as its centre, which should have ruled it out. So the
		// classifier and Contains disagree, and the higher of the two is the safe bound.
		b.dropped = max(b.dropped, n.bound)
		return nil
	}
	axis, err := b.chooseAxis(ctx, n)
	if err != nil {
		return err
	}
	if axis < 0 {
		return b.decidePoint(ctx, n)
	}
	cut, err := b.chooseCut(ctx, n, axis)
	if err != nil {
		return err
	}
	var children [2]*node
	for k, half := range halves(&b.space[axis], n.box[axis], cut) {
		box := slices.Clone(n.box)
		box[axis] = half
		if children[k], err = b.child(ctx, n, box, axis); err != nil {
			return err
		}
	}
	if nodeQueue(children[:]).Less(0, 1) { // the stack takes the last first
		slices.Reverse(children[:])
	}
	b.push(children[0])
	b.push(children[1])
	return nil
}

// tryCentre estimates the centre's depth from the few ranges that cross the box,
// and measures it at once only if it looks like the deepest yet.
func (b *brancher) tryCentre(ctx context.Context, n *node) error {
	pivots(b.centre, b.space, n.box)
	for j, x := range b.centre {
		b.probe[j] = only(x)
	}
	sides, err := b.classify(ctx, n.crossing, b.probe)
	if err != nil {
		return err
	}
	estimate := n.inside
	for r, i := range n.crossing {
		// Where the classifier cannot tell, assume whatever makes the centre shallower.
		weight := b.query.Weights[i]
		if sides[r] == core.Inside || (sides[r] != core.Outside && weight < 0) {
			estimate.add(i, weight)
		}
	}
	if estimate.depth <= b.depth()+b.rounding() {
		b.likely.Offer(b.centre, estimate.depth, estimate.cell)
		return nil
	}
	return b.measureCentre(ctx)
}

func (b *brancher) measureCentre(ctx context.Context) error {
	b.spent += int64(classifyEffort*len(b.active) + 4*callEffort)
	_, err := b.measure(ctx, core.Points{Dim: len(b.centre), Coords: b.centre})
	return err
}

// decidePoint has Contains decide a box that is a single point.
func (b *brancher) decidePoint(ctx context.Context, n *node) error {
	if slices.ContainsFunc(b.space, func(axis core.Axis) bool { return axis.Type == core.Real }) {
		b.undecided++
		if b.undecided > mostUndecided {
			b.dropped = max(b.dropped, n.bound)
		}
	}
	return b.measureCentre(ctx)
}
