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
	atlas atomic.Pointer[[]core.Points]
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
	if _, ok := core.As[sampler](c.Membership); ok || c.Len() > largestAtlas {
		return Deepest(ctx, c.Membership, nil, query)
	}
	return Deepest(ctx, charted{c}, nil, query)
}

// The atlas holds a few points of every range, unless there are too many ranges.
const (
	atlasPoints  = 8
	largestAtlas = 20_000
)

// charted answers a search's draws from an atlas that is made once. Finding a small
// range by membership is slow and giving up on an empty one slower, and a fit asks
// for just those in every round.
type charted struct{ *completed }

func (c charted) Sample(ctx context.Context, draws []core.Draw, seed uint64) ([]core.Points, error) {
	atlas := c.atlas.Load()
	if atlas == nil {
		all := make([]core.Draw, c.Len())
		for i := range all {
			all[i] = core.Draw{Range: i, Count: atlasPoints}
		}
		// The seed is fixed, so calls that race make the same atlas.
		made, err := Sample(ctx, c.Membership, all, 0)
		if err != nil {
			return nil, err
		}
		atlas = &made
		c.atlas.Store(atlas)
	}
	random := newRandom(seed)
	samples := make([]core.Points, len(draws))
	for k, draw := range draws {
		known := (*atlas)[draw.Range]
		count := min(draw.Count, known.Len())
		start := random.IntN(known.Len() - count + 1)
		samples[k] = known.Slice(start, start+count)
	}
	return samples, nil
}
