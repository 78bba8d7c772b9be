package oracles

import (
	"context"
	"sync/atomic"

	"github.com/selfit-dev/selfit/core"
)

// Complete supplies whichever of Sample and Deepest the ranges lack. The result
// gives them back from a method Unwrap, for [core.As].
func Complete(ranges core.Membership) core.RangeFamily { return &completed{Membership: ranges} }

type completed struct {
	core.Membership
	cache atomic.Pointer[[]core.Points]
}

type sampler interface {
	Sample(ctx context.Context, draws []core.Draw, seed uint64) ([]core.Points, error)
}

type oracle interface {
	Deepest(ctx context.Context, query core.DepthQuery) (core.DepthAnswer, error)
}

func (c *completed) Unwrap() core.Membership { return c.Membership }

func (c *completed) Sample(ctx context.Context, draws []core.Draw, seed uint64) ([]core.Points, error) {
	if own, ok := core.As[sampler](c.Membership); ok {
		return own.Sample(ctx, draws, seed)
	}
	return Sample(ctx, c.Membership, draws, seed)
}

func (c *completed) Deepest(ctx context.Context, query core.DepthQuery) (core.DepthAnswer, error) {
	if own, ok := core.As[oracle](c.Membership); ok {
		return own.Deepest(ctx, query)
	}
	if _, ok := core.As[sampler](c.Membership); ok || c.Len() > mostCachedRanges {
		return Deepest(ctx, c.Membership, nil, query)
	}
	return Deepest(ctx, cachedSampler{c}, nil, query)
}

// cachedSampler answers a search's draws from a few points of every range, drawn once.
// Finding a small range by membership is slow, and giving up on an empty one
// is slower, yet a fit asks for just such ranges in every round.
type cachedSampler struct{ *completed }

func (c cachedSampler) Sample(ctx context.Context, draws []core.Draw, seed uint64) ([]core.Points, error) {
	cache := c.cache.Load()
	if cache == nil {
		all := make([]core.Draw, c.Len())
		for i := range all {
			all[i] = core.Draw{Range: i, Count: cachedPoints}
		}
		// The seed is fixed, so calls that race make the same cache.
		made, err := Sample(ctx, c.Membership, all, 0)
		if err != nil {
			return nil, err
		}
		cache = &made
		c.cache.Store(cache)
	}
	random := newRandom(seed)
	samples := make([]core.Points, len(draws))
	for k, draw := range draws {
		known := (*cache)[draw.Range]
		count := min(draw.Count, known.Len())
		start := random.IntN(known.Len() - count + 1)
		samples[k] = known.Slice(start, start+count)
	}
	return samples, nil
}
