package core

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/selfit-dev/selfit/internal/base/checked"
	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// queries is all or some of a workload. It checks what the family answers, so
// that the rest of the fit need not.
type queries struct {
	family RangeFamily
	ranges []int     // the family's number for each query
	truth  []float64 // each query's selectivity, also called its label
}

func (q queries) len() int { return len(q.ranges) }

// whole reports whether these are all of the family's ranges.
func (q queries) whole() bool { return q.len() == q.family.Len() }

// pick keeps the queries at the given positions.
func (q queries) pick(positions []int) queries {
	return queries{q.family, pick(q.ranges, positions), pick(q.truth, positions)}
}

// incidence says which queries hold which points, by its two products.
type incidence interface {
	// Masses sets dst to the total weight of the points in each range.
	Masses(dst, pointWeights []float64)
	// Depths sets dst to the total weight of the ranges that hold each point.
	Depths(dst, rangeWeights []float64)
}

// load records which of the queries hold which points.
func (q queries) load(ctx context.Context, into *kernel.Incidence, points Points) error {
	return into.Load(q.len(), points.Len(), q.rowsFor(ctx, points))
}

// estimate returns a distribution's mass in each of a few queries.
func (q queries) estimate(ctx context.Context, d Distribution) ([]float64, error) {
	var inside kernel.Incidence
	if err := q.load(ctx, &inside, d.Points); err != nil {
		return nil, err
	}
	estimates := make([]float64, q.len())
	inside.Masses(estimates, d.Weights)
	return estimates, nil
}

// rowsFor returns a function that asks which of the points some of the queries hold.
func (q queries) rowsFor(ctx context.Context, points Points) func(start, end int) (kernel.Rows, error) {
	return func(start, end int) (kernel.Rows, error) {
		return checked.Contains(ctx, q.family, q.ranges[start:end], points)
	}
}

// sample returns about count points, a few of them from anywhere and the rest from the ranges.
func (q queries) sample(ctx context.Context, count int, rng *rand.Rand) (Points, error) {
	batches, err := q.draw(ctx, q.planDraws(count, anywhereShare, rng), rng)
	if err != nil {
		return Points{}, err
	}
	return joinSample(batches)
}

// planDraws shares out count points. The first draw is from anywhere, and gets the given share.
// The ranges get the rest by the root of their selectivity, so that small ones get some too.
func (q queries) planDraws(count int, anywhere float64, rng *rand.Rand) []Draw {
	importance := make([]float64, q.len())
	for i, s := range q.truth {
		importance[i] = math.Sqrt(s)
	}
	if weighted.Total(importance) == 0 {
		return []Draw{{Anywhere, count}}
	}
	draws := []Draw{{Anywhere, 1 + int(anywhere*float64(count))}}
	for _, i := range systematic(nil, importance, count-draws[0].Count, rng) {
		if last := &draws[len(draws)-1]; last.Range == q.ranges[i] {
			last.Count++
		} else {
			draws = append(draws, Draw{q.ranges[i], 1})
		}
	}
	return draws
}

// draw asks the sampler, and returns a batch of points for each draw.
func (q queries) draw(ctx context.Context, draws []Draw, rng *rand.Rand) ([]Points, error) {
	batches, err := q.family.Sample(ctx, draws, rng.Uint64())
	if err != nil {
		return nil, err
	}
	if len(batches) != len(draws) {
		return nil, fmt.Errorf("the family's sampler answered %d draws of %d", len(batches), len(draws))
	}
	for _, batch := range batches {
		if err := checkDomain(q.family.Space(), batch); err != nil {
			return nil, err
		}
	}
	return batches, nil
}

// joinSample joins the batches of a sample, of which one was drawn from anywhere.
func joinSample(batches []Points) (Points, error) {
	var points Points
	for _, batch := range batches {
		points.Dim = max(points.Dim, batch.Dim)
		points.Coords = append(points.Coords, batch.Coords...)
	}
	if points.Len() == 0 {
		return Points{}, errors.New("the family's sampler found no point in the whole domain")
	}
	return points, nil
}

// resolution is about half the selectivity of one row, as far as the labels show it.
func (q queries) resolution() float64 {
	least := coarsestRow
	for _, s := range q.truth {
		if s > 0 {
			least = min(least, s)
		}
	}
	return max(least, finestRow) / 2
}

// deepest asks the oracle, with one weight for each of these queries.
func (q queries) deepest(ctx context.Context, query DepthQuery) (DepthAnswer, error) {
	if !q.whole() {
		spread := make([]float64, q.family.Len())
		for i, r := range q.ranges {
			spread[r] = query.Weights[i]
		}
		query.Weights = spread
	}
	answer, err := q.family.Deepest(ctx, query)
	if err != nil {
		return DepthAnswer{}, err
	}
	if math.IsNaN(answer.Depth) || math.IsNaN(answer.Bound) {
		return DepthAnswer{}, fmt.Errorf("the family's oracle gave depth %v and bound %v", answer.Depth, answer.Bound)
	}
	space := q.family.Space()
	if !space.Holds(answer.Point) {
		return DepthAnswer{}, fmt.Errorf("the family's oracle gave the point %v, which is outside the domain", answer.Point)
	}
	answer.Bound = max(answer.Bound, answer.Depth) // no bound can be below a depth that was found
	return answer, checkDomain(space, answer.Others)
}

// points returns all the points of an answer, the deepest first.
func (a DepthAnswer) points() Points {
	return Points{Dim: len(a.Point), Coords: a.Point}.join(a.Others)
}

func checkDomain(space Space, points Points) error {
	if points.Len()*len(space) != len(points.Coords) {
		return fmt.Errorf("the family gave points that do not have %d coordinates each", len(space))
	}
	for p := range points.Len() {
		if !space.Holds(points.At(p)) {
			return fmt.Errorf("the family gave the point %v, which is outside the domain", points.At(p))
		}
	}
	return nil
}
