package conformance

import (
	"context"
	"math"

	"github.com/selfit-dev/selfit/core"
)

// checkFit labels some ranges by the share of a few planted points that each holds. Those
// points fit with no error, so a whole fit must come within the default delta of 0.
func checkFit(loss core.Loss) func(*suite, context.Context) error {
	return func(s *suite, ctx context.Context) error {
		const ranges, planted = 20, 30
		rng := s.random("fit " + loss.String())
		t, err := s.reopen(ctx, s.base, pick(rng, s.base.records.rows, ranges))
		if err != nil {
			return err
		}
		// Points from the sampler put mass in thin ranges too. Its faults are
		// reported elsewhere.
		t.points = evenPoints(t.space(), rng, planted)
		samples, _ := t.family.Sample(ctx, drawsOf(t.family.count/2, 1), s.seed)
		for _, sample := range samples {
			if t.space().Holds(sample.Coords) {
				t.points.Append(sample.Coords)
			}
		}
		// A failed fit is slow, so it is not shrunk.
		return t.withInput(t.recovers(ctx, loss))
	}
}

func (t trial) recovers(ctx context.Context, loss core.Loss) error {
	if t.points.Len() == 0 {
		return skip("the ranges have no columns")
	}
	weights := make([]float64, t.points.Len())
	for p := range weights {
		weights[p] = 1 / float64(len(weights))
	}
	truth, err := core.Selectivities(ctx, t.family, t.points, weights)
	if err != nil {
		return err
	}
	for r := range truth {
		truth[r] = min(truth[r], 1)
	}
	limited, cancel := context.WithTimeout(ctx, t.family.watch.timeout)
	defer cancel()
	problem := core.Problem{Family: t.family, Selectivities: truth}
	fit, err := core.Fit(limited, problem, core.Settings{Loss: loss, Seed: t.seed, SkipSmoothing: true})
	if err != nil && !isViolation(err) {
		return broken("the fit to these points failed: %w", err)
	}
	if err != nil {
		return err
	}
	estimates, err := core.Selectivities(ctx, t.family, fit.Points, fit.Weights)
	if err != nil {
		return err
	}
	const rounding = 1e-9
	measured := loss.Of(estimates, truth)
	switch {
	case fit.LowerBound > rounding:
		return broken("the fit proved an %v error of at least %v, but these points, of equal weight, have none",
			loss, fit.LowerBound)
	case math.Abs(measured-fit.Error) > rounding:
		return broken("the fit reported an %v error of %v, but by Contains it is %v", loss, fit.Error, measured)
	case measured > loss.DefaultDelta():
		return broken("the fit to these points, of equal weight, ended %v with an %v error of %v, above %v",
			fit.Status, loss, measured, loss.DefaultDelta())
	}
	return nil
}
