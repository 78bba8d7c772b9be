package core

import (
	"context"
	"math"

	"github.com/selfit-dev/selfit/internal/base/kernel"
)

// repair lowers the error of a thinned distribution to what is allowed, and no
// further. Searched is the search's result, whose error is allowed already.
//
// It first tries rounds of column generation, which keep to the size limit. If those
// fall short, it mixes in some of the search's result.
func (f *fitter) repair(ctx context.Context, thinned, searched measured) (measured, error) {
	limit := f.sizeLimit()
	room := limit - len(searched.Weights) // for other points beside the search's
	fitsInMemory := f.all.len()*len(thinned.Weights) <= maxMatrixBits
	// A bound by groups allows so little more error than the search's that rounds would
	// only repeat the search.
	betterToMix := f.proof.Groups != nil && room > 0
	var err error
	if fitsInMemory && !betterToMix {
		start := thinned.Distribution
		if 2*room >= limit {
			// The search's points are known to be enough, and may be hard to find again.
			start = stratify(start, f.space, room, f.rng).mix(searched.Distribution, repairShare)
		}
		thinned, err = f.approach(ctx, start)
		if err != nil || thinned.error <= f.allowed() {
			return thinned, err
		}
	}
	switch {
	case room > 0: // make way for the search's points
		smaller := stratify(thinned.Distribution, f.space, room, f.rng)
		if thinned, err = f.evaluate(ctx, smaller); err != nil {
			return thinned, err
		}
	case room == 0: // the search's points alone just fit
		return searched, nil
	case f.MaxPoints > 0: // a hard limit comes before the certificate
		return thinned, nil
	case f.unspread(): // the soft limit gives way, and there is no smoothness to keep
		return searched, nil
	}
	return f.mixUntilAllowed(ctx, thinned, searched)
}

// repairer is column generation without the oracle, towards a known error.
type repairer struct {
	columnGeneration
	best   Distribution
	least  float64 // best's error
	target float64
}

func (r *repairer) offer(reached float64) bool {
	if reached < r.least {
		r.best = r.pool.compact(0)
		r.least = reached
	}
	return reached <= r.target
}

func (r *repairer) price(ctx context.Context, y []float64, _ dualCertificate, _ float64) (priced, error) {
	depth, err := r.pool.addColumns(ctx, y, r.pool.perturbed(), 0)
	return priced{depth: depth, gap: r.least - r.target}, err
}

// approach runs rounds, within the size limit, until the error is allowed or they
// stop helping.
func (f *fitter) approach(ctx context.Context, start Distribution) (measured, error) {
	r := &repairer{best: start, least: math.Inf(1), target: f.allowed() - 2*fixedPointShare*f.Delta}
	r.start(f, f.all, f.sizeLimit())
	slack := max(r.target-f.tentativeOptimum, f.Delta/4)
	r.surrogate.temperature = slack
	r.budget.steps = minSteps
	if err := r.pool.fill(ctx, start); err != nil {
		return measured{}, err
	}
	for r.least > r.target && r.budget.idle <= repairPatience && r.budget.work <= repairWork {
		if err := r.round(ctx, r, slack); err != nil {
			return measured{}, err
		}
		f.report(Thinning, r.budget.work/repairWork)
	}
	return f.evaluate(ctx, r.best)
}

// mixUntilAllowed adds as little of the search's result as makes the error allowed. The
// losses are convex, so some share will do.
func (f *fitter) mixUntilAllowed(ctx context.Context, m, searched measured) (measured, error) {
	estimates := make([]float64, f.all.len())
	tooLittle, enough := 0.0, 1.0
	const bisections = 20 // find the share to a millionth
	for range bisections {
		share := (tooLittle + enough) / 2
		kernel.Blend(estimates, 1-share, m.estimates, share, searched.estimates)
		if f.Loss.Of(estimates, f.all.truth) <= f.allowed() {
			enough = share
		} else {
			tooLittle = share
		}
	}
	if enough == 1 {
		return searched, nil
	}
	mixed, err := f.evaluate(ctx, m.mix(searched.Distribution, enough).compact(0))
	if err == nil && f.certifies(searched.error) && !f.certifies(mixed.error) { // by rounding
		return searched, nil
	}
	return mixed, err
}
