package oracles

import (
	"math"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// pivot returns the coordinate at which a side of a box is probed and split. It is a value
// of the side. It is not the last value, unless that is the only one, so that a split after
// the pivot leaves something in both halves.
func pivot(space core.Space, j int, side core.Interval) float64 {
	axis := &space[j]
	values := coord.Values(axis, side)
	if values.Empty() {
		return core.Null
	}
	window := axis.Window
	near := values.Intersect(window)
	// A side that sticks out of the window, and has little left in it, is split at the window's
	// edge. Otherwise the part outside would never be split off.
	splitAtEdge := near != values && near.Max-near.Min < width(axis)/4
	var x float64
	switch {
	case values.Min == values.Max:
		return values.Min + 0 // adding zero turns -0 into 0
	case values.Min >= window.Max:
		x = outwards(values, window.Max, width(axis))
	case values.Max <= window.Min:
		x = -outwards(core.Interval{Min: -values.Max, Max: -values.Min}, -window.Min, width(axis))
	case splitAtEdge && values.Max > window.Max:
		x = window.Max
	case splitAtEdge:
		x = window.Min
	case values.Max-values.Min < width(axis)*0x1p-60:
		// Floats crowd near 0, where halving a width could go on a thousand times. Halving the
		// number of floats ends within 64.
		x = coord.Unrank(coord.Rank(values.Min)/2 + coord.Rank(values.Max)/2)
	default:
		x = coord.At(axis, near, firstPivot+pivotStep*float64(j%pivotCycle))
	}
	return min(max(axis.Nearest(x), values.Min), coord.Previous(axis, values.Max)) + 0
}

// outwards splits values that lie above the window's edge. Their distance from the edge at
// first doubles with each split, and after a thousand widths it squares, so that even an
// infinite side is soon used up. A side that is already short is simply halved.
func outwards(values core.Interval, edge, scale float64) float64 {
	// The unit of distance must not vanish beside the edge, even if the window has no width.
	scale = max(scale, math.Abs(edge)*0x1p-40, 0x1p-1000)
	// Distances are measured from one unit inside the window, so that none is 0.
	near := values.Min - edge + scale
	far := min(values.Max-edge+scale, math.MaxFloat64)
	if far < 4*near {
		return values.Min/2 + values.Max/2
	}
	stride := near * max(2, near/scale/1024)
	geometricMean := math.Sqrt(near) * math.Sqrt(far)
	return min(edge-scale+min(stride, geometricMean), math.MaxFloat64)
}

// splittable reports whether a side has more than one coordinate.
func splittable(axis *core.Axis, side core.Interval) bool {
	values := coord.Values(axis, side)
	return values.Min < values.Max || (!values.Empty() && axis.Nullable && side.Holds(core.Null))
}

// halves splits a side after its pivot, or, if it holds Null, into Null and the rest. Each
// coordinate of the side is in exactly one half.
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
