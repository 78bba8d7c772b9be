package report

import (
	"math"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/boundary"
	"github.com/selfit-dev/selfit/internal/geometry/earth"
)

// frame is the part of the world that a map shows, cut into pixels. Longitude and latitude are
// drawn on a plain grid, whose cells have their true shape halfway up the map.
type frame struct {
	x, y          core.Interval
	degrees       bool
	width, height int
}

// newFrame returns the largest frame of the true shape that fits into so many pixels.
func newFrame(x, y core.Interval, degrees bool, mostWidth, mostHeight int) frame {
	const (
		margin    = 0.02 // of the longer side, so that nothing touches the edge
		narrowest = 0.25 // the least share of the longer side that the shorter one gets
	)
	// A degree of longitude is so much shorter than one of latitude. The limit is for the poles.
	squeeze := 1.0
	if degrees {
		squeeze = max(0.1, math.Cos((y.Min+y.Max)/2*math.Pi/180))
	}
	longer := max(length(x)*squeeze, length(y))
	if size := max(-x.Min, x.Max, -y.Min, y.Max); longer <= 1e-9*size || longer < 1e-100 {
		longer = max(1, 1e-3*size) // all the rows are at one place
	}
	f := frame{degrees: degrees}
	f.x = widened(x, (max(length(x)*squeeze, narrowest*longer)+2*margin*longer)/squeeze)
	f.y = widened(y, max(length(y), narrowest*longer)+2*margin*longer)
	if degrees {
		f.y = f.y.Intersect(core.Interval{Min: -90, Max: 90})
		if length(f.x) > 360 {
			f.x = core.Interval{Min: -180, Max: 180}
		}
	}
	pixelsPerUnit := min(float64(mostWidth)/(length(f.x)*squeeze), float64(mostHeight)/length(f.y))
	f.width = max(1, int(math.Round(length(f.x)*squeeze*pixelsPerUnit)))
	f.height = max(1, int(math.Round(length(f.y)*pixelsPerUnit)))
	return f
}

func length(v core.Interval) float64 { return v.Max - v.Min }

// widened returns an interval of the given length around the middle of another.
func widened(v core.Interval, to float64) core.Interval {
	middle := (v.Min + v.Max) / 2
	return core.Interval{Min: middle - to/2, Max: middle + to/2}
}

func (f *frame) pixels() int { return f.width * f.height }

// project returns a place's distances, in pixels, from the left side and from the bottom.
func (f *frame) project(p boundary.Point) boundary.Point {
	return boundary.Point{
		X: (p.X - f.x.Min) / length(f.x) * float64(f.width),
		Y: (p.Y - f.y.Min) / length(f.y) * float64(f.height),
	}
}

// pixelOf returns the pixel that shows a place, or -1. They are numbered row by row from the bottom.
func (f *frame) pixelOf(p boundary.Point) int {
	if p.X == core.Null || p.Y == core.Null {
		return -1
	}
	if f.degrees {
		p.X += turnsInto(p.X, f.x.Min)
	}
	if !f.x.Holds(p.X) || !f.y.Holds(p.Y) {
		return -1
	}
	at := f.project(p)
	return min(int(at.Y), f.height-1)*f.width + min(int(at.X), f.width-1)
}

// turnsInto returns the whole turns, in degrees, that bring a longitude within one turn east of west.
func turnsInto(longitude, west float64) float64 { return -360 * math.Floor((longitude-west)/360) }

// middleOf returns the place in the middle of a pixel.
func (f *frame) middleOf(pixel int) boundary.Point {
	return boundary.Point{
		X: f.x.Min + (float64(pixel%f.width)+0.5)/float64(f.width)*length(f.x),
		Y: f.y.Min + (float64(pixel/f.width)+0.5)/float64(f.height)*length(f.y),
	}
}

// areas returns the area of a pixel in each row: in km² on the Earth, and otherwise in square units.
func (f *frame) areas() []float64 {
	const kmPerDegree = earth.RadiusKm * math.Pi / 180
	areas := make([]float64, f.height)
	for row := range areas {
		areas[row] = length(f.x) / float64(f.width) * length(f.y) / float64(f.height)
		if f.degrees {
			areas[row] *= kmPerDegree * kmPerDegree * math.Cos(f.middleOf(row*f.width).Y*math.Pi/180)
		}
	}
	return areas
}
