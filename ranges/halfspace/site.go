package halfspace

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/ranges/internal/sweep"
)

// site is a [sweep.Site]: a stretch of the line where the chosen planes meet, given by the
// values of the coordinate along. If along is -1, it is the whole of their flat.
type site struct {
	*hyperplanes
	chosen []choice
	along  int
	places core.Interval
}

// solve sets the coordinates that the chosen planes were solved for, so that each
// plane's normal · x has the given value. It is Gaussian elimination in intervals, so the
// result covers every tilt of the normals.
func (s site) solve(x []interval, value func(*hyperplane) float64) {
	dim := len(s.axes)
	rows := make([][]interval, len(s.chosen))
	for k, c := range s.chosen {
		plane := &s.planes[c.plane]
		row := append(plane.appendFactors(make([]interval, 0, dim+1)), interval{mid: value(plane)})
		for m, earlier := range s.chosen[:k] {
			factor := row[earlier.solved]
			for j := range row {
				row[j] = row[j].minusProduct(factor, rows[m][j])
			}
			row[earlier.solved] = interval{}
		}
		pivot := row[c.solved]
		for j := range row {
			row[j] = row[j].over(pivot)
		}
		row[c.solved] = interval{} // so that substituting back adds up only the other coordinates
		rows[k] = row
	}
	for k := len(rows) - 1; k >= 0; k-- {
		sum := rows[k][dim]
		for j := range dim {
			sum = sum.minusProduct(rows[k][j], x[j])
		}
		x[s.chosen[k].solved] = sum
	}
}

func offsetOf(plane *hyperplane) float64 { return plane.offset }

// at returns the point of the line at a place, over the arrangement's axes.
func (s site) at(place float64) []float64 {
	x := make([]interval, len(s.axes))
	for c, j := range s.axes {
		if c == s.along {
			x[c].mid = place
		} else {
			x[c].mid = coord.Random(&s.space[j], core.Everything(), sweep.OffCentre)
		}
	}
	s.solve(x, offsetOf)
	return mids(x)
}

func mids(x []interval) []float64 {
	point := make([]float64, len(x))
	for c := range x {
		point[c] = x[c].mid
	}
	return point
}

// near returns a place in the part of the stretch that is closest to the window.
func (s site) near(u float64) float64 {
	if s.along < 0 {
		return 0
	}
	axis := core.Axis{Domain: core.Everything(), Window: s.space[s.axes[s.along]].Window}
	return coord.At(&axis, coord.Near(&axis, s.places), u)
}

// complete adds the axes that no plane uses.
func (s site) complete(x []float64) []float64 {
	point := make([]float64, len(s.space))
	for j := range point {
		point[j] = coord.Random(&s.space[j], core.Everything(), sweep.OffCentre)
	}
	for c, j := range s.axes {
		point[j] = x[c]
	}
	return point
}

// Along goes a long way out on an endless stretch, where rounding decides between
// planes that are all but parallel.
func (s site) Along(u float64) []float64 {
	place := s.near(u)
	if (math.IsInf(s.places.Max, 1) && place > 0) || (math.IsInf(s.places.Min, -1) && place < 0) {
		place *= math.Exp2(20 * u) // up to a million times as far
	}
	return s.complete(s.at(place))
}

// Inside steps off all the chosen planes at once, each to its deeper side, and
// stops about half way to the next plane.
func (s site) Inside() []float64 {
	point := s.at(s.near(sweep.OffCentre))
	direction := s.deeperDirection()
	reach := 0.5
	for k := range s.planes {
		plane := &s.planes[k]
		size := 0.0
		for c, a := range plane.normal {
			size += math.Abs(a * point[c])
		}
		gap := plane.offset - floats.Dot(plane.normal, point)
		step := gap / floats.Dot(plane.normal, direction)
		// The planes that the point is on already are no obstacle.
		if step > 0 && !s.chose(k) && math.Abs(gap) > epsilon*size {
			reach = min(reach, step)
		}
	}
	floats.AddScaled(point, sweep.OffCentre*reach, direction)
	return s.complete(point)
}

// deeperDirection returns a step, about as long as the window is wide, that leads to the deeper
// side of each chosen plane. It stays on a plane that is itself deeper than either side.
func (s site) deeperDirection() []float64 {
	x := make([]interval, len(s.axes))
	s.solve(x, func(plane *hyperplane) float64 {
		size := 0.0
		for c, a := range plane.normal {
			size += math.Abs(a) * s.widths[c]
		}
		switch {
		case plane.on > max(plane.below, plane.above):
			return 0
		case plane.below > plane.above:
			return -size
		}
		return size
	})
	return mids(x)
}

func (s site) chose(plane int) bool {
	for _, c := range s.chosen {
		if c.plane == plane {
			return true
		}
	}
	return false
}

func (s site) Box() []core.Interval {
	if s.along < 0 || math.IsInf(s.places.Max-s.places.Min, 0) {
		return nil
	}
	x := make([]interval, len(s.axes))
	x[s.along] = enclosing(s.places)
	s.solve(x, offsetOf)
	box := make([]core.Interval, len(s.space))
	for j := range box {
		box[j] = s.space[j].Window // any value will do on an axis that no plane uses
	}
	for c, j := range s.axes {
		box[j] = x[c].span()
	}
	return box
}
