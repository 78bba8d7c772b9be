package prove

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"
	"sync"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/checked"
)

// This file finds the bounds that labels state outright, which a program of a few rows can
// overlook among thousands. Call the region of a goal the points that it draws mass to: the
// target, or for the sign -1 all that lies outside. A range around the region limits the mass
// there to its own label, and a range apart from it to all the rest.

// specimens are a few points of each labelled range, which are drawn when they are first needed.
type specimens struct {
	once   sync.Once
	points core.Points
	// owners has the range that each point was drawn from.
	owners []int
	err    error
}

func (s *specimens) draw(ctx context.Context, w *workload) error {
	s.once.Do(func() {
		draws := make([]core.Draw, len(w.labelled))
		for k, i := range w.labelled {
			draws[k] = core.Draw{Range: i, Count: specimensPerRange}
		}
		var samples []core.Points
		samples, s.err = w.sample(ctx, draws, 0)
		s.points = w.points(nil)
		for k, sample := range samples {
			s.points.Coords = append(s.points.Coords, sample.Coords...)
			s.owners = append(s.owners, slices.Repeat(w.labelled[k:k+1], sample.Len())...)
		}
	})
	return s.err
}

// inRegion returns the positions of those points that lie in a goal's region.
func (w *workload) inRegion(ctx context.Context, g goal, points core.Points) ([]int, error) {
	inside, err := checked.Contains(ctx, w.Family, []int{g.target}, points)
	if err != nil {
		return nil, err
	}
	var positions []int
	for p := range points.Len() {
		if inside.Get(0, p) == (g.sign > 0) {
			positions = append(positions, p)
		}
	}
	return positions, nil
}

// limiter is a labelled range that may lie around a region, or apart from it.
type limiter struct {
	other  int
	around bool
	// mass is the most that the region could then hold.
	mass float64
}

// learnStated lowers the limit to the best that any one label gives. A least selectivity also
// gains from several ranges inside the target, as a row of a table does from its cells.
func (e *end) learnStated(ctx context.Context, w *workload, g goal) error {
	limiters, err := w.limitersOf(ctx, g)
	if err != nil {
		return err
	}
	if err := e.learnFromBestLimiter(ctx, w, g, limiters); err != nil || g.sign > 0 || e.tight() {
		return err
	}
	var inner []int
	for _, l := range limiters {
		if !l.around && l.mass < 1 && len(inner) < mostInnerRows {
			inner = append(inner, l.other)
		}
	}
	if len(inner) < 2 {
		return nil
	}
	p, err := w.newProgram(ctx, g, boundPenalty)
	if err != nil {
		return err
	}
	b := w.budget(growthWork)
	if err := p.addRows(ctx, inner); err != nil {
		return err
	}
	if err := p.solve(ctx, b, math.Inf(1)); err != nil {
		return err
	}
	return e.learn(ctx, b, p)
}

// limitersOf returns the limiters of a goal's region that a few points do not rule out, the
// best first.
func (w *workload) limitersOf(ctx context.Context, g goal) ([]limiter, error) {
	if err := w.specimens.draw(ctx, w); err != nil {
		return nil, err
	}
	found, err := w.inRegion(ctx, g, w.specimens.points)
	if err != nil {
		return nil, err
	}
	reachesIn := make([]bool, w.Family.Len())
	for _, p := range found {
		reachesIn[w.specimens.owners[p]] = true
	}
	var limiters []limiter
	for _, i := range w.labelled {
		limiters = append(limiters, limiter{other: i, around: true, mass: w.high[i]})
		if !reachesIn[i] {
			limiters = append(limiters, limiter{other: i, mass: 1 - w.low[i]})
		}
	}
	slices.SortStableFunc(limiters, func(a, b limiter) int { return cmp.Compare(a.mass, b.mass) })

	draws := []core.Draw{{Range: g.target, Count: scanPoints}, {Range: core.Anywhere, Count: scanPoints}}
	points, err := w.sampleTogether(ctx, draws, uint64(g.target))
	if err != nil {
		return nil, err
	}
	return w.notRuledOut(ctx, g, limiters, points)
}

// notRuledOut keeps the limiters that suit those of some points that lie in the goal's region.
// A range around the region holds them all, and one apart from it holds none.
func (w *workload) notRuledOut(ctx context.Context, g goal, limiters []limiter, points core.Points) ([]limiter, error) {
	witnesses, err := w.inRegion(ctx, g, points)
	if err != nil || len(limiters) == 0 {
		return nil, err
	}
	ranges := make([]int, len(limiters))
	for k, l := range limiters {
		ranges[k] = l.other
	}
	inside, err := checked.Contains(ctx, w.Family, ranges, points)
	if err != nil {
		return nil, err
	}
	var left []limiter
	for k, l := range limiters {
		if !slices.ContainsFunc(witnesses, func(p int) bool { return inside.Get(k, p) != l.around }) {
			left = append(left, l)
		}
	}
	return left, nil
}

// learnFromBestLimiter asks the oracle about the limiters in turn, until it proves one. Where it
// does not, it gives a point that shows why, and that point may rule out others too.
func (e *end) learnFromBestLimiter(ctx context.Context, w *workload, g goal, limiters []limiter) error {
	// Less effort does not cut this short, or a bound could be looser than a label says.
	b := &budget{left: int64(statedWork * max(w.effort, 1))}
	lowest, _ := g.extremes()
	for len(limiters) > 0 && !b.spent() {
		l := limiters[0]
		if provenMass, _ := new(big.Rat).Sub(e.limit, lowest).Float64(); l.mass > provenMass {
			break
		}
		weights := make([]float64, w.Family.Len())
		weights[g.target] = g.sign
		weights[l.other] = 1
		if l.around {
			weights[l.other] = -1
		}
		q := newInequality(weights)
		trivial := q.Depth
		deep, exact, err := q.ask(ctx, w.Family, core.DepthQuery{Prove: true, Effort: pairEffort})
		if err != nil {
			return err
		}
		w.chargeCall(b, q, exact, pairEffort)
		if q.Depth < trivial {
			return e.learnInequality(q, w.Labels, g)
		}
		if limiters, err = w.notRuledOut(ctx, g, limiters[1:], deep); err != nil {
			return err
		}
	}
	return nil
}
