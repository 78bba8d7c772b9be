package core

import (
	"context"
	"math/rand/v2"

	"github.com/selfit-dev/selfit/internal/parallel"
)

// colonies is fixed, so that the result does not depend on the thread count.
const colonies = 2

// smooth drafts a large distribution that nearly fits the workload and claims
// little else. Thinning brings it within the size limit and the bracket.
func (f *fitter) smooth(ctx context.Context) error {
	if f.SkipSmoothing {
		return nil
	}
	f.labels = f.believedLabels()
	p, err := f.planSmoothing(ctx)
	if err != nil {
		return err
	}
	var rngs [colonies]*rand.Rand
	for c := range rngs {
		rngs[c] = fork(f.rng)
	}
	whole, harvests := newDraft(len(f.space), p.harvested()*(p.population+p.immigrants()))
	err = parallel.For(ctx, colonies, func(c int) error {
		colony, err := f.found(ctx, p, rngs[c])
		if err != nil {
			return err
		}
		return colony.evolve(ctx, &harvests[c], func(done float64) {
			if c == 0 {
				f.report(Smoothing, done)
			}
		})
	})
	if err != nil {
		return err
	}
	for _, harvest := range harvests {
		whole.append(harvest)
	}
	normalize(whole.Weights)
	f.draft = whole
	return nil
}

// found starts a colony from the ranges' own points, or from the warm start, and
// adds some of the search's, which may lie where no sampler would find them.
func (f *fitter) found(ctx context.Context, p plan, rng *rand.Rand) (*colony, error) {
	const searchShare = 0.1
	fresh := p.population
	if p.warm {
		fresh /= 8
	}
	points, err := f.labels.sample(ctx, fresh, rng)
	if err != nil {
		return nil, err
	}
	start := uniformOn(points)
	if p.warm {
		start = stratify(f.WarmStart, f.space, p.population, rng).mix(start, freshShare)
	}
	start = start.mix(stratify(f.best, f.space, p.population/4, rng), searchShare)
	return &colony{plan: p, Distribution: start, all: f.labels, rng: rng, mover: newMover(f.space, rng)}, nil
}
