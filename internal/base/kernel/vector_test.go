package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestVectorRoutinesMatchPlainLoopsAndEachOther(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for _, length := range []int{1, 7, 8, 9, 64, 1003} {
		x, y := randomVector(rng, length), randomVector(rng, length)
		var dot, total float64
		blend, exp := make([]float64, length), make([]float64, length)
		for i := range x {
			dot += x[i] * y[i]
			blend[i] = 60*x[i] - 3*y[i]
			exp[i] = math.Exp(min(max(blend[i]-2, -100), 100))
			total += exp[i]
		}
		var portable []float64
		atEachLevel(func() {
			gotBlend, gotExp := make([]float64, length), make([]float64, length)
			scalars := []float64{Dot(x, y), Blend(gotBlend, 60, x, -3, y), Exp(gotExp, blend, 2) / total}
			checkClose(t, "dot, largest and total", scalars, []float64{dot, slices.Max(blend), 1}, 1e-9)
			checkClose(t, "blend", gotBlend, blend, 1e-12)
			for i := range exp {
				checkClose(t, "exp over math.Exp", []float64{gotExp[i] / exp[i]}, []float64{1}, 1e-9)
			}
			scaled := slices.Clone(x)
			Scale(scaled, 3, -1)
			for i := range x {
				checkClose(t, "scale", scaled[i:], []float64{3*x[i] - 1}, 1e-12)
			}
			all := slices.Concat(scalars, gotBlend, gotExp, scaled)
			if Active == Portable {
				portable = all
			}
			checkClose(t, "results", all, portable, 0)
		})
	}
}
