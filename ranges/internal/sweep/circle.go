package sweep

import (
	"math"

	"github.com/selfit-dev/selfit/core"
)

// A circle is swept as a line from 0 to fullTurn. A place on it is the distance
// round a diamond, which orders directions as angles do but needs no trigonometry.
const fullTurn = 4

// The line starts one radian round, where no workload on a grid has a corner.
const startX, startY = 0.5403023058681398, 0.8414709848078965

// Doubt is the share of a length that rounding might have changed, many times over.
const Doubt = 0x1p-46

// tiniest is beyond the lengths whose squares underflow.
const tiniest = 1e-150

// Turn is the whole of a circle.
func Turn() core.Interval { return core.Interval{Min: 0, Max: fullTurn} }

// Pad is the doubt about a length that was worked out from lengths of this size.
func Pad(size float64) float64 { return Doubt*size + tiniest }

// ThinArc reports whether an arc may be no more than the doubt at a tangent.
func ThinArc(arc core.Interval) bool { return arc.Max-arc.Min < 1e-5 }

// AddDisc adds a weight where a circle about the origin, of radius rim, lies in
// the disc about (x, y). A lean of 1 or -1 counts the doubtful places in or out.
func (l *Line) AddDisc(rim, x, y, radius, weight, lean float64) {
	apart := math.Sqrt(x*x + y*y)
	size := rim + apart + radius
	radius += lean * Pad(size)
	nearest, farthest := math.Abs(apart-rim), apart+rim
	switch {
	case radius <= nearest:
	case radius >= farthest:
		l.Add(weight)
	default:
		// The half-angle form of the law of cosines stays accurate at tangents.
		unit := 1 / size
		in, out := (radius-nearest)*unit*((radius+nearest)*unit), (farthest-radius)*unit*((farthest+radius)*unit)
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
	// The ends of an arc this close to nothing or all might swap. Padding moves
	// them much further, so the arc's owner may be given either.
	const hair = Doubt * Doubt / 256
	if in <= hair*out {
		return
	}
	if out <= hair*in {
		l.Add(weight)
		return
	}
	x, y = x*startX+y*startY, y*startX-x*startY
	cos, sin := out-in, 2*math.Sqrt(in*out)
	from, to := place(x*cos+y*sin, y*cos-x*sin), place(x*cos-y*sin, y*cos+x*sin)
	if to < from {
		l.Add(weight)
	}
	l.steps = append(l.steps, step{from, weight}, step{to, -weight})
}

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
