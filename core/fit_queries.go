package core

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/selfit-dev/selfit/internal/base/checked"
	"github.com/selfit-dev/selfit/internal/base/kernel"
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

// load records which of the queries hold which points.
func (q queries) load(ctx context.Context, into *kernel.Incidence, points Points) error {
	return into.Load(q.len(), points.Len(), func(start, end int) (kernel.Rows, error) {
		return checked.Contains(ctx, q.family, q.ranges[start:end], points)
	})
}

// sample returns about count points: most from the ranges, by the root of their
// selectivity so that small ones get some too, and the rest from anywhere.
func (q queries) sample(ctx context.Context, count int, rng *rand.Rand) (Points, error) {
	importance := make([]float64, q.len())
	for i, s := range q.truth {
		importance[i] = math.Sqrt(s)
	}
	draws := []Draw{{Anywhere, count}}
	if sum(importance) > 0 {
		draws[0].Count = 1 + int(anywhereShare*float64(count))
		for _, i := range systematic(nil, importance, count-draws[0].Count, rng) {
			if last := &draws[len(draws)-1]; last.Range == q.ranges[i] {
				last.Count++
			} else {
				draws = append(draws, Draw{q.ranges[i], 1})
			}
		}
	}
	batches, err := q.family.Sample(ctx, draws, rng.Uint64())
	if err != nil {
		return Points{}, err
	}
	space := q.family.Space()
	points := Points{Dim: len(space), Coords: make([]float64, 0, count*len(space))}
	for _, batch := range batches {
		if err := checkDomain(space, batch); err != nil {
			return Points{}, err
		}
		points.Coords = append(points.Coords, batch.Coords...)
	}
	if points.Len() == 0 {
		return Points{}, fmt.Errorf("the family's sampler found no point in the whole domain")
	}
	return points, nil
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
