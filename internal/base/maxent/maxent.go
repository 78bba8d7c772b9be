// Package maxent finds, of the distributions that give some ranges their target masses,
// the one that is nearest to a prior in relative entropy. That is the information
// projection of the prior (Csiszár, 1975), and it has the form
//
//	p(x) ∝ prior(x) · exp(Σ multiplier_i · [x is in range i])
//
// The best multipliers minimise the convex function
//
//	log Σ_x prior(x) · exp(Σ multiplier_i · [x is in range i]) − Σ multiplier_i · target_i
//
// whose gradient is each range's mass less its target. On the margins of a table, the
// result is that of iterative proportional fitting.
//
// The package does not know what x is. It may be one of a list of points, or a cell of
// a table that is too large to list.
package maxent

import (
	"context"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/internal/base/parallel"
)

// Problem is a prior, and the masses that its ranges should have.
type Problem struct {
	// Tilt weighs the prior by the multipliers. It sets masses to the ranges' masses under
	// the normalised result, and returns the logarithm of the total that it divided by.
	Tilt func(masses, multipliers []float64) (logTotal float64)
	// Targets has a mass for each range. A target of 0 or 1 is only approached, so callers
	// first take out of the prior what it rules out.
	Targets []float64
	// Ignored lists ranges whose multipliers stay 0, such as those that hold none of the prior.
	Ignored []int
	// Resolution is a mass above 0 that is too small to matter, such as half a row's.
	Resolution float64
	// Tolerance ends the work early, once every range is within so many times its
	// target's spread. The spread of a target s is √(s(1−s) + Resolution).
	Tolerance float64
	// Slack lets a range miss its target by Slack times its multiplier. That keeps the
	// multipliers small where the targets are noisy. With 0, they are met.
	Slack float64
	// Damp, if set, speeds up the work on ranges that overlap. It multiplies a vector, in
	// place, by something like the inverse of the ranges' correlation matrix.
	Damp func(vector []float64)
	// Steps limits the calls of Tilt.
	Steps int
}

// These constants are empirical.
const (
	// longestMove limits the change of a multiplier in one step. A mass can change by e
	// to this power, and farther than that the curvature says little.
	longestMove = 4
	// shortestShare is the least of a rejected step that the next try keeps.
	shortestShare = 0.1
	// mostRejections in a row show that only rounding is left to descend on.
	mostRejections = 8
	// negligibleShare of the resolution stands in for a mass of 0, whose odds are infinite.
	negligibleShare = 1e-3
)

// Project returns the multipliers, by L-BFGS. Its last call of Tilt is with them, so the
// caller may keep what that call computed.
//
// No multipliers meet targets that contradict one another, and the steps may also run out.
// It then returns those that came nearest, in the sum of squared misses over squared spreads.
func Project(ctx context.Context, p Problem) ([]float64, error) {
	here, next := newIterate(len(p.Targets)), newIterate(len(p.Targets))
	p.evaluate(here)
	best := slices.Clone(here.multipliers)
	least := here.squaredMisses

	var past history
	var length float64
	direction := make([]float64, len(p.Targets))
	rejections := 0
	for step := 1; step < p.Steps && rejections < mostRejections && !here.met; step++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if rejections == 0 {
			past.setDirection(direction, here.gradient, p.inverseCurvature(here))
			length = min(1, longestMove/largestSize(direction))
		}
		kernel.Blend(next.multipliers, 1, here.multipliers, length, direction)
		p.evaluate(next)
		if next.squaredMisses < least {
			least = next.squaredMisses
			copy(best, next.multipliers)
		}

		// The function is convex, so if it still falls at the end of a step, it fell all
		// along. That test works even where rounding hides the change of its value.
		before, after := kernel.Dot(here.gradient, direction), kernel.Dot(next.gradient, direction)
		if after <= 0 || next.value < here.value {
			past.add(here, next)
			here, next = next, here
			rejections = 0
			continue
		}
		// Try again where the slope would be 0, if it changed evenly along the step.
		length *= max(before/(before-after), shortestShare)
		rejections++
	}
	p.Tilt(next.masses, best)
	return best, nil
}

// iterate is some multipliers, and what follows from them.
type iterate struct {
	multipliers, masses, gradient []float64
	// value is that of the function which is minimised.
	value float64
	// squaredMisses is in units of the targets' spreads, and met says that none is past the tolerance.
	squaredMisses float64
	met           bool
}

func newIterate(ranges int) *iterate {
	return &iterate{
		multipliers: make([]float64, ranges),
		masses:      make([]float64, ranges),
		gradient:    make([]float64, ranges),
	}
}

// evaluate sets the rest of an iterate from its multipliers.
func (p *Problem) evaluate(at *iterate) {
	at.value = p.Tilt(at.masses, at.multipliers) - kernel.Dot(at.multipliers, p.Targets)
	at.value += p.Slack / 2 * kernel.Dot(at.multipliers, at.multipliers)
	kernel.Blend(at.gradient, 1, at.masses, -1, p.Targets)
	kernel.Blend(at.gradient, 1, at.gradient, p.Slack, at.multipliers)
	for _, i := range p.Ignored {
		at.gradient[i] = 0
	}
	var largest float64
	at.squaredMisses = 0
	for i, target := range p.Targets {
		square := at.gradient[i] * at.gradient[i] / (target*(1-target) + p.Resolution + p.Slack)
		at.squaredMisses += square
		largest = max(largest, square)
	}
	at.met = largest <= p.Tolerance*p.Tolerance
}

// inverseCurvature returns a function that turns misses into the changes of the multipliers
// which would make up for them. For a range on its own that is exact: the change is the
// logarithm of the ratio by which its odds are off.
func (p *Problem) inverseCurvature(at *iterate) func(misses []float64) {
	floor := negligibleShare * p.Resolution
	scales := make([]float64, len(p.Targets))
	const rangesPerJob = 4096
	parallel.Spans(len(scales), rangesPerJob, func(start, end int) {
		for i := start; i < end; i++ {
			mass, target := min(max(at.masses[i], 0), 1), p.Targets[i]
			inside := logarithmicMean(mass+floor, target+floor)
			outside := logarithmicMean(1-mass+p.Resolution, 1-target+p.Resolution)
			scales[i] = 1 / math.Sqrt(inside*outside+p.Slack)
		}
	})
	for _, i := range p.Ignored {
		scales[i] = 0
	}
	return func(misses []float64) {
		multiply(misses, scales)
		if p.Damp != nil {
			p.Damp(misses)
		}
		multiply(misses, scales)
	}
}

func multiply(values, factors []float64) {
	for i, factor := range factors {
		values[i] *= factor
	}
}

// logarithmicMean is (a − b)/(ln a − ln b), which lies between two positive numbers.
func logarithmicMean(a, b float64) float64 {
	const near = 0.1 // within this share of each other, the plain mean is as good
	if math.Abs(a-b) < near*b {
		return (a + b) / 2
	}
	return (a - b) / math.Log(a/b)
}

func largestSize(values []float64) float64 {
	var largest float64
	for _, x := range values {
		largest = max(largest, math.Abs(x))
	}
	return largest
}
