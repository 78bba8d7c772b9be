package quadric

import (
	"gonum.org/v1/gonum/floats"

	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// relax is the relaxation method of Agmon, Motzkin and Schoenberg, on a few heavy
// ranges at a time: it steps across whichever of their boundaries the point is on the
// wrong side of. Blurring hides a cell that is tiny beside its neighbours; this
// closes in on one at any scale.
func (s *search) relax() {
	heavy := weighted.WithRoom[float64](len(s.terms))
	for _, t := range s.terms {
		heavy.Add(t.weight * t.weight)
	}
	dim := len(s.origin)
	z, normal := make([]float64, dim), make([]float64, dim)
	for range relaxations {
		chosen := heavy.Stratified(2+s.random.IntN(min(2*dim, mostRelaxed)), s.random)
		clear(z)
		for sweep, moved := 0, true; sweep < mostSweeps && moved; sweep++ {
			moved = false
			for _, k := range chosen {
				t := &s.terms[k]
				if value := t.at(z, floats.Dot(z, z)); t.weight*value < 0 {
					floats.AddScaledTo(normal, t.gradient, -2*t.curvature, z)
					floats.AddScaled(z, -overshoot*value/floats.Dot(normal, normal), normal)
					moved = true
				}
			}
			s.clamp(z)
		}
		s.record(z)
	}
}
