package geocap

import (
	"context"
	"math"

	"github.com/golang/geo/r3"
	"github.com/golang/geo/s1"
	"github.com/golang/geo/s2"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/exact"
	"github.com/selfit-dev/selfit/internal/geometry/member"
	"github.com/selfit-dev/selfit/ranges/internal/shapes"
)

// cosSin is the cosine and sine of an angle.
type cosSin struct{ cos, sin float64 }

// cosSinOf is exact at right angles, unlike a conversion to radians. So a pole is
// one place whatever its longitude, and 180 and -180 are one meridian.
func cosSinOf(degrees float64) cosSin {
	if math.Abs(degrees) > 720 {
		degrees = math.Mod(degrees, 360)
	}
	// Take out the nearest whole number of right angles, and turn the result back by as many.
	quarters := math.Floor(degrees/90 + 0.5)
	sin, cos := math.Sincos((degrees - 90*quarters) * (math.Pi / 180))
	return [4]cosSin{{cos, sin}, {-sin, cos}, {-cos, -sin}, {sin, -cos}}[int(quarters)&3]
}

// onEarth reports whether the numbers name a place, as NULL does not.
func onEarth(lat, lng float64) bool { return math.Abs(lat) <= 90 && math.Abs(lng) < math.MaxFloat64 }

func vectorOf(lat, lng float64) r3.Vector {
	up, round := cosSinOf(lat), cosSinOf(lng)
	// The conversions forbid fusing with a later subtraction.
	return r3.Vector{X: float64(up.cos * round.cos), Y: float64(up.cos * round.sin), Z: up.sin}
}

// rim is a cap of at most a hemisphere, as an [s2.Cap] holds it: the places whose
// straight line to the centre is short enough. Such a line hardly changes near the
// antipode, so a larger range is kept as the smaller cap that it leaves out.
type rim struct {
	centre   r3.Vector
	lat, lng float64 // of the centre
	radius   s1.Angle
	chord2   float64 // the squared length of that line at the rim; negative for no places
	chord    float64
	inverted bool // the range is the places outside this cap
}

// rimTolerance, under a micrometre, is added to each radius but zero, so that rounding
// cannot put a cap's own rim outside it or open a crack between caps that touch.
const rimTolerance = 4 * placeError

func newRim(lat, lng, radians float64) rim {
	if radians > 0 {
		radians += rimTolerance
	}
	c := rim{centre: vectorOf(lat, lng), lat: lat, lng: lng, radius: s1.Angle(radians)}
	if radians > math.Pi/2 {
		c = rim{
			centre:   c.centre.Mul(-1),
			lat:      -lat,
			lng:      lng - math.Copysign(180, lng),
			radius:   s1.Angle(max(math.Pi-radians, 0)),
			inverted: true,
		}
	}
	c.chord2 = float64(s1.ChordAngleFromAngle(c.radius))
	c.chord = math.Sqrt(c.chord2)
	if c.inverted { // the rim belongs to the range, and so not to what it leaves out
		c.chord2 = math.Nextafter(c.chord2, -1)
	}
	return c
}

// bounds is about the box around the cap itself, inverted or not.
func (c *rim) bounds() s2.Rect {
	return s2.CapFromCenterAngle(s2.Point{Vector: c.centre}, c.radius).RectBound()
}

// holds is Contains for one place.
func (c *rim) holds(lat, lng float64) bool {
	d := vectorOf(lat, lng).Sub(c.centre)
	inCap := float64(d.X*d.X)+float64(d.Y*d.Y)+float64(d.Z*d.Z) <= c.chord2
	return onEarth(lat, lng) && inCap != c.inverted
}

// Contains puts numbers that name no place, such as a latitude of 91, in no cap.
func (f *family) Contains(ctx context.Context, ranges []int, points core.Points) (*core.BitMatrix, error) {
	anyOffEarth := false
	toVector := func(dst, point []float64) {
		v := r3.Vector{X: offSphere}
		if onEarth(point[f.lat], point[f.lng]) {
			v = vectorOf(point[f.lat], point[f.lng])
		} else {
			anyOffEarth = true
		}
		dst[0], dst[1], dst[2] = v.X, v.Y, v.Z
	}
	return shapes.Recast(ctx, f, ranges, points, 3, toVector, func(tiles member.Tiles, row []uint64, i int) {
		c := &f.caps[i]
		tiles.InBall(row, []float64{c.centre.X, c.centre.Y, c.centre.Z}, c.chord2)
		if !c.inverted {
			return
		}
		for tile := range row {
			row[tile] = ^row[tile]
			if anyOffEarth {
				row[tile] &^= offEarthBits(tiles, tile)
			}
		}
	})
}

// offSphere is the X of the vector that stands for no place. It is too far away to be in any cap.
const offSphere = 9

// offEarthBits returns the points of a tile that are no place.
func offEarthBits(tiles member.Tiles, tile int) (word uint64) {
	for p, x := range tiles.Axis(tile, 0) {
		if x == offSphere {
			word |= 1 << p
		}
	}
	return word
}

// ContainsExactly has no exact trigonometry, so it answers only what is plain: for a
// place well off the rim, or one that is written just as the centre is.
func (f *family) ContainsExactly(
	ctx context.Context, points core.Points, pairs []core.Pair,
) ([]core.ExactAnswer, error) {
	return exact.Answers(ctx, f, points, pairs, func(i int, point []float64) core.ExactAnswer {
		c := &f.caps[i]
		lat, lng := point[f.lat], point[f.lng]
		nearRim := math.Abs(vectorOf(lat, lng).Distance(c.centre)-c.chord) <= 2*rimTolerance
		isCentre := lat == c.lat && lng == c.lng && !c.inverted
		switch {
		case onEarth(lat, lng) && nearRim && !isCentre:
			return core.ExactAnswer{Tied: core.Inside}
		case c.holds(lat, lng):
			return exact.Always.Answer()
		}
		return exact.Never.Answer()
	})
}
