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

// ordered is the values of a column of numbers, times or booleans, or of a type that has a [numberLine].
type ordered struct {
	scale scale
	// least and most are the codes that the constraints allow.
	least, most int64
	// from is the type of the model's coordinates, and to that of the column's.
	from, to core.Type

	// categories has a code for each of the model's, if it takes the column for text.
	categories []int64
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

// newOrdered reports false for a column whose values cannot be numbered in order.
func (t *Table) newOrdered(p *plan) (*ordered, bool) {
	o := &ordered{least: null + 1, most: math.MaxInt64, to: p.Type, latest: null, highest: null}
	var modelled *core.Axis
	if p.axis >= 0 {
		modelled = &t.model.Space[p.axis]
		o.from = modelled.Type
	}
	if p.Type != core.Text {
		o.followType(p, modelled)
	} else if !o.followLine(p, modelled, t.options.Rows) {
		return nil, false
	}
	o.turn, o.place = weighted.Sequence(t.random.Uint64()), weighted.Sequence(t.random.Uint64())
	return o, true
}

// followType sets up a column of numbers, times or booleans. The model's axis is nil if it has none.
func (o *ordered) followType(p *plan, modelled *core.Axis) {
	axis := &core.Axis{Type: o.to}
	column := literal.NewColumn(axis)
	o.readStatistics(&p.statistics, func(text string) (float64, bool) {
		x, ok := column.Stored(text)
		if ok && math.Abs(x) < literal.PlusInfinity {
			axis.Window = core.Interval{Min: min(axis.Window.Min, x), Max: max(axis.Window.Max, x)}
		}
		return x, ok
	})
	if modelled != nil && o.from != core.Text {
		axis = modelled
	}
	o.scale = newScale(p, axis)
	domain := p.allowed.Domain
	if !math.IsInf(domain.Min, 0) {
		o.least = o.within(domain.Min, 1)
	}
	if !math.IsInf(domain.Max, 0) {
		o.most = o.within(domain.Max, -1)
	}
}

// followLine sets up a column whose type has a [numberLine], and reports whether it could.
func (o *ordered) followLine(p *plan, modelled *core.Axis, rows int64) bool {
	line, ok := p.numberLine()
	if !ok {
		return false
	}
	// A model that was fitted without the catalog takes the values that it knows for text.
	var named []string
	if modelled != nil {
		named = modelled.Categories
	}
	s, parse, ok := line.scaleFor(p, named, rows)
	if !ok {
		return false
	}
	o.scale = s
	isNamed := make(map[float64]bool)
	for _, text := range named {
		x, _ := parse(text)
		isNamed[x] = true
		o.categories = append(o.categories, o.scale.code(x))
	}
	// The model gives those their rows, so the statistics need not.
	o.readStatistics(&p.statistics, func(text string) (float64, bool) {
		x, _ := parse(text)
		return x, !isNamed[x]
	})
	return true
}

// readStatistics takes in the common values and the histogram.
func (o *ordered) readStatistics(s *model.Statistics, parse func(text string) (float64, bool)) {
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
		o.choice.Add(max(1-s.NullShare-weighted.Total(s.Shares), 0))
		o.rare = max(s.Distinct-float64(len(s.Common)), float64(len(o.bounds)))
	}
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
	case o.from == core.Text && x < float64(len(o.categories)):
		return o.categories[int(x)]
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

func (o *ordered) origin(code int64) int {
	if o.from == core.Text && !slices.Contains(o.categories, code) { // at dealt it from the statistics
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
