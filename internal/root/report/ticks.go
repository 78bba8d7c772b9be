package report

import (
	"math"
	"time"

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
			values = append(values, x+0)
		}
	}
	return values
}

// ticks returns round values of the view, as many as fit where there is room for
// so many short labels.
func (c *column) ticks(room int) []plot.Tick {
	const shortLabel = 6
	for most := room + 2; c.view.Min < c.view.Max && most > 0; most-- {
		ticks := c.roundTicks(most)
		longest := 4
		for _, tick := range ticks {
			longest = max(longest, len([]rune(tick.Label)))
		}
		if len(ticks) > 0 && len(ticks)*(longest+3) <= (room+1)*(shortLabel+2) {
			return ticks
		}
	}
	middle := c.quantile(0.5)
	return []plot.Tick{{Value: middle, Label: c.format(middle, 0)}}
}

func (c *column) roundTicks(most int) []plot.Tick {
	if ticks, ok := timeTicks(c.axis.Type, c.view, most); ok {
		return ticks
	}
	least := (c.view.Max - c.view.Min) / float64(most)
	step := roundStep(least)
	if c.compass != "" && step > 20 {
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

const (
	minute = 60
	hour   = 60 * minute
	day    = 24 * hour
	month  = 30.44 * day
)

// timeTicks falls on whole years, months, days, hours, minutes or seconds. It
// reports false for other types, and for times outside the years 1 to 9999.
func timeTicks(kind core.Type, view core.Interval, most int) ([]plot.Tick, bool) {
	const firstSecond, lastSecond = -62135596800, 253402300799
	unit := map[core.Type]float64{core.Date: day, core.Timestamp: 1e-6}[kind]
	seconds := core.Interval{Min: view.Min * unit, Max: view.Max * unit}
	if unit == 0 || seconds.Min < firstSecond || seconds.Max > lastSecond {
		return nil, false
	}
	least := max((seconds.Max-seconds.Min)/float64(most), unit)
	var ticks []plot.Tick
	if least > 14*day {
		months, layout := 12*roundStep(max(1, least/(12*month))), "2006"
		for _, step := range []float64{6, 3, 2, 1} {
			if step*month >= least {
				months, layout = step, "2006-01"
			}
		}
		index := func(second float64) float64 {
			t := time.Unix(int64(second), 0).UTC()
			return float64(12*t.Year() + int(t.Month()) - 1)
		}
		for _, k := range multiples(core.Interval{Min: index(seconds.Min), Max: index(seconds.Max)}, months) {
			if t := time.Date(0, time.Month(k+1), 1, 0, 0, 0, 0, time.UTC); seconds.Holds(float64(t.Unix())) {
				ticks = append(ticks, plot.Tick{Value: float64(t.Unix()) / unit, Label: t.Format(layout)})
			}
		}
		return ticks, true
	}
	step, layout := roundStep(least), "15:04:05.999999"
	for _, whole := range []float64{14 * day, 7 * day, 2 * day, day, 12 * hour, 6 * hour, 3 * hour, hour, 30 * minute, 10 * minute, 5 * minute, minute, 30, 10} {
		if whole >= least && least > 5 {
			step = whole
		}
	}
	switch {
	case step >= day:
		layout = time.DateOnly
	case seconds.Max-seconds.Min >= day:
		layout = "01-02 15:04"
	case step >= minute:
		layout = "15:04"
	}
	for _, second := range multiples(seconds, step) {
		ticks = append(ticks, plot.Tick{Value: second / unit, Label: time.UnixMicro(int64(math.Round(second * 1e6))).UTC().Format(layout)})
	}
	return ticks, true
}

// logScale maps the powers of ten from low to high onto 0 to 1.
type logScale struct{ low, high float64 }

// decades returns the narrowest scale of whole decades that holds two positive
// numbers.
func decades(least, most float64) logScale {
	high := math.Ceil(math.Log10(most) - 1e-9)
	return logScale{min(math.Floor(math.Log10(least)+1e-9), high-1), high}
}

func (s logScale) at(x float64) float64 {
	return min(max((math.Log10(x)-s.low)/(s.high-s.low), 0), 1)
}

func (s logScale) ticks(most int, label func(float64) string) []plot.Tick {
	var ticks []plot.Tick
	for _, power := range multiples(core.Interval{Min: s.low, Max: s.high}, math.Ceil((s.high-s.low)/float64(most))) {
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
