package core

import (
	"cmp"
	"context"
	"slices"
)

// fewestInRange is how many points a range with rows should hold. The user's prior is
// added to only where it has none.
func (f *fitter) fewestInRange() int {
	if f.prior == GivenPrior {
		return 1
	}
	return fewestPerRange
}

// reserve is how many of so many points are kept back for fillRanges.
func (f *fitter) reserve(count int) int {
	return min(f.fewestInRange()*len(f.labels.small()), count/reserveDivisor)
}

// fillRanges adds points to the ranges that have rows but too few points, since no
// reweighting can give mass to an empty range. The result has at most limit points.
func (f *fitter) fillRanges(ctx context.Context, d Distribution, limit int) (Distribution, error) {
	p, err := newProjection(ctx, f.labels, d, f.rng)
	if err != nil {
		return d, err
	}
	lacking := p.lacking(f.fewestInRange())
	room := limit - len(d.Weights)
	lacking = lacking[:min(len(lacking), room)]
	if len(lacking) == 0 {
		return d, nil
	}
	draws := make([]Draw, len(lacking))
	for k, i := range lacking {
		draws[k] = Draw{p.labels.ranges[i], min(fewestPerRange, room/len(lacking))}
	}
	batches, err := p.labels.draw(ctx, draws, f.rng)
	if err != nil {
		return d, err
	}

	filled := Distribution{d.Points.clone(), slices.Clone(d.Weights)}
	masses := p.masses(d.Weights)
	for k, i := range lacking {
		label := p.labels.truth[i]
		added := max(label-masses[i], leastFilledShare*label)
		for q := range batches[k].Len() {
			filled.Points.Append(batches[k].At(q))
			filled.Weights = append(filled.Weights, added/float64(batches[k].Len()))
		}
	}
	normalize(filled.Weights)
	return filled, nil
}

// lacking returns the positions of the queries that have rows and fewer than so many points.
// The emptiest come first, and of those the largest.
func (p *projection) lacking(fewest int) []int {
	counts := p.counts()
	for _, i := range p.inside.LeftOut() {
		counts[i] = float64(fewest) // only ranges with many points are left out
	}
	var positions []int
	for i, s := range p.labels.truth {
		if s > 0 && counts[i] < float64(fewest) {
			positions = append(positions, i)
		}
	}
	slices.SortStableFunc(positions, func(a, b int) int {
		return cmp.Or(cmp.Compare(counts[a], counts[b]), cmp.Compare(p.labels.truth[b], p.labels.truth[a]))
	})
	return positions
}
