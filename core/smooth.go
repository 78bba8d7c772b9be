package core

import (
	"context"
	"math/rand/v2"

	"github.com/selfit-dev/selfit/internal/base/parallel"
)

// smooth learns a prior from the workload: a large sample that nearly fits it, and that
// carries what the queries show in some places over to others.
func (f *fitter) smooth(ctx context.Context) (pooled, error) {
	p, err := f.planSmoothing(ctx)
	if err != nil {
		return pooled{}, err
	}
	rngs := make([]*rand.Rand, p.filters)
	for c := range rngs {
		rngs[c] = fork(f.rng)
	}
	whole, parts := newPooled(len(f.space), p.filters, p.pooledPoints())
	err = parallel.For(ctx, p.filters, func(c int) error {
		filter, err := f.newParticleFilter(ctx, p, rngs[c])
		if err != nil {
			return err
		}
		return filter.evolve(ctx, &parts[c], func(done float64) {
			if c == 0 {
				f.report(Smoothing, done)
			}
		})
	})
	if err != nil {
		return pooled{}, err
	}
	for _, part := range parts {
		whole.append(part)
	}
	normalize(whole.Weights)
	return whole, nil
}

// newParticleFilter starts a filter from the ranges' own points, or from the warm
// start. It adds some of the search's, which may lie where no sampler would look.
func (f *fitter) newParticleFilter(ctx context.Context, p plan, rng *rand.Rand) (*particleFilter, error) {
	fresh := p.particles
	if p.warm {
		fresh /= particlesPerFresh
	}
	points, err := f.labels.sample(ctx, fresh, rng)
	if err != nil {
		return nil, err
	}
	start := uniformOn(points)
	if p.warm {
		start = stratify(f.WarmStart, f.space, p.particles, rng).mix(start, freshShare)
	}
	searched := stratify(f.best, f.space, p.particles/particlesPerSearched, rng)
	return &particleFilter{
		plan:         p,
		Distribution: start.mix(searched, searchShare),
		all:          f.labels,
		rng:          rng,
		proposal:     newProposal(f.space, rng),
	}, nil
}
