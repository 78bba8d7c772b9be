package core_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/ranges/rect"
)

// boxWorkload is a workload that a test can solve and score without package core.
type boxWorkload struct {
	boxes   []rect.Box
	truth   []float64
	domain  core.Interval // of every column
	integer bool
}

func (w boxWorkload) dim() int { return len(w.boxes[0]) }

// column has a 1 for each box that holds the point.
func (w boxWorkload) column(point []float64) []float64 {
	column := make([]float64, len(w.boxes))
	for i, box := range w.boxes {
		column[i] = 1
		for j, side := range box {
			if point[j] < side.Min || point[j] > side.Max {
				column[i] = 0
			}
		}
	}
	return column
}

func (w boxWorkload) allows(x float64) bool {
	return w.domain.Min <= x && x <= w.domain.Max && !math.IsInf(x, 0) && (!w.integer || x == math.Floor(x))
}

// cells returns the column of every cell, from the points whose coordinates are
// all ends of boxes or of the domain, or next to one.
func (w boxWorkload) cells() [][]float64 {
	points := [][]float64{nil}
	for j := range w.dim() {
		values := []float64{w.domain.Min, w.domain.Max}
		for _, box := range w.boxes {
			below, above := math.Nextafter(box[j].Min, math.Inf(-1)), math.Nextafter(box[j].Max, math.Inf(1))
			if w.integer {
				below, above = math.Floor(below), math.Ceil(above)
				values = append(values, math.Ceil(box[j].Min))
			}
			values = append(values, below, box[j].Min, above)
		}
		slices.Sort(values)
		var longer [][]float64
		for _, x := range slices.Compact(values) {
			for p := 0; p < len(points) && w.allows(x); p++ {
				longer = append(longer, append(slices.Clone(points[p]), x))
			}
		}
		points = longer
	}
	for p, point := range points {
		points[p] = w.column(point)
	}
	slices.SortFunc(points, slices.Compare)
	return slices.CompactFunc(points, slices.Equal)
}

func (w boxWorkload) lossOf(loss core.Loss, estimates []float64) float64 {
	switch n := float64(len(w.truth)); loss {
	case core.L1:
		return floats.Distance(estimates, w.truth, 1) / n
	case core.L2:
		return math.Pow(floats.Distance(estimates, w.truth, 2), 2) / n
	default:
		return floats.Distance(estimates, w.truth, math.Inf(1))
	}
}

// optimumAccuracy is how far optimum may be off.
const optimumAccuracy = 1e-8

// optimum is the least error of any distribution.
func (w boxWorkload) optimum(t *testing.T, loss core.Loss) float64 {
	t.Helper()
	if loss == core.L2 {
		return w.leastSquares(t, w.cells())
	}
	return w.linearProgram(t, loss, w.cells())
}

// linearProgram has a variable for each cell's mass and for each error (one for
// linf), and two rows a box, with a slack each: ±(estimate - truth) <= error.
func (w boxWorkload) linearProgram(t *testing.T, loss core.Loss, cells [][]float64) float64 {
	t.Helper()
	n, errorCount := len(w.boxes), 1
	if loss == core.L1 {
		errorCount = n
	}
	firstSlack := len(cells) + errorCount
	matrix, limits, costs := mat.NewDense(2*n+1, firstSlack+2*n, nil), make([]float64, 2*n+1), make([]float64, firstSlack+2*n)
	for row := range 2 * n {
		i, sign := row/2, float64(1-2*(row%2))
		for c, cell := range cells {
			matrix.Set(row, c, sign*cell[i])
			matrix.Set(2*n, c, 1)
		}
		matrix.Set(row, len(cells)+i%errorCount, -1)
		matrix.Set(row, firstSlack+row, 1)
		costs[len(cells)+i%errorCount] = 1 / float64(errorCount)
		// The method cycles on ties, which a different tiny shift of each row breaks.
		limits[row] = sign*w.truth[i] + 1e-9*(1+math.Sin(float64(row)))
	}
	limits[2*n] = 1
	optimum, _, err := lp.Simplex(costs, matrix, limits, 1e-11, nil)
	if err != nil {
		t.Fatalf("the reference solver failed: %v", err)
	}
	return optimum
}

// leastSquares moves mass from the worst cell that has some to the best cell, until
// the difference of their slopes, which bounds the remaining error, is tiny.
func (w boxWorkload) leastSquares(t *testing.T, cells [][]float64) float64 {
	t.Helper()
	masses, estimates := make([]float64, len(cells)), slices.Clone(cells[0])
	masses[0] = 1
	slopes, residuals, direction := make([]float64, len(cells)), make([]float64, len(w.truth)), make([]float64, len(w.truth))
	for range 1_000_000 {
		floats.SubTo(residuals, estimates, w.truth)
		from := -1
		for c, cell := range cells {
			if slopes[c] = floats.Dot(cell, residuals); masses[c] > 0 && (from < 0 || slopes[c] > slopes[from]) {
				from = c
			}
		}
		to := floats.MinIdx(slopes)
		if 2*(slopes[from]-slopes[to])/float64(len(w.truth)) < optimumAccuracy {
			return w.lossOf(core.L2, estimates)
		}
		floats.SubTo(direction, cells[to], cells[from])
		step := min(masses[from], (slopes[from]-slopes[to])/floats.Dot(direction, direction))
		masses[from], masses[to] = masses[from]-step, masses[to]+step
		floats.AddScaled(estimates, step, direction)
	}
	t.Fatal("the reference solver did not converge")
	return 0
}

func TestGuaranteeReferenceSolversOnKnownOptima(t *testing.T) {
	// One box said to hold both 0.2 and 0.8, twice the latter.
	box := rect.Box{{Min: 0, Max: 1}}
	w := boxWorkload{boxes: []rect.Box{box, box, box}, truth: []float64{0.2, 0.8, 0.8}, domain: core.Everything()}
	for loss, want := range map[core.Loss]float64{core.L1: 0.2, core.L2: 0.08, core.LInf: 0.3} {
		if got := w.optimum(t, loss); math.Abs(got-want) > optimumAccuracy {
			t.Errorf("%v: got %v, want %v", loss, got, want)
		}
	}
}
