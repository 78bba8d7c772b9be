package core

import (
	"context"
	"fmt"
	"sync"

	"github.com/selfit-dev/selfit/internal/base/checked"
	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/internal/base/parallel"
)

var adders = sync.Pool{New: func() any { return new(kernel.Adder) }}

// Selectivities returns the total weight of the points in each range. Weights
// need not sum to 1, and whole ones give exact counts.
func Selectivities(ctx context.Context, family Membership, points Points, weights []float64) ([]float64, error) {
	// A family prepares each call's points, so a job has many ranges. A small workload has
	// smaller jobs, so that there are some for each core.
	const pointsPerCall, fewestJobs = 4096, 2
	const fewestPerJob, mostPerJob = 256, 4096
	rangesPerJob := min(max((family.Len()+fewestJobs-1)/fewestJobs, fewestPerJob), mostPerJob)
	if len(weights) != points.Len() {
		return nil, fmt.Errorf("there are %d weights for %d points", len(weights), points.Len())
	}
	sums := make([]float64, family.Len())
	err := parallel.ForSpans(ctx, len(sums), rangesPerJob, func(first, last int) error {
		ranges := sequence(first, last)
		adder := adders.Get().(*kernel.Adder)
		defer adders.Put(adder)
		for start := 0; start < len(weights); start += pointsPerCall {
			end := min(start+pointsPerCall, len(weights))
			inside, err := checked.Contains(ctx, family, ranges, points.Slice(start, end))
			if err != nil {
				return err
			}
			adder.AddMasses(sums[first:last], inside, weights[start:end])
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return sums, nil
}
