package oracles

import (
	"cmp"
	"context"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

// search looks for deep points and proves nothing. It may stop before its effort
// is spent, once more starts are unlikely to help.
func (s *solver) search(ctx context.Context, effort int64) error {
	s.spent++ // so that run can tell that there was a search
	if len(s.active) == 0 {
		_, err := s.measure(ctx, uniformPoints(s.space, 1, s.random))
		return err
	}
	seeds, err := s.seeds(ctx, effort)
	if err != nil {
		return err
	}
	cutter, ok := core.As[core.LineCutter](s.ranges)
	if !ok {
		return s.evolve(ctx, seeds, effort)
	}
	// Points are much cheaper than lines, so they pick the places to climb from.
	if err := s.evolve(ctx, seeds, min(effort/2, longestSearch)); err != nil {
		return err
	}
	return s.climbFrom(ctx, cutter, seeds, effort)
}

// pointsFor is how many points can be measured with an effort, within limits.
func (s *solver) pointsFor(effort int64, least, most int) int {
	return int(min(max(effort/int64(len(s.active)), int64(least)), int64(most)))
}

// seeds returns points to start from, deepest first. Most are samples of heavy
// ranges, since a small range is met in no other way.
func (s *solver) seeds(ctx context.Context, effort int64) (core.Points, error) {
	count := s.pointsFor(effort/seedShare, fewestSeeds, mostSeeds)
	points, err := s.sampleHeavy(ctx, count*3/4, effort/seedShare)
	if err != nil {
		return core.Points{}, err
	}
	s.appendInDomain(&points, uniformPoints(s.space, max(count-points.Len(), 1), s.random))
	measurements, err := s.measure(ctx, points)
	if err != nil {
		return core.Points{}, err
	}
	s.chargePoints(points.Len())
	return onePerCell(points, measurements), nil
}

// sampleHeavy draws up to count points from ranges of positive weight, the heavier more often.
func (s *solver) sampleHeavy(ctx context.Context, count int, effort int64) (points core.Points, err error) {
	heavy := s.withSign(1)
	if heavy.Total() == 0 {
		return points, nil
	}
	draws := make([]core.Draw, count)
	for k, i := range heavy.draw(count, s.random) {
		draws[k] = core.Draw{Range: i, Count: 1}
	}
	var samples []core.Points
	if own, ok := core.As[sampler](s.ranges); ok {
		samples, err = own.Sample(ctx, draws, s.random.Uint64())
	} else {
		samples, err = sampleWithin(ctx, s.ranges, draws, s.random.Uint64(), effort)
	}
	if err != nil {
		return points, err
	}
	for _, sample := range samples {
		s.appendInDomain(&points, sample)
	}
	return points, nil
}

// onePerCell sorts points from the deepest down, and keeps the first in each set of ranges.
func onePerCell(points core.Points, measurements []measurement) core.Points {
	order := make([]int, points.Len())
	for p := range order {
		order[p] = p
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(measurements[b].depth, measurements[a].depth) })
	var sorted core.Points
	seen := make(map[uint64]bool, len(order))
	for _, p := range order {
		if cell := measurements[p].cell; !seen[cell] {
			seen[cell] = true
			sorted.Append(points.At(p))
		}
	}
	return sorted
}
