package formula

import (
	"math"

	"github.com/selfit-dev/selfit/core"
)

// Interval arithmetic here runs the same steps as a point's evaluation, on the ends of
// intervals. Rounding keeps order, so the result encloses the value that is computed at
// every point of the box. Where a step is inexact its ends are also rounded outwards, so
// that, short of underflow, the result encloses the true value too. An interval with NaN
// ends stands for any value, as after an overflow.

// Classify says where the finite points of a box lie relative to the formula.
func (f *Formula) Classify(box []core.Interval) core.Side {
	for _, limit := range f.bounds {
		if side := box[limit.Axis]; side.Max < limit.Min || side.Min > limit.Max {
			return core.Outside
		}
	}
	return f.root.classify(box)
}

func (c *condition) classify(box []core.Interval) core.Side {
	switch c.connective {
	case compare:
		return sideOf(c.value.over(box), c.within)
	case not:
		return opposite(c.parts[0].classify(box))
	}
	// A box is outside an and if it is outside any part, and inside an or if it is inside any.
	decisive := core.Outside
	if c.connective == or {
		decisive = core.Inside
	}
	side := opposite(decisive)
	for _, part := range c.parts {
		switch part.classify(box) {
		case decisive:
			return decisive
		case core.Crossing:
			side = core.Crossing
		}
	}
	return side
}

func sideOf(value, within core.Interval) core.Side {
	switch {
	case within.Empty() || value.Max < within.Min || value.Min > within.Max:
		return core.Outside
	case within.Min <= value.Min && value.Max <= within.Max:
		return core.Inside
	default:
		return core.Crossing
	}
}

func opposite(side core.Side) core.Side {
	return [...]core.Side{core.Crossing: core.Crossing, core.Inside: core.Outside, core.Outside: core.Inside}[side]
}

// over encloses the polynomial's values in a box. It is [polynomial.at] for intervals.
func (p polynomial) over(box []core.Interval) core.Interval {
	stack := make([]core.Interval, 0, usualStack)
	var top core.Interval
	for _, s := range p {
		below := len(stack) - 1
		switch s.op {
		case opConstant:
			stack = append(stack, top)
			top = exactly(s.number)
		case opColumn:
			stack = append(stack, top)
			top = box[s.index]
		case opShift:
			top = core.Interval{Min: down(added(top.Min, s.number)), Max: up(added(top.Max, s.number))}
		case opScale:
			top = scaleInterval(top, s.number)
		case opDivide:
			top = divideInterval(top, s.number)
		case opPower:
			top = raiseInterval(top, int(s.index))
		case opAdd:
			top = addIntervals(stack[below], top)
			stack = stack[:below]
		case opMultiply:
			top = multiplyIntervals(stack[below], top)
			stack = stack[:below]
		}
		if top.Empty() { // NaN spreads to the result
			return exactly(math.NaN())
		}
	}
	return top
}

func exactly(x float64) core.Interval { return core.Interval{Min: x, Max: x} }

func mirrored(v core.Interval) core.Interval { return core.Interval{Min: -v.Max, Max: -v.Min} }

func unbounded(v core.Interval) bool { return v.Min < -math.MaxFloat64 || v.Max > math.MaxFloat64 }

func addIntervals(a, b core.Interval) core.Interval {
	if math.IsNaN(a.Min+b.Max) || math.IsNaN(a.Max+b.Min) { // some point may give ∞ - ∞
		return exactly(math.NaN())
	}
	return core.Interval{Min: down(added(a.Min, b.Min)), Max: up(added(a.Max, b.Max))}
}

func scaleInterval(v core.Interval, factor float64) core.Interval {
	if factor < 0 {
		v, factor = mirrored(v), -factor
	}
	return core.Interval{Min: down(multiplied(v.Min, factor)), Max: up(multiplied(v.Max, factor))}
}

func divideInterval(v core.Interval, divisor float64) core.Interval {
	if divisor < 0 {
		v, divisor = mirrored(v), -divisor
	}
	return core.Interval{Min: down(divided(v.Min, divisor)), Max: up(divided(v.Max, divisor))}
}

func multiplyIntervals(a, b core.Interval) core.Interval {
	if a.Holds(0) && unbounded(b) || b.Holds(0) && unbounded(a) { // some point may give 0 × ∞
		return exactly(math.NaN())
	}
	byMin, byMax := scaleInterval(a, b.Min), scaleInterval(a, b.Max)
	return core.Interval{Min: min(byMin.Min, byMax.Min), Max: max(byMin.Max, byMax.Max)}
}

func raiseInterval(v core.Interval, exponent int) core.Interval {
	even := exponent%2 == 0
	switch {
	case v.Min >= 0:
		return raiseSizes(v, exponent)
	case v.Max <= 0 && even:
		return raiseSizes(mirrored(v), exponent)
	case v.Max <= 0:
		return mirrored(raiseSizes(mirrored(v), exponent))
	case even:
		return raiseSizes(core.Interval{Min: 0, Max: max(-v.Min, v.Max)}, exponent)
	default: // an odd power keeps the sign of each end
		below := raiseSizes(exactly(-v.Min), exponent)
		above := raiseSizes(exactly(v.Max), exponent)
		return core.Interval{Min: -below.Max, Max: above.Max}
	}
}

// raiseSizes raises an interval that has no negative numbers.
func raiseSizes(v core.Interval, exponent int) core.Interval {
	result := v
	for range exponent - 1 {
		result = core.Interval{Min: down(multiplied(result.Min, v.Min)), Max: up(multiplied(result.Max, v.Max))}
	}
	return result
}

// added returns a rounded sum, and the true sum minus that, by Knuth's TwoSum.
func added(a, b float64) (rounded, lost float64) {
	rounded = a + b
	part := rounded - a
	return rounded, (a - (rounded - part)) + (b - part)
}

// multiplied returns a rounded product, and the true product minus that.
func multiplied(a, b float64) (rounded, lost float64) {
	rounded = float64(a * b)
	return rounded, math.FMA(a, b, -rounded)
}

// divided returns a rounded quotient by a positive b, and the remainder. That has the
// sign of the true quotient minus the rounded one, which is all that [up] and [down] need.
func divided(a, b float64) (rounded, lost float64) {
	rounded = a / b
	return rounded, math.FMA(-rounded, b, a)
}

// up returns rounded, or the next float above it if lost says that the true value is larger.
func up(rounded, lost float64) float64 {
	// The next float's bits are one more for a positive number, and one less for a negative
	// one. This form compiles without a branch, which would be mispredicted half the time.
	bits := int64(math.Float64bits(rounded))
	var stride int64
	if lost > 0 {
		stride = bits>>63 | 1
	}
	if rounded == 0 || rounded > math.MaxFloat64 {
		return rounded
	}
	return math.Float64frombits(uint64(bits + stride))
}

// down is the mirror image of [up].
func down(rounded, lost float64) float64 { return -up(-rounded, -lost) }
