package model

import (
	"context"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/internal/geometry/member"
)

// boxLister is a family whose ranges are unions of disjoint boxes.
type boxLister interface {
	Len() int
	Boxes(i int, yield func(limits []member.Limit))
}

// worthIndexing says whether there are enough ranges to repay sorting every
// column. BenchmarkEstimate shows where the two ways cross.
func worthIndexing(ranges int, points core.Points) bool {
	return points.Len() >= 1000 && ranges >= 4000
}

// weighAll returns the weight in each range.
func (x *Index) weighAll(ctx context.Context, ranges boxLister) ([]float64, error) {
	sums := make([]float64, ranges.Len())
	err := parallel.ForSpans(ctx, len(sums), rangesPerBatch, func(start, end int) error {
		var i int // outside the loop, so that one closure serves the whole block
		add := func(limits []member.Limit) { sums[i] += x.weigh(limits) }
		for i = start; i < end; i++ {
			ranges.Boxes(i, add)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return sums, nil
}
