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
	// One allocation of each sort serves all the ranges.
	answers := make([]core.Decomposition, validate.Count(ranges, s.Len()))
	products, factors, intervals := make([]core.Product, 0, boxes), make([]core.Factor, 0, limits), make([]core.Interval, 0, limits)
	for r, i := range validate.Listed(ranges, s.Len()) {
		firstProduct := len(products)
		for b := s.firstBox[i]; b < s.firstBox[i+1]; b++ {
			firstFactor, empty := len(factors), false
			for _, limit := range s.box(b) {
				intervals, empty = append(intervals, limit.Interval), empty || limit.Empty()
				factors = append(factors, core.Factor{Axis: limit.Axis, Intervals: slices.Clip(intervals[len(intervals)-1:])})
			}
			if product := slices.Clip(factors[firstFactor:]); !empty {
				slices.SortFunc(product, func(a, b core.Factor) int { return a.Axis - b.Axis })
				products = append(products, product)
			}
		}
		answers[r].Products = slices.Clip(products[firstProduct:])
	}
	return answers, nil
}
