package oracles

import (
	"context"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/checked"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// fillByWalks makes up the quotas of ranges that have too few points, by random walks
// from the points that they have.
func (s *sampling) fillByWalks(ctx context.Context) error {
	incomplete := func(q *quota) bool { return q.short() && q.points.Len() > 0 }
	if cutter, ok := core.As[core.LineCutter](s.ranges); ok {
		for _, q := range s.quotasThat(incomplete) {
			if err := s.hitAndRun(ctx, cutter, q); err != nil {
				return err
			}
		}
	}
	for group := range slices.Chunk(s.quotasThat(incomplete), walkGroup) {
		if err := s.randomWalk(ctx, group); err != nil {
			return err
		}
	}
	return nil
}

// hitAndRun is coordinate hit-and-run: it draws each coordinate in turn from the
// range's part of its line.
func (s *sampling) hitAndRun(ctx context.Context, cutter core.LineCutter, q *quota) error {
	var (
		visited core.Points
		spans   []core.Span
		err     error
		point   = slices.Clone(q.points.At(0))
	)
	for range q.want - q.points.Len() {
		for j := range point {
			if spans, err = cutter.CutLine(ctx, spans[:0], []int{q.index}, point, j); err != nil {
				return err
			}
			axis := &s.space[j]
			spans = slices.DeleteFunc(spans, func(span core.Span) bool { return !coord.Meets(axis, span.Interval) })
			if len(spans) > 0 {
				point[j] = coord.Random(axis, spans[s.random.IntN(len(spans))].Interval, s.random.Float64())
			}
		}
		visited.Append(point)
	}
	return s.distribute(ctx, []*quota{q}, visited)
}

// ensemble is the known points of one range.
type ensemble struct {
	points core.Points
	extent []float64 // of the points on each axis
}

// randomWalk grows an ensemble in each range, by steps as long as it is wide, and
// fills the quota from its newest points, which have come furthest.
func (s *sampling) randomWalk(ctx context.Context, group []*quota) error {
	ensembles := make([]ensemble, len(group))
	for k, q := range group {
		ensembles[k] = ensemble{q.points.Slice(0, q.points.Len()), make([]float64, len(s.space))}
	}
	trialsFor := func(q *quota) int { return max(fewestTrials, q.want) }
	for range walkRounds {
		var trials core.Points
		for k, q := range group {
			s.propose(&trials, &ensembles[k], trialsFor(q))
		}
		inside, err := checked.Contains(ctx, s.ranges, indexes(group), trials)
		if err != nil {
			return err
		}
		p := 0
		for k, q := range group {
			for range trialsFor(q) {
				if inside.Get(k, p) {
					ensembles[k].points.Append(trials.At(p))
				}
				p++
			}
		}
	}
	for k, q := range group {
		grown, known := ensembles[k].points, q.points.Len()
		for p := grown.Len() - 1; p >= known && q.short(); p-- {
			q.points.Append(grown.At(p))
		}
	}
	return nil
}

// propose appends trial points, each a step away from one of the newer half of an ensemble.
func (s *sampling) propose(trials *core.Points, e *ensemble, count int) {
	e.measureExtent(s.space)
	known := e.points.Len()
	for range count {
		trials.Append(e.points.At(known - 1 - s.random.IntN((known+1)/2)))
		s.takeStep(trials.At(trials.Len()-1), e.extent)
	}
}

func (e *ensemble) measureExtent(space core.Space) {
	for j := range e.extent {
		low, high := math.Inf(1), math.Inf(-1)
		for p := range e.points.Len() {
			if x := e.points.At(p)[j]; x != core.Null {
				low, high = min(low, x), max(high, x)
			}
		}
		e.extent[j] = min(max(high-low, 0), width(&space[j]))
	}
}

// The kinds of step. Those along one axis can stay in a range that is flat.
const (
	oneAxisAnySize = iota // to learn how large the range is
	allAxesShort
	oneAxisFull // as far as the ensemble is wide
	allAxesFull
	stepKinds
)

// takeStep moves a point at random, given the extent of its ensemble on each axis.
func (s *sampling) takeStep(point, extent []float64) {
	kind := s.random.IntN(stepKinds)
	chosen := s.random.IntN(len(point))
	scale := logUniformScale(24, s.random)
	oneAxis := kind == oneAxisAnySize || kind == oneAxisFull
	for j, x := range point {
		if oneAxis && j != chosen {
			continue
		}
		axis, reach := &s.space[j], extent[j]
		if kind == oneAxisAnySize || reach == 0 {
			reach = max(reach, scale*width(axis))
		} else if kind == allAxesShort {
			reach *= 2 / float64(len(point))
		}
		if y := perturb(axis, x, reach, s.random); mayStep(axis, x, y) {
			point[j] = y
		}
	}
}

// mayStep refuses a step out of the window, and one that was cut short by the
// domain, at whose ends points would otherwise pile up.
func mayStep(axis *core.Axis, from, to float64) bool {
	if axis.Window.Holds(from) && !axis.Window.Holds(to) {
		return false
	}
	return axis.Type != core.Real || (to != axis.Domain.Min && to != axis.Domain.Max)
}
