package geocap

import (
	"cmp"
	"context"
	"math"

	"github.com/golang/geo/s1"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
)

// CutLine gives longitudes within the domain, and at most two turns from zero.
func (f *family) CutLine(
	ctx context.Context, dst []core.Span, ranges []int, point []float64, axis int,
) ([]core.Span, error) {
	if err := cmp.Or(validate.Line(f, ranges, point, axis), ctx.Err()); err != nil {
		return nil, err
	}
	// The coordinate that moves may have any value now, even one that is no place.
	lat, lng := point[f.lat], point[f.lng]
	switch axis {
	case f.lat:
		lat = 0
	case f.lng:
		lng = 0
	}
	if !onEarth(lat, lng) {
		return dst, nil
	}
	up, round := cosSinOf(lat), cosSinOf(lng)
	longitudes := f.space[f.lng].Domain.Intersect(core.Interval{Min: -720, Max: 720})
	for _, i := range validate.Listed(ranges, f.Len()) {
		c := &f.caps[i]
		x, y, z := c.centre.X, c.centre.Y, c.centre.Z
		switch axis {
		case f.lat:
			// The line is a meridian, a circle of radius 1, and the cap cuts its plane in a disc.
			out, aside := x*round.cos+y*round.sin, y*round.cos-x*round.sin
			half := halfArc(1, math.Sqrt(out*out+z*z), c.chord2-aside*aside)
			middle := 0.0
			if 0 <= half && half < 180 {
				middle = s1.Angle(math.Atan2(z, out)).Degrees()
			}
			dst = c.appendArcs(dst, i, middle, half, allLatitudes)
		case f.lng:
			// The line is a parallel, a circle of radius cos(lat).
			half := halfArc(up.cos, math.Sqrt(x*x+y*y), c.chord2-square(z-up.sin))
			dst = c.appendArcs(dst, i, c.lng, half, longitudes)
		default:
			if c.holds(lat, lng) {
				dst = append(dst, core.Span{Range: i, Interval: core.Everything()})
			}
		}
	}
	return dst, nil
}

// halfArc is how many degrees a disc reaches each way round a circle in its plane,
// given the circle's radius, how far apart their centres are, and the disc's squared radius.
// It is negative if they do not meet.
func halfArc(circle, apart, disc2 float64) float64 {
	in, out := disc2-square(circle-apart), square(circle+apart)-disc2
	switch {
	case in < 0:
		return -1
	case out <= 0:
		return 180
	}
	return 2 * s1.Angle(math.Atan(math.Sqrt(in/out))).Degrees()
}

// appendArcs appends each turn of the arc middle ± half, or of the rest of the
// circle for an inverted cap, that is within the limits.
func (c *rim) appendArcs(dst []core.Span, i int, middle, half float64, limits core.Interval) []core.Span {
	if c.inverted {
		if half == 180 {
			return dst
		}
		middle, half = middle+180, 180-half
	}
	switch {
	case half < 0:
		return dst
	case half > 180-1e-12: // so that no two turns touch
		return append(dst, core.Span{Range: i, Interval: limits})
	}
	for turn := math.Ceil((limits.Min - middle - half) / 360); middle+360*turn-half <= limits.Max; turn++ {
		arc := core.Interval{Min: middle + 360*turn - half, Max: middle + 360*turn + half}.Intersect(limits)
		if !arc.Empty() {
			dst = append(dst, core.Span{Range: i, Interval: arc})
		}
	}
	return dst
}
