package density

import (
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// cells is a column's histogram while it is being fitted.
type cells struct {
	marginal
	// extent runs from the first to the last constant in the window.
	extent core.Interval
	// constantIn has a zero entry for a cell that is no constant.
	constantIn []constant
	mentioned  *mentions
	// spare marks the cells that get mass only if the labels need it.
	spare []bool
	// bandStarts lists the cells at which the bands of a cross-tab begin.
	bandStarts []int32
	// observed is the particles' mass in each cell.
	observed []float64
}

// newCells cuts a column at its constants, each of which gets a cell of its own.
func newCells(m *mentions) *cells {
	axis, constants := m.axis, m.constants(mostEnds)
	c := &cells{marginal: marginal{axis: axis}, extent: axis.Window, mentioned: m}
	near := slices.DeleteFunc(slices.Clone(constants), func(k constant) bool { return !axis.Window.Holds(k.value) })
	if len(near) > 0 {
		c.extent = core.Interval{Min: near[0].value, Max: near[len(near)-1].value}
	}
	c.Step = precision(axis, near, m.ties || m.statistics != nil)
	neverNegative := (axis.Type == core.Real || axis.Type == core.Integer) && len(constants) > 0 && constants[0].value >= 0

	domain := coord.Values(axis, core.Everything())
	c.Starts = []float64{core.Null, coord.Lowest, domain.Min, coord.Next(axis, domain.Max)}
	own := func(x float64) { c.Starts = append(c.Starts, x, coord.Next(axis, x)) }
	for _, k := range constants {
		own(k.value)
	}
	switch {
	case axis.Type == core.Text || axis.Type == core.Boolean:
		for x := domain.Min; x <= min(domain.Max, max(float64(len(axis.Categories)-1), 0)); x++ {
			own(x)
		}
	case len(near) == 0:
		c.Starts = append(c.Starts, axis.Window.Min, coord.Next(axis, axis.Window.Max))
	default:
		// Rows pile up at a declared limit.
		for _, limit := range [...]float64{domain.Min, domain.Max} {
			if axis.Window.Holds(limit) {
				own(limit)
			}
		}
	}
	if (neverNegative || domain.Min < 0 && math.IsInf(c.widest(), 1)) && domain.Holds(0) {
		c.Starts = append(c.Starts, 0)
	}
	slices.Sort(c.Starts)
	c.Starts = slices.DeleteFunc(slices.Compact(c.Starts), func(x float64) bool { return math.IsInf(x, 0) })

	c.constantIn, c.spare = make([]constant, len(c.Starts)), make([]bool, len(c.Starts))
	for _, k := range constants {
		c.constantIn[c.cellOf(k.value)] = k
	}
	for i := range c.count() {
		c.spare[i] = neverNegative && c.Starts[i] < 0 && i > 0 && c.inDomain(i)
	}
	return c
}

func (c *cells) widest() float64 { return c.extent.Max - c.extent.Min }

func (c *cells) count() int32 { return int32(len(c.Starts)) }

func (c *cells) categorical() bool { return c.axis.Type == core.Text || c.axis.Type == core.Boolean }

// inner reports whether a cell lies among the constants, and so is neither a tail nor
// NULL.
func (c *cells) inner(i int32) bool { return c.extent.Holds(c.Starts[i]) }

// steps is the number of multiples of the step in a cell, or +Inf without a step.
func (m *marginal) steps(i int32) float64 {
	if m.single(i) {
		return 1
	}
	if m.Step == 0 {
		return math.Inf(1)
	}
	return max(stepAtOrAbove(m.Step, m.end(i))-stepAtOrAbove(m.Step, m.Starts[i]), 0)
}
