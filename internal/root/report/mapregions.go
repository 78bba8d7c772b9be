package report

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/twpayne/go-geom/xy"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/boundary"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// Regions is the polygons that a map outlines.
type Regions struct {
	// Ranges has a range for each region, over the model's columns.
	Ranges core.Membership
	// Names may have empty ones.
	Names  []string
	Shapes []*boundary.Shape
	// Fitted says that the model was fitted to these regions, so that its density may jump at their borders.
	Fitted bool
}

// rings returns the rings of a region. On the globe they have no jumps at the antimeridian.
func (r *Regions) rings(i int, degrees bool) []boundary.Ring {
	var rings []boundary.Ring
	for _, ring := range slices.Concat(r.Shapes[i].Parts...) {
		if degrees {
			ring = ring.Unwrapped()
		}
		if len(ring) > 0 {
			rings = append(rings, ring)
		}
	}
	return rings
}

// extent returns the box around all the regions, which is empty if they are.
func (r *Regions) extent(degrees bool) (x, y core.Interval) {
	x, y = coord.Nowhere(), coord.Nowhere()
	turned := coord.Nowhere() // the longitudes on a map that is cut at Greenwich
	for i := range r.Shapes {
		for _, ring := range r.rings(i, degrees) {
			ownX, ownY := boundsOf(ring)
			x, y = coord.Hull(x, ownX), coord.Hull(y, ownY)
			shift := turnsInto((ownX.Min+ownX.Max)/2, 0)
			turned = coord.Hull(turned, core.Interval{Min: ownX.Min + shift, Max: ownX.Max + shift})
		}
	}
	if degrees && isWorthTurning(x, turned) {
		return turned, y
	}
	return x, y
}

func boundsOf(ring boundary.Ring) (x, y core.Interval) {
	x, y = coord.Nowhere(), coord.Nowhere()
	for _, p := range ring {
		x, y = coord.Hull(x, core.Interval{Min: p.X, Max: p.X}), coord.Hull(y, core.Interval{Min: p.Y, Max: p.Y})
	}
	return x, y
}

// outline is a region as it is drawn.
type outline struct {
	region int
	// rings are in pixels, and may reach out of the frame.
	rings []boundary.Ring
	// size is the area of the box around its largest ring.
	size float64
}

// outlines returns the regions that are large enough to see, the largest first.
func (r *Regions) outlines(f *frame) []outline {
	shifts := []float64{0}
	if f.degrees {
		shifts = []float64{-720, -360, 0, 360, 720} // a ring across the map's edge shows on both sides
	}
	var outlines []outline
	for i := range r.Shapes {
		o := outline{region: i}
		for _, ring := range r.rings(i, f.degrees) {
			x, _ := boundsOf(ring)
			for _, shift := range shifts {
				if x.Min+shift < f.x.Max && x.Max+shift > f.x.Min {
					o.add(f.simplified(ring, shift))
				}
			}
		}
		if len(o.rings) > 0 {
			outlines = append(outlines, o)
		}
	}
	slices.SortStableFunc(outlines, func(a, b outline) int { return cmp.Compare(b.size, a.size) })
	return outlines
}

func (o *outline) add(ring boundary.Ring) {
	if len(ring) >= 3 {
		x, y := boundsOf(ring)
		o.rings = append(o.rings, ring)
		o.size = max(o.size, length(x)*length(y))
	}
}

// stepsPerPixel is how finely outlines are placed.
const stepsPerPixel = 4

// simplified moves a ring east by some degrees, and returns it in pixels, without the detail
// that they could not show.
func (f *frame) simplified(ring boundary.Ring, shift float64) boundary.Ring {
	const tolerance = 0.3 // pixels
	snap := func(x float64) float64 { return math.Round(x*stepsPerPixel) / stepsPerPixel }
	var coords []float64
	for _, p := range ring {
		p = f.project(boundary.Point{X: p.X + shift, Y: p.Y})
		if n := len(coords); n == 0 || coords[n-2] != snap(p.X) || coords[n-1] != snap(p.Y) {
			coords = append(coords, snap(p.X), snap(p.Y))
		}
	}
	var simple boundary.Ring
	for _, k := range xy.SimplifyFlatCoords(coords, tolerance, 2) {
		simple = append(simple, boundary.Point{X: coords[2*k], Y: coords[2*k+1]})
	}
	return simple
}

// path writes the outline for SVG, in whole steps from the frame's top left corner.
func (o *outline) path(f *frame) string {
	var text []byte
	for _, ring := range o.rings {
		text = append(text, 'M')
		var lastX, lastY int64
		for k, p := range ring {
			if k == 1 {
				text = append(text, 'l') // the rest are relative, and so short
			}
			x, y := int64(p.X*stepsPerPixel), int64((float64(f.height)-p.Y)*stepsPerPixel)
			text = appendPathNumber(appendPathNumber(text, x-lastX), y-lastY)
			lastX, lastY = x, y
		}
		text = append(text, 'z')
	}
	return string(text)
}

// appendPathNumber leaves out the space where a letter or a minus sign already parts two numbers.
func appendPathNumber(text []byte, n int64) []byte {
	if last := text[len(text)-1]; n >= 0 && last != 'M' && last != 'l' {
		text = append(text, ' ')
	}
	return strconv.AppendInt(text, n, 10)
}
