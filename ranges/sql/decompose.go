package sql

import (
	"cmp"
	"context"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
)

// decomposeSteps is the most that one condition may take, beside one for each of its
// terms. It allows about ten ORs of two columns each, joined by AND.
const decomposeSteps = 1 << 13

// Decompose implements [core.Decomposer].
func (f *family) Decompose(ctx context.Context, ranges []int) ([]core.Decomposition, error) {
	if err := cmp.Or(validate.Ranges(f, ranges), ctx.Err()); err != nil {
		return nil, err
	}
	answers := make([]core.Decomposition, validate.Count(ranges, f.Len()))
	err := parallel.ForBatched(ctx, len(answers), conditionsPerBatch, func(r int) {
		i := r
		if ranges != nil {
			i = ranges[r]
		}
		d := decomposer{space: f.space, budget: decomposeSteps}
		answers[r].Products, _ = d.partition([]core.Product{nil}, &f.formulas[i], false)
		if d.budget < 0 {
			answers[r] = core.Decomposition{Declined: true}
		}
	})
	if err != nil {
		return nil, err
	}
	return answers, nil
}

// decomposer cuts formulas into disjoint products. Their number can grow
// exponentially, so it gives up once the budget, counted in steps on a product, falls
// below zero.
type decomposer struct {
	space  core.Space
	budget int
}

// partition divides a region into what is inside f and, if asked, what is not. A region is
// a list of disjoint products, and the product of no factors is the whole space.
func (d *decomposer) partition(region []core.Product, f *formula, wantOutside bool) (inside, outside []core.Product) {
	// What a term decides is set aside, and the rest goes on to the next term.
	sortOut := func(in, out []core.Product) {
		if f.isOr {
			inside = append(inside, in...)
			region = out
		} else {
			outside = append(outside, out...)
			region = in
		}
	}
	wantOutside = wantOutside || f.isOr
	for _, t := range f.allTests() {
		d.budget++ // each term brings a step of its own
		var out []core.Product
		if wantOutside {
			out = d.confine(region, t.axis, t.set.complement(&d.space[t.axis], everything))
		}
		sortOut(d.confine(region, t.axis, t.set), out)
	}
	for i := 0; i < len(f.parts) && len(region) > 0; i++ {
		sortOut(d.partition(region, &f.parts[i], wantOutside))
	}
	if f.isOr {
		return inside, region
	}
	return region, outside
}

// confine returns the part of a region whose coordinate on an axis is in a set.
func (d *decomposer) confine(region []core.Product, axis int, values set) []core.Product {
	d.budget -= len(region)
	if d.budget < 0 {
		return nil
	}
	var pieces []core.Product
	for _, product := range region {
		at, has := slices.BinarySearchFunc(product, axis, func(f core.Factor, axis int) int { return f.Axis - axis })
		overlap, rest := values, product[at:]
		if has {
			overlap = values.intersect(product[at].Intervals)
			rest = rest[1:]
		}
		if slices.ContainsFunc(overlap, func(v core.Interval) bool { return coord.Meets(&d.space[axis], v) }) {
			pieces = append(pieces, slices.Concat(product[:at], core.Product{{Axis: axis, Intervals: overlap}}, rest))
		}
	}
	return pieces
}
