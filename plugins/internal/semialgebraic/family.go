// Package semialgebraic is the family of ranges that polynomial inequalities
// describe, in any combination of and, or and not.
//
// A formula is evaluated with no step reordered or fused, and powers by repeated multiplication.
// Two sides are compared by the sign of their difference, and after an overflow ∞ − ∞ and 0 × ∞
// count as 0. So p <= q and p > q are opposites everywhere. The columns are those that the formulas
// name, in order of first appearance.
//
// Bounds come from branch and bound over boxes, judged by interval arithmetic with outward
// rounding. Random ranges are annuli and half-discs, in turn, on a table's rows.
//
// A comparison runs on vector instructions if it limits one column, is a sum of a*x terms, or is a
// sum of (x - c)^2 over all the columns, with the terms in the columns' order. Any other is
// evaluated in batches, on only the points that pass those and lie in the formula's bounding box.
package semialgebraic

import (
	"context"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/exact"
	"github.com/selfit-dev/selfit/internal/geometry/member"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
	"github.com/selfit-dev/selfit/oracles"
	"github.com/selfit-dev/selfit/plugins/internal/formula"
)

const whereColumn = "where"

// Kind describes the family.
func Kind() core.Kind {
	return core.Kind{
		Name:     "semialgebraic",
		Columns:  whereColumn,
		Summary:  "the formula holds, as x^2 + y^2 <= 4 and not x*y < 1",
		Read:     read,
		Examples: examples,
		Random:   randomRanges,
	}
}

type family struct {
	space core.Space
	// Records with the same text share one formula.
	formulas []*formula.Formula
	// firsts gives, for each range, the first one with its formula.
	firsts []int
	// sharesEdges says that some polynomial occurs in several comparisons.
	sharesEdges bool
}

func (f *family) Space() core.Space { return f.space }

func (f *family) Len() int { return len(f.formulas) }

func (f *family) Contains(ctx context.Context, ranges []int, points core.Points) (*core.BitMatrix, error) {
	return member.Matrix(ctx, f, ranges, points, func(tiles member.Tiles, row []uint64, i int) {
		f.formulas[i].Fill(tiles, row)
	})
}

func (f *family) Sample(ctx context.Context, draws []core.Draw, seed uint64) ([]core.Points, error) {
	return oracles.Sample(ctx, f, draws, seed)
}

// Deepest first adds up the weights of repeated formulas, which often cancel.
func (f *family) Deepest(ctx context.Context, q core.DepthQuery) (core.DepthAnswer, error) {
	if len(q.Weights) == len(f.firsts) {
		merged := make([]float64, len(q.Weights))
		for i, w := range q.Weights {
			merged[f.firsts[i]] += w
		}
		q.Weights = merged
	}
	return oracles.Deepest(ctx, f, nil, q)
}

func (f *family) ClassifyBox(ctx context.Context, dst []core.Side, ranges []int, box []core.Interval) error {
	if err := validate.Box(f, dst, ranges, box); err != nil {
		return err
	}
	finite := appendFinite(make([]core.Interval, 0, usualAxes), box)
	return f.each(ctx, ranges, func(r, i int) { dst[r] = f.formulas[i].Classify(finite) })
}

func (f *family) ContainsExactly(
	ctx context.Context, points core.Points, pairs []core.Pair,
) ([]core.ExactAnswer, error) {
	return exact.Answers(ctx, f, points, pairs, func(i int, point []float64) core.ExactAnswer {
		return f.formulas[i].HoldsExactly(point).Answer()
	})
}

// MostWeight tightens the bounds of [oracles.BranchAndBound] along shared edges.
func (f *family) MostWeight(ranges []int, weights []float64, box []core.Interval) float64 {
	if !f.sharesEdges {
		return math.Inf(1)
	}
	finite := appendFinite(make([]core.Interval, 0, usualAxes), box)
	return formula.MostWeight(f.formulas, ranges, weights, finite)
}

// usualAxes is enough for the copies of most boxes to need no allocation.
const usualAxes = 16

// appendFinite appends the box with its infinite ends moved in to the largest floats. That
// loses no point, and it lets x*y >= 0 be proven for x, y >= 0, where 0 × ∞ would have no sign.
func appendFinite(dst, box []core.Interval) []core.Interval {
	for _, side := range box {
		dst = append(dst, side.Intersect(core.Interval{Min: -math.MaxFloat64, Max: math.MaxFloat64}))
	}
	return dst
}

func (f *family) CutLine(
	ctx context.Context, dst []core.Span, ranges []int, point []float64, axis int,
) ([]core.Span, error) {
	if err := validate.Line(f, ranges, point, axis); err != nil {
		return nil, err
	}
	var cutter formula.Cutter
	dst = slices.Grow(dst, validate.Count(ranges, f.Len()))
	err := f.each(ctx, ranges, func(_, i int) {
		for _, stretch := range cutter.Cut(f.formulas[i], point, axis) {
			dst = append(dst, core.Span{Range: i, Interval: stretch})
		}
	})
	return dst, err
}

// each visits the listed ranges, with their places in the list.
func (f *family) each(ctx context.Context, ranges []int, visit func(r, i int)) error {
	const checkEvery = 256 // ranges, between looks at the context
	for r, i := range validate.Listed(ranges, f.Len()) {
		if (r+1)%checkEvery == 0 && ctx.Err() != nil {
			break
		}
		visit(r, i)
	}
	return ctx.Err()
}
