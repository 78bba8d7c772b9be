package ball

import (
	"math"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/ranges/internal/sweep"
)

// clearance is the distance from a point to the nearest rim but one, up to a limit.
func (p *plane) clearance(point []float64, except int, limit float64) float64 {
	for k, d := range p.discs {
		if x, y := point[0]-d.centre[0], point[1]-d.centre[1]; k != except {
			limit = min(limit, math.Abs(math.Sqrt(x*x+y*y)-d.radius))
		}
	}
	return limit
}

// arc is a stretch of a rim.
type arc struct {
	*plane
	own    int
	places core.Interval
}

func (a arc) at(u, radius float64) []float64 {
	x, y := sweep.Direction(a.places.Min + u*(a.places.Max-a.places.Min))
	centre := a.discs[a.own].centre
	return []float64{centre[0] + radius*x, centre[1] + radius*y}
}

func (a arc) Along(u float64) []float64 { return a.at(u, a.discs[a.own].radius) }

func (a arc) Inside() []float64 {
	rim, limit := a.discs[a.own], a.discs[a.own].radius
	if rim.weight < 0 && limit == 0 {
		limit = a.space[0].Window.Max - a.space[0].Window.Min
	}
	step := sweep.OffCentre * a.clearance(a.Along(sweep.OffCentre), a.own, limit)
	return a.at(sweep.OffCentre, rim.radius-math.Copysign(step, rim.weight))
}

func (a arc) Box() []core.Interval {
	rim := a.discs[a.own]
	from, to := a.Along(0), a.Along(1)
	angle := 2 * (a.places.Max - a.places.Min) // at least
	bulge := rim.radius*angle*angle/8 + sweep.Pad(2*rim.radius)
	box := make([]core.Interval, 2)
	for j := range box {
		box[j] = pad(rim.centre[j], rim.radius+sweep.Pad(rim.radius), 1)
		if angle < 1 {
			box[j] = core.Interval{Min: pad(min(from[j], to[j]), bulge, 1).Min, Max: pad(max(from[j], to[j]), bulge, 1).Max}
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
	point, axis := []float64{e.at, e.at}, &e.space[1-e.axis]
	point[1-e.axis] = coord.At(axis, coord.Near(axis, e.places), u)
	return point
}

func (e edge) Inside() []float64 {
	point, window := e.Along(sweep.OffCentre), e.space[e.axis].Window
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
			reach = core.Interval{Min: min(reach.Min, d.centre[j]-d.radius), Max: max(reach.Max, d.centre[j]+d.radius)}
		}
		margin := (reach.Max - reach.Min) / 16
		switch point[j] = coord.Random(axis, core.Everything(), sweep.OffCentre); {
		case math.IsInf(axis.Domain.Max, 1):
			point[j] = reach.Max + margin
		case math.IsInf(axis.Domain.Min, -1):
			point[j] = reach.Min - margin
		}
	}
	return point
}
