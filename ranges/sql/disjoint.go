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
	if f.isBox() {
		return []boxes.Box{f.limits}
	}
	products, _ := d.partition([]core.Product{nil}, f, false)
	var all []boxes.Box
	for _, product := range products {
		pieces := []boxes.Box{nil}
		for _, factor := range product {
			d.budget -= len(pieces) * (1 + len(factor.Intervals))
			if d.budget < 0 {
				return nil
			}
			pieces = d.extend(pieces, factor)
		}
		all = append(all, pieces...)
	}
	return all
}

// extend returns each of the boxes once with each of a factor's intervals.
func (d *decomposer) extend(pieces []boxes.Box, factor core.Factor) []boxes.Box {
	var longer []boxes.Box
	for _, piece := range pieces {
		for _, v := range factor.Intervals {
			if coord.Meets(&d.space[factor.Axis], v) {
				limit := member.Limit{Axis: factor.Axis, Interval: v}
				longer = append(longer, append(slices.Clip(piece), limit))
			}
		}
	}
	return longer
}
