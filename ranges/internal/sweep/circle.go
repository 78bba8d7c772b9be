package sweep

import (
	"math"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/roundoff"
)

// A circle is swept as a line from 0 to fullTurn. The place of a direction is how far round
// the diamond |x| + |y| = 1 it points, counting 1 for each side. That orders directions as
// angles do, but needs no trigonometry.
const fullTurn = 4

// The line starts at an angle of one radian, where no workload on a grid has a corner. These
// are its cosine and sine.
const startX, startY = 0.5403023058681398, 0.8414709848078965

// RelativeError bounds the error of a length in a sweep, as a share of the sum S of
// the lengths that it was worked out from. With u the unit roundoff:
//
//   - Contains subtracts, squares and adds up to three coordinates, and squares the
//     radius: 6u on the squared distance, so it moves a rim by at most 3u·S.
//   - The distance between two centres is off by 3u·S, and its sum with a radius and
//     the difference from another by 2u·S more.
//   - The half-angle ratio in AddDisc adds about 10u to an arc's angle. Turning that
//     into a place (two rotations, a quotient, and a sum of size 4) adds under 30u.
//     An end that moves by an angle moves by at most that share of S.
//
// That is under 48u to first order, and 128u leaves room for the rest.
const RelativeError = 128 * roundoff.Unit

// underflow is above the lengths whose squares underflow, which start at 1.5e-154.
const underflow = 1e-150

// Turn is the whole of a circle.
func Turn() core.Interval { return core.Interval{Min: 0, Max: fullTurn} }

// Pad bounds the error of a length that was worked out from lengths of this size.
func Pad(size float64) float64 { return RelativeError*size + underflow }

// ThinArc reports whether an arc may be no more than the padding at a tangent,
// where moving a rim by a share e of its size opens an arc of about √e.
func ThinArc(arc core.Interval) bool { return arc.Max-arc.Min < thinArc }

// AddDisc adds a weight where a circle about the origin, of radius rim, lies in
// the disc about (x, y). A bias of 1 or -1 counts the uncertain places in or out.
func (l *Line) AddDisc(rim, x, y, radius, weight, bias float64) {
	apart := math.Sqrt(x*x + y*y)
	size := rim + apart + radius
	radius += bias * Pad(size)
	nearest, farthest := math.Abs(apart-rim), apart+rim
	switch {
	case radius <= nearest: // the disc misses the circle
	case radius >= farthest: // the disc holds all of it
		l.Add(weight)
	default:
		// The half-angle form of the law of cosines stays accurate at tangents.
		unit := 1 / size
		in := (radius - nearest) * unit * ((radius + nearest) * unit)
		out := (farthest - radius) * unit * ((farthest + radius) * unit)
		l.addArc(x, y, in, out, weight)
	}
}

// AddHalfplane is like [Line.AddDisc] for the points p with p · (x, y) >= offset.
// The caller allows for rounding in the offset, by at least [Pad] of the lengths.
func (l *Line) AddHalfplane(rim, x, y, offset, weight float64) {
	reach := rim * math.Sqrt(x*x+y*y)
	switch {
	case offset <= -reach:
		l.Add(weight)
	case offset < reach:
		l.addArc(x, y, 1-offset/reach, 1+offset/reach, weight)
	}
}

// addArc adds the arc that reaches an angle h to each side of the direction
// (x, y), where in is to out as sin²(h/2) is to cos²(h/2).
func (l *Line) addArc(x, y, in, out, weight float64) {
	// Rounding might swap the ends of an arc that is this close to nothing, or to the whole
	// circle. It is safe to take it for that, as the caller's padding moved the ends much further.
	const shortestArc = RelativeError * RelativeError / 256
	if in <= shortestArc*out {
		return
	}
	if out <= shortestArc*in {
		l.Add(weight)
		return
	}
	// Measure the direction from the line's start, and then turn it by h each way. These are
	// the cosine and sine of h times in + out, as a place does not depend on length.
	x, y = x*startX+y*startY, y*startX-x*startY
	cos, sin := out-in, 2*math.Sqrt(in*out)
	from := place(x*cos+y*sin, y*cos-x*sin)
	to := place(x*cos-y*sin, y*cos+x*sin)
	if to < from { // the arc covers the line's start
		l.Add(weight)
	}
	l.steps = append(l.steps, step{from, weight}, step{to, -weight})
}

// place returns 0 for the direction (1, 0), 1 for (0, 1), 2 for (-1, 0) and 3 for (0, -1).
func place(x, y float64) float64 {
	return fullTurn/2 - math.Copysign(1+x/(math.Abs(x)+math.Abs(y)), y)
}

// Direction returns the unit vector to a place on a circle.
func Direction(place float64) (x, y float64) {
	x = math.Abs(fullTurn/2-place) - 1
	y = math.Copysign(1-math.Abs(x), fullTurn/2-place)
	length := math.Sqrt(x*x + y*y)
	return (x*startX - y*startY) / length, (y*startX + x*startY) / length
}
