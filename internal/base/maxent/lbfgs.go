package maxent

import (
	"slices"

	"github.com/selfit-dev/selfit/internal/base/kernel"
)

// remembered is how many steps the history keeps. More gained little on overlapping ranges.
const remembered = 12

// history is the last few steps, from which L-BFGS learns the function's curvature
// (Nocedal and Wright, Numerical Optimization, algorithm 7.4). It is written here, and not
// taken from gonum, because its first guess at the curvature changes with every step.
type history struct {
	steps []step // the oldest first
}

// step is a move of the multipliers, and the change of the gradient that came with it.
type step struct {
	move, change []float64
	// curvature is their dot product, and share is working space for setDirection.
	curvature, share float64
}

func (h *history) add(from, to *iterate) {
	var s step
	if len(h.steps) == remembered {
		s = h.steps[0] // for its storage
		h.steps = slices.Delete(h.steps, 0, 1)
	} else {
		s = step{move: make([]float64, len(to.gradient)), change: make([]float64, len(to.gradient))}
	}
	kernel.Blend(s.move, 1, to.multipliers, -1, from.multipliers)
	kernel.Blend(s.change, 1, to.gradient, -1, from.gradient)
	s.curvature = kernel.Dot(s.move, s.change)
	// A convex function gives no negative curvature, but rounding can.
	if s.curvature > 0 {
		h.steps = append(h.steps, s)
	}
}

// setDirection sets the step that would reach the minimum, if the curvature were as the
// history has it. Where the history is silent, it goes by the given guess.
func (h *history) setDirection(direction, gradient []float64, inverseCurvature func([]float64)) {
	copy(direction, gradient)
	kernel.Scale(direction, -1, 0)
	for k := range slices.Backward(h.steps) {
		s := &h.steps[k]
		s.share = kernel.Dot(s.move, direction) / s.curvature
		kernel.Blend(direction, 1, direction, -s.share, s.change)
	}
	inverseCurvature(direction)
	kernel.Scale(direction, h.level(inverseCurvature), 0)
	for _, s := range h.steps {
		undone := kernel.Dot(s.change, direction) / s.curvature
		kernel.Blend(direction, 1, direction, s.share-undone, s.move)
	}
}

// level is the factor that makes the guess agree with the last step. Ranges that overlap
// push the same mass, so it is mostly below 1.
func (h *history) level(inverseCurvature func([]float64)) float64 {
	if len(h.steps) == 0 {
		return 1
	}
	last := h.steps[len(h.steps)-1]
	guessed := slices.Clone(last.change)
	inverseCurvature(guessed)
	return last.curvature / kernel.Dot(guessed, last.change)
}
