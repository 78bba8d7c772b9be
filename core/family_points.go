package core

import (
	"slices"

	"github.com/selfit-dev/selfit/internal/base/kernel"
)

// Points is a batch of points in one allocation. The zero value is empty.
type Points struct {
	// Dim is the number of coordinates of each point.
	Dim int
	// Coords holds the points one after another.
	Coords []float64
}

// MakePoints returns count points at the origin.
func MakePoints(dim, count int) Points {
	return Points{Dim: dim, Coords: make([]float64, dim*count)}
}

// Len is the number of points.
func (p Points) Len() int {
	if p.Dim == 0 {
		return 0
	}
	return len(p.Coords) / p.Dim
}

// At returns point i, sharing its storage.
func (p Points) At(i int) []float64 {
	return p.Coords[i*p.Dim : (i+1)*p.Dim : (i+1)*p.Dim]
}

// Slice returns the points from start up to end, sharing their storage.
func (p Points) Slice(start, end int) Points {
	return Points{Dim: p.Dim, Coords: p.Coords[start*p.Dim : end*p.Dim : end*p.Dim]}
}

// Append adds a copy of one point.
func (p *Points) Append(point []float64) {
	p.Dim = len(point)
	p.Coords = append(p.Coords, point...)
}

// pick returns a copy of the points at the given positions.
func (p Points) pick(positions []int) Points {
	var picked Points
	p.pickInto(&picked, positions)
	return picked
}

// pickInto is pick, on dst's storage if it fits.
func (p Points) pickInto(dst *Points, positions []int) {
	dst.Dim = p.Dim
	dst.Coords = kernel.Resize(dst.Coords, p.Dim*len(positions))
	for i, at := range positions {
		copy(dst.At(i), p.At(at))
	}
}

func (p Points) clone() Points { return Points{Dim: p.Dim, Coords: slices.Clone(p.Coords)} }

// join returns a copy of p followed by more.
func (p Points) join(more Points) Points {
	return Points{Dim: max(p.Dim, more.Dim), Coords: slices.Concat(p.Coords, more.Coords)}
}
