package report

import (
	"math"

	"gonum.org/v1/plot"

	"github.com/selfit-dev/selfit/core"
)

// roundStep returns the least of 1, 2 or 5 times a power of ten that is at least x.
func roundStep(x float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(x))))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= x {
			return factor * power
		}
	}
	return 10 * power
}

// multiples returns those of step that lie in the view.
func multiples(view core.Interval, step float64) []float64 {
	const most = 40 // where floats are too coarse to take the step
	var values []float64
	for k := range most {
		x := (math.Ceil(view.Min/step) + float64(k)) * step
		if !(x <= view.Max) {
			break
		}
		if x >= view.Min && (len(values) == 0 || x > values[len(values)-1]) {
			values = append(values, x+0) // adding 0 turns -0 into 0
		}
	}
	return values
}

// ticks returns round values of the view, as many as fit where there is room for
// so many short labels.
func (c *column) ticks(room int) []plot.Tick {
	const shortLabel = 6 // characters
	if c.view.Min < c.view.Max {
		// Try ever fewer ticks, until their labels fit with some space between them.
		for most := room + 2; most > 0; most-- {
			ticks := c.roundTicks(most)
			longest := 4
			for _, tick := range ticks {
				longest = max(longest, len([]rune(tick.Label)))
			}
			if len(ticks) > 0 && len(ticks)*(longest+3) <= (room+1)*(shortLabel+2) {
				return ticks
			}
		}
	}
	middle := c.quantile(0.5)
	return []plot.Tick{{Value: middle, Label: c.format(middle, 0)}}
}

// roundTicks returns at most about so many round values of the view.
func (c *column) roundTicks(most int) []plot.Tick {
	if ticks, ok := timeTicks(c.axis.Type, c.view, most); ok {
		return ticks
	}
	least := (c.view.Max - c.view.Min) / float64(most)
	step := roundStep(least)
	if c.compass != "" && step > 20 { // maps are ruled every 30°, not every 50°
		step = 30 * math.Ceil(least/30)
	}
	if c.axis.Type != core.Real {
		step = max(step, 1)
	}
	var ticks []plot.Tick
	for _, x := range multiples(c.view, step) {
		ticks = append(ticks, plot.Tick{Value: x, Label: c.format(x, step)})
	}
	return ticks
}

// logScale maps the powers of ten from low to high onto 0 to 1.
type logScale struct{ low, high float64 }

// decades returns the narrowest scale of whole decades that holds two positive
// numbers.
func decades(least, most float64) logScale {
	const rounding = 1e-9 // so that an inexact logarithm of 1,000 adds no decade
	high := math.Ceil(math.Log10(most) - rounding)
	low := math.Floor(math.Log10(least) + rounding)
	return logScale{min(low, high-1), high}
}

func (s logScale) at(x float64) float64 {
	return min(max((math.Log10(x)-s.low)/(s.high-s.low), 0), 1)
}

func (s logScale) ticks(most int, label func(float64) string) []plot.Tick {
	var ticks []plot.Tick
	step := math.Ceil((s.high - s.low) / float64(most))
	for _, power := range multiples(core.Interval{Min: s.low, Max: s.high}, step) {
		x := math.Pow10(int(power))
		ticks = append(ticks, plot.Tick{Value: s.at(x), Label: label(x)})
	}
	return ticks
}

// linearTicks returns round numbers from 0 to top, which lies at 1.
func linearTicks(top, leastStep float64, most int, label func(float64) string) []plot.Tick {
	var ticks []plot.Tick
	for _, x := range multiples(core.Interval{Max: top}, max(leastStep, roundStep(top/float64(most)))) {
		ticks = append(ticks, plot.Tick{Value: x / top, Label: label(x)})
	}
	return ticks
}
