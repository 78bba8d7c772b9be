package sql

import (
	"context"
	"fmt"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

// each visits the listed ranges, or all of them for nil, with their places in the
// list.
func (f *family) each(ctx context.Context, ranges []int, visit func(r, i int)) error {
	count := len(ranges)
	if ranges == nil {
		count = f.Len()
	}
	for r := range count {
		i := r
		if ranges != nil {
			i = ranges[r]
		}
		if i < 0 || i >= f.Len() {
			return fmt.Errorf("there is no range %d among %d", i, f.Len())
		}
		visit(r, i)
	}
	return ctx.Err()
}

func (f *family) CutLine(ctx context.Context, dst []core.Span, ranges []int, point []float64, axis int) ([]core.Span, error) {
	if len(point) != len(f.space) || axis < 0 || axis >= len(point) {
		return dst, fmt.Errorf("cannot cut along axis %d of %d, since the conditions have %d", axis, len(point), len(f.space))
	}
	err := f.each(ctx, ranges, func(_, i int) {
		for _, v := range f.formulas[i].cut(&f.space[axis], axis, point) {
			dst = append(dst, core.Span{Range: i, Interval: v})
		}
	})
	return dst, err
}

var wholeLine = set{everything}

// cut returns the coordinates on one axis that put the point inside f. The result
// may share f's storage.
func (f *formula) cut(axis *core.Axis, j int, point []float64) set {
	line, decided := wholeLine, set(nil)
	if f.either {
		line, decided = decided, line
	}
	own := -1
	for i, limit := range f.limits {
		if limit.Axis == j {
			own = i
		} else if limit.Holds(point[limit.Axis]) == f.either {
			return decided
		}
	}
	for _, t := range f.tests {
		if t.axis == j {
			line = t.set
		} else if t.set.holds(point[t.axis]) == f.either {
			return decided
		}
	}
	if own >= 0 {
		line = set{f.limits[own].Interval}
	}
	if f.either && len(f.parts) > 0 {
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
	if len(box) != len(f.space) || len(dst) < len(ranges) || ranges == nil && len(dst) < f.Len() {
		return fmt.Errorf("cannot classify a box of %d sides into %d answers", len(box), len(dst))
	}
	return f.each(ctx, ranges, func(r, i int) { dst[r] = f.formulas[i].classify(box) })
}

func (f *formula) classify(box []core.Interval) core.Side {
	result, decisive := core.Inside, core.Outside
	if f.either {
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
