package density

import (
	"context"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/kernel"
)

// attempt is a fit with the cells that are open now.
type attempt struct {
	*refiner
	// batches share the fitter's queries, and allEstimates has an entry for each.
	batches      []*batch
	allEstimates []float64
}

func (f *fitter) attempt(ctx context.Context) (attempt, error) {
	columns := make([]*cells, len(f.columns))
	wanted := max(int(math.Sqrt(float64(len(f.Ranges)))), baseGroups)
	affordable := max(groupBudget/len(columns), fewestGroups)
	lookups := findLookups(f.columns, f.queries, rowMass(f.Problem))
	for j, shared := range f.columns {
		c := *shared // a copy, so that a later attempt can open cells without changing this one
		c.spare = slices.Clone(c.spare)
		c.setApart(j, lookups)
		c.group(min(wanted, affordable), f.mostMultipliers/kernel.Width/len(columns))
		c.setPrior()
		columns[j] = &c
	}
	s := newShape(columns)
	clusters := newClustering(s, f.located, f.Particles.Weights, f.componentCount(&s))
	if err := clusters.run(ctx, f.rng); err != nil {
		return attempt{}, err
	}
	t := newTrainer(clusters)
	t.addLookups(lookups[:min(len(lookups), f.mostMultipliers/int(s.rows()))])
	a := attempt{
		refiner: newRefiner(t, objective{offset: offsetRows*rowMass(f.Problem) + f.Noise}),
		batches: newBatches(&s, f.queries),
	}
	for range firstScalings {
		if err := a.scale(ctx, a.batches, 0); err != nil {
			return attempt{}, err
		}
	}
	return a, a.refine(ctx, f.Progress)
}

func (a *attempt) refine(ctx context.Context, progress func(done float64)) (err error) {
	if err = a.run(ctx, a.batches, progress); err == nil {
		a.allEstimates, err = a.estimateAll(ctx, a.batches)
	}
	return err
}

// componentCount grows with the queries and the categories, for as long as the multipliers
// stay within bounds.
func (f *fitter) componentCount(s *shape) int {
	queries, categories := len(f.Ranges), 0
	for _, c := range s.columns {
		if c.categorical() {
			categories += c.groups()
		}
	}
	forQueries := min(queries/queriesPerComponent, componentsPerColumn*len(s.columns))
	wanted := max(baseComponents, forQueries, componentsPerCategory*categories)
	affordable := f.mostMultipliers / int(s.rows())
	return roundUp(max(min(wanted, affordable, queries, mostComponents), 1))
}
