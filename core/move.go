package core

import (
	"math"
	"math/rand/v2"
)

// mover makes small random changes to points, of the kinds that keep a row of a
// real table plausible.
type mover struct {
	space Space
	rng   *rand.Rand
	// scale is the size of a jitter, as a share of the window.
	scale float64
	// copyShare is how often a move copies coordinates instead of jittering them.
	copyShare float64
}

// move changes a few coordinates of the point. Copying them from a peer keeps
// each column's own distribution, common values included.
func (m *mover) move(point []float64, peers Points) {
	var peer []float64
	if len(point) > 1 && m.rng.Float64() < m.copyShare {
		peer = peers.At(m.rng.IntN(peers.Len()))
	}
	changes := 1
	for changes < len(point) && m.rng.Float64() < knobMore {
		changes++
	}
	for range changes {
		j := m.rng.IntN(len(point))
		if peer != nil {
			point[j] = peer[j]
		} else {
			point[j] = m.jitter(&m.space[j], point[j])
		}
	}
}

var knobMore = 0.5

func (m *mover) jitter(axis *Axis, x float64) float64 {
	const nullShare = 0.05
	if axis.Nullable && x != Null && m.rng.Float64() < nullShare {
		return Null
	}
	if x == Null || axis.Type == Text || axis.Type == Boolean {
		return axis.Quantile(m.rng.Float64())
	}
	low, high := axis.Window.Min, axis.Window.Max
	step := m.scale * (high - low)
	if axis.Type != Real {
		step = max(step, 0.7) // often enough to reach the next value
	}
	moved := x + step*m.rng.NormFloat64()
	if axis.Wraps {
		moved -= (high - low) * math.Floor((moved-low)/(high-low))
	}
	// Clipping is on purpose: real columns pile up at their limits.
	return axis.Nearest(min(max(moved, min(low, x)), max(high, x)))
}
