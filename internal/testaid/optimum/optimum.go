// Package optimum finds the best fit of a tiny workload by brute force. Tests hold
// certificates against it, so it shares no arithmetic with package core.
//
// A cell is the 0s and 1s that say which ranges hold some point.
package optimum

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/selfit-dev/selfit/core"
)

// Accuracy is how far [Over] may be off.
const Accuracy = 1e-8

// Error is the loss of the estimates.
func Error(loss core.Loss, estimates, truth []float64) float64 {
	n := float64(len(truth))
	switch loss {
	case core.L1:
		return floats.Distance(estimates, truth, 1) / n
	case core.L2:
		distance := floats.Distance(estimates, truth, 2)
		return distance * distance / n
	default:
		return floats.Distance(estimates, truth, math.Inf(1))
	}
}

// Over returns the least error of any distribution over the cells.
func Over(loss core.Loss, cells [][]float64, truth []float64) (float64, error) {
	sorted := slices.SortedFunc(slices.Values(cells), slices.Compare)
	cells = slices.CompactFunc(sorted, slices.Equal)
	if loss == core.L2 {
		return leastSquares(cells, truth)
	}
	return linearProgram(loss, cells, truth)
}

// linearProgram minimises the mean error. Its variables are each cell's mass, each range's
// error (or a single one for linf), and a slack for each inequality. Each range has two
// rows, for ±(estimate - truth) <= error, and a last row makes the masses add up to 1.
func linearProgram(loss core.Loss, cells [][]float64, truth []float64) (float64, error) {
	errorCount := 1
	if loss == core.L1 {
		errorCount = len(truth)
	}
	inequalities := 2 * len(truth)
	firstSlack := len(cells) + errorCount
	matrix := mat.NewDense(inequalities+1, firstSlack+inequalities, nil)
	limits := make([]float64, inequalities+1)
	costs := make([]float64, firstSlack+inequalities)
	for row := range inequalities {
		i := row / 2
		sign := float64(1 - 2*(row%2))
		for c, cell := range cells {
			matrix.Set(row, c, sign*cell[i])
			matrix.Set(inequalities, c, 1)
		}
		errorColumn := len(cells) + i%errorCount
		matrix.Set(row, errorColumn, -1)
		matrix.Set(row, firstSlack+row, 1)
		costs[errorColumn] = 1 / float64(errorCount)
		// The method cycles on ties, which a different tiny shift of each row breaks.
		limits[row] = sign*truth[i] + 1e-9*(1+math.Sin(float64(row)))
	}
	limits[inequalities] = 1
	optimum, _, err := lp.Simplex(costs, matrix, limits, 1e-11, nil)
	return optimum, err
}

// leastSquares moves mass from the worst cell that has some to the best cell, until
// the difference of their slopes, which bounds the remaining error, is tiny.
func leastSquares(cells [][]float64, truth []float64) (float64, error) {
	masses := make([]float64, len(cells))
	masses[0] = 1
	estimates := slices.Clone(cells[0])
	slopes := make([]float64, len(cells))
	residuals := make([]float64, len(truth))
	direction := make([]float64, len(truth))
	for range 1_000_000 {
		floats.SubTo(residuals, estimates, truth)
		from := -1
		for c, cell := range cells {
			slopes[c] = floats.Dot(cell, residuals)
			if masses[c] > 0 && (from < 0 || slopes[c] > slopes[from]) {
				from = c
			}
		}
		to := floats.MinIdx(slopes)
		if 2*(slopes[from]-slopes[to])/float64(len(truth)) < Accuracy {
			return Error(core.L2, estimates, truth), nil
		}
		floats.SubTo(direction, cells[to], cells[from])
		step := min(masses[from], (slopes[from]-slopes[to])/floats.Dot(direction, direction))
		masses[from] -= step
		masses[to] += step
		floats.AddScaled(estimates, step, direction)
	}
	return 0, errors.New("least squares did not converge")
}
