package polygon

import (
	"math"
	"math/big"

	"github.com/selfit-dev/selfit/internal/base/roundoff"
	"github.com/selfit-dev/selfit/internal/geometry/exact"
)

// crossing is where one segment rises through another. Its x is a fraction that seldom has to
// be worked out, because two floats around it nearly always put it in order.
type crossing struct {
	rising, falling *segment
	least, most     float64
	fraction        *big.Rat // or nil, until it is needed
}

// risesThrough reports whether an edge that is now below another will get above it before either ends.
func (e edge) risesThrough(upper edge) bool {
	if e.right.x <= upper.right.x {
		return upper.side(e.right) > 0
	}
	return e.side(upper.right) < 0
}

// newCrossing finds x from the heights of the rising segment's ends. If it starts 1 below the
// other's line and ends 3 above, then it crosses a quarter of the way along.
func newCrossing(rising, falling *segment) *crossing {
	below, belowMargin := falling.roughHeight(rising.left)
	above, aboveMargin := falling.roughHeight(rising.right)
	leastBelow, mostBelow := max(math.Abs(below)-belowMargin, 0), math.Abs(below)+belowMargin
	leastAbove, mostAbove := max(math.Abs(above)-aboveMargin, 0), math.Abs(above)+aboveMargin

	// The share of the way rounds four times, and the step to it four more, if the ends'
	// distance from their decimals is counted. The margin is twice that.
	left, right := rising.left.x, rising.right.x
	margin := 16*roundoff.Unit*(math.Abs(left)+math.Abs(right)) + underflowMargin
	return &crossing{
		rising:  rising,
		falling: falling,
		least:   between(left, right, leastBelow/(leastBelow+mostAbove)) - margin,
		most:    between(left, right, mostBelow/(mostBelow+leastAbove)) + margin,
	}
}

func (c *crossing) exactX() *big.Rat {
	if c.fraction == nil {
		below := c.falling.exactHeight(c.rising.left)
		above := c.falling.exactHeight(c.rising.right)
		share := new(big.Rat).Quo(below, new(big.Rat).Sub(below, above))
		left := exact.Decimal(c.rising.left.x)
		width := new(big.Rat).Sub(exact.Decimal(c.rising.right.x), left)
		c.fraction = new(big.Rat).Add(left, width.Mul(width, share))
	}
	return c.fraction
}

// roughX is good enough for drawing points. No proof rests on it.
func (c *crossing) roughX() float64 {
	if c.most-c.least > roughShare*(c.rising.right.x-c.rising.left.x) {
		x, _ := c.exactX().Float64()
		return x
	}
	return between(c.least, c.most, 0.5)
}

// compare orders two crossings by x, exactly.
func (c *crossing) compare(other *crossing) int {
	switch {
	case c.rising == other.rising && c.falling == other.falling: // a pair is often queued several times
		return 0
	case c.most < other.least:
		return -1
	case c.least > other.most:
		return 1
	}
	return c.exactX().Cmp(other.exactX())
}

// compareTo orders the crossing and a vertex by x, exactly.
func (c *crossing) compareTo(x float64) int {
	switch {
	case c.most < x:
		return -1
	case c.least > x:
		return 1
	}
	return c.exactX().Cmp(exact.Decimal(x))
}

// crossingQueue is a heap with the leftmost crossing first.
type crossingQueue []*crossing

func (q crossingQueue) Len() int           { return len(q) }
func (q crossingQueue) Less(a, b int) bool { return q[a].compare(q[b]) < 0 }
func (q crossingQueue) Swap(a, b int)      { q[a], q[b] = q[b], q[a] }
func (q *crossingQueue) Push(c any)        { *q = append(*q, c.(*crossing)) }

func (q *crossingQueue) Pop() any {
	last := len(*q) - 1
	c := (*q)[last]
	*q = (*q)[:last]
	return c
}
