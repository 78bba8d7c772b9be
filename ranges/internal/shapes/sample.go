package shapes

import (
	"context"
	"math/rand/v2"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
)

// Filler writes random points of range i, which may be [core.Anywhere], to the
// start of dst and returns their number.
type Filler func(dst core.Points, i int, source *rand.PCG) int

// Sample is the body of a family's Sample method. It shares the draws among
// goroutines, each with a filler of its own.
func Sample(ctx context.Context, family core.Membership, draws []core.Draw, seed uint64, newFiller func() Filler) ([]core.Points, error) {
	const pointsPerJob = 512
	if err := validate.Draws(family, draws); err != nil {
		return nil, err
	}
	total, jobs := 0, []int{0}
	starts := make([]int, len(draws))
	for k, draw := range draws {
		starts[k] = total
		total += draw.Count
		if total-starts[jobs[len(jobs)-1]] >= pointsPerJob && k+1 < len(draws) {
			jobs, starts[k+1] = append(jobs, k+1), total
		}
	}
	jobs = append(jobs, len(draws))
	pool := core.MakePoints(len(family.Space()), total)
	samples := make([]core.Points, len(draws))
	err := parallel.For(ctx, len(jobs)-1, func(job int) error {
		fill, source := newFiller(), rand.NewPCG(seed, uint64(job)*0x9e3779b97f4a7c15)
		for k := jobs[job]; k < jobs[job+1]; k++ {
			used := starts[k]
			for left := draws[k].Count; left > 0; left -= pointsPerJob {
				if err := ctx.Err(); err != nil {
					return err
				}
				used += fill(pool.Slice(used, used+min(left, pointsPerJob)), draws[k].Range, source)
			}
			samples[k] = pool.Slice(starts[k], used)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return samples, nil
}

// Uniform returns a number in [0, 1).
func Uniform(source *rand.PCG) float64 { return float64(source.Uint64()>>11) * 0x1p-53 }
