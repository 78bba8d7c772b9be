package ball

import (
	"math"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/ranges/internal/sweep"
)

// clearance is the distance from a point to the nearest rim, up to a limit. It passes over the
// rim of disc except, which may be -1 for none.
func (p *plane) clearance(point []float64, except int, limit float64) float64 {
	for k, d := range p.discs {
		if k != except {
			x, y := point[0]-d.centre[0], point[1]-d.centre[1]
			limit = min(limit, math.Abs(math.Sqrt(x*x+y*y)-d.radius))
		}
	}
	return limit
}

// arc is a stretch of a rim. Like edge and beyond, it is a [sweep.Site].
type arc struct {
	*plane
	own    int // the disc
	places core.Interval
}

// at returns the point at a distance from the centre, towards a share u of the way along the arc.
func (a arc) at(u, radius float64) []float64 {
	x, y := sweep.Direction(a.places.Min + u*(a.places.Max-a.places.Min))
	centre := a.discs[a.own].centre
	return []float64{centre[0] + radius*x, centre[1] + radius*y}
}

func (a arc) Along(u float64) []float64 { return a.at(u, a.discs[a.own].radius) }

// Inside steps off the rim: inwards if the disc's weight is positive, and otherwise outwards.
func (a arc) Inside() []float64 {
	rim := a.discs[a.own]
	limit := rim.radius
	if rim.weight < 0 && limit == 0 { // a disc of one point has no size to go by
		limit = a.space[0].Window.Max - a.space[0].Window.Min
	}
	step := sweep.OffCentre * a.clearance(a.Along(sweep.OffCentre), a.own, limit)
	return a.at(sweep.OffCentre, rim.radius-math.Copysign(step, rim.weight))
}

// Box covers a short arc by the box of its ends, widened by how far the arc bulges from its
// chord. For a long arc it covers the whole disc.
func (a arc) Box() []core.Interval {
	rim := a.discs[a.own]
	from, to := a.Along(0), a.Along(1)
	angle := 2 * (a.places.Max - a.places.Min) // an upper bound: a unit of place is at most 2 radians
	bulge := rim.radius*angle*angle/8 + sweep.Pad(2*rim.radius)
	box := make([]core.Interval, 2)
	for j := range box {
		if angle < 1 {
			box[j].Min = pad(min(from[j], to[j]), bulge, 1).Min
			box[j].Max = pad(max(from[j], to[j]), bulge, 1).Max
		} else {
			box[j] = pad(rim.centre[j], rim.radius+sweep.Pad(rim.radius), 1)
		}
	}
	return box
}

// edge is a stretch of a wall.
type edge struct {
	*plane
	wall
	places core.Interval
}

func (e edge) Along(u float64) []float64 {
	point := []float64{e.at, e.at}
	axis := &e.space[1-e.axis]
	point[1-e.axis] = coord.At(axis, coord.Near(axis, e.places), u)
	return point
}

func (e edge) Inside() []float64 {
	point := e.Along(sweep.OffCentre)
	window := e.space[e.axis].Window
	point[e.axis] += e.inward * sweep.OffCentre * e.clearance(point, -1, window.Max-window.Min)
	return point
}

func (e edge) Box() []core.Interval {
	box := []core.Interval{e.places, e.places}
	box[e.axis] = core.Interval{Min: e.at, Max: e.at}
	return box
}

// beyond is the part of an unbounded domain that lies past every disc.
type beyond struct{ *plane }

func (b beyond) Box() []core.Interval { return nil }

func (b beyond) Along(float64) []float64 { return b.Inside() }

func (b beyond) Inside() []float64 {
	point := make([]float64, 2)
	for j := range point {
		axis := &b.space[j]
		reach := axis.Window
		for _, d := range b.discs {
			reach.Min = min(reach.Min, d.centre[j]-d.radius)
			reach.Max = max(reach.Max, d.centre[j]+d.radius)
		}
		margin := (reach.Max - reach.Min) / 16
		switch {
		case math.IsInf(axis.Domain.Max, 1):
			point[j] = reach.Max + margin
		case math.IsInf(axis.Domain.Min, -1):
			point[j] = reach.Min - margin
		default:
			point[j] = coord.Random(axis, core.Everything(), sweep.OffCentre)
		}
	}
	return point
}
