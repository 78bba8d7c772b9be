package counts

import (
	"fmt"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// The first columns of numbers in a wide table may hold headings, as size does here:
//
//	region,size,F,M,All
//	N,1,60,70,130
//	N,2,180,190,370

// moveNumericHeadings moves such columns to the stub.
func (l *layout) moveNumericHeadings(options *Options) error {
	candidates := l.counted[:min(len(l.counted)-1, mostNumericHeadings)]
	move := 0
	for k, c := range candidates {
		// A header of several rows has nothing in its first row above the stub.
		belowNothing := len(l.header) > 1 && l.header[0][c.position] == "" && k == move
		if names(options.Columns, c.name) || belowNothing || l.stubNames != nil && l.stubNames[c.position] != "" {
			move = k + 1
		}
	}
	if move == 0 {
		var err error
		if move, err = l.countNumericHeadings(candidates, options); err != nil {
			return err
		}
	}
	l.stub = append(l.stub, l.counted[:move]...)
	l.counted = l.counted[move:]
	return nil
}

// countNumericHeadings goes by a total, which leaves headings out of its sum. Failing that, it
// takes the columns whose values come again, if the rows cannot be told apart without them.
func (l *layout) countNumericHeadings(candidates []*column, options *Options) (int, error) {
	allDiffer := func(columns []*column) bool {
		return max(l.differentRows(columns, false), l.differentRows(columns, true)) == len(l.body)
	}
	neverRepeats := func(c *column) bool { return distinct(l.texts(c.position)) == len(l.body) }
	if outside := l.outsideTotal(len(candidates)); outside >= 0 && options.Count == nil {
		isNamed := isTotalWord(l.counted[len(l.counted)-1].name, "") || isTotalWord(l.counted[outside].name, "")
		isNeeded := !allDiffer(l.stub) && !slices.ContainsFunc(candidates[:outside], neverRepeats)
		if isNamed || isNeeded || !slices.ContainsFunc(candidates[:outside], l.isNoYear) {
			return outside, nil
		}
		return 0, fmt.Errorf("a total leaves out %s, which could be headings or counts; "+
			"name all the columns of headings with --columns, or those of counts with --count",
			sheet.ListNames(l.namesOf(candidates[:outside])))
	}
	if !allDiffer(l.stub) && !l.isOutline() {
		for k := 0; k < len(candidates) && !neverRepeats(candidates[k]); k++ {
			if allDiffer(slices.Concat(l.stub, candidates[:k+1])) {
				return k + 1, nil
			}
		}
	}
	if years := slices.IndexFunc(candidates, l.isNoYear); years >= 0 {
		return years, nil
	}
	return len(candidates), nil
}

// outsideTotal returns how many of the first columns of numbers, up to most, are no part of a
// total of the rest. It returns -1 if there is no total.
func (l *layout) outsideTotal(most int) int {
	best, bestOdds := -1, math.Inf(-1)
	for k := range most + 1 {
		// Small headings may pass for the rounding of a sum, which is then better without them.
		// Below merged headings, a total of the last few columns is only that of their group.
		e, found := totalColumn(l.counted[k:])
		if found && e.plainOdds > bestOdds && (k == 0 || e.isExact() && len(l.header) == 1) {
			best, bestOdds = k, e.plainOdds
		}
	}
	return best
}

// isNoYear reports whether a column is other than the same year in each of several rows.
func (l *layout) isNoYear(c *column) bool {
	texts := l.texts(c.position)
	return len(texts) == 1 || !sheet.IsYear(texts[0]) || distinct(texts) > 1
}

// totalColumn reports whether the first or the last of some columns is the sum of the others.
func totalColumn(columns []*column) (_ evidence, found bool) {
	const fewest = 3 // a total of two parts
	if len(columns) < fewest {
		return evidence{}, false
	}
	for _, total := range []*column{columns[len(columns)-1], columns[0]} {
		var e evidence
		for r, count := range total.numbers {
			s := sum{total: count}
			for _, part := range columns {
				if part != total {
					s.add(part.numbers[r], math.Inf(1))
				}
			}
			e.add(s, 1)
		}
		if e.isCertain() || isTotalWord(total.name, "") && e.isExact() {
			return e, true
		}
	}
	return evidence{}, false
}
