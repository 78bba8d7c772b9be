package shapetest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/testaid/optimum"
)

// Guarantee fits contradictory selectivities under each loss, and checks the
// certificate against the best mix of the cells around the given corners.
func Guarantee(t *testing.T, family core.RangeFamily, corners core.Points, random *rand.Rand) {
	t.Helper()
	cells := cellsOf(t, family, Around(family.Space(), corners, 8<<len(family.Space()), 1e-7, 1e-3))
	// Start from a mix of three cells, and add noise until no mix comes close.
	labels := make([]float64, family.Len())
	for range 3 {
		floats.AddScaled(labels, 1.0/3, cells[random.IntN(len(cells))])
	}
	for Must(optimum.Over(core.L2, cells, labels)) < 0.005 {
		for i := range labels {
			labels[i] = min(max(labels[i]+0.2*random.NormFloat64(), 0), 1)
		}
	}
	for _, c := range []struct {
		loss  core.Loss
		delta float64
	}{{core.L1, 1e-3}, {core.L2, 1e-4}, {core.LInf, 1e-2}} {
		settings := core.Settings{Loss: c.loss, Delta: c.delta, SkipSmoothing: true}
		fit := Must(core.Fit(t.Context(), core.Problem{Family: family, Selectivities: labels}, settings))
		estimates := Must(core.Selectivities(t.Context(), family, fit.Points, fit.Weights))
		measured := optimum.Error(c.loss, estimates, labels)
		best := Must(optimum.Over(c.loss, cells, labels))
		honest := math.Abs(measured-fit.Error) <= 1e-9 && fit.LowerBound <= best+1e-9
		good := fit.Certified && fit.LowerBound > 0 && measured <= best+c.delta
		if !honest || !good {
			t.Errorf("%v: certified %v with bound %v and error %v; the real error is %v, and the cells allow %v",
				c.loss, fit.Certified, fit.LowerBound, fit.Error, measured, best)
		}
	}
}

// cellsOf lists the distinct sets of ranges that hold the points, as 0s and 1s.
func cellsOf(t testing.TB, family core.Membership, points core.Points) [][]float64 {
	inside := Must(family.Contains(t.Context(), nil, points))
	cells := make([][]float64, points.Len())
	for p := range cells {
		cells[p] = make([]float64, family.Len())
		for i := range cells[p] {
			if inside.Get(i, p) {
				cells[p][i] = 1
			}
		}
	}
	slices.SortFunc(cells, slices.Compare)
	return slices.CompactFunc(cells, slices.Equal)
}
