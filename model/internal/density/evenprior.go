package density

import (
	"math"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/internal/base/weighted"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// setEvenPrior spreads the mass evenly over the window, or else as the statistics say.
//
// That leaves some open cells without any, such as NULL and those outside the window. They are
// reserves, and should get rows only if the labels need them there. That cannot be so if their
// group has other mass. Otherwise they get a tiny factor of the least mass, and negative cells
// that factor twice, so that they are the last resort.
func (c *evenColumn) setEvenPrior(reserveFactor float64) {
	c.Masses = c.evenMasses()
	if c.mentioned.statistics != nil {
		c.Masses = c.sampledMasses()
	} else {
		c.limitGaps()
	}
	least := 1.0
	for i := range c.count() {
		// Statistics would show a negative value among their constants.
		if !c.open(i) || c.negative[i] {
			c.Masses[i] = 0
		}
		if c.Masses[i] > 0 {
			least = min(least, c.Masses[i])
		}
	}
	for _, negative := range [...]bool{false, true} {
		c.sumGroups()
		least *= reserveFactor
		for i := range c.count() {
			if c.open(i) && c.negative[i] == negative && c.groupMasses[c.Groups[i]] == 0 {
				c.Masses[i] = max(least, math.SmallestNonzeroFloat64)
			}
		}
	}
	c.sumGroups()
}

// evenMasses gives each cell its share of the window, and NULL what the points start with.
func (c *evenColumn) evenMasses() []float64 {
	masses := c.widths()
	if total := weighted.Total(masses); total > 0 {
		for i := range masses {
			masses[i] /= total // the inverse of a tiny total would overflow
		}
	}
	if c.nullAsked && c.axis.Nullable {
		kernel.Scale(masses, 1-coord.NullShare, 0)
		masses[0] = coord.NullShare
	}
	return masses
}

// widths returns how much of the window each cell stands for. That is mostly its own width there.
func (c *evenColumn) widths() []float64 {
	low, high := c.axis.Window.Min, coord.Next(c.axis, c.axis.Window.Max)
	widths := make([]float64, c.count())
	for i := int32(1); i < c.count(); i++ { // cell 0 is NULL
		widths[i] = max(min(c.end(i), high)-max(c.Starts[i], low), 0)
	}
	if !c.categorical() {
		c.widenConstants(widths, high-low)
		c.widenTails(widths, high-low)
		c.clearGaps(widths, high-low)
	}
	return widths
}

// widenConstants lets a single value stand for a whole step if rows tie, unless the step is coarse.
// Otherwise a real value gets a sliver.
func (c *evenColumn) widenConstants(widths []float64, window float64) {
	narrowest := window
	for i := range c.count() {
		if widths[i] > 0 && !c.single(i) {
			narrowest = min(narrowest, widths[i])
		}
	}
	var least float64
	if c.mentioned.ties && c.Step > 0 {
		least = min(c.Step, fineShare*window)
	} else if c.axis.Type == core.Real {
		least = constantShare * narrowest
	}
	for i := range c.count() {
		if widths[i] > 0 && c.single(i) {
			widths[i] = max(widths[i], least)
		}
	}
}

// widenTails gives an open end some mass, even if the window stops at the last constant. Around a
// lone constant the window says nothing of the column's scale, so a tail counts with the length
// that it will be given. Otherwise half the rows of age >= 18 would be 18.
func (c *evenColumn) widenTails(widths []float64, window float64) {
	least := shortestTail * window
	if c.extentWidth() == 0 {
		least = c.tailLength(0, 0)
	}
	if c.axis.Type != core.Real {
		least = max(least, 1)
	}
	for _, tail := range [...]int32{c.cellOf(c.extent.Min) - 1, c.cellOf(c.extent.Max) + 1} {
		if 0 < tail && tail < c.count() && c.open(tail) {
			widths[tail] = max(widths[tail], min(least, c.end(tail)-c.Starts[tail]))
		}
	}
}

// clearGaps empties the cells between two fine steps, as from 9.98 to 9.99, so that rows keep the
// constants' precision. Gaps that fill much of the window, as a grid's do, stay unless rows tie.
func (c *evenColumn) clearGaps(widths []float64, window float64) {
	var gaps []int32
	var total float64
	for i := range c.count() {
		if 0 < widths[i] && widths[i] < fineShare*window && c.steps(i) == 0 {
			gaps = append(gaps, i)
			total += widths[i]
		}
	}
	if c.mentioned.ties || total < mostInGaps*window {
		for _, i := range gaps {
			widths[i] = 0
		}
	}
}
