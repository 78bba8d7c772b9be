package halfspace

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/exact"
	"github.com/selfit-dev/selfit/internal/geometry/member"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
	"github.com/selfit-dev/selfit/ranges/internal/shapes"
)

// clamp brings a coordinate within the reach where sums are finite.
func clamp(x float64) float64 {
	if math.Abs(x) > shapes.Farthest {
		return math.Copysign(shapes.Farthest, x)
	}
	return x
}

// Contains follows SQL on NULL: it is in no halfspace that uses its column.
func (f *family) Contains(ctx context.Context, ranges []int, points core.Points) (*core.BitMatrix, error) {
	if !slices.ContainsFunc(points.Coords, func(x float64) bool { return math.Abs(x) > shapes.Farthest }) {
		return member.Matrix(ctx, f, ranges, points, func(tiles member.Tiles, row []uint64, i int) {
			tiles.InHalfspace(row, f.normals.At(i), f.offsets[i])
		})
	}
	clampPoint := func(dst, point []float64) {
		for j, x := range point {
			dst[j] = clamp(x)
			if x == core.Null && f.space[j].Nullable {
				dst[j] = clampedNull
			}
		}
	}
	return shapes.Recast(ctx, f, ranges, points, len(f.space), clampPoint, f.fillWithNulls)
}

// clampedNull stands for NULL among clamped coordinates. It is unlike any of them, and its
// product with a coefficient of zero is still zero.
const clampedNull = -2 * shapes.Farthest

// fillWithNulls sets row to the clamped points that are in range i.
func (f *family) fillWithNulls(tiles member.Tiles, row []uint64, i int) {
	tiles.InHalfspace(row, f.normals.At(i), f.offsets[i])
	for _, j := range f.nullable {
		if f.normals.At(i)[j] == 0 {
			continue
		}
		for tile := range row {
			for p, x := range tiles.Axis(tile, j) {
				if x == clampedNull {
					row[tile] &^= 1 << p
				}
			}
		}
	}
}

func (f *family) CutLine(
	ctx context.Context, dst []core.Span, ranges []int, point []float64, axis int,
) ([]core.Span, error) {
	if err := cmp.Or(validate.Line(f, ranges, point, axis), ctx.Err()); err != nil {
		return nil, err
	}
	base := make([]float64, len(point))
	for j, x := range point {
		base[j] = clamp(x)
	}
	base[axis] = 0
	for _, i := range validate.Listed(ranges, f.Len()) {
		normal := f.normals.At(i)
		sum := 0.0 // over the other axes
		for j, x := range base[:len(normal)] {
			sum += float64(normal[j] * x)
		}
		span := costs{f}.Affordable(i, axis, sum-f.offsets[i])
		parallelOutside := normal[axis] == 0 && sum < f.offsets[i]
		empty := parallelOutside || span.Min > shapes.Farthest || span.Max < -shapes.Farthest
		for _, j := range f.nullable {
			switch {
			case normal[j] == 0:
			case j == axis:
				span.Min = max(span.Min, math.Nextafter(core.Null, 0))
			case point[j] == core.Null:
				empty = true
			}
		}
		if !empty {
			dst = append(dst, core.Span{Range: i, Interval: span})
		}
	}
	return dst, nil
}

// ClassifyBox runs the arithmetic of Contains on the box's lowest and highest
// corners. Rounding keeps order, so the answer needs no margin.
func (f *family) ClassifyBox(ctx context.Context, dst []core.Side, ranges []int, box []core.Interval) error {
	if err := cmp.Or(validate.Box(f, dst, ranges, box), ctx.Err()); err != nil {
		return err
	}
	var room [16][2]float64 // spares an allocation in up to 16 dimensions
	ends := room[:0]
	for _, side := range box {
		ends = append(ends, [2]float64{clamp(side.Min), clamp(side.Max)})
	}
	for r, i := range validate.Listed(ranges, f.Len()) {
		var lowest, highest float64
		normal := f.normals.At(i)
		for j, a := range normal[:len(ends)] {
			// The sign bit picks the end that makes a term least, without a branch.
			negative := math.Float64bits(a) >> 63
			lowest += float64(a * ends[j][negative]) // the conversions forbid fusing
			highest += float64(a * ends[j][negative^1])
		}
		someNull, allNull := false, false
		for _, j := range f.nullable {
			if normal[j] != 0 {
				someNull = someNull || box[j].Min <= core.Null
				allNull = allNull || box[j].Max <= core.Null
			}
		}
		switch {
		case highest < f.offsets[i] || allNull:
			dst[r] = core.Outside
		case lowest >= f.offsets[i] && !someNull:
			dst[r] = core.Inside
		default:
			dst[r] = core.Crossing
		}
	}
	return nil
}

// costs shows the halfspaces to the sampler, as a [shapes.Separable]: normal · x >= offset
// becomes -normal · x <= -offset. Negating both sides changes no rounding.
type costs struct{ *family }

func (f costs) coefficient(i, axis int) float64 { return f.normals.Coords[i*f.normals.Dim+axis] }

func (f costs) Budget(i int) float64 { return -f.offsets[i] }

func (f costs) Cheapest(i, axis int) float64 {
	if a := f.coefficient(i, axis); a != 0 {
		return math.Copysign(math.Inf(1), a)
	}
	return 0
}

func (f costs) Cost(i, axis int, x float64) float64 {
	return -float64(f.coefficient(i, axis) * clamp(x))
}

func (f costs) Affordable(i, axis int, cost float64) core.Interval {
	a := f.coefficient(i, axis)
	if a == 0 {
		return core.Everything()
	}
	// Indexing by the sign spares a branch that cannot be predicted.
	ends := [2]float64{math.Inf(-1), math.Inf(1)}
	ends[math.Float64bits(a)>>63] = -cost / a
	return core.Interval{Min: ends[0], Max: ends[1]}
}

func (f *family) ContainsExactly(
	ctx context.Context, points core.Points, pairs []core.Pair,
) ([]core.ExactAnswer, error) {
	return exact.Answers(ctx, f, points, pairs, func(i int, point []float64) core.ExactAnswer {
		offset := f.writtenOffsets[i]
		switch {
		case math.IsInf(offset, -1):
			return exact.Always.Answer()
		case math.IsInf(offset, 1):
			return exact.Never.Answer()
		}
		excess := exact.Constant(-offset)
		for j, a := range f.written.At(i) {
			excess = excess.Apply('+', exact.Constant(a).Apply('*', exact.Coordinate(j)))
		}
		return excess.Test(point, func(sign int) bool { return sign >= 0 }).Answer()
	})
}
