package boxes

import (
	"cmp"
	"context"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
)

// Decompose implements [core.Decomposer].
func (s *Set) Decompose(ctx context.Context, ranges []int) ([]core.Decomposition, error) {
	if err := cmp.Or(validate.Ranges(s, ranges), ctx.Err()); err != nil {
		return nil, err
	}
	var boxes, limits int32
	for _, i := range validate.Listed(ranges, s.Len()) {
		boxes += s.firstBox[i+1] - s.firstBox[i]
		limits += s.firstLimit[s.firstBox[i+1]] - s.firstLimit[s.firstBox[i]]
	}
	answers := make([]core.Decomposition, validate.Count(ranges, s.Len()))
	// One allocation of each sort serves all the ranges. Each slice that is handed out is
	// clipped, so that appending to it cannot change the next.
	products := make([]core.Product, 0, boxes)
	factors := make([]core.Factor, 0, limits)
	intervals := make([]core.Interval, 0, limits)
	for r, i := range validate.Listed(ranges, s.Len()) {
		firstProduct := len(products)
		for b := s.firstBox[i]; b < s.firstBox[i+1]; b++ {
			firstFactor := len(factors)
			empty := false
			for _, limit := range s.box(b) {
				empty = empty || limit.Empty()
				intervals = append(intervals, limit.Interval)
				own := slices.Clip(intervals[len(intervals)-1:])
				factors = append(factors, core.Factor{Axis: limit.Axis, Intervals: own})
			}
			if !empty {
				product := slices.Clip(factors[firstFactor:])
				slices.SortFunc(product, func(a, b core.Factor) int { return a.Axis - b.Axis })
				products = append(products, product)
			}
		}
		answers[r].Products = slices.Clip(products[firstProduct:])
	}
	return answers, nil
}
