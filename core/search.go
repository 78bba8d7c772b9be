package core

import (
	"context"
	"math"
	"slices"
)

// search narrows the bracket until it is no wider than delta, or no more can be
// done. It leaves the bracket's error exact.
func (f *fitter) search(ctx context.Context) error {
	f.report(Searching, 0)
	run := f.searchAdaptively
	if f.Schedule == Theory {
		run = f.searchByTheory
	}
	if err := run(ctx); err != nil {
		return err
	}
	var err error
	f.bracket.Error, err = f.bestError(ctx)
	return err
}

// searchAdaptively fits ever larger parts of the workload. A few thousand
// queries often pin down a distribution that fits all the others.
func (f *fitter) searchAdaptively(ctx context.Context) error {
	const firstPart, growth = 2048, 3
	start, estimates := f.best, []float64(nil)
	for size := firstPart; 2*size <= f.all.len(); size *= growth {
		part := newSearcher(f, f.all.pick(f.choosePart(size, estimates)))
		if err := part.bisect(ctx, start); err != nil {
			return err
		}
		start = part.found
		var measured float64
		var err error
		if estimates, measured, err = f.evaluate(ctx, start); err != nil {
			return err
		}
		if measured < f.bracket.Error {
			f.adopt(start, estimates)
			f.bracket.Error = measured
		}
		f.trace.add(f.bracket)
		if f.certifies(measured) {
			return nil
		}
	}
	return newSearcher(f, f.all).bisect(ctx, start)
}

// choosePart picks queries at random, and for linf also those that fit worst.
func (f *fitter) choosePart(size int, estimates []float64) []int {
	chosen := f.rng.Perm(f.all.len())[:size]
	if f.Loss == LInf && estimates != nil {
		misses := make([]float64, len(estimates))
		for i, s := range f.all.truth {
			misses[i] = math.Abs(s - estimates[i])
		}
		copy(chosen, largest(misses, size/2))
	}
	slices.Sort(chosen)
	return slices.Compact(chosen)
}

// searcher bisects the bracket of some queries. Its probes share one pool of
// points, so each starts where the last one stopped.
type searcher struct {
	*fitter
	pool   pool
	prover prover
	pace   pace

	found Distribution
	upper float64 // found's error on these queries
	// width is the gap to aim for.
	width float64
}

func newSearcher(f *fitter, q queries) *searcher {
	s := &searcher{fitter: f, upper: math.Inf(1), width: 0.95 * f.Delta}
	s.pool = pool{queries: q, goal: surrogate{loss: f.Loss, truth: q.truth}}
	s.pace.steps = minSteps
	s.prover.effort = firstProofEffort
	if !f.SkipSmoothing || !q.whole() {
		// Leave room for smoothing, or for the queries that are left out.
		s.width = 0.5 * f.Delta
	}
	return s
}

// bisect probes the middle of the bracket until it is narrow enough.
//
// Proofs can be dear, so probes go by the believed bound: the one that holds if
// no point is deeper than those found. It is proven when it would end the search.
func (s *searcher) bisect(ctx context.Context, start Distribution) error {
	if err := s.pool.fill(ctx, start); err != nil {
		return err
	}
	s.pool.goal.heat = 0.05
	for !s.closed() && !s.pace.exhausted(s.pool.len()) {
		if s.upper-s.floor() > believedShare*s.width {
			top := min(s.upper, 1)
			if err := s.probe(ctx, (s.floor()+top)/2, (top-s.floor())/4); err != nil {
				return err
			}
			continue
		}
		if !s.pool.whole() {
			return nil
		}
		if hopeful, err := s.insistOnProof(ctx); err != nil || !hopeful {
			return err
		}
	}
	if s.closed() || !s.pool.whole() {
		return nil
	}
	return s.settleForProof(ctx)
}

// believedShare of the width is for the believed gap, and the rest for the
// slack of its proof.
const believedShare = 0.8

// floor is the best lower bound, proven or believed.
func (s *searcher) floor() float64 { return max(s.bracket.LowerBound, s.prover.believed) }

func (s *searcher) closed() bool {
	if !s.pool.whole() {
		return s.upper <= s.width
	}
	const rounding = 0.999 // upper comes from fixed-point sums
	return s.upper <= rounding*s.Delta || s.upper-s.bracket.LowerBound <= s.width
}

// probe is the decision procedure. It runs rounds until a distribution shows
// that the optimum is at most guess, or range weights show that it is at least
// guess, either to within the tolerance.
func (s *searcher) probe(ctx context.Context, guess, tolerance float64) error {
	for {
		if err := s.round(ctx, 2*tolerance); err != nil {
			return err
		}
		if s.upper <= guess+tolerance || s.floor() >= guess-tolerance || s.closed() || s.pace.exhausted(s.pool.len()) {
			return nil
		}
	}
}
