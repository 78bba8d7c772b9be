package core

import (
	"context"
	"math"

	"github.com/selfit-dev/selfit/internal/kernel"
)

// sizeLimit is the number of points to aim for. The paper shows that O(1/δ²)
// random ones are enough.
func (f *fitter) sizeLimit() int {
	if f.MaxPoints > 0 {
		return f.MaxPoints
	}
	return int(min(20000, math.Ceil(4/(f.Delta*f.Delta))))
}

// thin reduces the result to the size limit. Only a hard limit may take its
// error above what is allowed.
func (f *fitter) thin(ctx context.Context) error {
	const attempts = 6
	limit := f.sizeLimit()
	if len(f.best.Weights) <= limit {
		return nil
	}
	var best Distribution
	var bestEstimates []float64
	least := math.Inf(1)
	for attempt := 0; attempt < attempts && least > f.allowed(); attempt++ {
		f.report(Thinning, float64(attempt)/attempts)
		thinned, err := f.repair(ctx, stratify(f.best, f.space, limit, f.rng))
		if err != nil {
			return err
		}
		estimates, measured, err := f.evaluate(ctx, thinned)
		if err != nil {
			return err
		}
		if measured < least {
			best, bestEstimates, least = thinned, estimates, measured
		}
	}
	if least <= f.allowed() || f.MaxPoints > 0 {
		f.adopt(best, bestEstimates)
	}
	return nil
}

// repair reweights the points until their error is allowed, if it can be.
func (f *fitter) repair(ctx context.Context, d Distribution) (Distribution, error) {
	var inside kernel.Incidence
	if err := f.all.load(ctx, &inside, d.Points); err != nil {
		return d, err
	}
	var refit descent
	goal := surrogate{loss: f.Loss, truth: f.all.truth, heat: f.Delta}
	for steps := 20; steps < 1000; steps *= 2 {
		if err := refit.run(ctx, &inside, &goal, d.Weights, steps); err != nil {
			return d, err
		}
		if f.Loss.Of(refit.estimates, f.all.truth) < f.allowed() {
			break
		}
	}
	return d.compact(0), nil
}
