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
	reach := cmp.Or(c.widest(), math.Abs(c.extent.Max), 1)
	for i := int32(1); i < c.count(); i++ {
		if first <= i && i <= last || c.single(i) {
			continue
		}
		direction, edge := -1.0, c.edgeDensity(last, first, -1)
		if i < first {
			direction, edge = 1, c.edgeDensity(first, last, 1)
		}
		length := tailLength * reach
		if edge > 0 && (c.Masses[i] > 0) {
			length = max(c.Masses[i]/edge, shortestTail*reach)
			if len(c.mentioned.counted) < fewestEqualities {
				length = min(length, longestTail*reach)
			}
		}
		length = min(max(length, c.Step, math.SmallestNonzeroFloat64*1e30), math.MaxFloat64/1e3)
		if width := c.end(i) - c.Starts[i]; width > length && (!c.categorical() || math.IsInf(width, 1) || c.Masses[i] == 0) {
			c.Slopes[i] = direction / length
		}
	}
}

// edgeDensity is the mass per unit in the few cells from edge inwards, or 0 if there are
// none. The edge's own cell may be a pile, and is left out.
func (c *cells) edgeDensity(edge, far, inwards int32) float64 {
	var mass, width float64
	for i, left := edge+inwards, edgeCells; (far-i)*inwards > 0 && left > 0; i, left = i+inwards, left-1 {
		mass, width = mass+c.Masses[i], width+c.end(i)-c.Starts[i]
	}
	if width == 0 {
		return 0
	}
	return mass / width
}
