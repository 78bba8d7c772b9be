package geocap

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/earth"
	"github.com/selfit-dev/selfit/ranges/internal/shapetest"
	"github.com/selfit-dev/selfit/ranges/internal/sweep"
)

// smallRim returns a cap of between some 60 cm and 600 km, well away from the poles.
func smallRim(random *rand.Rand) rim {
	return newRim(120*random.Float64()-60, 300*random.Float64()-150, math.Pow(10, -1-6*random.Float64()))
}

// northernEdge returns the last latitude in a cap on the meridian of its centre, and the next float.
func northernEdge(c *rim) (in, out float64) {
	in, out = c.lat, 90
	for math.Nextafter(in, out) != out {
		if middle := (in + out) / 2; c.holds(middle, c.lng) {
			in = middle
		} else {
			out = middle
		}
	}
	return in, out
}

// A box's verdict comes from other arithmetic than that of Contains, and must still agree with it.
func TestABoxThatTouchesARimCrossesIt(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		c := smallRim(random)
		in, out := northernEdge(&c)
		for _, lats := range []core.Interval{{Min: in, Max: 90}, {Min: c.lat, Max: out}} {
			p := newPatch(lats, core.Interval{Min: c.lng, Max: c.lng})
			if side := p.classify(&c); side != core.Crossing {
				t.Fatalf("the latitudes %v have places in and out of %+v, but get the side %v", lats, c, side)
			}
		}
	}
}

// anyArc returns a stretch of no length on a small rim.
func anyArc(random *rand.Rand) arc {
	c := smallRim(random)
	everywhere := core.Axis{Domain: core.Everything()}
	g := &globe{family: &family{space: core.Space{everywhere, everywhere}, lat: 0, lng: 1}, circles: []circle{{&c, 1}}}
	place := 0.1 + 3.8*random.Float64()
	return arc{g, 0, core.Interval{Min: place, Max: place}}
}

func covers(stretches []sweep.Stretch, place float64) bool {
	return slices.ContainsFunc(stretches, func(s sweep.Stretch) bool { return s.Holds(place) })
}

// A line pads lengths by a share of their size. On a small rim that is far less than the error
// of a place, which is a share of the Earth's size.
func TestACapThroughAPlaceOfARimErrsOnlyTheWayItLeans(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		a := anyArc(random)
		own, point := a.circles[0], a.Along(0)
		reach := own.radius.Degrees()
		other := newRim(own.lat+reach*random.NormFloat64(), own.lng+reach*random.NormFloat64(), 0)
		other.chord = vectorOf(point[0], point[1]).Distance(other.centre)
		plane := newFrame(own.rim)
		for _, bias := range []float64{-1, 1} {
			var line sweep.Line
			plane.addCap(&line, circle{&other, 1}, bias)
			if held := covers(line.Above(nil, sweep.Turn(), sweep.Pass{All: true}), a.places.Min); held != (bias > 0) {
				t.Fatalf("at bias %v, that %+v holds %v is %v", bias, other, point, held)
			}
		}
	}
}

func TestClippingKeepsAPlaceAtACornerOfTheDomain(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	for range 500 {
		a := anyArc(random)
		point := a.Along(0)
		a.domain = newPatch(core.Interval{Min: point[0], Max: 90}, core.Interval{Min: point[1], Max: 180})
		if allowed := a.clip(nil, new(sweep.Line), newFrame(a.circles[0].rim)); !covers(allowed, a.places.Min) {
			t.Fatalf("the corner %v is at place %v of the rim, outside %v", point, a.places.Min, allowed)
		}
	}
}

// The place that is exactly a radius away is inside, but only trigonometry could say so.
func TestAPlaceOnARimIsInsideButNotSurelySo(t *testing.T) {
	for degrees := 1.0; degrees < 180; degrees++ {
		f := shapetest.Must(New([]Cap{{RadiusKm: degrees * math.Pi / 180 * earth.RadiusKm}}, core.ReadOptions{}))
		if !shapetest.Holds(t, f, 0, 0, degrees) {
			t.Errorf("a cap of %v degrees does not hold its own rim", degrees)
		}
		onRim := core.Points{Dim: 2, Coords: []float64{0, degrees}}
		answer := shapetest.Must(f.(*family).ContainsExactly(t.Context(), onRim, []core.Pair{{}}))[0]
		if answer != (core.ExactAnswer{Tied: core.Inside}) {
			t.Errorf("the rim of a cap of %v degrees gets the answer %+v", degrees, answer)
		}
	}
}
