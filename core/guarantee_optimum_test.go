package core_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/testaid/optimum"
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
	return points
}

func (w boxWorkload) estimates(d core.Distribution) []float64 {
	estimates := make([]float64, len(w.boxes))
	for p, weight := range d.Weights {
		floats.AddScaled(estimates, weight, w.column(d.Points.At(p)))
	}
	return estimates
}

// optimum is the least error of any distribution.
func (w boxWorkload) optimum(t *testing.T, loss core.Loss) float64 {
	t.Helper()
	least, err := optimum.Over(loss, w.cells(), w.truth)
	if err != nil {
		t.Fatalf("the reference solver failed: %v", err)
	}
	return least
}

func TestGuaranteeReferenceSolversOnKnownOptima(t *testing.T) {
	// One box said to hold both 0.2 and 0.8, twice the latter.
	box := rect.Box{{Min: 0, Max: 1}}
	w := boxWorkload{boxes: []rect.Box{box, box, box}, truth: []float64{0.2, 0.8, 0.8}, domain: core.Everything()}
	for loss, want := range map[core.Loss]float64{core.L1: 0.2, core.L2: 0.08, core.LInf: 0.3} {
		if got := w.optimum(t, loss); math.Abs(got-want) > optimum.Accuracy {
			t.Errorf("%v: got %v, want %v", loss, got, want)
		}
	}
}
