package sql

import (
	"context"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
)

func (f *family) CutLine(
	ctx context.Context, dst []core.Span, ranges []int, point []float64, axis int,
) ([]core.Span, error) {
	if err := validate.Line(f, ranges, point, axis); err != nil {
		return dst, err
	}
	for _, i := range validate.Listed(ranges, f.Len()) {
		for _, v := range f.formulas[i].cut(&f.space[axis], axis, point) {
			dst = append(dst, core.Span{Range: i, Interval: v})
		}
	}
	return dst, ctx.Err()
}

var wholeLine = set{everything}

// cut returns the coordinates on one axis that put the point inside f. The result
// may share f's storage.
func (f *formula) cut(axis *core.Axis, j int, point []float64) set {
	// A term on another axis is true or false all along the line. If it is false in an AND,
	// or true in an OR, it decides the answer.
	line, decided := wholeLine, set(nil)
	if f.isOr {
		line, decided = decided, line
	}
	own := -1 // the limit on axis j, if there is one
	for i, limit := range f.limits {
		if limit.Axis == j {
			own = i
		} else if limit.Holds(point[limit.Axis]) == f.isOr {
			return decided
		}
	}
	for _, t := range f.tests {
		if t.axis == j {
			line = t.set
		} else if t.set.holds(point[t.axis]) == f.isOr {
			return decided
		}
	}
	if own >= 0 {
		line = set{f.limits[own].Interval}
	}
	if f.isOr && len(f.parts) > 0 {
		line = slices.Clone(line)
		for i := range f.parts {
			line = append(line, f.parts[i].cut(axis, j, point)...)
		}
		return newSet(axis, line)
	}
	for i := 0; i < len(f.parts) && len(line) > 0; i++ {
		line = line.intersect(f.parts[i].cut(axis, j, point))
	}
	return line
}

func (f *family) ClassifyBox(ctx context.Context, dst []core.Side, ranges []int, box []core.Interval) error {
	if err := validate.Box(f, dst, ranges, box); err != nil {
		return err
	}
	for r, i := range validate.Listed(ranges, f.Len()) {
		dst[r] = f.formulas[i].classify(box)
	}
	return ctx.Err()
}

// classify says where a box lies. One term that it is outside decides an AND, and one that it
// is inside decides an OR. Failing that, it is taken to cross f if it crosses any term.
func (f *formula) classify(box []core.Interval) core.Side {
	result, decisive := core.Inside, core.Outside
	if f.isOr {
		result, decisive = decisive, result
	}
	decides := func(side core.Side) bool {
		if side == core.Crossing {
			result = side
		}
		return side == decisive
	}
	for _, limit := range f.limits {
		if decides(set{limit.Interval}.classify(box[limit.Axis])) {
			return decisive
		}
	}
	for _, t := range f.tests {
		if decides(t.set.classify(box[t.axis])) {
			return decisive
		}
	}
	for i := range f.parts {
		if decides(f.parts[i].classify(box)) {
			return decisive
		}
	}
	return result
}
