package core

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/selfit-dev/selfit/internal/base/kernel"
)

// particleFilter is sequential Monte Carlo of the resample-move kind (Gilks and
// Berzuini). Random moves spread the particles out and reweighting draws them back,
// so over the generations they visit the many distributions that fit the workload.
// Their average is smooth.
type particleFilter struct {
	plan
	Distribution
	all      labels
	rng      *rand.Rand
	proposal *proposal

	batch     labels
	objective *whitened
	inside    kernel.Incidence
	descent   descent

	rarity []float64 // of each point: see labels.rarity
	// ensemble is a draw of the points by weight alone, for the proposal to learn from.
	ensemble Points

	// Storage that resample reuses.
	importance []float64
	drawn      []int
	spare      Distribution
}

// evolve runs the generations, and adds the later ones to the pooled sample.
func (f *particleFilter) evolve(ctx context.Context, sample *pooled, progress func(done float64)) error {
	for g := range f.generations {
		age := float64(g) / float64(f.generations)
		progress(age)
		if err := f.reweight(ctx, g%batchLife == 0); err != nil {
			return err
		}
		if left := f.generations - g; f.pools(left) {
			sample.add(f.Distribution, f.rarity)
			if left == 1 {
				break
			}
		}
		f.resample()
		// Steps shrink geometrically, from the first to the last.
		f.move(f.firstStep * math.Pow(f.lastStep/f.firstStep, age))
		if err := f.inject(ctx); err != nil {
			return err
		}
	}
	return nil
}

// reweight reweights the points to fit a batch of queries, a new one if asked. It
// stops well short of the optimum, which would overfit.
func (f *particleFilter) reweight(ctx context.Context, newBatch bool) error {
	if newBatch {
		f.batch = f.all.batch(f.batchSize, f.rng)
	}
	if err := f.batch.load(ctx, &f.inside, f.Points); err != nil {
		return err
	}
	f.batch.clearEmptyRanges(&f.inside, f.Weights, emptyRangeFactor)
	if newBatch {
		f.objective = f.batch.objective(&f.inside, f.Weights, f.rng)
	}
	f.rarity = kernel.Resize(f.rarity, len(f.Weights))
	f.batch.rarity(f.rarity, &f.inside)
	steps := f.reweightSteps
	if f.all.noise > 0 {
		steps = noisyReweightSteps
	}
	return f.descent.run(ctx, &f.inside, f.objective, f.Weights, steps)
}

// resample replaces the points by a draw that favours light and rare ones beyond
// their weight, and corrects for that in the weights.
func (f *particleFilter) resample() {
	f.drawn = systematic(f.drawn[:0], f.Weights, f.particles, f.rng)
	f.Points.pickInto(&f.ensemble, f.drawn)

	f.importance = kernel.Resize(f.importance, len(f.Weights))
	temper(f.importance, f.Weights, f.rarity, resamplePower)
	f.drawn = systematic(f.drawn[:0], f.importance, f.particles, f.rng)
	f.Points.pickInto(&f.spare.Points, f.drawn)
	f.spare.Weights = kernel.Resize(f.spare.Weights, len(f.drawn))
	for i, p := range f.drawn {
		f.spare.Weights[i] = f.Weights[p] / f.importance[p]
	}
	f.Distribution, f.spare = f.spare, f.Distribution
	normalize(f.Weights)
}

func (f *particleFilter) move(step float64) {
	f.proposal.adaptTo(f.ensemble)
	for p := range f.Weights {
		f.proposal.move(f.Points.At(p), step*(stepSpread+stepSpread*f.rng.Float64()))
	}
}

// inject adds a few light points to the ranges that lack mass.
func (f *particleFilter) inject(ctx context.Context) error {
	fresh, err := f.batch.shortOf(f.descent.estimates).sample(ctx, f.injected(), f.rng)
	if err != nil {
		return err
	}
	f.Points.Coords = append(f.Points.Coords, fresh.Coords...)
	for range fresh.Len() {
		f.Weights = append(f.Weights, injectedMass/float64(fresh.Len()))
	}
	normalize(f.Weights)
	return nil
}

// temper sets dst to weight^power · rarity.
func temper(dst, weights, rarity []float64, power float64) {
	for p, weight := range weights {
		dst[p] = power * math.Log(weight)
	}
	kernel.Exp(dst, dst, 0)
	for p, r := range rarity {
		dst[p] *= r
	}
}
