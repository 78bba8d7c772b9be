package oracles

import (
	"context"
	"math/rand/v2"

	"github.com/selfit-dev/selfit/core"
)

// Sample is the whole body of a family's Sample method, and needs only
// membership.
func Sample(ctx context.Context, ranges core.Membership, draws []core.Draw, seed uint64) ([]core.Points, error) {
	random := rand.New(rand.NewPCG(seed, 2))
	pool := scatter(ranges.Space(), 8192, random)
	inside, err := ranges.Contains(ctx, nil, pool)
	if err != nil {
		return nil, err
	}
	samples := make([]core.Points, len(draws))
	for k, draw := range draws {
		if draw.Range == core.Anywhere {
			samples[k] = scatter(ranges.Space(), draw.Count, random)
			continue
		}
		start := random.IntN(pool.Len())
		for step := 0; step < pool.Len() && samples[k].Len() < draw.Count; step++ {
			if p := (start + step) % pool.Len(); inside.Get(draw.Range, p) {
				samples[k].Append(pool.At(p))
			}
		}
	}
	return samples, nil
}
