package density

import (
	"cmp"
	"math"
)

// setSlopes makes each cell beyond the constants fall away from them, starting at about
// the density of the nearest ones. A cell that could not hold its mass so stays flat.
func (c *cells) setSlopes() {
	c.Slopes = make([]float64, c.count())
	first, last := c.cellOf(c.extent.Min), c.cellOf(c.extent.Max)
	for i := int32(1); i < c.count(); i++ {
		if first <= i && i <= last || c.single(i) {
			continue
		}
		direction := -1.0
		edge := c.edgeDensity(last, first, -1)
		if i < first {
			direction = 1
			edge = c.edgeDensity(first, last, 1)
		}
		length := c.tailLength(c.Masses[i], edge)
		width := c.end(i) - c.Starts[i]
		// Categories have no order, so those that have mass share it evenly if they can.
		even := c.categorical() && !math.IsInf(width, 1) && c.Masses[i] != 0
		if width > length && !even {
			c.Slopes[i] = direction / length
		}
	}
}

// tailLength is the mean length of an exponential tail that has the given mass, and starts at
// about the given density.
func (c *cells) tailLength(mass, edge float64) float64 {
	// Between these, neither a length nor the slope that is its inverse overflows.
	const shortest, longest = math.SmallestNonzeroFloat64 * 1e30, math.MaxFloat64 / 1e3
	extent := cmp.Or(c.extentWidth(), math.Abs(c.extent.Max), 1)
	length := usualTail * extent
	if edge > 0 && mass > 0 {
		length = max(mass/edge, shortestTail*extent)
		// Enough equalities show how dense the values really are, as for a column of ids.
		if len(c.mentioned.counted) < fewestEqualities {
			length = min(length, longestTail*extent)
		}
	}
	return min(max(length, c.Step, shortest), longest)
}

// edgeDensity is the mass per unit in the first few cells between edge and far, or 0 if there
// are none. Inwards is 1 or -1. Rows may pile up in the edge's own cell, so it is left out.
func (c *cells) edgeDensity(edge, far, inwards int32) float64 {
	var mass, width float64
	between := (far-edge)*inwards - 1
	for k := range min(between, edgeCells) {
		i := edge + (k+1)*inwards
		mass += c.Masses[i]
		width = width + c.end(i) - c.Starts[i]
	}
	if width == 0 {
		return 0
	}
	return mass / width
}
