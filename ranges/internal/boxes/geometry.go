package boxes

import (
	"context"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/geometry/member"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
)

// Boxes calls yield with the limits of each of range i's disjoint boxes, which it
// must not change. An index of a model's points can then answer for the range.
func (s *Set) Boxes(i int, yield func(limits []member.Limit)) {
	for b := s.firstBox[i]; b < s.firstBox[i+1]; b++ {
		yield(s.box(b))
	}
}

// CutLine implements [core.LineCutter]. Its spans are exact.
func (s *Set) CutLine(
	ctx context.Context, dst []core.Span, ranges []int, point []float64, axis int,
) ([]core.Span, error) {
	if err := validate.Line(s, ranges, point, axis); err != nil {
		return dst, err
	}
	for _, i := range validate.Listed(ranges, s.Len()) {
		for b := s.firstBox[i]; b < s.firstBox[i+1]; b++ {
			if span, ok := s.box(b).cut(point, axis); ok {
				dst = append(dst, core.Span{Range: i, Interval: span})
			}
		}
	}
	return dst, ctx.Err()
}

func (b Box) cut(point []float64, axis int) (core.Interval, bool) {
	span := core.Everything()
	for _, limit := range b {
		if limit.Axis == axis {
			span = limit.Interval
		} else if !limit.Holds(point[limit.Axis]) {
			return span, false
		}
	}
	return span, !span.Empty()
}

// ClassifyBox implements [core.BoxClassifier].
func (s *Set) ClassifyBox(ctx context.Context, dst []core.Side, ranges []int, box []core.Interval) error {
	if err := validate.Box(s, dst, ranges, box); err != nil {
		return err
	}
	for r, i := range validate.Listed(ranges, s.Len()) {
		// The first box that is met decides. A range's boxes are disjoint, so if that one holds
		// only a part, no other holds all.
		side := core.Outside
		for b := s.firstBox[i]; b < s.firstBox[i+1] && side == core.Outside; b++ {
			side = s.box(b).classify(box)
		}
		dst[r] = side
	}
	return ctx.Err()
}

func (b Box) classify(box []core.Interval) core.Side {
	side := core.Inside
	for _, limit := range b {
		v := box[limit.Axis]
		if v.Max < limit.Min || v.Min > limit.Max {
			return core.Outside
		}
		if v.Min < limit.Min || v.Max > limit.Max {
			side = core.Crossing
		}
	}
	return side
}

// meets reports whether the box has a point in the domain.
func (b Box) meets(space core.Space) bool {
	for _, limit := range b {
		if !coord.Meets(&space[limit.Axis], limit.Interval) {
			return false
		}
	}
	return true
}
