// Package validate checks the arguments of a range family's methods.
package validate

import (
	"fmt"
	"iter"

	"github.com/selfit-dev/selfit/core"
)

// Ranges checks that each listed range exists.
func Ranges(family core.Membership, ranges []int) error {
	total := family.Len()
	for _, i := range ranges {
		if i < 0 || i >= total {
			return fmt.Errorf("there is no range %d among %d", i, total)
		}
	}
	return nil
}

// Count is the length of a list of ranges, in which nil means all of the total.
func Count(ranges []int, total int) int {
	if ranges == nil {
		return total
	}
	return len(ranges)
}

// Listed yields each position of such a list with its range.
func Listed(ranges []int, total int) iter.Seq2[int, int] {
	return func(yield func(r, i int) bool) {
		for r := range Count(ranges, total) {
			i := r
			if ranges != nil {
				i = ranges[r]
			}
			if !yield(r, i) {
				return
			}
		}
	}
}

// Points checks that the points have a coordinate for each axis.
func Points(family core.Membership, points core.Points) error {
	if dim := len(family.Space()); points.Len() > 0 && points.Dim != dim {
		return fmt.Errorf("the points have %d coordinates, but the ranges have %d", points.Dim, dim)
	}
	return nil
}

// Pairs checks the arguments of [core.ExactTester].
func Pairs(family core.Membership, points core.Points, pairs []core.Pair) error {
	total := family.Len()
	for _, pair := range pairs {
		if pair.Range < 0 || pair.Range >= total || pair.Point < 0 || pair.Point >= points.Len() {
			return fmt.Errorf("there is no range %d among %d, or no point %d among %d",
				pair.Range, total, pair.Point, points.Len())
		}
	}
	return Points(family, points)
}

// Draws checks the arguments of Sample.
func Draws(family core.Membership, draws []core.Draw) error {
	total := family.Len()
	for _, draw := range draws {
		if draw.Range < core.Anywhere || draw.Range >= total || draw.Count < 0 {
			return fmt.Errorf("cannot draw %d points from range %d of %d", draw.Count, draw.Range, total)
		}
	}
	return nil
}

// Line checks the arguments of [core.LineCutter].
func Line(family core.Membership, ranges []int, point []float64, axis int) error {
	if dim := len(family.Space()); len(point) != dim || axis < 0 || axis >= dim {
		return fmt.Errorf("cannot cut along axis %d of %d coordinates, since the ranges have %d", axis, len(point), dim)
	}
	return Ranges(family, ranges)
}

// Box checks the arguments of [core.BoxClassifier].
func Box(family core.Membership, dst []core.Side, ranges []int, box []core.Interval) error {
	if dim := len(family.Space()); len(box) != dim {
		return fmt.Errorf("the box has %d sides, but the ranges have %d coordinates", len(box), dim)
	}
	if len(dst) < Count(ranges, family.Len()) {
		return fmt.Errorf("there are more ranges than the %d places for answers", len(dst))
	}
	return Ranges(family, ranges)
}
