package sweep

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/selfit-dev/selfit/core"
)

func (l *Line) depthAt(x float64) float64 {
	depth := l.start
	for _, s := range l.steps {
		if s.at < x {
			depth += s.by
		}
	}
	return depth
}

func TestAboveAgreesWithAddingUpSteps(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var line Line
	for range 200 {
		places := 2 + random.IntN(300)
		line.Reset(0)
		for range random.IntN(200) {
			line.Step(float64(random.IntN(places)), float64(random.IntN(9)-4))
		}
		within := core.Interval{Min: float64(places / 4), Max: float64(places)}
		best, length := math.Inf(-1), 0.0
		for x := within.Min + 0.5; x < within.Max; x++ {
			if best = max(best, line.depthAt(x)); line.depthAt(x) > 0 {
				length++
			}
		}
		peak := line.Above(nil, within, Pass{Floor: math.Inf(-1)})
		if len(peak) != 1 || peak[0].Depth != best || line.depthAt(peak[0].Min+0.5) != best {
			t.Fatalf("the peak is %v, want depth %v", peak, best)
		}
		for _, s := range line.Above(nil, within, Pass{All: true}) {
			length -= s.Max - s.Min
		}
		if length != 0 {
			t.Fatalf("the stretches above 0 are %v too short", length)
		}
	}
}

func TestAddDiscErrsOnlyTheWayItLeans(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var line Line
	for range 20000 {
		scale := math.Pow(10, 16*random.Float64()-8)
		x, y := scale*random.NormFloat64(), scale*random.NormFloat64()
		at := fullTurn * random.Float64()
		if random.IntN(2) == 0 { // a tangent
			x, y = Direction(at)
			scale *= float64(2*random.IntN(2) - 1)
			x, y = scale*x, scale*y
		}
		onX, onY := Direction(at)
		radius := math.Hypot(onX-x, onY-y)
		for _, bias := range []float64{-1, 1} {
			line.Reset(0)
			line.AddDisc(1, x, y, radius, 1, bias)
			if got := line.depthAt(at); got != max(bias, 0) {
				t.Fatalf("the disc about (%v, %v) through place %v gives it depth %v at bias %v", x, y, at, got, bias)
			}
		}
	}
}

// Squares of such lengths are 0, so Contains puts the whole circle in the disc, where on paper
// none of it is. Neither answer is sure.
func TestAddDiscIsUnsureWhereSquaresUnderflow(t *testing.T) {
	for _, bias := range []float64{-1, 1} {
		for _, c := range []struct{ rim, x, radius float64 }{{2e-170, 0, 1e-170}, {1e-170, 9e-170, 2e-170}} {
			var line Line
			line.AddDisc(c.rim, c.x, 0, c.radius, 1, bias)
			if got := line.depthAt(1); got != max(bias, 0) {
				t.Errorf("%+v gives the depth %v at bias %v", c, got, bias)
			}
		}
	}
}

// If the ends of an arc swapped, next to nothing would become nearly all, or the reverse.
func TestTheEndsOfAnExtremeArcDoNotSwap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	for range 2000 {
		at := 0.1 + 3.8*random.Float64()
		opposite := math.Mod(at+fullTurn/2, fullTurn)
		x, y := Direction(at)
		tiny := math.Pow(10, -28-8*random.Float64())
		var short, long Line
		short.addArc(x, y, tiny, 1, 1)
		long.addArc(x, y, 1, tiny, 1)
		if short.depthAt(opposite) != 0 || long.depthAt(at) != 1 {
			t.Fatalf("an arc about place %v with the ratio %v is inside out", at, tiny)
		}
	}
}

func TestRegionsMergeAChainOfBoxes(t *testing.T) {
	p := &proof{space: make(core.Space, 1)}
	regions := p.regions([]Candidate{{boxSite{box: core.Interval{Min: 0, Max: 1}}, 4, false}, {boxSite{box: core.Interval{Min: 2, Max: 3}}, 3, false},
		{boxSite{box: core.Interval{Min: 5, Max: 6}}, 2, false}, {boxSite{box: core.Interval{Min: 1, Max: 2}}, 1, false}})
	if len(regions) != 3 || regions[1].box[0] != (core.Interval{Min: 0, Max: 3}) || regions[1].depth != 4 {
		t.Fatalf("the regions are %v", regions)
	}
}

type boxSite struct {
	Site
	box core.Interval
}

func (s boxSite) Box() []core.Interval { return []core.Interval{s.box} }
