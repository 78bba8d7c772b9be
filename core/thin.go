package core

import (
	"context"
	"math"

	"github.com/selfit-dev/selfit/internal/base/kernel"
)

// sizeLimit is the number of points to aim for. The end of the paper's section 3
// shows that O(1/δ²) random ones are enough.
func (f *fitter) sizeLimit() int {
	// More would be slow to use, and too large for a model file.
	const mostPoints, mostCoordinates = 1_000_000, 8_000_000
	limit := f.MaxPoints
	if limit == 0 {
		limit = int(min(defaultPoints, math.Ceil(pointsPerPrecision/(f.Delta*f.Delta))))
		coordinates := defaultCoordinates
		if f.KeepParticles {
			coordinates = densityCoordinates
		}
		limit = min(limit, max(coordinates/len(f.space), fewestDefaultPoints))
	}
	return max(min(limit, mostPoints, mostCoordinates/len(f.space)), 1)
}

// thin reduces the pooled sample, or else the search's result, to the size limit, and
// brings its error within what is allowed. Only a hard limit can prevent that.
func (f *fitter) thin(ctx context.Context) error {
	limit := f.sizeLimit()
	searched := measured{f.best, f.estimates, f.bracket.Error}
	if f.SkipSmoothing {
		if len(searched.Weights) <= limit {
			return nil
		}
		f.pooled = pooled{f.best, f.best.Weights}
	}
	f.report(Thinning, 0)
	reduced, err := f.reduce(ctx, limit)
	if err != nil {
		return err
	}
	thinned, err := f.evaluate(ctx, reduced)
	if err == nil && thinned.error > f.allowed() {
		thinned, err = f.repair(ctx, thinned, searched)
	}
	if err != nil {
		return err
	}
	f.adopt(thinned.Distribution, thinned.estimates)
	return nil
}

// reduce samples the pooled particles down to count points. After smoothing they
// are then refitted, to take out the error of sampling.
func (f *fitter) reduce(ctx context.Context, count int) (Distribution, error) {
	d := stratifyBy(f.pooled.Distribution, f.pooled.importance, f.space, count, f.rng).compact(0)
	if f.SkipSmoothing {
		return d, nil
	}
	batch := f.labels.batch(max(maxMatrixBits/len(d.Weights), baseQueries), f.rng)
	var inside kernel.Incidence
	if err := batch.load(ctx, &inside, d.Points); err != nil {
		return d, err
	}
	batch.clearEmptyRanges(&inside, d.Weights)
	// The fewer the points for each query, the sooner they overfit.
	pointsPerQuery := float64(len(d.Weights)) / float64(batch.len())
	steps := 1 + int(min(refitStepsFactor*math.Sqrt(pointsPerQuery), mostRefitSteps))
	if batch.noise > 0 {
		steps = min(steps, noisyRefitSteps)
	}
	objective := batch.objective(&inside, d.Weights, f.rng)
	err := new(descent).run(ctx, &inside, objective, d.Weights, steps)
	return d.compact(0), err
}
