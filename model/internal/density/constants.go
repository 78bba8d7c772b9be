package density

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// A constant is a value at which some queries begin or end.
type constant struct {
	value    float64
	mentions int
	// equality says that some query asks for just this value, or for all but it.
	equality bool
	// common says that statistics list it, whether or not a query asks.
	common bool
}

// mentions collects the constants of one column.
type mentions struct {
	axis       *core.Axis
	ends       []float64
	equalities []float64
	// counted holds the queries that are one equality and nothing else.
	counted []valueMass
	// listed marks the categories that some query tells from the unnamed ones. They need not be
	// constants: the list a, b, c is one interval, whose ends are a and c.
	listed map[float64]bool
	// ordered says that some query asks for a range, such as x < 5, and not only for single values.
	ordered bool
	// ties says that an equality matched some rows.
	ties bool
	// named says that a query names this column, and joined that one names it with another.
	named, joined bool
	// statistics is nil if there are none.
	statistics *Statistics
}

// settled reports whether only the statistics speak of the column. Its masses are then theirs,
// and need no training.
func (m *mentions) settled() bool { return m.statistics != nil && !m.named }

type valueMass struct{ value, mass float64 }

// collect returns what the queries mention on each axis.
func collect(space core.Space, queries []query) []mentions {
	all := make([]mentions, len(space))
	for j := range all {
		all[j].axis = &space[j]
	}
	for _, q := range queries {
		if q.sampled {
			continue
		}
		for _, product := range q.products {
			for _, factor := range product {
				m := &all[factor.Axis]
				m.add(factor.Intervals, q.label > 0)
				m.addListed(factor.Intervals)
				m.named = true
				m.joined = m.joined || len(product) > 1
			}
		}
		if j, x, ok := q.loneEquality(); ok {
			all[j].counted = append(all[j].counted, valueMass{x, q.label})
		}
	}
	return all
}

// loneEquality returns the axis and the value of a query that is x = value and nothing else.
func (q query) loneEquality() (axis int, value float64, ok bool) {
	if len(q.products) != 1 || len(q.products[0]) != 1 {
		return 0, 0, false
	}
	factor := q.products[0][0]
	v := factor.Intervals[0]
	return factor.Axis, v.Min, len(factor.Intervals) == 1 && v.Min == v.Max && v.Min != core.Null
}

// add notes the constants of one factor. Matched says that its query matched some rows.
func (m *mentions) add(intervals []core.Interval, matched bool) {
	earlier := core.Interval{Min: math.NaN()}
	for _, v := range intervals {
		if m.axis.Type != core.Real {
			v = core.Interval{Min: math.Ceil(v.Min), Max: math.Floor(v.Max)}
		}
		if v.Empty() || v.Max < coord.Lowest {
			continue
		}
		hole := coord.Next(m.axis, earlier.Max)
		switch {
		case v.Min == v.Max:
			m.equalities = append(m.equalities, v.Min)
			m.ties = m.ties || matched
		case earlier.Min < earlier.Max && coord.Next(m.axis, hole) == v.Min:
			// One value is missing between two intervals, as in x <> 5. The constant is 5,
			// so the earlier interval's end at 4 is taken back, and the start at 6 left out.
			m.equalities = append(m.equalities, hole)
			m.ends = m.ends[:max(len(m.ends)-1, 0)]
			if v.Max < math.MaxFloat64 {
				m.ends = append(m.ends, v.Max)
			}
		default:
			if v.Min > coord.Lowest {
				m.ends = append(m.ends, v.Min)
			}
			if v.Max < math.MaxFloat64 {
				m.ends = append(m.ends, v.Max)
			}
		}
		earlier = v
	}
}

// addListed notes the categories that one factor takes, as IN does, or leaves out, as NOT IN does.
func (m *mentions) addListed(intervals []core.Interval) {
	if m.axis.Type != core.Text || m.axis.Subtype == core.Bytewise {
		return
	}
	if m.listed == nil {
		m.listed = make(map[float64]bool)
	}
	unnamed := float64(len(m.axis.Categories))
	negated := slices.ContainsFunc(intervals, func(v core.Interval) bool { return v.Holds(unnamed) })
	var next float64 // the first category after the intervals so far
	for _, v := range intervals {
		first, last := math.Ceil(v.Min), math.Floor(v.Max)
		if negated {
			first, last, next = next, first-1, last+1
		}
		for x := max(first, 0); x <= min(last, unnamed-1); x++ {
			m.listed[x] = true
		}
	}
}

// constants returns the equalities and at most so many of the other constants, in
// order. All are in the domain. It lets go of the ends, which may be millions.
func (m *mentions) constants(most int) []constant {
	ends := thinOut(m.ends, most)
	m.ends, m.ordered = nil, len(ends) > 0
	for i := range ends {
		ends[i].value = AsWritten(m.axis, ends[i].value)
	}
	all := slices.Concat(ends, slices.Collect(tally(m.equalities, true)), m.statistics.constants())
	slices.SortStableFunc(all, func(a, b constant) int { return cmp.Compare(a.value, b.value) })
	merged := all[:0]
	for _, c := range all {
		if last := len(merged) - 1; last >= 0 && merged[last].value == c.value {
			merged[last].mentions += c.mentions
			merged[last].equality = merged[last].equality || c.equality
			merged[last].common = merged[last].common || c.common
		} else if m.axis.Holds(c.value) {
			merged = append(merged, c)
		}
	}
	return merged
}

// tally sorts the values, and yields each with the number of its mentions.
func tally(values []float64, equality bool) iter.Seq[constant] {
	slices.Sort(values)
	return func(yield func(constant) bool) {
		first := 0
		for i, x := range values {
			if i+1 < len(values) && values[i+1] == x {
				continue
			}
			// Adding 0 turns -0 into 0.
			if !yield(constant{value: x + 0, mentions: i + 1 - first, equality: equality}) {
				return
			}
			first = i + 1
		}
	}
}

// thinOut returns the constants of some ends. Of too many, it keeps the first and the last, and
// others at even steps of mentions. One that is mentioned often therefore stays.
func thinOut(ends []float64, most int) (kept []constant) {
	constants := tally(ends, false)
	count := 0
	for range constants {
		count++
	}
	passed := 0 // the mentions since the last that was kept
	for c := range constants {
		passed += c.mentions
		outermost := c.value == ends[0] || c.value == ends[len(ends)-1]
		if count <= most || passed*most >= len(ends) || outermost {
			kept = append(kept, c)
			passed = 0
		}
	}
	return kept
}
