package shapetest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/selfit-dev/selfit/core"
)

// Guarantee fits contradictory selectivities under each loss, and checks the
// certificate against the best mix of the cells around the given corners.
func Guarantee(t *testing.T, family core.RangeFamily, corners core.Points, random *rand.Rand) {
	t.Helper()
	cells := cellsOf(t, family, Around(family.Space(), corners, 8<<len(family.Space()), 1e-7, 1e-3))
	labels := make([]float64, family.Len())
	for range 3 {
		floats.AddScaled(labels, 1.0/3, cells[random.IntN(len(cells))])
	}
	for leastSquares(cells, labels) < 0.005 {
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
		gaps := Must(core.Selectivities(t.Context(), family, fit.Points, fit.Weights))
		floats.Sub(gaps, labels)
		measured, best := lossOf(c.loss, gaps), bestMix(c.loss, cells, labels)
		if !fit.Certified || fit.LowerBound <= 0 || math.Abs(measured-fit.Error) > 1e-9 || fit.LowerBound > best+1e-9 || measured > best+c.delta {
			t.Errorf("%v: certified %v with bound %v and error %v; the real error is %v, and the cells allow %v", c.loss, fit.Certified, fit.LowerBound, fit.Error, measured, best)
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

func lossOf(loss core.Loss, gaps []float64) float64 {
	switch loss {
	case core.L1:
		return floats.Norm(gaps, 1) / float64(len(gaps))
	case core.L2:
		return floats.Dot(gaps, gaps) / float64(len(gaps))
	}
	return floats.Norm(gaps, math.Inf(1))
}

// bestMix returns the least loss of any distribution over the cells.
func bestMix(loss core.Loss, cells [][]float64, labels []float64) float64 {
	if loss == core.L2 {
		return leastSquares(cells, labels)
	}
	// The unknowns are the cells' masses, the limits on the errors, and a slack for
	// each side of each label: ±(estimate - label) - limit + slack = 0.
	m, n, limits := len(cells), len(labels), len(labels)
	if loss == core.LInf {
		limits = 1
	}
	a, b, cost := mat.NewDense(2*n+1, m+limits+2*n, nil), make([]float64, 2*n+1), make([]float64, m+limits+2*n)
	for row := range 2 * n {
		i, sign := row/2, float64(1-2*(row%2))
		for c, cell := range cells {
			a.Set(row, c, sign*cell[i])
			a.Set(2*n, c, 1)
		}
		a.Set(row, m+i%limits, -1)
		a.Set(row, m+limits+row, 1)
		// A different nudge for each row keeps the simplex method from cycling.
		b[row], cost[m+i%limits] = sign*labels[i]-1e-8*math.Sqrt(float64(row+1)), 1/float64(limits)
	}
	b[2*n] = 1
	best, _, err := lp.Simplex(cost, a, b, 1e-10, nil)
	return Must(best, err)
}

// leastSquares moves mass from the worst cell to the best until that gains nothing.
func leastSquares(cells [][]float64, labels []float64) float64 {
	masses, gaps, change := make([]float64, len(cells)), make([]float64, len(labels)), make([]float64, len(labels))
	masses[0] = 1
	floats.SubTo(gaps, cells[0], labels)
	for {
		from, to, highest, lowest := 0, 0, math.Inf(-1), math.Inf(1)
		for c, cell := range cells {
			slope := floats.Dot(cell, gaps)
			if slope > highest && masses[c] > 0 {
				from, highest = c, slope
			}
			if slope < lowest {
				to, lowest = c, slope
			}
		}
		if highest-lowest < 1e-7 {
			return lossOf(core.L2, gaps)
		}
		floats.SubTo(change, cells[to], cells[from])
		moved := min(masses[from], (highest-lowest)/floats.Dot(change, change))
		masses[from], masses[to] = masses[from]-moved, masses[to]+moved
		floats.AddScaled(gaps, moved, change)
	}
}
