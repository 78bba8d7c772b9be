package core

import (
	"context"
	"math"

	"github.com/selfit-dev/selfit/internal/kernel"
)

// sizeLimit is the number of points to aim for. The paper shows that O(1/δ²)
// random ones are enough.
func (f *fitter) sizeLimit() int {
	// More would be slow to use, and too large for a model file.
	const mostPoints, mostCoordinates = 1_000_000, 8_000_000
	limit := f.MaxPoints
	if limit == 0 {
		limit = int(min(20000, math.Ceil(4/(f.Delta*f.Delta))))
	}
	return max(min(limit, mostPoints, mostCoordinates/len(f.space)), 1)
}

// thin reduces the draft, or else the search's result, to the size limit, and
// brings its error within what is allowed. Only a hard limit can prevent that.
func (f *fitter) thin(ctx context.Context) error {
	limit, anchor := f.sizeLimit(), measured{f.best, f.estimates, f.bracket.Error}
	if f.SkipSmoothing {
		if len(anchor.Weights) <= limit {
			return nil
		}
		f.draft = draft{f.best, f.best.Weights}
	}
	f.report(Thinning, 0)
	reduced, err := f.reduce(ctx, limit)
	if err != nil {
		return err
	}
	thinned, err := f.evaluate(ctx, reduced)
	if err == nil && thinned.error > f.allowed() {
		thinned, err = f.repair(ctx, thinned, anchor)
	}
	if err != nil {
		return err
	}
	f.adopt(thinned.Distribution, thinned.estimates)
	return nil
}

// reduce samples the draft down to count points. A smoothed one is then refitted,
// to take out the error of sampling.
func (f *fitter) reduce(ctx context.Context, count int) (Distribution, error) {
	d := stratifyBy(f.draft.Distribution, f.draft.appeal, f.space, count, f.rng).compact(0)
	if f.SkipSmoothing {
		return d, nil
	}
	batch := f.labels.batch(max(maxMatrixBits/len(d.Weights), 1000), f.rng)
	var inside kernel.Incidence
	if err := batch.load(ctx, &inside, d.Points); err != nil {
		return d, err
	}
	batch.vacate(&inside, d.Weights)
	// The fewer the points for each query, the sooner they overfit.
	steps := 1 + int(min(11*math.Sqrt(float64(len(d.Weights))/float64(batch.len())), 50))
	if batch.noise > 0 {
		steps = min(steps, 5)
	}
	err := new(descent).run(ctx, &inside, batch.goal(&inside, d.Weights, f.rng), d.Weights, steps)
	return d.compact(0), err
}
