package halfspace

import (
	"math"

	"github.com/selfit-dev/selfit/core"
)

// sweepLine sweeps a flat that has one free coordinate. Each form is then a slope and a constant.
func (t *sweeper) sweepLine(f *flat) {
	along := f.free[0]
	within := core.Everything()
	// The walls, which come last, are taken first, because most lines miss the domain.
	count := len(f.planes)
	for ; count > 0 && t.planes[f.planes[count-1]].wall; count-- {
		slope, constant := f.forms[2*count-2], f.forms[2*count-1]
		switch {
		case slope.divisibility() > 0 && slope.mid > 0:
			within.Min = max(within.Min, crossing(slope, constant).Min)
		case slope.divisibility() > 0:
			within.Max = min(within.Max, crossing(slope, constant).Max)
		case constant.minusProduct(slope, t.box[along].negated()).negative():
			return
		}
	}
	if within.Empty() {
		return
	}
	t.line.Reset(f.depth + f.beside)
	throughZero := within.Min == 0 || within.Max == 0
	for k, index := range f.planes[:count] {
		plane, slope, constant := &t.planes[index], f.forms[2*k], f.forms[2*k+1]
		throughZero = throughZero || constant.zero()
		if slope.divisibility() > 0 {
			t.addCrossing(plane, slope, constant)
		} else {
			t.addParallel(plane, slope, constant)
		}
	}
	t.stretches = t.line.Above(t.stretches[:0], within, t.pass)
	for _, s := range t.stretches {
		t.report(s.Depth, along, s.Interval)
	}
	if throughZero && within.Holds(0) && !t.pass.Pessimistic {
		t.weighZero(f)
	}
}

// crossing covers the place where a form whose slope can be divided by is zero.
func crossing(slope, constant interval) core.Interval {
	return constant.negated().over(slope).span()
}

// addCrossing adds a plane that the line crosses. Rounding leaves a short stretch where the side
// is unknown, so the depth takes one step into that and another out of it.
func (t *sweeper) addCrossing(plane *hyperplane, slope, constant interval) {
	before, after := plane.below, plane.above
	if slope.mid < 0 {
		before, after = after, before
	}
	places := crossing(slope, constant)
	between := plane.uncertain(t.pass)
	t.line.Add(before)
	if between != before {
		t.line.Step(places.Min, between-before)
	}
	if after != between {
		t.line.Step(places.Max, after-between)
	}
}

// addParallel adds a plane that is parallel to the line up to rounding, so that
// its side is known only within some reach of zero.
func (t *sweeper) addParallel(plane *hyperplane, slope, constant interval) {
	near, far := plane.at(constant, t.pass), plane.uncertain(t.pass)
	reach := (math.Abs(constant.mid) - constant.radius) / (math.Abs(slope.mid) + slope.radius) / roundUp
	t.line.Add(far)
	if reach > underflow && near != far {
		t.line.Step(-reach, near-far)
		t.line.Step(reach, far-near)
	}
}

// weighZero covers a cell that is a single point at zero. Rounding widens such a cell anywhere
// else into a stretch, which the sweep sees. But planes that pass through zero do so exactly.
func (t *sweeper) weighZero(f *flat) {
	depth := f.depth + f.on
	for k, index := range f.planes {
		if plane, constant := &t.planes[index], f.forms[2*k+1]; constant.zero() {
			depth += plane.on
		} else {
			depth += plane.at(constant, t.pass)
		}
	}
	if depth > t.pass.Floor {
		t.report(depth, f.free[0], core.Interval{})
	}
}
