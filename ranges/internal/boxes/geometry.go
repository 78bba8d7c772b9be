package boxes

import (
	"context"
	"fmt"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/coord"
	"github.com/selfit-dev/selfit/internal/member"
)

// listed checks a list of ranges, in which nil means all, and returns its length.
func (s *Set) listed(ranges []int) (int, error) {
	if ranges == nil {
		return s.Len(), nil
	}
	for _, i := range ranges {
		if i < 0 || i >= s.Len() {
			return 0, fmt.Errorf("there is no range %d among %d", i, s.Len())
		}
	}
	return len(ranges), nil
}

func nth(ranges []int, r int) int {
	if ranges == nil {
		return r
	}
	return ranges[r]
}

// Boxes calls yield with the limits of each of range i's disjoint boxes, which it
// must not change. An index of a model's points can then answer for the range.
func (s *Set) Boxes(i int, yield func(limits []member.Limit)) {
	for b := s.firstBox[i]; b < s.firstBox[i+1]; b++ {
		yield(s.box(b))
	}
}

// CutLine implements [core.LineCutter]. Its spans are exact.
func (s *Set) CutLine(ctx context.Context, dst []core.Span, ranges []int, point []float64, axis int) ([]core.Span, error) {
	count, err := s.listed(ranges)
	if err != nil {
		return dst, err
	}
	if len(point) != len(s.space) || axis < 0 || axis >= len(point) {
		return dst, fmt.Errorf("the line runs along axis %d of %d, but the ranges have %d axes", axis, len(point), len(s.space))
	}
	for r := range count {
		i := nth(ranges, r)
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
	count, err := s.listed(ranges)
	if err != nil {
		return err
	}
	if len(box) != len(s.space) || len(dst) < count {
		return fmt.Errorf("got a box of %d sides and room for %d answers, but need %d and %d", len(box), len(dst), len(s.space), count)
	}
	for r := range count {
		i, side := nth(ranges, r), core.Outside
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
