package halfspace

import (
	"math"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/roundoff"
)

// interval is midpoint-radius interval arithmetic: a number known only to within
// radius of mid. It rounds the radius up, and keeps an exact zero exact. After an
// overflow, every test of its sign fails.
type interval struct{ mid, radius float64 }

const (
	// epsilon is the gap between 1 and the next float: twice the unit roundoff u.
	epsilon = 2 * roundoff.Unit
	// roundUp covers the rounding of a radius's own formula. Each has at most ten
	// operations, none of which cancels, so it is too small by under 16u.
	roundUp = 1 + 32*roundoff.Unit
	// underflow covers products and quotients that underflow, by 2⁻¹⁰⁷⁵ each at most.
	underflow = 1e-300
)

func (a interval) zero() bool { return a.mid == 0 && a.radius == 0 }

func (a interval) positive() bool { return a.mid > a.radius }

func (a interval) negative() bool { return a.mid < -a.radius }

func (a interval) negated() interval { return interval{-a.mid, a.radius} }

// divisibility is positive if a is far enough from zero to divide by.
func (a interval) divisibility() float64 { return math.Abs(a.mid) - 2*a.radius }

// minusProduct returns a - b·c.
func (a interval) minusProduct(b, c interval) interval {
	if b.zero() || c.zero() {
		return a
	}
	product := float64(b.mid * c.mid)
	mid := a.mid - product
	inherited := a.radius + math.Abs(b.mid)*c.radius + b.radius*(math.Abs(c.mid)+c.radius)
	radius := inherited + epsilon/2*(math.Abs(product)+math.Abs(mid))
	return interval{mid, radius*roundUp + underflow}
}

// over returns a / b, for a b of positive divisibility.
func (a interval) over(b interval) interval {
	if a.zero() {
		return a
	}
	mid := a.mid / b.mid
	// Each radius is divided first. A product that underflowed before a tiny divisor would lose
	// far more than the margin for underflow covers. If the second quotient underflows, the loss
	// is a share of mid that roundUp covers.
	least := math.Abs(b.mid) - b.radius
	inherited := a.radius/least + math.Abs(mid)*(b.radius/least)
	radius := inherited + epsilon/2*math.Abs(mid)
	return interval{mid, radius*roundUp + underflow}
}

// span returns ends that lie strictly beyond every value that a might have. An exact zero is
// the exception, and gives just zero.
func (a interval) span() core.Interval {
	radius := (a.radius + epsilon*math.Abs(a.mid)) * roundUp
	if !(radius < math.Inf(1)) {
		return core.Everything()
	}
	return core.Interval{Min: a.mid - radius, Max: a.mid + radius}
}

// enclosing returns an interval that covers all of v.
func enclosing(v core.Interval) interval {
	if v.Min == 0 && v.Max == 0 {
		return interval{}
	}
	mid := v.Min/2 + v.Max/2
	return interval{mid, max(v.Max-mid, mid-v.Min)*roundUp + underflow}
}
