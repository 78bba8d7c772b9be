package polygon

import (
	"math"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/boundary"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// surface maps the points of a model's space to the plane in which the regions lie, and back.
//
// For projected coordinates that only picks two axes. The globe is laid out as a map on which
// every place has one longitude, from -180 up to but not including 180.
type surface struct {
	space   core.Space
	x, y    int // the axes
	degrees bool
}

// worldMap is the box of all the places on the globe. It leaves out the latitude 90, because a
// region does not hold its top edge, and so none could hold the North Pole.
var worldMap = box{
	x: core.Interval{Min: -180, Max: math.Nextafter(180, 0)},
	y: core.Interval{Min: -90, Max: math.Nextafter(90, 0)},
}

// limits returns the box outside which no region holds a point.
func (s *surface) limits() box {
	if s.degrees {
		return worldMap
	}
	side := core.Interval{Min: -boundary.LargestCoordinate, Max: boundary.LargestCoordinate}
	return box{side, side}
}

// place returns where a point of the space lies. For NULL, or a latitude beyond a pole, that
// is outside the limits.
func (s *surface) place(coords []float64) point {
	p := point{coords[s.x], coords[s.y]}
	if !s.degrees || worldMap.holds(p) || math.Abs(p.x) > mostLongitude {
		return p
	}
	if p.y == 90 {
		p.y = worldMap.y.Max
	}
	return point{wrapLongitude(p.x), p.y}
}

// mostLongitude is the size beyond which a longitude names no place.
const mostLongitude = 1e6

// wrapLongitude takes whole turns off a longitude, without rounding.
func wrapLongitude(x float64) float64 {
	x = math.Remainder(x, 360)
	if x == 180 {
		return -180
	}
	return x
}

// fold returns boxes within the limits that hold the places of all the points in a box of the
// space. A box across the antimeridian gives two. It also reports whether some of those
// points lie outside the limits.
func (s *surface) fold(b box) (pieces []box, beyond bool) {
	known := s.limits()
	if s.degrees {
		known = box{core.Interval{Min: -mostLongitude, Max: mostLongitude}, core.Interval{Min: -90, Max: 90}}
	}
	near := b.intersect(known)
	beyond = near != b
	switch {
	case near.empty():
		return nil, beyond
	case !s.degrees:
		return []box{near}, beyond
	}
	lats := core.Interval{Min: min(near.y.Min, worldMap.y.Max), Max: min(near.y.Max, worldMap.y.Max)}
	west, east := wrapLongitude(near.x.Min), wrapLongitude(near.x.Max)
	switch {
	case near.x.Max-near.x.Min >= 360:
		return []box{{worldMap.x, lats}}, beyond
	case west <= east:
		return []box{{core.Interval{Min: west, Max: east}, lats}}, beyond
	}
	return []box{
		{core.Interval{Min: west, Max: worldMap.x.Max}, lats},
		{core.Interval{Min: worldMap.x.Min, Max: east}, lats},
	}, beyond
}

func (s *surface) window() box { return box{s.space[s.x].Window, s.space[s.y].Window} }

func (s *surface) domain() box { return box{s.space[s.x].Domain, s.space[s.y].Domain} }

// unfold sets two coordinates of a point of the space to a place, or to the nearest values that
// are allowed. Of a longitude's turns it takes one in the given box, if there is one.
func (s *surface) unfold(coords []float64, p point, within box) {
	if s.degrees && !within.x.Holds(p.x) {
		middle := coord.Middle(&s.space[s.x], coord.Values(&s.space[s.x], within.x))
		p.x += 360 * math.Round((middle-p.x)/360)
	}
	coords[s.x] = s.space[s.x].Nearest(min(max(p.x, within.x.Min), within.x.Max))
	coords[s.y] = s.space[s.y].Nearest(min(max(p.y, within.y.Min), within.y.Max))
}

// stretch is the area on the surface of a unit square of the plane, at some y.
func (s *surface) stretch(y float64) float64 {
	if !s.degrees {
		return 1
	}
	return math.Cos(y * (math.Pi / 180))
}
