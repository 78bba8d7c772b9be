//go:build example

package main

import (
	"context"

	"github.com/selfit-dev/selfit/core"
)

// ClassifyBox is optional. It lets selfit prove bounds for workloads that
// contradict themselves.
func (f *family) ClassifyBox(ctx context.Context, dst []core.Side, ranges []int, box []core.Interval) error {
	for r, i := range ranges {
		dst[r] = f.shapes[i].classify(box[f.x], box[f.y])
	}
	return ctx.Err()
}

// classify repeats the steps of holds on the box's nearest and farthest points.
// It needs no margin for rounding: a larger number never rounds to a smaller float,
// so holds gives every point of the box a distance between those two.
func (s shape) classify(xs, ys core.Interval) core.Side {
	nearest := squaredLength(max(xs.Min-s.x, s.x-xs.Max, 0), max(ys.Min-s.y, s.y-ys.Max, 0))
	farthest := squaredLength(max(xs.Max-s.x, s.x-xs.Min), max(ys.Max-s.y, s.y-ys.Min))
	inner2, outer2 := s.inner*s.inner, s.outer*s.outer
	switch {
	case farthest < inner2 || nearest > outer2:
		return core.Outside
	case nearest >= inner2 && farthest <= outer2:
		return core.Inside
	default:
		return core.Crossing
	}
}
