package quadric

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// anneal is graduated optimisation. It blurs each boundary over a distance, the
// temperature, and climbs the blurred depth by normalised gradient steps with
// momentum while the temperature falls.
func (s *search) anneal() {
	distances := make([]float64, len(s.terms))
	for k, t := range s.terms {
		distances[k] = math.Abs(t.value)
	}
	slices.Sort(distances)
	median := distances[len(distances)/2]
	temperature := median * (coolestStart + float64((1-coolestStart)*s.random.Float64()))
	dim := len(s.origin)
	z, gradient, velocity := make([]float64, dim), make([]float64, dim), make([]float64, dim)
	for j := range z {
		z[j] = temperature * s.random.NormFloat64()
	}
	for step := 1; step <= annealSteps && temperature > 0; step++ {
		if length := s.blurredGradient(gradient, z, temperature); length > 0 {
			floats.Scale(momentum, velocity)
			floats.AddScaled(velocity, (1-momentum)/length, gradient)
		}
		// A step changes the distance to a typical boundary by 1/√dim of its length.
		floats.AddScaled(z, stride*temperature*math.Sqrt(float64(dim)), velocity)
		s.clamp(z)
		temperature *= cooling
		if step%recordEvery == 0 {
			s.record(z)
		}
	}
}

// blurredGradient writes the direction in which the blurred depth rises, and returns
// its length. A boundary at d temperatures pulls with its weight over (1 + d²/2)², which
// is a bell curve that needs no exponential.
func (s *search) blurredGradient(gradient, z []float64, temperature float64) float64 {
	clear(gradient)
	length2 := floats.Dot(z, z)
	curvature := 0.0
	for k := range s.terms {
		t := &s.terms[k]
		if distance := t.at(z, length2) / temperature; math.Abs(distance) < blurReach {
			root := 1 / (1 + float64(distance*distance)/2)
			slope := t.weight * root * root
			floats.AddScaled(gradient, slope, t.gradient)
			curvature += float64(slope * t.curvature)
		}
	}
	floats.AddScaled(gradient, -2*curvature, z)
	return floats.Norm(gradient, 2)
}
