package core

import (
	"context"
	"math"
)

// advance runs one round of the search, and reports it.
func (s *searcher) advance(ctx context.Context, accuracy float64) error {
	if err := s.round(ctx, s, accuracy); err != nil {
		return err
	}
	if err := s.proveByGroups(ctx); err != nil {
		return err
	}
	s.bracket.Round++
	s.trace.add(s.bracket)
	// The gap goes from 1 down to the width, and progress is measured on a log scale.
	gap := max(s.upper-s.floor(), s.width)
	s.report(Searching, math.Log(gap)/math.Log(s.width))
	return nil
}

// offer keeps the pool's distribution if it is the best so far.
func (s *searcher) offer(reached float64) bool {
	if reached < s.upper {
		s.upper = reached
		s.incumbent = s.pool.support(s.Delta)
		if s.pool.whole() && reached < s.bracket.Error {
			s.adopt(s.incumbent, nil)
			s.bracket.Error = reached
		} else if s.bracket.Error == 1 {
			// Nothing is measured on the whole workload yet, and this beats the first sample.
			s.adopt(s.incumbent, nil)
		}
	}
	return s.closed()
}

// price is the deepest-point step of the paper's section 3. Most new points are
// variations of the pool's own, which cost only membership, so the oracle is asked
// only now and then while those go well.
func (s *searcher) price(ctx context.Context, y []float64, dual dualCertificate, poolDepth float64) (priced, error) {
	p := s.pool
	query := DepthQuery{
		Weights: y,
		Hints:   p.deepestPoints(searchHints),
		Oracle:  s.Oracle,
		Effort:  searchEffort * int64(min(s.budget.idle+1, mostEffortGrowth)),
		Seed:    s.rng.Uint64(),
	}
	// While an exact fit is in sight, there is most likely nothing to prove.
	probingZero := p.objective != &s.surrogate
	mayProve := p.whole() && (!probingZero || s.Oracle == OracleExact)
	if mayProve && dual.bound(poolDepth) > s.bracket.LowerBound && s.prover.worthTrying(s.Oracle) {
		widthAsDepth := dual.depthFor(s.floor()) - dual.depthFor(s.floor()+s.width)
		query.Prove = true
		query.Effort = s.prover.effort
		query.Slack = max(0, widthAsDepth/slacksPerWidth)
	}
	var deep Points
	if s.Oracle != OracleAuto || query.Prove || s.budget.idle > 0 || s.bracket.Round%askEvery == 0 {
		answer, err := s.ask(ctx, query, dual)
		if err != nil {
			return priced{}, err
		}
		deep = answer.points()
	}
	depth, err := p.addColumns(ctx, y, deep.join(p.perturbed()), deep.Len())
	if err != nil {
		return priced{}, err
	}
	depth = max(depth, poolDepth)
	s.prover.consider(p, y, dual, depth)
	return priced{depth: depth, gap: s.upper - s.floor()}, nil
}

// ask calls the oracle, and raises the bracket by whatever it proves.
func (s *searcher) ask(ctx context.Context, query DepthQuery, dual dualCertificate) (DepthAnswer, error) {
	answer, err := s.pool.deepest(ctx, query)
	if err != nil {
		return answer, err
	}
	if s.pool.whole() {
		s.raise(dual.bound(answer.Bound), query.Weights, nil)
	}
	if query.Prove {
		s.prover.note(query, answer)
	}
	return s.withoutSpurious(ctx, answer)
}
