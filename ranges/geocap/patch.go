package geocap

import (
	"cmp"
	"context"
	"math"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
	"github.com/selfit-dev/selfit/ranges/internal/sweep"
)

// placeError bounds how far rounding moves a place on the unit sphere: 90 nm on the
// Earth. With u the unit roundoff, a sine or cosine of degrees is off by 3u, so a
// vector is off by under 10u, and a chord between two vectors by under 30u. The sweep
// pads its own steps. This is 128u.
const placeError = sweep.RelativeError

// mostDegrees limits the longitudes that a patch takes at their word. A box that reaches further
// is taken to go all round the Earth.
const mostDegrees = 1e6

// patch is a box of latitudes and longitudes.
type patch struct {
	lats, lngs               core.Interval
	south, north, west, east cosSin
	offEarth                 bool // it also holds numbers that name no place
}

var allLatitudes = core.Interval{Min: -90, Max: 90}

func newPatch(lats, lngs core.Interval) patch {
	p := patch{lats: lats.Intersect(allLatitudes), lngs: lngs}
	p.offEarth = p.lats != lats || lngs.Min <= core.Null || lngs.Max >= math.MaxFloat64
	if lngs.Min < -mostDegrees || lngs.Max > mostDegrees {
		p.lngs = core.Interval{Min: -180, Max: 180}
	}
	if !p.lats.Empty() {
		p.south, p.north = cosSinOf(p.lats.Min), cosSinOf(p.lats.Max)
		p.west, p.east = cosSinOf(p.lngs.Min), cosSinOf(p.lngs.Max)
	}
	return p
}

func (f *family) ClassifyBox(ctx context.Context, dst []core.Side, ranges []int, box []core.Interval) error {
	if err := cmp.Or(validate.Box(f, dst, ranges, box), ctx.Err()); err != nil {
		return err
	}
	p := newPatch(box[f.lat], box[f.lng])
	for r, i := range validate.Listed(ranges, f.Len()) {
		dst[r] = p.classify(&f.caps[i])
	}
	return nil
}

func (p *patch) classify(c *rim) core.Side {
	if p.lats.Empty() {
		return core.Outside
	}
	var inside bool
	if p.lats.Min == p.lats.Max && p.lngs.Min == p.lngs.Max {
		inside = c.holds(p.lats.Min, p.lngs.Min)
	} else {
		nearest, farthest := p.reach(c)
		switch {
		case c.chord2 < 0 || nearest > c.chord+placeError:
			inside = c.inverted
		case farthest < c.chord-placeError:
			inside = !c.inverted
		default:
			return core.Crossing
		}
	}
	switch {
	case !inside:
		return core.Outside
	case p.offEarth:
		return core.Crossing
	}
	return core.Inside
}

// reach returns the shortest and longest straight lines from a cap's centre to the
// patch. Each ends on a side, or on the meridian through the centre or its antipode.
func (p *patch) reach(c *rim) (nearest, farthest float64) {
	x, y, z := c.centre.X, c.centre.Y, c.centre.Z
	// First find the nearest and the farthest meridian. Seen from a meridian's plane, the centre
	// lies some way out from the Earth's axis, and some way aside from the plane.
	nearOut, nearAside := x*p.west.cos+y*p.west.sin, y*p.west.cos-x*p.west.sin
	farOut, farAside := x*p.east.cos+y*p.east.sin, y*p.east.cos-x*p.east.sin
	// This compares chords, since cosines cannot tell small angles apart.
	out := math.Sqrt(x*x + y*y)
	if square(farOut-out)+square(farAside) < square(nearOut-out)+square(nearAside) {
		nearOut, nearAside, farOut, farAside = farOut, farAside, nearOut, nearAside
	}
	if p.spans(c.lng) {
		nearOut, nearAside = out, 0
	}
	if p.spans(c.lng + 180) {
		farOut, farAside = -out, 0
	}
	// Then find the nearest and the farthest place along each. It is an end, unless the latitudes
	// take in the centre's own direction, or the opposite one.
	toEnd := func(out float64, end cosSin) float64 { return square(out-end.cos) + square(z-end.sin) }
	nearest = min(toEnd(nearOut, p.south), toEnd(nearOut, p.north))
	farthest = max(toEnd(farOut, p.south), toEnd(farOut, p.north))
	if p.faces(nearOut, z) {
		nearest = square(1 - math.Sqrt(nearOut*nearOut+z*z))
	}
	if p.faces(-farOut, -z) {
		farthest = square(1 + math.Sqrt(farOut*farOut+z*z))
	}
	return math.Sqrt(nearest + square(nearAside)), math.Sqrt(farthest + square(farAside))
}

// spans reports whether the patch has a longitude, give or take whole turns.
func (p *patch) spans(lng float64) bool {
	return lng+360*math.Ceil((p.lngs.Min-lng)/360) <= p.lngs.Max
}

// faces reports whether a direction in a meridian's plane is among the latitudes.
func (p *patch) faces(out, up float64) bool {
	return out >= 0 && up*p.south.cos >= out*p.south.sin && up*p.north.cos <= out*p.north.sin
}

func square(x float64) float64 { return x * x }
