package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/plot"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/literal"
)

// A binning lays a column out from 0 to 1, in slots that each collect some values.
type binning struct {
	// slots holds the place of each. The first bins of them are of equal width and
	// in order, and NULL may follow as one more.
	slots []core.Interval
	bins  int
	// slotOf returns -1 for a value that is out of view.
	slotOf func(x float64) int
	ticks  []plot.Tick
	// smooth says that neighbouring bins hold nearly the same values.
	smooth bool
}

// A column with NULLs has their slot at the start of its axis, and then a gap.
const (
	nullFrom, nullMiddle, nullTo = 0.02, 0.055, 0.09
	nullLabelEnd                 = 0.13
	valuesAfterNull              = 0.14
)

// mostSeparateValues is the most whole values that are drawn apart, and not as a smooth curve.
const mostSeparateValues = 48

// binning has at most so many bins or categories, and about so many ticks.
func (c *column) binning(bins, categories, ticks int) binning {
	if c.categorical() {
		return c.categoryBinning(categories)
	}
	low, width := c.view.Min, c.view.Max-c.view.Min
	r := binning{bins: bins, smooth: true}
	switch {
	case width == 0:
		r = binning{bins: 1}
		low, width = low-0.5, 1
	case c.axis.Type == core.Real:
		// A margin, so that mass at the very ends is not hidden by the frame.
		framed := core.Interval{Min: low - 0.02*width, Max: low + 1.02*width}
		if limits := c.limits(); limits.Holds(c.view.Min) && limits.Holds(c.view.Max) {
			framed = framed.Intersect(limits)
		}
		low, width = framed.Min, framed.Max-framed.Min
	default:
		// Each bin gets the same number of whole values, or stripes would show.
		values := width + 1
		perBin := math.Ceil(values / float64(bins))
		r.bins = int(math.Ceil(values / perBin))
		r.smooth = values > mostSeparateValues
		low, width = low-0.5, float64(r.bins)*perBin
	}
	r.slotOf = func(x float64) int {
		switch {
		case x == core.Null:
			return r.bins
		case !c.view.Holds(x):
			return -1
		}
		return min(int((x-low)/width*float64(r.bins)), r.bins-1)
	}

	start := 0.0
	if c.nulls > 0 {
		start = valuesAfterNull
	}
	r.slots = evenSlots(start, r.bins)
	for _, tick := range c.ticks(ticks) {
		tick.Value = start + (1-start)*(tick.Value-low)/width
		halfLabel := 0.5 / float64(ticks)
		if c.nulls == 0 || tick.Value > halfLabel+nullLabelEnd {
			r.ticks = append(r.ticks, tick)
		}
	}
	if c.nulls > 0 {
		r.slots = append(r.slots, core.Interval{Min: nullFrom, Max: nullTo})
		r.ticks = append(r.ticks, plot.Tick{Value: nullMiddle, Label: "NULL"})
	}
	return r
}

// evenSlots cuts the axis from start to 1 into so many equal slots.
func evenSlots(start float64, count int) []core.Interval {
	edge := func(k int) float64 { return start + (1-start)*float64(k)/float64(count) }
	slots := make([]core.Interval, count)
	for k := range slots {
		slots[k] = core.Interval{Min: edge(k), Max: edge(k + 1)}
	}
	return slots
}

// categoryBinning has the heaviest categories, then all the others as one, then those
// that no query named as one, then NULL.
func (c *column) categoryBinning(most int) binning {
	const rest = -1 // no category has this value
	unnamed := math.Inf(1)
	if c.axis.Type == core.Text {
		unnamed = float64(len(c.axis.Categories))
	}
	mass := make(map[float64]float64)
	for p, x := range c.values {
		mass[min(x, unnamed)] += c.weights[p]
	}
	special := slices.DeleteFunc([]float64{unnamed, core.Null}, func(x float64) bool { return mass[x] == 0 })
	delete(mass, unnamed)
	delete(mass, core.Null)
	heavierFirst := func(x, y float64) int { return cmp.Or(cmp.Compare(mass[y], mass[x]), cmp.Compare(x, y)) }
	shown := slices.SortedFunc(maps.Keys(mass), heavierFirst)
	if len(shown)+len(special) > most {
		shown = append(shown[:most-len(special)-1], rest)
	}
	more := len(mass) - len(shown) + 1 // the categories that rest stands for
	shown = append(shown, special...)

	r := binning{slots: evenSlots(0, len(shown)), bins: len(shown)}
	r.slotOf = func(x float64) int {
		if k := slices.Index(shown, min(x, unnamed)); k >= 0 {
			return k
		}
		return slices.Index(shown, rest)
	}
	for k, x := range shown {
		var label string
		switch x {
		case core.Null:
			label = "NULL"
		case unnamed:
			label = "(unnamed)"
		case rest:
			label = fmt.Sprintf("(%d more)", more)
		default:
			label = clip(literal.Format(c.axis, x), 14)
			if c.axis.Type == core.Text {
				label = "'" + label + "'" // as in SQL, so that 'NULL' is not NULL
			}
		}
		r.ticks = append(r.ticks, plot.Tick{Value: (r.slots[k].Min + r.slots[k].Max) / 2, Label: label})
	}
	return r
}

// flipped runs from 1 to 0, which puts the first category at the top.
func (r binning) flipped() binning {
	r.slots, r.ticks = slices.Clone(r.slots), slices.Clone(r.ticks)
	for k, slot := range r.slots {
		r.slots[k] = core.Interval{Min: 1 - slot.Max, Max: 1 - slot.Min}
	}
	for k := range r.ticks {
		r.ticks[k].Value = 1 - r.ticks[k].Value
	}
	return r
}

// slotAt returns the slot at a position, or -1 in the gap beside NULL.
func (r binning) slotAt(position float64) int {
	return slices.IndexFunc(r.slots, func(slot core.Interval) bool { return slot.Holds(position) })
}

// outOfView words a share of the mass that a figure leaves out.
func outOfView(share float64) string {
	if share == 0 {
		return ""
	}
	return digits(100*share, 2) + "% out of view"
}
