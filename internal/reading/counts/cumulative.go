package counts

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// The counts of a table may themselves be running totals, as a histogram's often are:
//
//	le,count
//	0.1,240
//	0.25,600
//	+Inf,1000
//
// No sum shows that. Counts that rise from year to year look the same.

// readCumulative decides whether the counts are running totals along some variable.
func (t *Table) readCumulative() error {
	given := t.options.Cumulative
	if given != nil && !*given || given == nil && t.options.Queries {
		return nil
	}
	for _, v := range slices.Backward(t.variables) {
		steps := v.steps()
		if steps == nil || !t.risesAlong(v, steps) {
			continue
		}
		switch {
		case given != nil || t.endsAtTotal(v, steps):
			v.accumulate(steps)
			t.inferred = true
			return nil
		case t.hasSize(t.sumOfLeaves(nil, 0)) || len(v.withRole(aTotal)) > 0:
		case t.looksCumulative(v, steps):
			return t.faultf(v, steps[0], "the counts never fall as the headings rise, so each could be of one value, "+
				"or of all up to it; pass --cumulative or --cumulative=false")
		case len(steps) >= surelyRising:
			t.options.Warnf("the counts never fall as %q rises; pass --cumulative if they are running totals", v.name)
		}
	}
	if given != nil && *given && !t.options.AmongOthers {
		return errors.New("--cumulative needs a column of numbers or bands, along which the counts never fall")
	}
	return nil
}

// isInfinity reports whether a heading is the last of a histogram's thresholds.
func isInfinity(text string) bool { return strings.EqualFold(strings.TrimPrefix(text, "+"), "inf") }

// steps lists a variable's values from the lowest up, or returns nil unless they are several bands
// that do not overlap.
func (v *variable) steps() []int {
	steps := v.those(func(h *heading) bool { return h.role == aValue && h.isBand })
	strays := v.strays()
	if v.ofLimits || len(steps) < 2 || len(strays) > 1 || !areDisjoint(v.bandsOf(steps)) {
		return nil
	}
	if len(strays) == 1 && !isInfinity(v.headings[strays[0]].text) {
		return nil
	}
	slices.SortFunc(steps, func(a, b int) int { return cmp.Compare(v.headings[a].band.low, v.headings[b].band.low) })
	return append(steps, strays...)
}

// risesAlong reports whether the counts never fall from one step to the next, and sometimes rise.
func (t *Table) risesAlong(v *variable, steps []int) bool {
	s := t.sliceBy(v)
	before := make(map[int32]float64)
	rises := false
	for _, step := range steps {
		for _, cell := range s.cells[step] {
			count := t.counts[cell]
			last, seen := before[s.group[cell]]
			if seen && count < last {
				return false
			}
			rises = rises || seen && count > last
			before[s.group[cell]] = count
		}
	}
	return rises
}

// endsAtTotal reports whether the last step is the table's total, which counts of their own would pass.
func (t *Table) endsAtTotal(v *variable, steps []int) bool {
	last := steps[len(steps)-1]
	if totals := v.withRole(aTotal); len(totals) > 0 {
		s := t.sliceBy(v)
		return s.weigh(totals[0], []int{last}).isExact() && !s.weigh(totals[0], steps).agrees()
	}
	all := t.sumOfLeaves(nil, 0)
	return isInfinity(v.headings[last].text) || t.hasSize(all-t.sumOfLeaves(v, last)) && !t.hasSize(all)
}

// looksCumulative reports whether a name says so, or the headings look like thresholds. Those are
// single numbers that lie further and further apart, where the values of a column are evenly spaced.
func (t *Table) looksCumulative(v *variable, steps []int) bool {
	if sheet.Fold(v.name) == "le" || strings.HasPrefix(sheet.Fold(t.counted[0].name), "cum") {
		return true
	}
	if len(steps) < fewestRising || v.wideBands() > 0 {
		return false
	}
	gap := func(k int) float64 { return v.headings[steps[k+1]].band.low - v.headings[steps[k]].band.low }
	const widening = 2
	return gap(len(steps)-2) >= widening*gap(0) && gap(len(steps)-3) > gap(0)
}

// accumulate makes each step stand for all the values up to its end.
func (v *variable) accumulate(steps []int) {
	first := v.headings[steps[0]].band
	if first.low == first.high { // nothing says where the values start
		first.low = math.Inf(-1)
		if first.high >= 0 {
			first.low = 0
		}
	}
	for k, step := range steps {
		h := &v.headings[step]
		if !h.isBand {
			h.band.high, h.isBand = math.Inf(1), true
		}
		h.band.low, h.band.lowOpen = first.low, first.lowOpen
		h.inner = k < len(steps)-1
	}
	v.cumulative = true
}
