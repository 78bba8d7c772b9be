package core

import (
	"context"
	"math"

	"github.com/selfit-dev/selfit/internal/base/kernel"
)

// objective is a smooth function of the ranges' estimates.
type objective interface {
	// negativeGradient sets y to minus the gradient at the given estimates.
	negativeGradient(y, estimates []float64)
	// quadratic says that the gradient at a blend of estimates is the same blend
	// of their gradients, which saves one of the two gradients of each step.
	quadratic() bool
}

// descent reweights a fixed set of points by accelerated mirror descent: Nesterov's
// method of similar triangles, with entropy as the distance and a backtracking
// step. Each step is a multiplicative-weights update of the points' weights.
//
// The zero value is ready, and reuses its storage from run to run.
type descent struct {
	// estimates is each range's mass under the weights of the last run.
	estimates []float64
	// dual is the run's average of range weights, which bounds the optimum far
	// better than the last ones do.
	dual []float64

	curvature float64 // a running estimate, which sets the step

	// The iterate is a weight for each point, which takes the raw multiplicative steps.
	// The run's result is an average of the iterates. Whatever is named next belongs to
	// a step that is being tried, and is swapped in if that step is safe.
	iterate                         []float64
	logits, nextLogits              []float64 // the iterate's logarithms
	iterateEstimates, nextEstimates []float64 // each range's mass under the iterate

	// lookahead is the blend of estimates and iterateEstimates at which a step takes its
	// gradient. y is the negative gradient there, and depths is each point's depth under y.
	lookahead, y, depths []float64
	yChange              []float64 // how much y falls along the step
	// A quadratic objective's y at estimates, iterateEstimates and nextEstimates.
	meanY, iterateY, nextY []float64
}

// run improves the weights, in place, with the given number of steps.
func (d *descent) run(ctx context.Context, inside *kernel.Incidence, f objective, weights []float64, steps int) error {
	const minCurvature = 1e-12 // keeps the step finite
	d.start(inside, f, weights)
	var elapsed float64 // the total size of the steps so far
	for step := 0; step < steps; step++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		// The longest step that the curvature allows solves curvature·size² = elapsed + size.
		// Each iterate counts in the average in proportion to the size of its step.
		size := (1 + math.Sqrt(1+4*d.curvature*elapsed)) / (2 * d.curvature)
		share := size / (elapsed + size)
		if !d.try(inside, f, size, share) {
			d.curvature *= curvatureGrowth
			if elapsed == 0 && !math.IsInf(d.curvature, 0) {
				step-- // finding the scale of the first step is free
			}
			continue
		}
		elapsed += size
		d.curvature = max(d.curvature*curvatureDecay, minCurvature)
		d.logits, d.nextLogits = d.nextLogits, d.logits
		d.iterateEstimates, d.nextEstimates = d.nextEstimates, d.iterateEstimates
		if f.quadratic() {
			d.iterateY, d.nextY = d.nextY, d.iterateY
			kernel.Blend(d.meanY, 1-share, d.meanY, share, d.iterateY)
		}
		kernel.Blend(weights, 1-share, weights, share, d.iterate)
		kernel.Blend(d.estimates, 1-share, d.estimates, share, d.iterateEstimates)
		kernel.Blend(d.dual, 1-share, d.dual, share, d.y)
	}
	return nil
}

func (d *descent) start(inside *kernel.Incidence, f objective, weights []float64) {
	for _, buffer := range [...]*[]float64{&d.logits, &d.nextLogits, &d.iterate, &d.depths} {
		*buffer = kernel.Resize(*buffer, len(weights))
	}
	for _, buffer := range [...]*[]float64{
		&d.estimates, &d.dual, &d.iterateEstimates, &d.nextEstimates, &d.lookahead,
		&d.y, &d.yChange, &d.meanY, &d.iterateY, &d.nextY,
	} {
		*buffer = kernel.Resize(*buffer, inside.Ranges())
	}
	const leastWeight = 1e-40 // a weight of 0 could never grow by multiplication
	for p, w := range weights {
		d.logits[p] = math.Log(max(w, leastWeight))
	}
	inside.Masses(d.estimates, weights)
	copy(d.iterateEstimates, d.estimates)
	clear(d.dual)
	if f.quadratic() {
		f.negativeGradient(d.meanY, d.estimates)
		copy(d.iterateY, d.meanY)
	}
	if d.curvature == 0 || math.IsInf(d.curvature, 0) {
		d.curvature = firstCurvature
	}
}

// try moves the iterate by one step, and reports whether the objective bent little
// enough along it for the step to be safe.
func (d *descent) try(inside *kernel.Incidence, f objective, size, share float64) bool {
	const rounding = 1e-8 // kernel.Exp has nine digits, and so has the divergence
	if f.quadratic() {
		kernel.Blend(d.y, 1-share, d.meanY, share, d.iterateY)
	} else {
		kernel.Blend(d.lookahead, 1-share, d.estimates, share, d.iterateEstimates)
		f.negativeGradient(d.y, d.lookahead)
	}
	inside.Depths(d.depths, d.y)

	// Multiply each weight by exp(size·depth), and scale them to sum to 1. The divergence
	// is the relative entropy of the new iterate from the old.
	largest := kernel.Blend(d.nextLogits, 1, d.logits, size, d.depths)
	total := kernel.Exp(d.iterate, d.nextLogits, largest)
	logTotal := largest + math.Log(total)
	kernel.Scale(d.iterate, 1/total, 0)
	kernel.Scale(d.nextLogits, 1, -logTotal)
	divergence := size*kernel.Dot(d.iterate, d.depths) - logTotal
	inside.Masses(d.nextEstimates, d.iterate)

	// The bend is the change in the gradient times the change in the estimates.
	if f.quadratic() {
		f.negativeGradient(d.nextY, d.nextEstimates)
		kernel.Blend(d.yChange, share, d.iterateY, -share, d.nextY)
	} else {
		kernel.Blend(d.lookahead, 1-share, d.estimates, share, d.nextEstimates)
		f.negativeGradient(d.yChange, d.lookahead)
		kernel.Blend(d.yChange, 1, d.y, -1, d.yChange)
	}
	moved := d.lookahead // its storage is free now
	kernel.Blend(moved, 1, d.nextEstimates, -1, d.iterateEstimates)
	bend := kernel.Dot(d.yChange, moved)
	return size*bend/2 <= divergence+rounding
}
