package polygon

import (
	"cmp"
	"math"
	"math/big"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/roundoff"
	"github.com/selfit-dev/selfit/internal/geometry/exact"
)

// point is a place in the plane. On the globe, x is the longitude and y the latitude.
//
// A coordinate stands for its shortest decimal, which is what the user wrote. So (0.1, 0.3)
// lies exactly on the edge from (0, 0) to (1, 3), though as binary fractions it does not.
// Floats and their decimals have the same order, so only slanted edges need the decimals.
type point struct{ x, y float64 }

func comparePoints(p, q point) int {
	if p.x != q.x {
		return cmp.Compare(p.x, q.x)
	}
	return cmp.Compare(p.y, q.y)
}

// edge is a straight line from left to right, or upwards if it is vertical. Two neighbours
// therefore have the same edge, whichever way their rings run.
type edge struct{ left, right point }

func newEdge(p, q point) edge {
	if comparePoints(p, q) > 0 {
		return edge{q, p}
	}
	return edge{p, q}
}

func compareEdges(e, f edge) int {
	if e.left != f.left {
		return comparePoints(e.left, f.left)
	}
	return comparePoints(e.right, f.right)
}

func (e edge) vertical() bool { return e.left.x == e.right.x }

func (e edge) bounds() box {
	return box{
		x: core.Interval{Min: e.left.x, Max: e.right.x},
		y: core.Interval{Min: min(e.left.y, e.right.y), Max: max(e.left.y, e.right.y)},
	}
}

// under reports whether a ray that goes straight down from p meets the edge.
//
// It breaks ties as if p were moved up a little, and to the right by far less. The moved point
// is on no edge, so it lies in exactly one of any regions that tile the plane around p.
func (e edge) under(p point) bool {
	return e.left.x <= p.x && p.x < e.right.x && e.side(p) >= 0
}

// side is 1 if p is above the edge's line, -1 if it is below, and 0 if it is on it. The answer
// is exact. The edge must not be vertical.
func (e edge) side(p point) int {
	height, margin := e.roughHeight(p)
	switch {
	case height > margin:
		return 1
	case height < -margin:
		return -1
	// The next three cases are the common ties, which need no big numbers.
	case p.x == e.left.x:
		return cmp.Compare(p.y, e.left.y)
	case p.x == e.right.x:
		return cmp.Compare(p.y, e.right.y)
	case e.left.y == e.right.y:
		return cmp.Compare(p.y, e.left.y)
	}
	return e.exactHeight(p).Sign()
}

// exactHeight is how far p is above the edge's line, times the edge's width.
func (e edge) exactHeight(p point) *big.Rat {
	difference := func(a, b float64) *big.Rat { return new(big.Rat).Sub(exact.Decimal(a), exact.Decimal(b)) }
	first := new(big.Rat).Mul(difference(e.right.x, e.left.x), difference(p.y, e.left.y))
	second := new(big.Rat).Mul(difference(e.right.y, e.left.y), difference(p.x, e.left.x))
	return first.Sub(first, second)
}

// underflowMargin covers what is lost below the smallest normal float, even once that has
// been multiplied by the largest coordinate.
const underflowMargin = 1e-200

// roughHeight is exactHeight in floats, with a bound on its error.
//
// Let u be the unit roundoff, and X the size of the largest x. A float is within uX of its
// decimal, so a rounded difference of two is off by at most 4uX. The same goes for y. Each
// difference is multiplied by one on the other axis, and rounding the products and the result
// adds as much again. That makes 8u times the spread below, and 32u²XY for the products of two
// errors. The margin is twice that, which covers its own rounding.
func (e edge) roughHeight(p point) (height, margin float64) {
	const u = roundoff.Unit
	run, rise := e.right.x-e.left.x, e.right.y-e.left.y
	across, up := p.x-e.left.x, p.y-e.left.y
	sizeX := math.Abs(e.left.x) + math.Abs(e.right.x) + math.Abs(p.x) // at least X, and quicker to find
	sizeY := math.Abs(e.left.y) + math.Abs(e.right.y) + math.Abs(p.y)
	spread := sizeX*(math.Abs(rise)+math.Abs(up)) + sizeY*(math.Abs(run)+math.Abs(across))
	return run*up - rise*across, 16*u*spread + 64*u*u*sizeX*sizeY + underflowMargin
}

// yAt is about the edge's y at some x. The edge must not be vertical.
func (e edge) yAt(x float64) float64 {
	share := (x - e.left.x) / (e.right.x - e.left.x)
	return between(e.left.y, e.right.y, min(max(share, 0), 1))
}

// between returns the number that is a share of the way from a to b. The conversion forbids a
// fused multiplication, so that every processor gets the same result.
func between(a, b, share float64) float64 { return a + float64(share*(b-a)) }
