package report

import (
	"math"
	"time"

	"gonum.org/v1/plot"

	"github.com/selfit-dev/selfit/core"
)

// Lengths of time, in seconds. That of a month is the mean.
const (
	minute = 60
	hour   = 60 * minute
	day    = 24 * hour
	month  = 30.44 * day
)

// clockSteps are the steps between ticks that a clock or a calendar makes round, the longest first.
var clockSteps = []float64{
	14 * day, 7 * day, 2 * day, day, 12 * hour, 6 * hour, 3 * hour, hour,
	30 * minute, 10 * minute, 5 * minute, minute, 30, 10,
}

// timeTicks falls on whole years, months, days, hours, minutes or seconds. It
// reports false for other types, and for times outside the years 1 to 9999.
func timeTicks(kind core.Type, view core.Interval, most int) ([]plot.Tick, bool) {
	const firstSecond, lastSecond = -62135596800, 253402300799
	unit := map[core.Type]float64{core.Date: day, core.Timestamp: 1e-6}[kind] // the seconds in a coordinate
	seconds := core.Interval{Min: view.Min * unit, Max: view.Max * unit}
	if unit == 0 || seconds.Min < firstSecond || seconds.Max > lastSecond {
		return nil, false
	}
	leastStep := max((seconds.Max-seconds.Min)/float64(most), unit)
	place := clockTicks
	if leastStep > clockSteps[0] {
		place = monthTicks
	}
	ticks := place(seconds, leastStep)
	for k := range ticks {
		ticks[k].Value /= unit
	}
	return ticks, true
}

// monthTicks falls on the first days of months or years. All its numbers are seconds.
func monthTicks(view core.Interval, leastStep float64) []plot.Tick {
	years := roundStep(max(1, leastStep/(12*month)))
	months, layout := 12*years, "2006"
	for _, step := range []float64{6, 3, 2, 1} {
		if step*month >= leastStep {
			months, layout = step, "2006-01"
		}
	}
	// monthOf counts the months since the year 0.
	monthOf := func(second float64) float64 {
		t := time.Unix(int64(second), 0).UTC()
		return float64(12*t.Year() + int(t.Month()) - 1)
	}
	var ticks []plot.Tick
	for _, k := range multiples(core.Interval{Min: monthOf(view.Min), Max: monthOf(view.Max)}, months) {
		t := time.Date(0, time.Month(k+1), 1, 0, 0, 0, 0, time.UTC)
		if second := float64(t.Unix()); view.Holds(second) {
			ticks = append(ticks, plot.Tick{Value: second, Label: t.Format(layout)})
		}
	}
	return ticks
}

// clockTicks has even steps of up to two weeks. All its numbers are seconds.
func clockTicks(view core.Interval, leastStep float64) []plot.Tick {
	step := roundStep(leastStep)
	for _, round := range clockSteps {
		// Up to 5 seconds, the decimal steps are round on a clock too.
		if round >= leastStep && leastStep > 5 {
			step = round
		}
	}
	layout := "15:04:05.999999"
	switch {
	case step >= day:
		layout = time.DateOnly
	case view.Max-view.Min >= day:
		layout = "01-02 15:04"
	case step >= minute:
		layout = "15:04"
	}
	var ticks []plot.Tick
	for _, second := range multiples(view, step) {
		t := time.UnixMicro(int64(math.Round(second * 1e6))).UTC()
		ticks = append(ticks, plot.Tick{Value: second, Label: t.Format(layout)})
	}
	return ticks
}
