package twin

import (
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/base/weighted"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/model"
)

// arbitraryValues is how many values a column has if nothing says. The planner guesses so too.
const arbitraryValues = 200

// ordered is the values of a column of numbers, times or booleans.
type ordered struct {
	scale scale
	// least and most are the codes that the constraints allow.
	least, most int64
	// from is the type of the model's coordinates, and to that of the column's.
	from, to core.Type

	// common and bounds are the common values and the histogram's bounds of the statistics.
	common, bounds []float64
	// choice has an entry for each common value, and a last one for the whole histogram.
	choice weighted.Choice[float64]
	// turn picks from the choice, and place picks a value of the histogram.
	turn, place weighted.Sequence
	// rare is the number of values in the histogram.
	rare float64

	// latest is the model's last value, and highest is the largest so far. Both start as null.
	latest, highest int64
}

func (t *Table) newOrdered(p *plan) *ordered {
	o := &ordered{
		least:   null + 1,
		most:    math.MaxInt64,
		to:      p.Type,
		turn:    weighted.Sequence(t.random.Uint64()),
		place:   weighted.Sequence(t.random.Uint64()),
		latest:  null,
		highest: null,
	}
	axis := o.readStatistics(&p.statistics)
	if p.axis >= 0 {
		o.from = t.model.Space[p.axis].Type
		if o.from != core.Text {
			axis = &t.model.Space[p.axis]
		}
	}
	o.scale = newScale(p, axis)
	domain := p.allowed.Domain
	if !math.IsInf(domain.Min, 0) {
		o.least = o.within(domain.Min, 1)
	}
	if !math.IsInf(domain.Max, 0) {
		o.most = o.within(domain.Max, -1)
	}
	return o
}

// readStatistics takes in the common values and the histogram. It returns an axis whose window
// holds them.
func (o *ordered) readStatistics(s *model.Statistics) *core.Axis {
	axis := &core.Axis{Type: o.to}
	parse := func(text string) (float64, bool) {
		x, err := literal.Parse(axis, text)
		if text == "NaN" {
			return literal.NotANumber, true
		}
		if err == nil && !math.IsInf(x, 0) {
			axis.Window = core.Interval{Min: min(axis.Window.Min, x), Max: max(axis.Window.Max, x)}
		}
		return literal.Sentinel(x), err == nil
	}
	for k, text := range s.Common {
		if x, ok := parse(text); ok {
			o.common = append(o.common, x)
			o.choice.Add(s.Shares[k])
		}
	}
	for _, text := range s.Bounds {
		if x, ok := parse(text); ok && math.Abs(x) < literal.PlusInfinity {
			o.bounds = append(o.bounds, x)
		}
	}
	slices.Sort(o.bounds)
	if len(o.bounds) > 0 {
		o.choice.Add(max(1-s.NullShare-o.choice.Total(), 0))
		o.rare = max(s.Distinct-float64(len(o.common)), float64(len(o.bounds)))
	}
	return axis
}

// within returns the outermost code that a limit allows. Inwards is 1 for a lower limit, and -1
// for an upper one. The limit of "price > 0" is the least float above 0, which numeric(6,2) rounds
// to 0.00. That is outside, so the code is that of 0.01.
func (o *ordered) within(limit float64, inwards int64) int64 {
	code := o.scale.code(limit)
	rounded, err := literal.Parse(&core.Axis{Type: o.to}, o.scale.text(code))
	if err == nil && (rounded-limit)*float64(inwards) < 0 {
		return clamp(code+inwards, o.scale.first, o.scale.last)
	}
	return code
}

// code returns the nearest code that the constraints allow, and keeps track of the highest.
func (o *ordered) code(x float64) int64 {
	code := clamp(o.scale.code(x), o.least, o.most)
	o.highest = max(o.highest, min(code, o.scale.last))
	return code
}

func (o *ordered) at(x float64) int64 {
	switch {
	case o.from == core.Text: // the model knows only that there is a value
		return o.arbitrary()
	case o.from == core.Date && o.to == core.Timestamp:
		x *= dates.MicrosPerDay
	case o.from == core.Timestamp && o.to == core.Date:
		x = math.Floor(x / dates.MicrosPerDay)
	}
	o.latest = o.code(x)
	return o.latest
}

// arbitrary draws a value from the statistics, if there are any.
func (o *ordered) arbitrary() int64 {
	if o.choice.Total() == 0 {
		return o.withoutStatistics()
	}
	if k := o.choice.Pick(o.turn.Next()); k < len(o.common) {
		return o.code(o.common[k])
	}
	// The rare values are evenly spaced in rank. The rank 2.5 lies half way from bound 2 to bound 3.
	which := math.Floor(o.place.Next() * o.rare)
	rank := which / max(o.rare-1, 1) * float64(len(o.bounds)-1)
	bucket, part := math.Modf(rank)
	below := o.bounds[int(bucket)]
	above := o.bounds[min(int(bucket)+1, len(o.bounds)-1)]
	return o.code(float64(below*(1-part)) + float64(above*part))
}

// withoutStatistics repeats the model's last value, or else takes one of the first few numbers or days.
func (o *ordered) withoutStatistics() int64 {
	if o.latest != null {
		return o.latest
	}
	x := math.Floor(o.turn.Next() * arbitraryValues)
	switch o.to {
	case core.Boolean:
		return int64(x) % 2
	case core.Timestamp:
		return o.code(x * dates.MicrosPerDay)
	}
	return o.code(x + 1)
}

func (o *ordered) origin(int64) int {
	if o.from == core.Text { // at dealt it from the statistics
		return 0
	}
	return -1
}

// limits returns the codes of the first and last finite value that is allowed.
func (o *ordered) limits() (first, last int64) {
	return max(o.scale.first, o.least), min(o.scale.last, o.most)
}

func (o *ordered) fresh() int64 {
	if _, last := o.limits(); o.highest == null || o.highest >= last {
		return o.arbitrary()
	}
	o.highest++
	return o.highest
}

func (o *ordered) distinguish(codes []int64, block, blocks int64) bool {
	first, last := o.limits()
	return spread(codes, first, last, block, blocks)
}

func (o *ordered) text(code int64) string { return o.scale.text(code) }
