package shapes

import (
	"context"
	"math/rand/v2"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
)

const (
	// pointsPerJob is about how many points a goroutine draws, and the most in one call of a filler.
	pointsPerJob = 512
	// goldenRatio, as a fraction of 2⁶⁴, spreads the jobs' seeds far apart.
	goldenRatio = 0x9e3779b97f4a7c15
)

// Filler writes random points of range i, which may be [core.Anywhere], to the
// start of dst and returns their number.
type Filler func(dst core.Points, i int, source *rand.PCG) int

// Sample is the body of a family's Sample method. It shares the draws among
// goroutines, each with a filler of its own.
func Sample(
	ctx context.Context, family core.Membership, draws []core.Draw, seed uint64, newFiller func() Filler,
) ([]core.Points, error) {
	if err := validate.Draws(family, draws); err != nil {
		return nil, err
	}
	total := 0
	starts := make([]int, len(draws)) // of each draw's points in the pool
	for k, draw := range draws {
		starts[k] = total
		total += draw.Count
	}
	jobs := splitIntoJobs(starts)
	pool := core.MakePoints(len(family.Space()), total)
	samples := make([]core.Points, len(draws))
	err := parallel.For(ctx, len(jobs)-1, func(job int) error {
		fill := newFiller()
		source := rand.NewPCG(seed, uint64(job)*goldenRatio)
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

// splitIntoJobs returns the first draw of each job, and then the number of draws. The split does
// not depend on the number of threads, so neither do the points.
func splitIntoJobs(starts []int) []int {
	jobs := []int{0}
	for k, start := range starts {
		if first := jobs[len(jobs)-1]; start-starts[first] >= pointsPerJob {
			jobs = append(jobs, k)
		}
	}
	return append(jobs, len(starts))
}

// Uniform returns a number in [0, 1).
func Uniform(source *rand.PCG) float64 { return toShare(source.Uint64()) }

// toShare maps the top 53 bits of a word evenly onto [0, 1).
func toShare(word uint64) float64 { return float64(word>>11) * 0x1p-53 }
