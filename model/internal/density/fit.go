package density

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// Problem is what a density is fitted to.
type Problem struct {
	Space core.Space
	// Ranges, none of them declined, have the given selectivities.
	Ranges        []core.Decomposition
	Selectivities []float64
	// Tables are those among the ranges.
	Tables Tables
	// PointEstimates is what the certified points make of the ranges.
	PointEstimates []float64
	// Allowed is the error, under Loss, that the density should stay within.
	Loss    core.Loss
	Allowed float64
	// Noise is the typical error of a label, as far as contradictions show it.
	Noise float64
	// Contradictory says that no distribution meets all the labels, which is proven.
	Contradictory bool
	// PriorKind is that of the points.
	PriorKind core.PriorKind
	// Statistics has at most one entry an axis.
	Statistics []Statistics
	// TotalRows is the size of the table, or 0 if that is unknown.
	TotalRows int64
	// Particles is a distribution that nearly fits, to start from. The larger, the better.
	// It lacks the last axes, if only statistics name those.
	Particles core.Distribution
	Seed      uint64
	// Progress is told the share of the work that is done.
	Progress func(done float64)
}

// Fit returns a density that fits the problem. Its space is the problem's, except for the
// number of unnamed categories. It is meant to be mixed with at least the returned share of
// the points, which is mostly 0.
//
// It is a network where the workload gives no reason to depart from an even prior, if that
// fits the budget. Otherwise it is a mixture.
func Fit(ctx context.Context, p Problem) (d *Density, pointShare float64, err error) {
	if p.PriorKind == core.EvenPrior || p.PriorKind != core.GivenPrior && p.Tables.Tabular() {
		d, err := fitNetwork(ctx, p)
		if !errors.Is(err, errNoNetwork) {
			return d, 0, err
		}
	}
	return fitMixture(ctx, p)
}

func fitMixture(ctx context.Context, p Problem) (d *Density, pointShare float64, err error) {
	f := &fitter{Problem: p, rng: rand.New(rand.NewPCG(p.Seed, 1))}
	f.Space = slices.Clone(p.Space)
	f.mostMultipliers = min(max(baseMultipliers, multipliersPerQuery*len(p.Ranges)), mostEntries/4)
	if err := f.cutColumns(ctx); err != nil {
		return nil, 0, err
	}
	rest := f.chooseWorkingSet()
	f.locateParticles()
	best, err := f.attempt(ctx)
	if err == nil {
		err = f.addMissed(ctx, &best, rest)
	}
	if err != nil {
		return nil, 0, err
	}
	// A second attempt, with more cells open, is kept only if it is much better.
	if best.openNeededCells(f.columns, f.queries, rowMass(p)) {
		wider, err := f.attempt(ctx)
		if err != nil {
			return nil, 0, err
		}
		if wider.value(f.queries, wider.allEstimates) < neededShare*best.value(f.queries, best.allEstimates) {
			best = wider
		}
	}
	if pointShare, err = f.approachPoints(ctx, &best); err != nil {
		return nil, 0, err
	}
	d, err = New(f.Space, best.record())
	return d, pointShare, err
}

// fitter is what the attempts at a mixture share.
type fitter struct {
	Problem
	rng *rand.Rand
	// queries are in random order, so that batches are alike.
	queries []query
	columns []*cells
	// located has each particle's cell, for each column.
	located         [][]int32
	mostMultipliers int
}

// cutColumns cuts the columns into cells, and closes those that the labels leave no room for.
func (f *fitter) cutColumns(ctx context.Context) error {
	f.queries = f.asQueries()
	mentioned := collect(f.Space, f.queries)
	for k := range f.Statistics {
		s := &f.Statistics[k]
		mentioned[s.Axis].statistics = s
		f.queries = append(f.queries, mentioned[s.Axis].sampledQueries()...)
	}
	f.columns = make([]*cells, len(f.Space))
	err := parallel.For(ctx, len(f.columns), func(j int) error {
		f.columns[j] = newCells(&mentioned[j], nil)
		return nil
	})
	if err != nil {
		return err
	}
	startGroupsAtBands(f.columns, f.Tables.list)
	closeEmptyCells(f.columns, f.queries, wholeTables(f.Tables.list, rowMass(f.Problem)))
	return nil
}

// locateParticles draws some of the particles, and finds their cells.
func (f *fitter) locateParticles() {
	if len(f.Particles.Weights) == 0 {
		f.Particles.Weights = []float64{1} // clustering needs a particle, even without coordinates
	}
	f.Particles = subsample(f.Particles, min(particleCount, mostParticleCoordinates/len(f.Space)), f.rng)
	f.located = make([][]int32, len(f.Space))
	parallel.Each(len(f.columns), func(j int) { f.located[j] = f.columns[j].observe(f.Particles, j) })
}

// asQueries returns the ranges with their labels, in order.
func (p *Problem) asQueries() []query {
	queries := make([]query, len(p.Ranges))
	for i, r := range p.Ranges {
		queries[i] = query{products: r.Products, label: p.Selectivities[i], ofPoints: p.PointEstimates[i]}
	}
	return queries
}

// rowMass is the selectivity of one row, or a guess at it.
func rowMass(p Problem) float64 {
	if p.TotalRows > 0 {
		return 1 / float64(p.TotalRows)
	}
	least := float64(guessedRowMass)
	for _, s := range p.Selectivities {
		if s > 0 {
			least = min(least, s)
		}
	}
	return max(least, leastRowMass)
}

// subsample draws about count particles in random order. Light ones are drawn beyond
// their weight, and weigh less for it.
func subsample(d core.Distribution, count int, rng *rand.Rand) core.Distribution {
	choice := weighted.WithRoom[float64](len(d.Weights))
	for _, w := range d.Weights {
		choice.Add(math.Sqrt(w))
	}
	picks := choice.Stratified(count, rng)
	times := make([]float64, len(d.Weights))
	for _, p := range picks {
		times[p]++
	}
	picks = slices.Compact(picks)
	rng.Shuffle(len(picks), func(a, b int) { picks[a], picks[b] = picks[b], picks[a] })
	drawn := core.Distribution{Points: core.MakePoints(d.Points.Dim, len(picks)), Weights: make([]float64, len(picks))}
	const particlesPerJob = 4096
	parallel.Spans(len(picks), particlesPerJob, func(start, end int) {
		for i := start; i < end; i++ {
			p := picks[i]
			copy(drawn.Points.At(i), d.Points.At(p))
			drawn.Weights[i] = times[p] * math.Sqrt(d.Weights[p])
		}
	})
	kernel.Scale(drawn.Weights, 1/weighted.Total(drawn.Weights), 0)
	return drawn
}
