package core

import (
	"cmp"
	"math"
	"math/rand/v2"

	"github.com/selfit-dev/selfit/internal/base/kernel"
)

// whitened is the objective of smoothing: squared error, with each range's residual
// divided by the spread that a random sample would give it. Small ranges then
// count as much as large ones.
type whitened struct {
	truth, scales []float64
	// damped holds the directions v that are taken out of the residuals r as
	// r - Σ v(v·r).
	damped [][]float64
	parts  []float64 // storage for each v·r
}

// newWhitened adds floor to each range's variance.
func newWhitened(truth []float64, floor float64) *whitened {
	w := &whitened{truth: truth, scales: make([]float64, len(truth))}
	for i, s := range truth {
		w.scales[i] = 1 / math.Sqrt(s*(1-s)+floor)
	}
	return w
}

func (w *whitened) quadratic() bool { return true }

func (w *whitened) negativeGradient(y, estimates []float64) {
	for i, scale := range w.scales {
		y[i] = scale * (w.truth[i] - estimates[i])
	}
	w.damp(y)
	for i, scale := range w.scales {
		y[i] *= scale
	}
}

// damp takes the damped directions out of some scaled residuals.
func (w *whitened) damp(residuals []float64) {
	for k, v := range w.damped {
		w.parts[k] = kernel.Dot(v, residuals)
	}
	for k, v := range w.damped {
		kernel.Blend(residuals, 1, residuals, -w.parts[k], v)
	}
}

// decorrelate damps what many ranges have in common. Overlapping ranges make a
// few directions of the objective so steep that descent would take tiny steps, and
// never reach the fine detail.
//
// With the ranges' covariance near F·Fᵀ, the objective is preconditioned by the
// inverse of I + F·Fᵀ/level. By Woodbury's identity that is I - V·Vᵀ, where V is
// the top of an orthonormal basis for F stacked on √level·I.
func (w *whitened) decorrelate(inside incidence, weights []float64, rank int, rng *rand.Rand) {
	n := len(w.truth)
	factors, level := w.factorCovariance(inside, weights, rank, rng)
	w.damped, w.parts = nil, make([]float64, len(factors))
	for k, factor := range factors {
		column := factor[:n+len(factors)] // it has room for the zeros
		column[n+k] = math.Sqrt(level)
		for _, earlier := range factors[:k] { // Gram-Schmidt
			kernel.Blend(column, 1, column, -kernel.Dot(earlier, column), earlier)
		}
		kernel.Scale(column, 1/math.Sqrt(kernel.Dot(column, column)), 0)
		factors[k] = column
		w.damped = append(w.damped, column[:n])
	}
}

// factorCovariance approximates the covariance of the scaled ranges by Nyström's
// method, each test vector being the image of the last. Level is about the largest
// eigenvalue that is left over.
func (w *whitened) factorCovariance(
	inside incidence, weights []float64, rank int, rng *rand.Rand,
) (factors [][]float64, level float64) {
	n := len(w.truth)
	testVector, scaled := make([]float64, n), make([]float64, n)
	depths := make([]float64, len(weights))
	for i := range testVector {
		testVector[i] = rng.NormFloat64()
	}
	for range min(rank, n/4) {
		// The image is the covariance times the test vector, found without forming the matrix.
		for i, scale := range w.scales {
			scaled[i] = scale * testVector[i]
		}
		inside.Depths(depths, scaled)
		mean := kernel.Dot(depths, weights)
		for p, weight := range weights {
			depths[p] = (depths[p] - mean) * weight
		}
		image := make([]float64, n, n+rank)
		inside.Masses(image, depths)
		for i, scale := range w.scales {
			image[i] *= scale
		}
		// Take out what the factors so far explain.
		for _, factor := range factors {
			kernel.Blend(image, 1, image, -kernel.Dot(factor, testVector), factor)
		}
		energy := kernel.Dot(image, testVector)
		if energy <= leastEigenvalue*kernel.Dot(testVector, testVector) {
			break
		}
		kernel.Scale(image, 1/math.Sqrt(energy), 0)
		factors = append(factors, image)
		copy(testVector, image)
		// The factor's squared length is about an eigenvalue. Level is their running geometric mean.
		size := kernel.Dot(image, image)
		level = math.Pow(cmp.Or(level, size), levelMemory) * math.Pow(size, 1-levelMemory)
	}
	return factors, level
}
