package oracles

import (
	"math"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// pivot returns the coordinate at which a side of a box is probed and split. It is
// a value of the side, and its last only if it has no other.
func pivot(space core.Space, j int, side core.Interval) float64 {
	axis := &space[j]
	values := coord.Values(axis, side)
	if values.Empty() {
		return core.Null
	}
	near, window := values.Intersect(axis.Window), axis.Window
	var x float64
	switch {
	case values.Min == values.Max:
		return values.Min + 0
	case values.Min >= window.Max:
		x = outwards(values, window.Max, width(axis))
	case values.Max <= window.Min:
		x = -outwards(core.Interval{Min: -values.Max, Max: -values.Min}, -window.Min, width(axis))
	case near != values && near.Max-near.Min < width(axis)/4 && values.Max > window.Max:
		x = window.Max // or the part outside the window would never be split off
	case near != values && near.Max-near.Min < width(axis)/4:
		x = window.Min
	case values.Max-values.Min < width(axis)*0x1p-60:
		// Floats crowd near 0, where halving a width could go on a thousand times.
		x = coord.Unrank(coord.Rank(values.Min)/2 + coord.Rank(values.Max)/2)
	default:
		// Off centre, and differently on each axis, since users' ranges end at
		// round numbers and on diagonals.
		x = coord.At(axis, near, firstPivot+pivotStep*float64(j%pivotCycle))
	}
	return min(max(axis.Nearest(x), values.Min), coord.Previous(axis, values.Max)) + 0
}

// outwards splits values that lie above the window's edge, in strides that first
// double and then square, so that even an infinite side is soon used up.
func outwards(values core.Interval, edge, scale float64) float64 {
	scale = max(scale, math.Abs(edge)*0x1p-40, 0x1p-1000)
	near, far := values.Min-edge+scale, min(values.Max-edge+scale, math.MaxFloat64)
	if far < 4*near {
		return values.Min/2 + values.Max/2
	}
	stride := near * max(2, near/scale/1024)
	return min(edge-scale+min(stride, math.Sqrt(near)*math.Sqrt(far)), math.MaxFloat64)
}

// splittable reports whether a side has more than one coordinate.
func splittable(axis *core.Axis, side core.Interval) bool {
	values := coord.Values(axis, side)
	return values.Min < values.Max || (!values.Empty() && axis.Nullable && side.Holds(core.Null))
}

// halves splits a side after its pivot, or first of all after Null. No coordinate
// is in both halves or in neither.
func halves(axis *core.Axis, side core.Interval, pivot float64) [2]core.Interval {
	if axis.Nullable && side.Holds(core.Null) {
		return [2]core.Interval{{Min: core.Null, Max: core.Null}, {Min: coord.Values(axis, side).Min, Max: side.Max}}
	}
	return [2]core.Interval{{Min: side.Min, Max: pivot}, {Min: coord.Next(axis, pivot), Max: side.Max}}
}

// pivots writes the pivot of each side of a box, which makes a point of it.
func pivots(point []float64, space core.Space, box []core.Interval) {
	for j, side := range box {
		point[j] = pivot(space, j, side)
	}
}

func only(x float64) core.Interval { return core.Interval{Min: x, Max: x} }
