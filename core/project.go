package core

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/internal/base/maxent"
)

// projection reweights some points, so that they meet the labels and otherwise keep as near
// as they can to the weights that they had. Package maxent has the method.
type projection struct {
	Distribution
	labels labels
	inside kernel.Hybrid
}

// newProjection does not copy d, so projecting changes d's weights. It may shuffle the labels,
// so callers must index the projection's own labels, and not l.
func newProjection(ctx context.Context, l labels, d Distribution, rng *rand.Rand) (*projection, error) {
	if l.len()*len(d.Weights) > maxMatrixBits {
		// The matrix may have no room for the last large ranges, so let chance decide which those are.
		l.queries = l.pick(rng.Perm(l.len()))
	}
	p := &projection{Distribution: d, labels: l}
	return p, p.inside.Load(l.len(), len(d.Weights), maxMatrixBits, l.rowsFor(ctx, d.Points))
}

func (p *projection) masses(pointWeights []float64) []float64 {
	masses := make([]float64, p.labels.len())
	p.inside.Masses(masses, pointWeights)
	return masses
}

func (p *projection) depths(rangeWeights []float64) []float64 {
	depths := make([]float64, len(p.Weights))
	p.inside.Depths(depths, rangeWeights)
	return depths
}

// counts returns the number of points in each range.
func (p *projection) counts() []float64 {
	return p.masses(slices.Repeat([]float64{1}, len(p.Weights)))
}

// run projects in at most so many steps. Damp is that of [maxent.Problem], and may be nil.
func (p *projection) run(ctx context.Context, steps int, damp func([]float64)) error {
	p.labels.clearEmptyRanges(&p.inside, p.Weights, ruledOutFactor)
	logPrior := make([]float64, len(p.Weights))
	for k, weight := range p.Weights {
		logPrior[k] = math.Log(max(weight, math.SmallestNonzeroFloat64))
	}
	logits := make([]float64, len(p.Weights))
	tilt := func(masses, multipliers []float64) float64 {
		p.inside.Depths(logits, multipliers)
		largest := kernel.Blend(logits, 1, logits, 1, logPrior)
		total := kernel.Exp(p.Weights, logits, largest)
		kernel.Scale(p.Weights, 1/total, 0)
		p.inside.Masses(masses, p.Weights)
		return largest + math.Log(total)
	}
	// No reweighting changes the mass of a range that holds none of the points, or all.
	var fixed []int
	for i, count := range p.counts() {
		if count == 0 || count == float64(len(p.Weights)) {
			fixed = append(fixed, i)
		}
	}
	_, err := maxent.Project(ctx, maxent.Problem{
		Tilt:       tilt,
		Targets:    p.labels.truth,
		Ignored:    fixed,
		Resolution: p.labels.resolution(),
		Tolerance:  projectionTolerance,
		Slack:      p.labels.slack(),
		Damp:       damp,
		Steps:      steps,
	})
	return err
}

// refine projects points that nearly fit already. They then show how the ranges overlap,
// and knowing that makes a few dozen steps enough.
func (l labels) refine(ctx context.Context, d Distribution, steps int, rng *rand.Rand) (Distribution, error) {
	p, err := newProjection(ctx, l, d, rng)
	if err != nil {
		return d, err
	}
	overlap := newWhitened(p.labels.truth, l.resolution()+l.slack())
	overlap.decorrelate(&p.inside, p.Weights, min(refineRank, steps), rng)
	if err := p.run(ctx, steps, overlap.damp); err != nil {
		return d, err
	}
	return p.compact(p.negligible()), nil
}

// negligible returns a weight up to which points can be dropped, since all such points
// together are far less than a row.
func (p *projection) negligible() float64 {
	allowed := negligibleShareOfRow * p.labels.resolution()
	for least := allowed; ; least /= 4 {
		var dropped float64
		for _, weight := range p.Weights {
			if weight <= least {
				dropped += weight
			}
		}
		if !(dropped > allowed) {
			return least
		}
	}
}

// pooled returns the points that have weight, ready to be thinned.
func (p *projection) pooled() pooled {
	rarity := make([]float64, len(p.Weights))
	p.labels.rarity(rarity, &p.inside)
	least := p.negligible()
	var kept []int
	for k, weight := range p.Weights {
		if weight > least {
			kept = append(kept, k)
		}
	}
	sample := pooled{projected: true}
	sample.add(p.pick(kept), pick(rarity, kept))
	return sample
}
