package core

import (
	"context"
	"math/rand/v2"

	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// projectTiling is projectEvenPrior for ranges that are likely to tile the rows.
func (f *fitter) projectTiling(ctx context.Context) (*projection, error) {
	if p, err := f.projectPartition(ctx); p != nil || err != nil {
		return p, err
	}
	return f.projectEvenPrior(ctx)
}

// projectEvenPrior returns the most even distribution that meets the labels.
func (f *fitter) projectEvenPrior(ctx context.Context) (*projection, error) {
	size := f.sizeLimit()
	count := min(evenOversampling*size, max(mostMembershipTests/f.all.len(), size), mostPoints)
	p, err := drawEvenPrior(ctx, f.labels, count, f.best.Points, f.rng)
	if err != nil {
		return nil, err
	}
	return p, p.run(ctx, priorSteps, nil)
}

// drawEvenPrior returns about count points, weighted so that they are even over the window.
// Plain even draws would miss the small ranges, so most come from the ranges themselves.
// The searched points join them, and are very light. They may lie where no sampler looks,
// and get mass only if the labels need it there.
func drawEvenPrior(ctx context.Context, l labels, count int, searched Points, rng *rand.Rand) (*projection, error) {
	outside := 1 - weighted.Total(l.truth) // at least so many of the rows are in no range
	draws := l.planDraws(count, min(max(outside, leastAnywhere), mostAnywhere), rng)
	return drawEvenPriorWith(ctx, l, draws, searched, rng)
}

// drawEvenPriorWith is drawEvenPrior for the given draws, of which the first is from anywhere.
func drawEvenPriorWith(
	ctx context.Context, l labels, draws []Draw, searched Points, rng *rand.Rand,
) (*projection, error) {
	batches, err := l.draw(ctx, draws, rng)
	if err != nil {
		return nil, err
	}
	points, err := joinSample(batches)
	if err != nil {
		return nil, err
	}
	p, err := newProjection(ctx, l, uniformOn(points.join(searched)), rng)
	if err != nil {
		return nil, err
	}
	drawn := make(map[int]int, len(draws))
	for k, draw := range draws {
		drawn[draw.Range] = batches[k].Len()
	}
	p.weighEvenly(drawn, points.Len())
	return p, nil
}

// weighEvenly weighs each point by one over the density with which it was drawn. Drawn has the
// number of points from each range, and from [Anywhere], whose points come first. Those from
// firstSearched on were not drawn.
//
// A range with n points and a share v of the window's volume adds n/v to the density inside it.
// A family does not tell its volumes, but even weights would measure them. So the two are
// estimated from each other in turn (Vardi, "Empirical distributions in selection bias models", 1985).
func (p *projection) weighEvenly(drawn map[int]int, firstSearched int) {
	anywhere := float64(max(drawn[Anywhere], 1))
	clear(p.Weights)
	for k := range drawn[Anywhere] {
		p.Weights[k] = 1 / anywhere
	}
	leastVolume := missedHits / anywhere
	for range volumeRounds {
		densities := p.masses(p.Weights)
		for i, volume := range densities {
			densities[i] = float64(drawn[p.labels.ranges[i]]) / max(volume, leastVolume)
		}
		for k, density := range p.depths(densities) {
			p.Weights[k] = 1 / (anywhere + density)
			if k >= firstSearched {
				p.Weights[k] *= searchedFactor
			}
		}
		normalize(p.Weights)
		leastVolume /= 2 // the ranges' own points now measure them better
	}
}
