package halfspace

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/ranges/internal/shapes"
)

// guessWindow says where the data is likely to be. People draw boundaries through
// their data, so that is around the point nearest to them all, and reaches about
// as far as they lie from it.
func guessWindow(space core.Space, normals core.Points, offsets []float64) {
	var b boundaries
	for i := 0; i < len(offsets); i += 1 + len(offsets)/windowSample {
		// Far-off boundaries stand for "everything" or "nothing".
		if size := floats.Norm(normals.At(i), math.Inf(1)); size > 0 && shapes.Known(offsets[i]/size) {
			b.normals.Append(normals.At(i))
			b.offsets = append(b.offsets, offsets[i])
		}
	}
	if len(b.offsets) == 0 {
		return
	}
	units := b.balance()
	centre, distances := b.centre()
	count := len(distances)
	reach := min(distances[count-1], reachOfMost*distances[count*95/100], reachOfMedian*distances[count/2])
	if size := floats.Norm(centre, math.Inf(1)); reach <= leastReach*size {
		reach = cmp.Or(size/2, 1) // most boundaries meet in one point, and tell nothing of scale
	}
	for j := range space {
		space[j].Window = core.Interval{Min: units[j] * (centre[j] - reach), Max: units[j] * (centre[j] + reach)}
	}
}

// boundaries are the planes normal · x = offset.
type boundaries struct {
	normals core.Points
	offsets []float64
}

// balance gives each column a unit in which its coefficients are as large as the
// others', and each normal length 1. It returns the units.
func (b boundaries) balance() []float64 {
	dim := b.normals.Dim
	units, sizes := slices.Repeat([]float64{1}, dim), slices.Repeat([]float64{1}, dim)
	for round := range balanceRounds {
		if round > 0 {
			for j := range sizes {
				sizes[j] = b.typicalSize(j)
			}
			floats.Div(units, sizes)
		}
		for i := range b.offsets {
			normal := b.normals.At(i)
			floats.Div(normal, sizes)
			scale := 1 / math.Sqrt(floats.Dot(normal, normal))
			floats.Scale(scale, normal)
			b.offsets[i] *= scale
		}
	}
	return units
}

// typicalSize is about the geometric mean of a column's coefficients, leaving out zeros.
// Dividing by it evens out any difference in scale at once.
func (b boundaries) typicalSize(column int) float64 {
	exponents, used := 0, 0
	for i := range b.offsets {
		if a := b.normals.At(i)[column]; a != 0 {
			exponents += int(math.Float64bits(a)>>52&0x7ff) - 1023 // the binary exponent
			used++
		}
	}
	return math.Exp2(float64(exponents) / float64(max(used, 1)))
}

// centre returns a point near the planes, and its distances from them in order. It is a
// least-squares fit, repeated with less weight on the far-off planes, so that a few of those
// cannot drag it away.
func (b boundaries) centre() (centre, distances []float64) {
	count := len(b.offsets)
	centre, distances = make([]float64, b.normals.Dim), make([]float64, count)
	gaps, weights := slices.Clone(b.offsets), make([]float64, count)
	for round := range centreRounds {
		if round > 0 {
			b.descend(centre, gaps, weights)
		}
		for i := range gaps {
			gaps[i] = b.offsets[i] - floats.Dot(b.normals.At(i), centre)
			distances[i] = math.Abs(gaps[i])
		}
		slices.Sort(distances)
		usual := max(2*distances[count/2], 1e-100) // never 0, as it divides
		for i, gap := range gaps {
			weights[i] = 1 / (1 + (gap/usual)*(gap/usual))
		}
	}
	return centre, distances
}

// descend moves the centre to where the weighted squares of the gaps are least,
// by conjugate gradients, which leave alone the directions that no plane fixes.
func (b boundaries) descend(centre, gaps, weights []float64) {
	gradient, direction := make([]float64, len(centre)), make([]float64, len(centre))
	rates := make([]float64, len(gaps))
	var first, previous float64
	for step := range min(len(centre), mostDescentSteps) {
		clear(gradient)
		for i, gap := range gaps {
			floats.AddScaled(gradient, weights[i]*gap, b.normals.At(i))
		}
		size := floats.Dot(gradient, gradient)
		if step == 0 {
			first, previous = size, size
		}
		if size <= settledGradient*first {
			return
		}
		floats.AddScaledTo(direction, gradient, size/previous, direction)
		curvature := 0.0
		for i := range rates {
			rates[i] = floats.Dot(b.normals.At(i), direction)
			curvature += weights[i] * rates[i] * rates[i]
		}
		if curvature <= leastCurvature*floats.Dot(direction, direction) {
			return
		}
		floats.AddScaled(centre, size/curvature, direction)
		floats.AddScaled(gaps, -size/curvature, rates)
		previous = size
	}
}
