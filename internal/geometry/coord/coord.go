// Package coord does exact arithmetic on the values of one axis, which are
// floats or whole numbers, and picks points inside its intervals.
package coord

import (
	"math"

	"github.com/selfit-dev/selfit/core"
)

// Lowest is the smallest coordinate that is not [core.Null].
const Lowest = -0x1.ffffffffffffep1023

// exactWhole is where floats become too sparse to hold every whole number.
const exactWhole = 1 << 53

// Next returns the value of the axis's type that follows x: the next whole number, or the next
// float. x must be such a value itself.
func Next(a *core.Axis, x float64) float64 {
	if a.Type != core.Real && math.Abs(x) < exactWhole {
		return x + 1
	}
	return math.Nextafter(x, math.Inf(1))
}

// Previous is like [Next], but downwards. Subtracting from 0 keeps the result from being -0.
func Previous(a *core.Axis, x float64) float64 { return 0 - Next(a, -x) }

// Values returns the first and last value of the domain that lie in v, leaving
// Null aside. The result is finite or empty.
func Values(a *core.Axis, v core.Interval) core.Interval {
	v = v.Intersect(a.Domain).Intersect(core.Interval{Min: Lowest, Max: math.MaxFloat64})
	if a.Type != core.Real {
		v.Min, v.Max = math.Ceil(v.Min), math.Floor(v.Max)
	}
	return v
}

// Near returns the part of v, a result of [Values], in which to put points. That is the part
// in the window. If v lies outside, it is a stretch at v's nearer end, about as wide as the
// window: for the window 0 to 10, the values from 50 up give 50 to 60. On a real axis, a v that
// only touches the window counts as outside, so that points have room.
func Near(a *core.Axis, v core.Interval) core.Interval {
	part := v.Intersect(a.Window)
	if part.Min < part.Max || (part.Min == part.Max && a.Type != core.Real) {
		return part
	}
	width := a.Window.Max - a.Window.Min
	// Far from zero, the window's width could be lost in rounding, so take a share of the value.
	if v.Min >= a.Window.Max {
		v.Max = min(v.Max, v.Min+max(width, math.Abs(v.Min)/1024))
	} else {
		v.Min = max(v.Min, v.Max-max(width, math.Abs(v.Max)/1024))
	}
	return Values(a, v)
}

// At maps u in [0, 1) evenly onto the values of v, a result of [Values].
func At(a *core.Axis, v core.Interval, u float64) float64 {
	x := float64(v.Min*(1-u)) + float64(v.Max*u) // the conversions forbid fusing
	if a.Type != core.Real {
		x = math.Floor(x + u)
	}
	// Rounding may have carried x past an end. Adding zero turns -0 into 0.
	return min(max(x, v.Min), v.Max) + 0
}

// Middle returns a value well inside v, a result of [Values].
func Middle(a *core.Axis, v core.Interval) float64 { return At(a, Near(a, v), 0.5) }

// NullShare is the share of random coordinates that are Null, where that is allowed.
const NullShare = 0.1

// Random maps u in [0, 1) onto the coordinates that the axis allows in v, Null
// among them, near the window. There must be one: see [Meets].
func Random(a *core.Axis, v core.Interval, u float64) float64 {
	values := Values(a, v)
	if a.Nullable && v.Holds(core.Null) {
		if u < NullShare || values.Empty() {
			return core.Null
		}
		u = (u - NullShare) / (1 - NullShare)
	}
	return At(a, Near(a, values), u)
}

// Meets reports whether the axis allows some coordinate in v.
func Meets(a *core.Axis, v core.Interval) bool {
	return (a.Nullable && v.Holds(core.Null)) || !Values(a, v).Empty()
}

// Rank maps floats to integers of the same order. Adjacent floats get adjacent
// ranks, and both zeros get the same.
func Rank(x float64) int64 {
	rank := int64(math.Float64bits(math.Abs(x)))
	if x < 0 {
		return -rank
	}
	return rank
}

// Unrank is the inverse of [Rank].
func Unrank(rank int64) float64 {
	if rank < 0 {
		return -math.Float64frombits(uint64(-rank))
	}
	return math.Float64frombits(uint64(rank))
}

// Class returns one type for each group of types that compare with, and convert to, each other:
// Real for numbers, and Timestamp for dates and times.
func Class(t core.Type) core.Type {
	switch t {
	case core.Integer:
		return core.Real
	case core.Date:
		return core.Timestamp
	}
	return t
}

// Nowhere is the empty interval that [Hull] can grow from.
func Nowhere() core.Interval { return core.Interval{Min: math.Inf(1), Max: math.Inf(-1)} }

// Hull is the smallest interval that holds both. That of [1, 2] and [5, 6] is [1, 6].
func Hull(a, b core.Interval) core.Interval {
	return core.Interval{Min: min(a.Min, b.Min), Max: max(a.Max, b.Max)}
}
