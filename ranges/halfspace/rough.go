package halfspace

import (
	"math"

	"github.com/selfit-dev/selfit/core"
)

// rough is a number known only to within doubt of mid. Its arithmetic rounds the
// doubt up, and keeps an exact zero exact. After an overflow, every test of its
// sign fails.
type rough struct{ mid, doubt float64 }

const (
	lastBit   = 0x1p-52
	roundUp   = 1 + 0x1p-48
	underflow = 1e-300
)

func (a rough) zero() bool { return a.mid == 0 && a.doubt == 0 }

func (a rough) positive() bool { return a.mid > a.doubt }

func (a rough) negative() bool { return a.mid < -a.doubt }

// firmness is positive if a is far enough from zero to divide by.
func (a rough) firmness() float64 { return math.Abs(a.mid) - 2*a.doubt }

// minusProduct returns a - b·c.
func (a rough) minusProduct(b, c rough) rough {
	if b.zero() || c.zero() {
		return a
	}
	product := float64(b.mid * c.mid)
	mid := a.mid - product
	doubt := a.doubt + math.Abs(b.mid)*c.doubt + b.doubt*(math.Abs(c.mid)+c.doubt) + lastBit/2*(math.Abs(product)+math.Abs(mid))
	return rough{mid, doubt*roundUp + underflow}
}

// over returns a / b, for a firm b.
func (a rough) over(b rough) rough {
	if a.zero() {
		return a
	}
	mid := a.mid / b.mid
	doubt := (a.doubt+math.Abs(mid)*b.doubt)/(math.Abs(b.mid)-b.doubt) + lastBit/2*math.Abs(mid)
	return rough{mid, doubt*roundUp + underflow}
}

// span has every value that a might be strictly inside it, unless a is zero.
func (a rough) span() core.Interval {
	doubt := (a.doubt + lastBit*math.Abs(a.mid)) * roundUp
	if !(doubt < math.Inf(1)) {
		return core.Everything()
	}
	return core.Interval{Min: a.mid - doubt, Max: a.mid + doubt}
}

func roughly(v core.Interval) rough {
	if v.Min == 0 && v.Max == 0 {
		return rough{}
	}
	mid := v.Min/2 + v.Max/2
	return rough{mid, max(v.Max-mid, mid-v.Min)*roundUp + underflow}
}
