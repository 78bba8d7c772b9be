package core

import (
	"context"
	"math"
)

// searcher bisects the bracket of some queries. Its probes share one pool of
// points, so each starts where the last one stopped.
type searcher struct {
	*fitter
	columnGeneration
	prover prover

	incumbent Distribution // the best that this searcher has found
	upper     float64      // the incumbent's error on these queries
	// width is the gap to aim for.
	width float64
}

func newSearcher(f *fitter, q queries) *searcher {
	s := &searcher{fitter: f, upper: math.Inf(1), width: finalWidth * f.Delta}
	s.start(f, q, searchCapacity(q.len()))
	s.prover.effort = firstProofEffort
	if !f.SkipSmoothing || !q.whole() {
		// Leave room for smoothing, or for the queries that are left out.
		s.width = interimWidth * f.Delta
	}
	return s
}

// bisect probes the middle of the bracket until it is narrow enough. It is the
// adaptive form of the paper's binary search (section 2).
//
// A proof can cost far more than a round, so probes go by the tentative bound: the
// one that holds if no point is deeper than those seen. It is proven only when it
// would end the search.
func (s *searcher) bisect(ctx context.Context, start Distribution) error {
	if err := s.pool.fill(ctx, start); err != nil {
		return err
	}
	if s.pool.whole() {
		s.pool.mergeCells()
	}
	if err := s.probeZero(ctx); err != nil {
		return err
	}
	for !s.finished() {
		if s.upper-s.floor() > tentativeShare*s.width {
			top := min(s.upper, 1)
			guess := (s.floor() + top) / 2
			tolerance := (top - s.floor()) / 4
			if err := s.probe(ctx, guess, tolerance); err != nil {
				return err
			}
			continue
		}
		// The tentative gap is narrow enough. A bound on only part of the workload says
		// nothing of the whole, so it is not worth proving.
		if !s.pool.whole() {
			return nil
		}
		if more, err := s.proveTentativeBound(ctx); err != nil || !more {
			return err
		}
	}
	if s.closed() || !s.pool.whole() {
		return nil
	}
	return s.proveWhatIsLeft(ctx)
}

// probeZero tries for an exact fit first, which any real table allows. All losses
// agree on what that is, so it descends on the objective that converges fastest, for
// as long as the error keeps falling.
func (s *searcher) probeZero(ctx context.Context) error {
	p := s.pool
	slowRounds := 0
	for round := 0; !s.closed() && slowRounds < exactFitPatience; round++ {
		// The objective is tuned to the weights, and the first two rounds move most of
		// the mass. So it is made anew in rounds 0, 2, 10, 18 and so on.
		if round == 0 || round%exactFitRefresh == 2 {
			whitened := newWhitened(p.truth, exactFitVarianceFloor)
			whitened.decorrelate(p.inside, p.Weights, exactFitRank, s.rng)
			p.objective = whitened
		}
		before := s.upper
		s.budget.steps = exactFitSteps
		if err := s.advance(ctx, math.Inf(1)); err != nil {
			return err
		}
		slowRounds++
		if s.upper < exactFitProgress*before {
			slowRounds = 0
		}
	}
	// The other probes descend on the surrogate, whose curvature is yet to be found.
	p.objective = &s.surrogate
	p.descent.curvature = 0
	s.surrogate.temperature = min(hottest, temperaturePerError*s.upper)
	s.budget = budget{steps: minSteps, work: s.budget.work}
	return nil
}

// floor is the best lower bound, proven or tentative.
func (s *searcher) floor() float64 { return max(s.bracket.LowerBound, s.prover.tentative) }

// finished reports whether rounds are no longer needed, or no longer worth their cost.
func (s *searcher) finished() bool { return s.closed() || s.budget.exhausted(s.pool.len()) }

// closed reports whether the gap is narrow enough.
func (s *searcher) closed() bool {
	if !s.pool.whole() {
		// A part of the workload only gives the next part a start. Once its labels seem
		// to contradict one another, it is not worth fitting any closer.
		return s.upper <= s.width || s.floor() > max(s.width, hopelessPartShare*s.upper)
	}
	return s.upper <= (1-fixedPointShare)*s.Delta || s.upper-s.bracket.LowerBound <= s.width
}

// probe stands for the paper's IsFeasible. It runs rounds until a distribution shows
// that the optimum is at most guess, or range weights show that it is at least
// guess, either to within the tolerance.
func (s *searcher) probe(ctx context.Context, guess, tolerance float64) error {
	for {
		if err := s.advance(ctx, 2*tolerance); err != nil {
			return err
		}
		if s.upper <= guess+tolerance || s.floor() >= guess-tolerance || s.finished() {
			return nil
		}
	}
}
