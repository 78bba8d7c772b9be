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
				met[span.Range], point[j] = true, coord.Random(&s.space[j], span.Interval, s.random.Float64())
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
	missing, calls := s.quotasThat((*quota).missing), s.effort/callEffort
	for k, q := range missing {
		// Enough to get down to one float on each axis several times over.
		share := min(calls/int64(min(len(missing)-k, 16)), int64(1024*len(s.space)))
		left, err := s.bisectRange(ctx, classifier, q, share)
		if err != nil {
			return err
		}
		calls -= share - left
	}
	return nil
}

// bisectRange searches depth first with a limited number of calls, and returns the rest.
func (s *sampling) bisectRange(ctx context.Context, classifier core.BoxClassifier, q *quota, calls int64) (int64, error) {
	type part struct {
		box  []core.Interval
		axis int // to split next
	}
	var (
		tried core.Points // centres, in case no box is ever wholly inside
		side  [1]core.Side
		point = make([]float64, len(s.space))
		stack = []part{{wholeDomain(s.space), s.random.IntN(len(s.space))}}
	)
	for len(stack) > 0 && calls > 0 && side[0] != core.Inside {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		top := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		pivots(point, s.space, top.box)
		tried.Append(point)
		j := nextSplittable(s.space, top.box, top.axis)
		if j < 0 {
			continue
		}
		both := halves(&s.space[j], top.box[j], point[j])
		if s.random.IntN(2) == 0 {
			slices.Reverse(both[:])
		}
		if s.space[j].Window.Intersect(both[1]).Empty() { // the stack takes the last first
			slices.Reverse(both[:])
		}
		for _, half := range both {
			box := slices.Clone(top.box)
			box[j], calls = half, calls-1
			if err := classifier.ClassifyBox(ctx, side[:], []int{q.index}, box); err != nil {
				return 0, err
			}
			if side[0] == core.Inside {
				for j := range point {
					point[j] = coord.Random(&s.space[j], box[j], s.random.Float64())
				}
				tried = core.Points{Dim: len(point), Coords: point}
				break
			}
			if side[0] != core.Outside {
				stack = append(stack, part{box, j + 1})
			}
		}
	}
	// Centres crowd together, so one is enough to start from.
	first := &quota{index: q.index, want: 1}
	err := s.distribute(ctx, []*quota{first}, tried)
	q.points.Coords = first.points.Coords
	q.empty = len(stack) == 0 && q.points.Len() == 0
	return calls, err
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
		effort, pooled = effort-each*int64(count), pooled+count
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
		point := pool.At(p)
		if p%4 < 2 && len(small) > 0 {
			known := small[s.random.IntN(len(small))].points
			scale := logUniformScale(7, s.random)
			for j, x := range known.At(s.random.IntN(known.Len())) {
				point[j] = x
				if y := perturb(&s.space[j], x, scale*width(&s.space[j]), s.random); s.space[j].Window.Holds(y) {
					point[j] = y
				}
			}
			continue
		}
		for j, x := range point {
			axis := &s.space[j]
			switch choice := s.random.IntN(8); {
			case x == core.Null || width(axis) == 0:
			case choice < 2 && further:
				point[j] = perturb(axis, x, width(axis)/logUniformScale(6, s.random), s.random)
			case choice < 6:
				point[j] = project(axis, roundTo(x, int(math.Floor(math.Log10(width(axis))))-s.random.IntN(3)))
			}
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
