package calibrate

import (
	"math"
	"math/rand/v2"
	"testing"
)

// The truth is e times the estimate for one kind of small query, and otherwise the estimate.
// Noise grows with a second feature.
func TestFitFindsTheBiasAndTheNoiseAndSparesLargeEstimates(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	draw := func() Example {
		e := Example{Description: Description{Features: []float32{rng.Float32(), rng.Float32()}}, Estimate: 1e-4}
		ratio := rng.NormFloat64() * float64(e.Features[1]) / 2
		if rng.IntN(10) == 0 {
			e.Estimate, ratio = 0.3, 0
		} else if e.Features[0] > 0.5 {
			ratio++
		}
		e.Truth = e.Estimate * math.Exp(ratio)
		return e
	}
	examples := make([]Example, 2000)
	for i := range examples {
		examples[i] = draw()
	}
	c, _, err := Fit(t.Context(), Describer{Offset: 1e-9}, examples, 1)
	if err != nil || c.Check(0) != nil {
		t.Fatal(err, c.Check(0))
	}
	apply := func(estimate float64, features ...float32) (corrected, low, high float64) {
		r := c.Apply(nil, NoKey, estimate, func() Description { return Description{Features: features} })
		return r.Estimate, r.Low, r.High
	}
	biased, low, high := apply(1e-4, 0.9, 0.1)
	fair, noisyLow, noisyHigh := apply(1e-4, 0.1, 0.9)
	large, _, _ := apply(0.3, 0.9, 0.1)
	if math.Abs(math.Log(biased/1e-4)-1) > 0.2 || math.Abs(math.Log(fair/1e-4)) > 0.2 || math.Abs(large-0.3) > 1e-3 || noisyHigh/noisyLow < 1.5*high/low {
		t.Errorf("got %v in %v to %v, %v in %v to %v, and %v", biased, low, high, fair, noisyLow, noisyHigh, large)
	}
	held := 0
	for range 2000 {
		e := draw()
		if _, low, high := apply(e.Estimate, e.Features...); low <= e.Truth && e.Truth <= high {
			held++
		}
	}
	if held < 1680 || held > 1880 {
		t.Errorf("the ranges held %d of 2000", held)
	}
}
