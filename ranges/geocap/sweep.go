package geocap

import (
	"cmp"
	"context"
	"math"

	"github.com/golang/geo/r3"
	"github.com/golang/geo/s2"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/ranges/internal/sweep"
)

// prove sweeps along each rim. The domain is connected, so each of its cells
// touches a rim within it, unless there is only one.
func (f *family) prove(ctx context.Context, q core.DepthQuery) (core.DepthAnswer, error) {
	terms, err := sweep.NewTerms(ctx, f, q.Weights, func(i, k int) int {
		a, b := &f.caps[i], &f.caps[k]
		return cmp.Or(a.centre.Cmp(b.centre), cmp.Compare(a.chord2, b.chord2), cmp.Compare(a.sign(), b.sign()))
	})
	if err != nil {
		return core.DepthAnswer{}, err
	}
	a := sweep.Arrangement{Terms: terms}
	lats, lngs := f.space[f.lat].Domain, f.space[f.lng].Domain
	allOnEarth := sweep.Plain(f.space) && lats.Intersect(allLatitudes) == lats
	if len(f.space) == 2 && allOnEarth && lngs.Min >= -mostDegrees && lngs.Max <= mostDegrees {
		g := &globe{family: f, base: terms.Base, domain: newPatch(lats, lngs)}
		for _, term := range terms.List {
			c := &f.caps[term.Range]
			g.circles = append(g.circles, circle{c, c.sign() * term.Weight})
			if c.inverted {
				g.base += term.Weight
			}
		}
		a.NewSweeper = g.newSweeper
		a.Boundaries = len(g.circles)
		a.Steps = square(float64(len(g.circles)))
	}
	return sweep.Prove(ctx, a, q)
}

func (c *rim) sign() float64 {
	if c.inverted {
		return -1
	}
	return 1
}

// circle is a rim, and the depth that is gained by stepping inside it.
type circle struct {
	*rim
	weight float64
}

// globe is weighted circles on the sphere.
type globe struct {
	*family
	domain  patch
	base    float64 // the depth outside every circle
	circles []circle
}

// frame is the plane of a rim. There the rim is a circle about the origin, and any
// other cap, being a ball in space, is a disc.
type frame struct {
	across, along r3.Vector // the plane's own axes
	up            r3.Vector // towards the cap's centre
	height        float64   // of the plane above the centre of the Earth
	radius        float64   // of the rim
}

func newFrame(c *rim) frame {
	across := s2.Ortho(s2.Point{Vector: c.centre}).Vector
	return frame{
		across: across,
		along:  c.centre.Cross(across),
		up:     c.centre,
		height: 1 - square(c.chord)/2,
		radius: c.chord * math.Sqrt(1-square(c.chord)/4),
	}
}

// addCap adds a circle's weight where the frame's rim lies in it. A bias of 1 or -1 counts the
// uncertain places in or out.
func (f *frame) addCap(line *sweep.Line, c circle, bias float64) {
	ball := c.chord + bias*placeError              // its radius in space
	off := math.Abs(c.centre.Dot(f.up) - f.height) // from its centre to the plane
	if ball > off {
		disc := math.Sqrt((ball - off) * (ball + off))
		line.AddDisc(f.radius, c.centre.Dot(f.across), c.centre.Dot(f.along), disc, c.weight, bias)
	}
}

func (g *globe) newSweeper() sweep.Sweeper {
	var line sweep.Line
	var allowed, stretches []sweep.Stretch
	return func(_ context.Context, own int, pass sweep.Pass) (candidates []sweep.Candidate, _ error) {
		plane := newFrame(g.circles[own].rim)
		allowed = g.clip(allowed[:0], &line, plane)
		line.Reset(g.base + max(g.circles[own].weight, 0))
		for k, c := range g.circles {
			if k != own {
				plane.addCap(&line, c, pass.Bias(c.weight))
			}
		}
		stretches = stretches[:0]
		for _, part := range allowed {
			stretches = line.Above(stretches, part.Interval, pass)
		}
		for _, s := range stretches {
			candidates = append(candidates, sweep.Candidate{
				Site:  arc{g, own, s.Interval},
				Depth: s.Depth,
				Thin:  sweep.ThinArc(s.Interval),
			})
		}
		return candidates, nil
	}
}

// clip appends the parts of a rim that may be in the domain. Each side of the domain is a plane
// in space, and adds a weight on its inner side, so those parts are where the total is high
// enough. A parallel weighs 2, so that a second meridian cannot make up for it.
func (g *globe) clip(dst []sweep.Stretch, line *sweep.Line, plane frame) []sweep.Stretch {
	line.Reset(0)
	needed := 0.0
	side := func(inward r3.Vector, offset, weight float64) {
		inPlane := offset - plane.height*inward.Dot(plane.up) - placeError
		line.AddHalfplane(plane.radius, inward.Dot(plane.across), inward.Dot(plane.along), inPlane, weight)
		needed += weight
	}
	side(r3.Vector{Z: 1}, g.domain.south.sin, 2)
	side(r3.Vector{Z: -1}, -g.domain.north.sin, 2)
	if width := g.domain.lngs.Max - g.domain.lngs.Min; width < 360 {
		west, east := g.domain.west, g.domain.east
		side(r3.Vector{X: -west.sin, Y: west.cos}, 0, 1)
		side(r3.Vector{X: east.sin, Y: -east.cos}, 0, 1)
		if width >= 180 {
			needed-- // either hemisphere will do
		} else if width < 90 {
			// Two sides that nearly coincide would let the opposite meridian through.
			side(r3.Vector{X: west.cos, Y: west.sin}, 0, 1)
		}
	}
	return line.Above(dst, sweep.Turn(), sweep.Pass{All: true, Floor: needed - 0.5})
}

// arc is a stretch of a rim, as a [sweep.Site].
type arc struct {
	*globe
	own    int
	places core.Interval
}

// at returns the place at an angle from the centre, towards a share of the stretch.
func (a arc) at(u, angle float64) r3.Vector {
	plane := newFrame(a.circles[a.own].rim)
	x, y := sweep.Direction(a.places.Min + u*(a.places.Max-a.places.Min))
	sin, cos := math.Sincos(angle)
	return plane.up.Mul(cos).Add(plane.across.Mul(sin * x)).Add(plane.along.Mul(sin * y))
}

func (a arc) point(u, angle float64) []float64 {
	lat, lng := a.circles[a.own].lat, a.circles[a.own].lng
	if angle != 0 {
		place := s2.LatLngFromPoint(s2.Point{Vector: a.at(u, angle)})
		lat, lng = place.Lat.Degrees(), place.Lng.Degrees()
	}
	point := make([]float64, 2)
	point[a.lat], point[a.lng] = lat, a.wrap(lng)
	return point
}

func (a arc) Along(u float64) []float64 { return a.point(u, a.circles[a.own].radius.Radians()) }

func (a arc) Inside() []float64 {
	own := a.circles[a.own]
	angle := own.radius.Radians()
	start := a.at(sweep.OffCentre, angle)
	room := angle // up to the nearest other rim
	if own.weight < 0 && angle == 0 {
		room = 1e-6 // a cap of one place has no size to go by, so take about 6 metres
	}
	for k, c := range a.circles {
		if k != a.own {
			room = min(room, math.Abs(start.Distance(c.centre)-c.chord))
		}
	}
	return a.point(sweep.OffCentre, angle-math.Copysign(sweep.OffCentre*room, own.weight))
}

// Box is the whole domain: a cell may go round a pole, outside any box of its edges.
func (a arc) Box() []core.Interval { return nil }
