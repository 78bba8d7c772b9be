package polygon

import (
	"math"

	"github.com/selfit-dev/selfit/core"
)

// box is a closed rectangle whose sides are parallel to the axes.
type box struct{ x, y core.Interval }

// noBox returns an empty box, from which hull can start.
func noBox() box {
	none := core.Interval{Min: math.Inf(1), Max: math.Inf(-1)}
	return box{none, none}
}

func boxAt(p point) box { return edge{p, p}.bounds() }

func (b box) empty() bool { return b.x.Empty() || b.y.Empty() }

func (b box) holds(p point) bool { return b.x.Holds(p.x) && b.y.Holds(p.y) }

func (b box) intersect(other box) box { return box{b.x.Intersect(other.x), b.y.Intersect(other.y)} }

// hull returns the smallest box around both.
func (b box) hull(other box) box {
	return box{
		x: core.Interval{Min: min(b.x.Min, other.x.Min), Max: max(b.x.Max, other.x.Max)},
		y: core.Interval{Min: min(b.y.Min, other.y.Min), Max: max(b.y.Max, other.y.Max)},
	}
}

// padded returns the box with a margin all round. An empty box stays empty.
func (b box) padded() box {
	if b.empty() {
		return b
	}
	pad := func(side core.Interval) core.Interval {
		margin := max(marginShare*(side.Max-side.Min), leastMargin)
		return core.Interval{Min: side.Min - margin, Max: side.Max + margin}
	}
	return box{pad(b.x), pad(b.y)}
}

// corners lists the corners in order round the box.
func (b box) corners() [4]point {
	return [4]point{{b.x.Min, b.y.Min}, {b.x.Max, b.y.Min}, {b.x.Max, b.y.Max}, {b.x.Min, b.y.Max}}
}

// strips cuts an interval into equal parts, for an index.
type strips struct {
	start, perUnit float64
	count          int
}

func newStrips(side core.Interval, count int) strips {
	perUnit := float64(count) / (side.Max - side.Min)
	if side.Empty() || math.IsInf(perUnit, 0) {
		return strips{count: 1}
	}
	return strips{start: side.Min, perUnit: perUnit, count: count}
}

// of returns the strip of a number in the interval. A larger number never gets an earlier
// strip, whatever the rounding, and that is all that an index relies on.
func (s strips) of(x float64) int { return min(int((x-s.start)*s.perUnit), s.count-1) }
