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
	// constantIn has each cell's constant, or the zero value for a cell between constants.
	constantIn []constant
	mentioned  *mentions
	// spare marks the cells that get mass only if the labels need it.
	spare []bool
	// groupStarts lists cells that should begin a group of a mixture, the most pressing first.
	groupStarts []int32
	// observed is the particles' mass in each cell.
	observed []float64
}

// newCells cuts a column at its constants, each of which gets a cell of its own. On whole
// numbers, the constants 10 and 20 make cells of 10, of 11 to 19 and of 20, with a tail on
// either side. A cell also starts at each of the edges.
func newCells(m *mentions, edges []float64) *cells {
	axis := m.axis
	constants := m.constants(mostEnds)
	c := &cells{marginal: marginal{axis: axis}, extent: axis.Window, mentioned: m}
	near := slices.DeleteFunc(slices.Clone(constants), func(k constant) bool { return !axis.Window.Holds(k.value) })
	if len(near) > 0 {
		c.extent = core.Interval{Min: near[0].value, Max: near[len(near)-1].value}
	}
	c.Step = precision(axis, near, m.ties || m.statistics != nil)

	// A column that no query compares with a negative number most likely has none.
	neverNegative := (axis.Type == core.Real || axis.Type == core.Integer) &&
		len(constants) > 0 && constants[0].value >= 0
	c.cut(constants, edges, len(near) > 0, neverNegative)

	c.constantIn = make([]constant, c.count())
	for _, k := range constants {
		c.constantIn[c.cellOf(k.value)] = k
	}
	c.spare = make([]bool, c.count())
	for i := int32(1); i < c.count(); i++ { // cell 0 is NULL
		c.spare[i] = neverNegative && c.Starts[i] < 0 && c.inDomain(i)
	}
	return c
}

// cut sets the starts of the cells.
func (c *cells) cut(constants []constant, edges []float64, anyInWindow, neverNegative bool) {
	axis := c.axis
	domain := coord.Values(axis, core.Everything())
	starts := []float64{core.Null, coord.Lowest, domain.Min, coord.Next(axis, domain.Max)}
	starts = append(starts, edges...)
	isolate := func(x float64) { starts = append(starts, x, coord.Next(axis, x)) }
	for _, k := range constants {
		isolate(k.value)
	}
	switch {
	case c.categorical():
		lastNamed := max(float64(len(axis.Categories)-1), 0)
		for x := domain.Min; x <= min(domain.Max, lastNamed); x++ {
			isolate(x)
		}
	case !anyInWindow:
		starts = append(starts, axis.Window.Min, coord.Next(axis, axis.Window.Max))
	default:
		// Rows pile up at a declared limit.
		for _, limit := range [...]float64{domain.Min, domain.Max} {
			if axis.Window.Holds(limit) {
				isolate(limit)
			}
		}
	}
	// A cut at 0 also keeps a cell between huge constants from having an infinite width.
	tooWide := domain.Min < 0 && math.IsInf(c.extentWidth(), 1)
	if (neverNegative || tooWide) && domain.Holds(0) {
		starts = append(starts, 0)
	}
	slices.Sort(starts)
	c.Starts = slices.DeleteFunc(slices.Compact(starts), func(x float64) bool { return math.IsInf(x, 0) })
}

func (c *cells) extentWidth() float64 { return c.extent.Max - c.extent.Min }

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
