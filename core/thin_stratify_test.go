package core

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// A plain sample of 400 points would be off by about 0.02.
func TestStratifyKeepsTheMassOfBoxes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	space := Space{{Window: Interval{0, 1}}, {Window: Interval{0, 1000}}}
	d := Distribution{MakePoints(2, 20000), randomWeights(rng, 20000)}
	for p := range d.Weights {
		copy(d.Points.At(p), []float64{rng.Float64() * rng.Float64(), 1000 * rng.Float64()})
	}
	thinned := stratify(d, space, 400, rng)
	if len(thinned.Weights) > 400 || len(thinned.Weights) < 390 || math.Abs(weighted.Total(thinned.Weights)-1) > 1e-9 {
		t.Fatalf("got %d points of total weight %v", len(thinned.Weights), weighted.Total(thinned.Weights))
	}
	var squares float64
	for range 100 {
		x, y := rng.Float64(), 1000*rng.Float64()
		var miss float64
		for sign, from := range map[float64]Distribution{1: d, -1: thinned} {
			for p, weight := range from.Weights {
				if point := from.Points.At(p); point[0] < x && point[1] < y {
					miss += sign * weight
				}
			}
		}
		squares += miss * miss / 100
	}
	if math.Sqrt(squares) > 0.006 {
		t.Errorf("boxes are off by %v", math.Sqrt(squares))
	}
}
