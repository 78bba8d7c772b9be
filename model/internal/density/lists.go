package density

import (
	"math"
	"sort"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// This file has the rule for unasked values. People ask about values that rows have. So if
// a cell has 9 such values among 489 whole numbers, x = 200 gets a ninth of it, and not
// one part in 489. A list gets no less than any part of it, and NOT IN gets the rest.

const (
	// longestRun is the most whole numbers in a row that count as a list. A condition's
	// intervals do not tell x IN (200, 201) from x BETWEEN 200 AND 201.
	longestRun = 256
	// leastChange is the relative change that counts as a guess. The numbers of distinct
	// values are saved to four digits, so a smaller one may be only their rounding.
	leastChange = 1e-3
)

// GuessedValue returns a value of a factor for which the rule for unasked values changes the
// factor's mass, if there is one.
func (d *Density) GuessedValue(factor core.Factor) (value float64, ok bool) {
	s := d.scratch.Get().(*scratch)
	defer d.scratch.Put(s)
	d.columns[factor.Axis].cover(&s.cover, factor.Intervals)
	if len(s.cover.guessed) == 0 {
		return 0, false
	}
	return s.cover.guessed[0], true
}

// applyUnaskedRule changes the share of each cell that the cover holds a part of, by what
// the values that are listed there gain, and by what those that are left out take along.
func (m *marginal) applyUnaskedRule(dst *cover, intervals []core.Interval) {
	if len(m.Distinct) == 0 {
		return
	}
	dst.lists.find(m, intervals)
	for k := range dst.pieces {
		p := &dst.pieces[k]
		if p.first == p.last && m.Distinct[p.first] > 0 {
			p.share += m.gain(dst, p.first, dst.lists.in) - m.gain(dst, p.first, dst.lists.out)
		}
	}
}

// gain returns how much more of cell c some listed values get than their width does. It notes
// a guess in dst.
//
// Values add up if they lie far enough apart to be different ones of the cell's. Nearer ones
// count once, or by their width if that is more. That leaves every range as it is, unless it
// is too narrow to hold one value.
func (m *marginal) gain(dst *cover, c int32, listed []core.Interval) float64 {
	cell, each, apart := m.values(c), 1/m.Distinct[c], m.separation(c)
	listed = listed[sort.Search(len(listed), func(k int) bool { return listed[k].Max >= cell.Min }):]
	var plain, byWidth, count float64
	next := cell.Min // the first value that is far enough from the last one counted
	for _, v := range listed {
		alone := v.Min == v.Max
		v = v.Intersect(cell)
		if v.Empty() {
			break
		}
		width := m.shareBetween(c, v.Min, coord.Next(m.axis, v.Max))
		plain += width
		if alone {
			width = min(width, each)
		}
		byWidth += width
		if first := max(v.Min, next); first <= v.Max {
			more := math.Floor((v.Max - first) / max(apart, 1))
			count += 1 + more
			next = first + (1+more)*apart
		}
	}
	gain := min(max(byWidth, count*each), 1) - plain
	if math.Abs(gain) > leastChange*plain && m.Masses[c] > 0 {
		dst.guessed = append(dst.guessed, max(listed[0].Min, cell.Min))
	}
	return gain
}

// separation is how far apart listed values must be to add up. At twice the mean gap between
// the cell's values, a run never counts more of them than its width has room for.
func (m *marginal) separation(c int32) float64 {
	if m.axis.Type == core.Real {
		return 0 // a list of reals cannot be mistaken for a range
	}
	gap := (m.end(c) - m.Starts[c]) / m.Distinct[c]
	return min(math.Ceil(2*gap), longestRun)
}

// lists is the values that a condition on one column names one by one, in order.
type lists struct {
	// in has those that it takes, as IN does, and out those that it leaves out, as NOT IN does.
	in, out []core.Interval
	// stretches is the line, cut at the ends of the condition's intervals.
	stretches []stretch
}

// A stretch is an interval of a condition, or a gap between two.
type stretch struct {
	core.Interval
	inside bool
}

// find reads the lists from a condition's intervals. Short stretches lie in clusters between
// long ones, which say how to read them. In x NOT IN (200, 202), the long ones are inside, so
// 200 and 202 are listed, and 201 is not.
func (l *lists) find(m *marginal, intervals []core.Interval) {
	l.in, l.out = l.in[:0], l.out[:0]
	l.cut(m, intervals)
	before := 0 // the last long stretch; the first and the last of all have no end
	for k := 1; k < len(l.stretches); k++ {
		if m.short(l.stretches[k].Interval) && k < len(l.stretches)-1 {
			continue
		}
		cluster := l.stretches[before+1 : k]
		background := l.stretches[before].inside
		if l.stretches[k].inside != background {
			background = mostlyInside(cluster, background)
		}
		for _, s := range cluster {
			if s.inside && !background {
				l.in = append(l.in, s.Interval)
			} else if !s.inside && background {
				l.out = append(l.out, s.Interval)
			}
		}
		before = k
	}
}

// cut sets the stretches, which leave out NULL, and are inside and outside by turns.
func (l *lists) cut(m *marginal, intervals []core.Interval) {
	l.stretches = l.stretches[:0]
	next := coord.Lowest // the first value that no stretch has yet
	for _, v := range intervals {
		v = m.narrow(v.Intersect(core.Interval{Min: coord.Lowest, Max: math.MaxFloat64}))
		if v.Empty() {
			continue
		}
		if v.Min > next {
			gap := core.Interval{Min: next, Max: coord.Previous(m.axis, v.Min)}
			l.stretches = append(l.stretches, stretch{Interval: gap})
		}
		if last := len(l.stretches) - 1; last >= 0 && l.stretches[last].inside {
			l.stretches[last].Max = v.Max // the two intervals touch
		} else {
			l.stretches = append(l.stretches, stretch{v, true})
		}
		next = coord.Next(m.axis, v.Max)
	}
	if next <= math.MaxFloat64 {
		l.stretches = append(l.stretches, stretch{Interval: core.Interval{Min: next, Max: math.MaxFloat64}})
	}
}

// short reports whether an interval could have been written as a list.
func (m *marginal) short(v core.Interval) bool {
	return v.Min == v.Max || m.axis.Type != core.Real && v.Max-v.Min < longestRun
}

// mostlyInside reports whether more of a cluster's values are inside than outside. It reads
// x < 100 OR x = 102 as a range and a value, and not as x <= 102 without 100 and 101.
func mostlyInside(cluster []stretch, ifEqual bool) bool {
	var surplus float64
	for _, s := range cluster {
		if s.inside {
			surplus += s.Max - s.Min + 1
		} else {
			surplus -= s.Max - s.Min + 1
		}
	}
	return surplus > 0 || surplus == 0 && ifEqual
}
