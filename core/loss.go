package core

import "math"

// DefaultDelta is the tolerance of a fit that does not choose one.
func (l Loss) DefaultDelta() float64 {
	switch l {
	case L2:
		return 1e-5
	case LInf:
		return 0.01
	default:
		return 0.001
	}
}

// Of returns the error of estimates against the true selectivities.
func (l Loss) Of(estimates, truth []float64) float64 {
	var total float64
	for i, s := range truth {
		gap := math.Abs(estimates[i] - s)
		switch l {
		case L1:
			total += gap
		case L2:
			total += gap * gap
		case LInf:
			total = max(total, gap)
		}
	}
	if l == LInf || len(truth) == 0 {
		return total
	}
	return total / float64(len(truth))
}
