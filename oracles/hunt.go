package oracles

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/coord"
)

// hunt is one query under way.
type hunt struct {
	ranges core.Membership
	space  core.Space
	query  core.DepthQuery
	active []int // the ranges that have weight; never nil, which would mean all
	random *rand.Rand
	best   shortlist
	bound  float64
}

func newHunt(ctx context.Context, ranges core.Membership, q core.DepthQuery) (*hunt, error) {
	if len(q.Weights) != ranges.Len() {
		return nil, fmt.Errorf("there are %d weights for %d ranges", len(q.Weights), ranges.Len())
	}
	if q.Effort <= 0 {
		q.Effort = core.DefaultEffort
	}
	h := &hunt{ranges: ranges, space: ranges.Space(), query: q, active: []int{}, random: rand.New(rand.NewPCG(q.Seed, 1)), bound: math.Inf(1)}
	for i, w := range q.Weights {
		if math.IsNaN(w) || math.IsInf(w, 0) {
			return nil, fmt.Errorf("weight %d is %v; it must be finite", i, w)
		}
		if w != 0 {
			h.active = append(h.active, i)
		}
	}
	starts := scatter(h.space, 1, h.random)
	for p := range q.Hints.Len() {
		if h.space.Holds(q.Hints.At(p)) {
			starts.Append(q.Hints.At(p))
		}
	}
	_, err := h.measure(ctx, starts)
	return h, err
}

func scatter(space core.Space, count int, random *rand.Rand) core.Points {
	points := core.MakePoints(len(space), count)
	for k := range points.Coords {
		points.Coords[k] = coord.Random(&space[k%len(space)], core.Everything(), random.Float64())
	}
	return points
}

func (h *hunt) measure(ctx context.Context, points core.Points) ([]float64, error) {
	inside, err := h.ranges.Contains(ctx, h.active, points)
	if err != nil {
		return nil, err
	}
	depths := make([]float64, points.Len())
	for r, i := range h.active {
		for k, word := range inside.Row(r) {
			for ; word != 0; word &= word - 1 {
				depths[64*k+bits.TrailingZeros64(word)] += h.query.Weights[i]
			}
		}
	}
	for p, depth := range depths {
		h.best.offer(points.At(p), depth)
	}
	return depths, nil
}

func (h *hunt) answer() core.DepthAnswer {
	points := h.best.points(len(h.space))
	depth := h.best[0].depth
	return core.DepthAnswer{Point: points.At(0), Depth: depth, Bound: max(h.bound, depth), Others: points.Slice(1, points.Len())}
}

type candidate struct {
	point []float64
	depth float64
}

type shortlist []candidate

func (s *shortlist) offer(point []float64, depth float64) {
	at := 0
	for at < len(*s) && (*s)[at].depth > depth {
		at++
	}
	if at == 32 || at < len(*s) && (*s)[at].depth == depth {
		return
	}
	*s = slices.Insert(*s, at, candidate{slices.Clone(point), depth})
	*s = (*s)[:min(len(*s), 32)]
}

func (s shortlist) points(dim int) core.Points {
	points := core.Points{Dim: dim}
	for _, c := range s {
		points.Append(c.point)
	}
	return points
}

func (h *hunt) search(ctx context.Context, effort int64) error {
	batch := int(max(8, min(256, effort/int64(4*(len(h.active)+1)))))
	points := scatter(h.space, batch/2, h.random)
	if own, ok := core.As[sampler](h.ranges); ok && len(h.active) > 0 {
		var draws []core.Draw
		for range batch {
			if i := h.active[h.random.IntN(len(h.active))]; h.query.Weights[i] > 0 {
				draws = append(draws, core.Draw{Range: i, Count: 1})
			}
		}
		samples, err := own.Sample(ctx, draws, h.random.Uint64())
		if err != nil {
			return err
		}
		for _, s := range samples {
			points.Coords = append(points.Coords, s.Coords...)
		}
	}
	for range 4 {
		if _, err := h.measure(ctx, points); err != nil {
			return err
		}
		points = core.Points{}
		for p := range batch {
			points.Append(h.best[h.random.IntN(len(h.best))].point)
			j := h.random.IntN(len(h.space))
			points.At(p)[j] = coord.Random(&h.space[j], core.Everything(), h.random.Float64())
		}
	}
	return nil
}
