package twin

import (
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/base/weighted"
	"github.com/selfit-dev/selfit/internal/reading/literal"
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

	// The statistics: a choice among the common values and, after them, the histogram.
	common, bounds []float64
	choice         weighted.Choice[float64]
	turn, place    weighted.Sequence
	// rare is the number of values in the histogram.
	rare float64

	// latest is the model's last value, and highest is the largest so far. Both start as null.
	latest, highest int64
}

func (t *Table) newOrdered(p *plan) *ordered {
	o := &ordered{to: p.Type, turn: weighted.Sequence(t.random.Uint64()), place: weighted.Sequence(t.random.Uint64()), latest: null, highest: null}
	axis := &core.Axis{Type: p.Type}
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
	s := &p.statistics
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

	if p.axis >= 0 {
		if o.from = t.model.Space[p.axis].Type; o.from != core.Text {
			axis = &t.model.Space[p.axis]
		}
	}
	o.scale, o.least, o.most = newScale(p, axis), null+1, math.MaxInt64
	if domain := p.allowed.Domain; !math.IsInf(domain.Min, 0) {
		o.least = o.within(domain.Min, 1)
	}
	if domain := p.allowed.Domain; !math.IsInf(domain.Max, 0) {
		o.most = o.within(domain.Max, -1)
	}
	return o
}

// within returns the code of a limit, or the next one inwards if the limit is just short of a
// value, as that of "price > 0" is.
func (o *ordered) within(limit float64, inwards int64) int64 {
	code := o.scale.code(limit)
	if x, err := literal.Parse(&core.Axis{Type: o.to}, o.scale.text(code)); err == nil && (x-limit)*float64(inwards) < 0 {
		return clamp(code+inwards, o.scale.first, o.scale.last)
	}
	return code
}

func (o *ordered) code(x float64) int64 {
	code := clamp(o.scale.code(x), o.least, o.most)
	o.highest = max(o.highest, min(code, o.scale.last))
	return code
}

func (o *ordered) at(x float64) int64 {
	switch {
	case o.from == core.Text: // the model knows only that there is a value
		return o.any()
	case o.from == core.Date && o.to == core.Timestamp:
		x *= dates.MicrosPerDay
	case o.from == core.Timestamp && o.to == core.Date:
		x = math.Floor(x / dates.MicrosPerDay)
	}
	o.latest = o.code(x)
	return o.latest
}

func (o *ordered) any() int64 {
	if o.choice.Total() == 0 {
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
	if k := o.choice.Pick(o.turn.Next()); k < len(o.common) {
		return o.code(o.common[k])
	}
	rank := math.Floor(o.place.Next()*o.rare) / max(o.rare-1, 1) * float64(len(o.bounds)-1)
	bucket, part := math.Modf(rank)
	below, above := o.bounds[int(bucket)], o.bounds[min(int(bucket)+1, len(o.bounds)-1)]
	return o.code(float64(below*(1-part)) + float64(above*part))
}

func (o *ordered) origin(int64) int {
	if o.from == core.Text {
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
		return o.any()
	}
	o.highest++
	return o.highest
}

func (o *ordered) distinguish(codes []int64, block, blocks int64) bool {
	first, last := o.limits()
	return spread(codes, first, last, block, blocks)
}

func (o *ordered) text(code int64) string { return o.scale.text(code) }
