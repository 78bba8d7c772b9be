// Package quadric finds deep points among balls or halfspaces by following their
// gradients. In three dimensions or more, random steps and moves along one axis miss
// small, slanted cells, and a real table's rows may sit in just those.
// Nothing here proves anything: the points are hints, which an oracle then measures.
//
// There are three methods:
//
//   - Graduated optimisation: gradient ascent on the depth, with each boundary blurred less and
//     less. This finds deep cells in many dimensions, which lie in no axis's direction.
//   - The relaxation method: steps across the boundaries of a few heavy ranges in turn. This finds
//     cells that are tiny beside the window, as when the columns' scales differ.
//   - For balls, on columns where the centres take at most 16 values: moving deep points to those
//     values. This finds the rows of a table of flags or grades.
package quadric

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/selfit-dev/selfit/core"
)

// Ranges are balls or halfspaces. Each holds the points where a simple quadratic is not negative.
type Ranges interface {
	core.Membership
	// Expand writes range i around an origin as value + gradient·z - curvature·|z|²,
	// for a step z in the given units. Near the boundary that is the signed distance
	// from it. A range without a boundary gives a value that is not finite.
	Expand(i int, origin, units, gradient []float64) (value, curvature float64)
}

// Hints returns the query's hints, and after them points that are likely deeper.
// Units holds a length for each axis. It leaves bad queries for the oracle to refuse.
func Hints(ctx context.Context, ranges Ranges, units []float64, q core.DepthQuery) (core.Points, error) {
	dim := len(ranges.Space())
	effort := min(cmp.Or(q.Effort, core.DefaultEffort), mostEffort)
	usable := len(q.Weights) == ranges.Len() && q.Hints.Len() > 0 && q.Hints.Dim == dim
	if !usable || dim < fewestAxes || effort < leastEffort {
		return q.Hints, nil
	}
	s := &search{
		ranges: ranges,
		units:  units,
		random: rand.New(rand.NewPCG(q.Seed, 1)),
		points: core.Points{Dim: dim, Coords: slices.Clone(q.Hints.Coords)},
	}
	for i, w := range q.Weights {
		if w != 0 {
			s.active = append(s.active, i)
		}
	}
	for range min(effort/int64(effortPerRange*len(s.active)+1), mostStarts) {
		if err := ctx.Err(); err != nil {
			return core.Points{}, err
		}
		s.expand(q.Weights, q.Hints.At(s.random.IntN(q.Hints.Len())))
		if len(s.terms) > 0 {
			s.anneal()
			s.relax()
		}
	}
	return s.points, nil
}

// search holds the weighted ranges, expanded around one start at a time.
type search struct {
	ranges Ranges
	units  []float64
	active []int
	random *rand.Rand
	points core.Points

	origin    []float64
	terms     []term
	gradients []float64 // storage for the terms' gradients
}

// term is a weighted range, as [Ranges] expands it.
type term struct {
	weight, value, curvature float64
	gradient                 []float64
}

// at is the term's value after a step z, whose squared length is given.
func (t *term) at(z []float64, length2 float64) float64 {
	return t.value + floats.Dot(t.gradient, z) - float64(t.curvature*length2)
}

// expand sets the terms to the weighted ranges that have a boundary, around a new origin.
func (s *search) expand(weights, origin []float64) {
	dim := len(origin)
	s.origin = origin
	s.terms = s.terms[:0]
	s.gradients = slices.Grow(s.gradients, dim*len(s.active))
	for k, i := range s.active {
		t := term{weight: weights[i], gradient: s.gradients[k*dim : (k+1)*dim]}
		t.value, t.curvature = s.ranges.Expand(i, origin, s.units, t.gradient)
		if math.Abs(t.value) < math.MaxFloat64 {
			s.terms = append(s.terms, t)
		}
	}
}

// clamp shortens a step that would leave the domain.
func (s *search) clamp(z []float64) {
	for j, axis := range s.ranges.Space() {
		lowest := (axis.Domain.Min - s.origin[j]) / s.units[j]
		highest := (axis.Domain.Max - s.origin[j]) / s.units[j]
		z[j] = min(max(z[j], lowest), highest)
	}
}

// record keeps the point that a step leads to.
func (s *search) record(z []float64) {
	space := s.ranges.Space()
	point := make([]float64, len(z))
	for j := range point {
		point[j] = space[j].Nearest(s.origin[j] + float64(z[j]*s.units[j]))
	}
	if space.Holds(point) {
		s.points.Append(point)
	}
}
