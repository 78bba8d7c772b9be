package core

import (
	"context"
	"math"

	"github.com/selfit-dev/selfit/internal/kernel"
)

// round updates the weights of points and ranges, and then asks for the points
// that are deepest under the new range weights. It tunes itself towards a gap of
// the given accuracy.
func (s *searcher) round(ctx context.Context, accuracy float64) error {
	p := &s.pool
	if err := p.descent.run(ctx, p.inside, &p.goal, p.Weights, s.pace.steps); err != nil {
		return err
	}
	s.pace.work += float64(s.pace.steps) * float64(p.len()) * float64(len(p.Weights))
	measured := s.Loss.Of(p.descent.estimates, p.truth)
	s.offer(measured)

	y := p.descent.dual
	dual := newWitness(s.Loss, y, p.truth)
	meanDepth := kernel.Dot(y, p.descent.estimates)
	poolDepth := p.score(y)
	if !s.closed() {
		foundDepth, err := s.explore(ctx, y, dual, poolDepth)
		if err != nil {
			return err
		}
		s.prover.believe(p, y, dual, foundDepth)
		// Three things keep the gap open: heat, unfinished descent, missing points.
		if measured-dual.bound(meanDepth) > 0.4*accuracy {
			p.goal.heat = max(0.7*p.goal.heat, s.Delta/100)
		}
		s.pace.adjust(s.upper-s.floor(), poolDepth-meanDepth > foundDepth-poolDepth)
	}

	s.bracket.Round++
	s.trace.add(s.bracket)
	s.report(Searching, math.Log(max(s.upper-s.floor(), s.width))/math.Log(s.width))
	return nil
}

// offer keeps the pool's distribution if it is the best so far.
func (s *searcher) offer(measured float64) {
	if measured >= s.upper {
		return
	}
	s.upper, s.found = measured, s.pool.support(s.Delta)
	if s.pool.whole() && measured < s.bracket.Error {
		s.adopt(s.found, nil)
		s.bracket.Error = measured
	} else if s.bracket.Error == 1 {
		s.adopt(s.found, nil) // unmeasured, but better than the first sample
	}
}

// explore adds deep points to the pool, and returns the greatest depth seen.
// Most are variations of the pool's own points, which cost only membership.
func (s *searcher) explore(ctx context.Context, y []float64, dual witness, poolDepth float64) (float64, error) {
	const searchEffort = 300_000
	p := &s.pool
	query := DepthQuery{Weights: y, Hints: p.deepestPoints(8), Oracle: s.Oracle, Effort: int64(searchEffort), Seed: s.rng.Uint64()}
	if s.pace.idle > 0 {
		query.Effort *= int64(min(s.pace.idle+1, 10))
	}
	if p.whole() && dual.bound(poolDepth) > s.bracket.LowerBound && s.prover.worthTrying(s.Oracle) {
		query.Prove, query.Effort = true, s.prover.effort
		query.Slack = max(0, (dual.depthFor(s.floor())-dual.depthFor(s.floor()+s.width))/10)
	}
	answer, err := s.ask(ctx, query, dual)
	if err != nil {
		return 0, err
	}
	found := answer.found()
	depth, err := p.admit(ctx, y, found.join(p.breed(s.space, s.rng)), found.Len())
	return max(depth, poolDepth), err
}

// ask calls the oracle, and raises the bracket by whatever it proves.
func (s *searcher) ask(ctx context.Context, query DepthQuery, dual witness) (DepthAnswer, error) {
	answer, err := s.pool.deepest(ctx, query)
	if err != nil {
		return answer, err
	}
	if s.pool.whole() {
		s.bracket.LowerBound = max(s.bracket.LowerBound, dual.bound(answer.Bound))
	}
	if query.Prove {
		s.prover.note(query, answer)
	}
	return answer, nil
}

const minSteps, maxSteps = 20, 5000

// pace sets the length of a round, and says when to give up. It counts work and
// never time, so that fits repeat.
type pace struct {
	steps int
	// work counts entries of the bit matrix, once for each step of descent.
	work float64
	// idle is the number of rounds since the gap shrank to record.
	idle    int
	record  float64
	lastGap float64
}

// adjust lengthens rounds while they are slow for want of descent, and shortens
// them while they are slow for want of points.
func (p *pace) adjust(gap float64, descentLags bool) {
	switch {
	case !descentLags:
		p.steps = max(minSteps, p.steps*9/10)
	case gap > 0.9*p.lastGap:
		p.steps = min(maxSteps, p.steps*5/4)
	}
	p.lastGap = gap
	if p.idle++; p.record == 0 || gap < 0.97*p.record {
		p.idle, p.record = 0, gap
	}
}

// exhausted reports whether rounds have stopped helping, or have had their due:
// some tens of seconds, and more for a large workload.
func (p *pace) exhausted(queries int) bool {
	const patience, workLimit, workPerQuery = 60, 2e12, 2e7
	return p.idle > patience || p.work > workLimit+workPerQuery*float64(queries)
}
