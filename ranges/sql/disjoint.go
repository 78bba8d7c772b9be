package sql

import (
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/geometry/member"
	"github.com/selfit-dev/selfit/ranges/internal/boxes"
)

// boxesOf returns disjoint boxes that hold the same points of the domain as f: each of
// its products, cut at every gap between intervals. Each box costs a step of the budget.
func (d *decomposer) boxesOf(f *formula) []boxes.Box {
	if !f.isOr && f.terms() == len(f.limits) {
		return []boxes.Box{f.limits}
	}
	products, _ := d.partition([]core.Product{nil}, f, false)
	var all []boxes.Box
	for _, product := range products {
		pieces := []boxes.Box{nil}
		for _, factor := range product {
			if d.budget -= len(pieces) * (1 + len(factor.Intervals)); d.budget < 0 {
				return nil
			}
			var longer []boxes.Box
			for _, piece := range pieces {
				for _, v := range factor.Intervals {
					if coord.Meets(&d.space[factor.Axis], v) {
						longer = append(longer, append(slices.Clip(piece), member.Limit{Axis: factor.Axis, Interval: v}))
					}
				}
			}
			pieces = longer
		}
		all = append(all, pieces...)
	}
	return all
}
