package counts

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// An outline has two variables in one column, as a pivot table does by default. Each group starts
// with its subtotal, or with a title that has no counts:
//
//	North,500
//	0-17,100
//	18+,400
//	South,500
//	0-17,90
//	18+,410

// openers returns the positions at which the groups of an outline start, or nil if it is none. A
// first or a last position may belong to no group, and is then listed too.
func openers(headings []string, sizes []float64) []int {
	// A hierarchy within one variable, in which no heading comes again, is left to the search for subtotals.
	named := slices.DeleteFunc(slices.Clone(headings), isBlank)
	if distinct(named) == len(named) {
		return nil
	}
	times := make(map[string]int)
	for _, text := range headings {
		times[text]++
	}
	var starts []int
	for p := 0; p < len(headings); {
		end := groupEnd(sizes, p, func(q int) bool { return times[headings[q]] > 1 })
		isLoose := end == p+1 && (p == 0 || end == len(headings))
		if times[headings[p]] > 1 || end == p+1 && !isLoose {
			return nil
		}
		starts = append(starts, p)
		p = end
	}
	return starts
}

// groupEnd returns the position after the group that starts at the given one. A heading that comes
// again is always a member. Any other is one if the subtotal has room for it.
func groupEnd(sizes []float64, start int, comesAgain func(int) bool) int {
	// A grand total comes three times: by itself, in the subtotals and in their parts.
	if start == 0 && !comesAgain(1) && math.Abs(weighted.Total(sizes)-3*sizes[0]) <= subtotalLeeway*sizes[0] {
		return 1
	}
	room := sizes[start]
	end := start + 1
	for ; end < len(sizes); end++ {
		fits := sizes[end] <= room && room > 0
		if sizes[start] == 0 { // a title, whose group ends at the next title or at a grand total
			fits = sizes[end] > 0 && (end < len(sizes)-1 || 2*sizes[end] < weighted.Total(sizes)*(1-perturbation))
		}
		if !comesAgain(end) && !fits {
			break
		}
		room -= sizes[end]
	}
	if sizes[start] > 0 && math.Abs(room) > subtotalLeeway*sizes[start] {
		return start + 1
	}
	return end
}

// isOutline reports whether the stub is an outline, if all the columns of numbers hold counts.
func (l *layout) isOutline() bool {
	sizes := make([]float64, len(l.body))
	for _, c := range l.counted {
		for r, count := range c.numbers {
			if isKnown(count) {
				sizes[r] += count
			}
		}
	}
	return len(l.stub) == 1 && openers(l.texts(0), sizes) != nil
}

// splitOutline turns the one level of an outline into two.
func (t *Table) splitOutline(a *axis) error {
	if len(a.levels) != 1 || t.options.Queries {
		return nil
	}
	headings := a.levels[0]
	if t.hasSeparateSections(a) {
		return errors.New("the sections of the table have equal sums, so each seems to divide the same rows " +
			"by another column; put each in a file of its own, with that column's name")
	}
	starts := openers(headings, a.sizes)
	if starts == nil {
		a.numberSubtotals()
		return nil
	}
	outer, inner := slices.Clone(headings), slices.Clone(headings)
	t.titles = make(map[int]bool)
	for p := range headings {
		if _, opens := slices.BinarySearch(starts, p); opens {
			inner[p] = totalText
			t.titles[p] = a.sizes[p] == 0
		} else {
			outer[p] = outer[p-1]
		}
	}
	a.levels = [][]string{outer, inner}
	a.names = []string{a.names[0] + "_group", a.names[0]}
	a.changed = true
	t.evident = true
	return nil
}

// numberSubtotals tells apart the rows of a single level that share a heading such as "Subtotal",
// if each is the sum of the rows since the last.
func (a *axis) numberSubtotals() {
	headings := a.levels[0]
	times := make(map[string]int)
	repeated := ""
	for _, text := range headings {
		times[text]++
		if times[text] > 1 {
			repeated = text
		}
	}
	if isBlank(repeated) || isBand(repeated) {
		return
	}
	numbered := slices.Clone(headings)
	run, number := 0.0, 0
	for p, size := range a.sizes {
		if headings[p] != repeated {
			run += size
			continue
		}
		if math.Abs(size-run) > perturbation*size {
			return
		}
		run, number = 0, number+1
		numbered[p] = fmt.Sprint(repeated, " ", number)
	}
	a.levels[0], a.changed = numbered, true
}

// hasSeparateSections reports whether titles divide the rows into sections with different headings
// and equal sums, as in a table that gives the same people by sex and then by age.
func (t *Table) hasSeparateSections(a *axis) bool {
	var sums []float64
	for p, size := range a.sizes {
		if size == 0 && t.isSectionTitle(t.body[p]) {
			sums = append(sums, 0)
		} else if len(sums) > 0 && !isTotalWord(a.levels[0][p], "") {
			sums[len(sums)-1] += size
		}
	}
	return len(sums) > 1 && sums[0] > 0 && slices.Min(sums) == slices.Max(sums) && distinct(a.levels[0]) == len(a.sizes)
}

// rowFaultf returns an error about a row of the body.
func (l *layout) rowFaultf(r int, column, format string, args ...any) error {
	return &core.RangeError{Record: l.body[r], Column: column, Err: fmt.Errorf(format, args...)}
}
