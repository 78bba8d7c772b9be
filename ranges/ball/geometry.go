package ball

import (
	"cmp"
	"context"
	"math"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/exact"
	"github.com/selfit-dev/selfit/internal/geometry/member"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
	"github.com/selfit-dev/selfit/ranges/internal/shapes"
)

func (f *family) Contains(ctx context.Context, ranges []int, points core.Points) (*core.BitMatrix, error) {
	fill := func(tiles member.Tiles, row []uint64, i int) { tiles.InBall(row, f.centres.At(i), f.squares[i]) }
	if len(f.axes) == len(f.space) {
		return member.Matrix(ctx, f, ranges, points, fill)
	}
	return shapes.Recast(ctx, f, ranges, points, len(f.axes), func(dst, point []float64) {
		for c, j := range f.axes {
			dst[c] = point[j]
		}
	}, fill)
}

// square is rounded as in Contains: the conversion forbids fusing.
func square(x float64) float64 { return float64(x * x) }

func (f *family) CutLine(
	ctx context.Context, dst []core.Span, ranges []int, point []float64, axis int,
) ([]core.Span, error) {
	if err := cmp.Or(validate.Line(f, ranges, point, axis), ctx.Err()); err != nil {
		return nil, err
	}
	for _, i := range validate.Listed(ranges, f.Len()) {
		taken := 0.0 // of the squared radius, by the other axes
		for c, x := range f.centres.At(i) {
			if j := f.axes[c]; j != axis {
				taken += square(point[j] - x)
			}
		}
		if math.IsInf(f.squares[i], 1) {
			taken = 0 // or an infinite sum would leave NaN below
		}
		if taken <= f.squares[i] {
			dst = append(dst, core.Span{Range: i, Interval: costs{f}.Affordable(i, axis, f.squares[i]-taken)})
		}
	}
	return dst, nil
}

// ClassifyBox runs the arithmetic of Contains on the box's nearest and farthest
// points. Rounding keeps order, so the answer needs no margin.
func (f *family) ClassifyBox(ctx context.Context, dst []core.Side, ranges []int, box []core.Interval) error {
	if err := cmp.Or(validate.Box(f, dst, ranges, box), ctx.Err()); err != nil {
		return err
	}
	for r, i := range validate.Listed(ranges, f.Len()) {
		var nearest, farthest float64
		for c, x := range f.centres.At(i) {
			side := box[f.axes[c]]
			// These are how far the centre lies below and above the side. Both are negative within it.
			below, above := side.Min-x, x-side.Max
			nearest += square(max(below, above, 0))
			farthest += square(min(below, above))
		}
		switch {
		case nearest > f.squares[i]:
			dst[r] = core.Outside
		case farthest <= f.squares[i]:
			dst[r] = core.Inside
		default:
			dst[r] = core.Crossing
		}
	}
	return nil
}

// costs shows the balls to the sampler, as a [shapes.Separable].
type costs struct{ *family }

func (f costs) Budget(i int) float64 { return f.squares[i] }

func (f costs) Cheapest(i, axis int) float64 {
	if f.slots[axis] < 0 {
		return 0
	}
	return f.centres.Coords[i*f.centres.Dim+f.slots[axis]]
}

func (f costs) Cost(i, axis int, x float64) float64 {
	if f.slots[axis] < 0 {
		return 0
	}
	return square(x - f.Cheapest(i, axis))
}

func (f costs) Affordable(i, axis int, cost float64) core.Interval {
	if f.slots[axis] < 0 {
		return core.Everything()
	}
	centre, reach := f.Cheapest(i, axis), math.Sqrt(max(cost, 0))
	return core.Interval{Min: centre - reach, Max: centre + reach}
}

func (f *family) ContainsExactly(
	ctx context.Context, points core.Points, pairs []core.Pair,
) ([]core.ExactAnswer, error) {
	return exact.Answers(ctx, f, points, pairs, func(i int, point []float64) core.ExactAnswer {
		if math.IsInf(f.radii[i], 1) {
			return exact.Always.Answer()
		}
		spare := exact.Constant(f.radii[i]).Power(2)
		for c, x := range f.centres.At(i) {
			offset := exact.Coordinate(f.axes[c]).Apply('-', exact.Constant(x))
			spare = spare.Apply('-', offset.Power(2))
		}
		return spare.Test(point, func(sign int) bool { return sign >= 0 }).Answer()
	})
}
