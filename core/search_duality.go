package core

import (
	"math"

	"github.com/selfit-dev/selfit/internal/base/kernel"
)

// A dualCertificate turns signed range weights y into lower bounds on the optimum.
//
// If no point is deeper than D under y, then the estimates e of any distribution
// have y·e <= D, so y·(s-e) >= y·s - D. Hölder's inequality then bounds the size
// of s-e from below. This is weak duality, with y scaled as well as it can be.
type dualCertificate struct {
	loss Loss
	// target is y·s, lowered by enough to cover its own rounding and that of a depth.
	target float64
	// norm is the size of y in the norm that is dual to the loss's, rounded upwards.
	norm float64
}

func newDualCertificate(loss Loss, y, truth []float64) dualCertificate {
	n := float64(len(y))
	var total, largest float64
	for _, weight := range y {
		total += math.Abs(weight)
		largest = max(largest, math.Abs(weight))
	}
	margin := sumMargin(len(y))
	c := dualCertificate{loss: loss, target: kernel.Dot(y, truth) - margin*total}
	switch loss {
	case L1:
		c.norm = n * largest
	case L2:
		c.norm = math.Sqrt(n * kernel.Dot(y, y))
	case LInf:
		c.norm = total
	}
	c.norm *= 1 + margin
	return c
}

// bound is the least error possible if no point is deeper than depth.
func (c dualCertificate) bound(depth float64) float64 {
	if c.norm < leastNorm || depth >= c.target {
		return 0
	}
	distance := (c.target - depth) / c.norm
	if c.loss == L2 {
		return distance * distance
	}
	return distance
}

// depthFor is the largest depth that still proves the given bound.
func (c dualCertificate) depthFor(bound float64) float64 {
	if c.loss == L2 {
		bound = math.Sqrt(bound)
	}
	return c.target - bound*c.norm
}
