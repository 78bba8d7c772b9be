package polygon

import "math"

// trapezoid has two vertical sides. Its corners are rounded, and its cell is exact.
type trapezoid struct {
	floor, roof edge
	cell        int32
}

// thinnest stands in for a width or height that rounds to nothing, so that a domain that is
// only a line can still be sampled.
const thinnest = 1e-120

// heights returns the lengths of the two vertical sides.
func (t *trapezoid) heights() (left, right float64) {
	return max(t.roof.left.y-t.floor.left.y, thinnest), max(t.roof.right.y-t.floor.right.y, thinnest)
}

func (t *trapezoid) area() float64 {
	left, right := t.heights()
	return max(t.floor.right.x-t.floor.left.x, thinnest) * (left + right) / 2
}

// at maps the unit square onto the trapezoid, so that equal areas stay equal.
func (t *trapezoid) at(u, v float64) point {
	// Where a share u of the area is to the left, the squared height has gone that share of the way.
	left, right := t.heights()
	height := math.Sqrt(between(left*left, right*right, u))
	along := u * (left + right) / (left + height)
	return point{
		x: between(t.floor.left.x, t.floor.right.x, along),
		y: between(between(t.floor.left.y, t.floor.right.y, along), between(t.roof.left.y, t.roof.right.y, along), v),
	}
}

// nearestToZero returns the y of least size, at which a degree of longitude is longest.
func (t *trapezoid) nearestToZero() float64 {
	bottom := min(t.floor.left.y, t.floor.right.y)
	top := max(t.roof.left.y, t.roof.right.y)
	return min(max(0, bottom), top)
}
