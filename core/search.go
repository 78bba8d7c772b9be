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
	f.tentativeOptimum = max(f.tentativeOptimum, f.bracket.LowerBound)
	var err error
	f.bracket.Error, err = f.bestError(ctx)
	return err
}

// searchAdaptively fits ever larger parts of the workload. A few thousand
// queries often pin down a distribution that fits all the others.
func (f *fitter) searchAdaptively(ctx context.Context) error {
	start := f.best
	var estimates []float64 // of start, once it has been measured
	for size := firstPart; 2*size <= f.all.len(); size *= partGrowth {
		chosen := f.choosePart(size, estimates)
		part := newSearcher(f, f.all.pick(chosen))
		if err := part.bisect(ctx, start); err != nil {
			return err
		}
		result, err := f.evaluate(ctx, part.incumbent)
		if err != nil {
			return err
		}
		start, estimates = result.Distribution, result.estimates
		if result.error < f.bracket.Error {
			f.adopt(start, estimates)
			f.bracket.Error = result.error
		}
		f.trace.add(f.bracket)
		if f.certifies(result.error) {
			return nil
		}
	}
	whole := newSearcher(f, f.all)
	err := whole.bisect(ctx, start)
	f.tentativeOptimum = whole.floor()
	return err
}

// choosePart picks queries at random, and for linf also those that fit worst.
func (f *fitter) choosePart(size int, estimates []float64) []int {
	chosen := choose(f.all.len(), size, f.rng)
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
