package oracles

import (
	"context"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// findOnLines cuts random lines against the ranges that have no point yet. A line
// meets a thin shell or a slab that points would miss.
func (s *sampling) findOnLines(ctx context.Context) error {
	cutter, ok := core.As[core.LineCutter](s.ranges)
	missing := s.quotasThat((*quota).missing)
	if !ok || len(missing) == 0 {
		return nil
	}
	unmet := indexes(missing)
	starts := uniformPoints(s.space, int(min(s.effort/int64(len(missing)+callEffort), mostLines)), s.random)
	var (
		points core.Points
		spans  []core.Span
		met    = make(map[int]bool)
	)
	for p := 0; p < starts.Len() && len(unmet) > 0; p++ {
		var err error
		point, j := starts.At(p), p%len(s.space)
		if spans, err = cutter.CutLine(ctx, spans[:0], unmet, point, j); err != nil {
			return err
		}
		for _, span := range spans {
			if !met[span.Range] && coord.Meets(&s.space[j], span.Interval) {
				met[span.Range] = true
				point[j] = coord.Random(&s.space[j], span.Interval, s.random.Float64())
				points.Append(point)
			}
		}
		unmet = slices.DeleteFunc(unmet, func(i int) bool { return met[i] })
	}
	return s.distribute(ctx, missing, points)
}

// findInBoxes looks for each range that has no point yet by bisecting the boxes that
// it crosses. That finds a range however small, and proves most empty ranges empty.
func (s *sampling) findInBoxes(ctx context.Context) error {
	classifier, ok := core.As[core.BoxClassifier](s.ranges)
	if !ok {
		return nil
	}
	missing := s.quotasThat((*quota).missing)
	calls := s.effort / callEffort
	for k, q := range missing {
		sharers := int64(min(len(missing)-k, bisectionShares))
		share := min(calls/sharers, int64(callsPerAxis*len(s.space)))
		left, err := s.bisectRange(ctx, classifier, q, share)
		if err != nil {
			return err
		}
		calls -= share - left
	}
	return nil
}

// bisection is a depth-first search for a point of one range.
type bisection struct {
	*sampling
	classifier core.BoxClassifier
	index      int   // of the range
	calls      int64 // of the classifier, that may still be made
	stack      []boxToSplit
	// tried has the centres so far, in case no box is ever wholly inside the range. Once one
	// is, found is set, and tried has only a point of that box.
	tried core.Points
	found bool
}

type boxToSplit struct {
	box  []core.Interval
	axis int // to split next
}

// bisectRange searches with a limited number of calls, and returns how many are left.
func (s *sampling) bisectRange(ctx context.Context, by core.BoxClassifier, q *quota, calls int64) (int64, error) {
	b := &bisection{sampling: s, classifier: by, index: q.index, calls: calls}
	b.stack = []boxToSplit{{wholeDomain(s.space), s.random.IntN(len(s.space))}}
	for len(b.stack) > 0 && b.calls > 0 && !b.found {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		if err := b.splitLast(ctx); err != nil {
			return 0, err
		}
	}
	// Centres crowd together, so one is enough to start from.
	first := &quota{index: q.index, want: 1}
	err := s.distribute(ctx, []*quota{first}, b.tried)
	q.points.Coords = first.points.Coords
	q.empty = len(b.stack) == 0 && q.points.Len() == 0
	return b.calls, err
}

// splitLast replaces the last box of the stack by those of its halves that the range crosses.
func (b *bisection) splitLast(ctx context.Context) error {
	top := b.stack[len(b.stack)-1]
	b.stack = b.stack[:len(b.stack)-1]
	point := make([]float64, len(b.space))
	pivots(point, b.space, top.box)
	b.tried.Append(point)
	axis := nextSplittable(b.space, top.box, top.axis)
	if axis < 0 {
		return nil
	}
	// The second half is searched first. It is either one, but if possible one in the window.
	both := halves(&b.space[axis], top.box[axis], point[axis])
	if b.random.IntN(2) == 0 {
		slices.Reverse(both[:])
	}
	if b.space[axis].Window.Intersect(both[1]).Empty() {
		slices.Reverse(both[:])
	}
	var side [1]core.Side
	for _, half := range both {
		box := slices.Clone(top.box)
		box[axis] = half
		b.calls--
		if err := b.classifier.ClassifyBox(ctx, side[:], []int{b.index}, box); err != nil {
			return err
		}
		if side[0] == core.Inside {
			for j := range point {
				point[j] = coord.Random(&b.space[j], box[j], b.random.Float64())
			}
			b.tried = core.Points{Dim: len(point), Coords: point}
			b.found = true
			return nil
		}
		if side[0] != core.Outside {
			b.stack = append(b.stack, boxToSplit{box, axis + 1})
		}
	}
	return nil
}

// nextSplittable returns the first axis, going round from the given one, on which
// a box has more than one coordinate, or -1.
func nextSplittable(space core.Space, box []core.Interval, from int) int {
	for k := range box {
		if j := (from + k) % len(box); splittable(&space[j], box[j]) {
			return j
		}
	}
	return -1
}

// findInPools tests ever larger pools against the ranges that have no point yet.
func (s *sampling) findInPools(ctx context.Context) error {
	effort := s.effort
	for size, pooled := smallestPool, 0; pooled < mostPooled; size = min(2*size, largestPool) {
		missing := s.quotasThat((*quota).missing)
		each := int64(len(missing) + 4*len(s.space)) // making a point takes effort too
		count := int(min(int64(size), effort/each))
		if len(missing) == 0 || count < 64 {
			break
		}
		pool := uniformPoints(s.space, count, s.random)
		s.biasPool(pool.Slice(0, count/2), size > 4*smallestPool)
		if err := s.distribute(ctx, missing, pool); err != nil {
			return err
		}
		effort -= each * int64(count)
		pooled += count
	}
	return nil
}

// biasPool moves uniform points to where small ranges tend to be: near other small
// ranges, since queries follow the data, and at the ends of the domain and at round
// numbers, since that is where flat ranges lie. Some go outside the window, if that
// has been searched well enough to look further.
func (s *sampling) biasPool(pool core.Points, further bool) {
	small := s.quotasThat(func(q *quota) bool { return q.short() && q.points.Len() > 0 })
	if len(small) == 0 {
		small = s.quotasThat(func(q *quota) bool { return q.points.Len() > 0 })
	}
	for p := range pool.Len() {
		if p%4 < 2 && len(small) > 0 {
			s.moveNear(pool.At(p), small[s.random.IntN(len(small))].points)
		} else {
			s.moveToLandmarks(pool.At(p), further)
		}
	}
}

// moveNear puts a point near one of the known points.
func (s *sampling) moveNear(point []float64, known core.Points) {
	scale := logUniformScale(7, s.random)
	for j, x := range known.At(s.random.IntN(known.Len())) {
		axis := &s.space[j]
		point[j] = x
		if y := perturb(axis, x, scale*width(axis), s.random); axis.Window.Holds(y) {
			point[j] = y
		}
	}
}

// moveToLandmarks rounds most of a point's coordinates. With further, it throws some of them
// up to 64 widths away instead, where the domain's ends may stop them.
func (s *sampling) moveToLandmarks(point []float64, further bool) {
	for j, x := range point {
		axis := &s.space[j]
		choice := s.random.IntN(8)
		if x == core.Null || width(axis) == 0 {
			continue
		}
		switch {
		case choice < 2 && further:
			point[j] = perturb(axis, x, width(axis)/logUniformScale(6, s.random), s.random)
		case choice < 6:
			// In a window 500 wide, round to a multiple of 100, 10 or 1.
			power := int(math.Floor(math.Log10(width(axis)))) - s.random.IntN(3)
			point[j] = project(axis, roundTo(x, power))
		}
	}
}

// roundTo rounds x to a multiple of a power of ten, as a parser would read it.
func roundTo(x float64, power int) float64 {
	if power < -22 || power > 22 { // beyond which powers of ten are inexact
		return x
	}
	if power < 0 {
		return math.Round(x*math.Pow10(-power)) / math.Pow10(-power)
	}
	return math.Round(x/math.Pow10(power)) * math.Pow10(power)
}
