package formula

import (
	"math"
	"slices"
)

// Surface is where one comparison of a formula changes its truth.
type Surface struct {
	value polynomial
	level float64
	// Axes lists those that the comparison names.
	Axes []int
}

// Surfaces returns one surface for each limit of each comparison.
func (f *Formula) Surfaces() []Surface {
	var surfaces []Surface
	f.root.eachComparison(func(c *condition) {
		var axes []int
		for _, s := range c.value {
			if s.op == opColumn && !slices.Contains(axes, int(s.index)) {
				axes = append(axes, int(s.index))
			}
		}
		for _, level := range [...]float64{c.within.Min, c.within.Max} {
			if !math.IsInf(level, 0) && axes != nil {
				surfaces = append(surfaces, Surface{c.value, level, axes})
			}
		}
	})
	return surfaces
}

// Gradient returns the slope of the comparison's value along each of s.Axes.
func (s Surface) Gradient(point []float64) []float64 {
	gradient := make([]float64, len(s.Axes))
	var scratch []univariate
	for k, j := range s.Axes {
		gradient[k] = s.value.along(&scratch, point, j).terms[1]
	}
	return gradient
}

// Project moves point onto the surface by Newton's method, and reports whether it
// got there. An axis moves more freely the larger its entry in scales is.
func (s Surface) Project(point, scales []float64) bool {
	// The point has arrived when a step is this small a share of the whole way.
	const tolerance = 1e-6
	const maxSteps = 100
	travelled := 0.0
	for range maxSteps {
		gap := s.level - s.value.at(point)
		if gap == 0 {
			return true
		}
		gradient := s.Gradient(point)
		steepness := 0.0
		for k, j := range s.Axes {
			gradient[k] *= scales[j]
			steepness = math.Hypot(steepness, gradient[k])
		}
		stride := gap / steepness
		if math.IsNaN(stride) || math.IsInf(stride, 0) {
			return false
		}
		for k, j := range s.Axes {
			point[j] += float64(stride * scales[j] * (gradient[k] / steepness))
		}
		travelled += math.Abs(stride)
		if math.Abs(stride) <= tolerance*travelled {
			return true
		}
	}
	return false
}

// AsLimit reports whether the surface is "axis = level".
func (s Surface) AsLimit() (axis int, level float64, ok bool) {
	return s.Axes[0], s.level, len(s.value) == 1
}
