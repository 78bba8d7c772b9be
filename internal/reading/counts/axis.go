package counts

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/internal/base/weighted"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// axis is the headings along one side of a table. Its positions are the table's rows, or its
// columns of counts. Each level is a column of the stub, or a row of the header, outermost first.
type axis struct {
	across bool // the positions are columns
	names  []string
	levels [][]string
	// sizes has the sum of the known counts at each position.
	sizes []float64
	// changed says that some heading is no longer what the sheet has.
	changed bool
}

func (a *axis) add(name string, headings []string) {
	a.names = append(a.names, name)
	a.levels = append(a.levels, headings)
}

// dropTitles drops the first levels if they name each position afresh, and the last one does too.
// They are then a line of the title, or codes for the same headings.
func (a *axis) dropTitles() {
	namesEach := func(level []string) bool { return !slices.Contains(level, "") && distinct(level) == len(level) }
	for len(a.levels) > 1 && namesEach(a.levels[0]) && namesEach(a.levels[len(a.levels)-1]) {
		a.names, a.levels = a.names[1:], a.levels[1:]
	}
}

// readHeadings gives the table a variable for each level of its rows and of its columns.
func (t *Table) readHeadings() error {
	stubNames, corner := t.readCorner()
	down, across := new(axis), t.levelsAbove(corner)
	for k, c := range t.stub {
		if !IsLimit(c.name) {
			down.add(stubNames[k], t.texts(c.position))
		}
	}
	width := len(t.counted)
	down.sizes, across.sizes = make([]float64, len(t.body)), make([]float64, width)
	for i, count := range t.counts {
		if isKnown(count) {
			down.sizes[i/width] += count
			across.sizes[i%width] += count
		}
	}
	var err error
	if t.variables, err = limitVariables(t.sheet, t.body); err != nil {
		return err
	}
	if len(t.variables) == 0 {
		err = t.splitOutline(down)
	}
	for _, a := range []*axis{down, across} {
		if err == nil {
			err = t.addVariables(a)
		}
	}
	for _, v := range t.variables {
		v.width = width
	}
	if err == nil && width > 1 && across.differentPositions() < width {
		err = fmt.Errorf("some of the columns %s have the same heading; give each its own, or choose some with --count",
			sheet.ListNames(t.namesOf(t.counted)))
	}
	return err
}

func (t *Table) addVariables(a *axis) error {
	merged := make([]bool, len(a.levels))
	for level := range len(a.levels) - 1 {
		var err error
		if merged[level], err = t.unmerge(a, level); err != nil {
			return err
		}
		a.renameSubtotals(level)
		a.completeGrandTotal(level)
	}
	t.inferred = t.inferred || a.changed
	for level, headings := range a.levels {
		name, madeUp := a.names[level], false
		if a.across {
			name, madeUp = t.options.Across(name, headings)
		}
		for slices.ContainsFunc(t.variables, func(v *variable) bool { return names([]string{v.name}, name) }) {
			name += "_2"
		}
		v := newVariable(name, headings, t.sheet.MarkInText())
		v.across, v.merged, v.nameless = a.across, merged[level], madeUp
		t.variables = append(t.variables, v)
	}
	return nil
}

// key joins a position's headings from one level to before another.
func (a *axis) key(position, first, end int) string {
	var key strings.Builder
	for _, level := range a.levels[first:end] {
		key.WriteString(level[position])
		key.WriteByte(0)
	}
	return key.String()
}

func (a *axis) differentPositions() int {
	keys := make([]string, len(a.sizes))
	for p := range keys {
		keys[p] = a.key(p, 0, len(a.levels))
	}
	return distinct(keys)
}

// canDiffer reports whether no two positions are alike, once any merged levels inside one are filled too.
func (a *axis) canDiffer(level int) bool {
	trial := *a
	trial.levels = nil
	for _, headings := range a.levels {
		trial.levels = append(trial.levels, slices.Clone(headings))
	}
	trial.renameSubtotals(level)
	for inner := level + 1; trial.differentPositions() < len(a.sizes); inner++ {
		if inner >= len(a.levels)-1 {
			return false
		}
		trial.levels[inner] = trial.filled(inner)
		trial.renameSubtotals(inner)
	}
	return true
}

// isBare reports whether a position has no heading inside a level.
func (a *axis) isBare(position, level int) bool {
	return !slices.ContainsFunc(a.levels[level+1:], func(inner []string) bool { return inner[position] != "" })
}

// markTotal says that a position stands for all the values inside a level.
func (a *axis) markTotal(position, level int) {
	for _, inner := range a.levels[level+1:] {
		inner[position] = totalText
	}
}

// unmerge fills in the headings of a level that are written only once for a group of positions.
// It reports whether there are any.
func (t *Table) unmerge(a *axis, level int) (bool, error) {
	written := a.levels[level]
	if !slices.Contains(written, "") {
		return false, nil
	}
	a.levels[level] = a.filled(level)
	merged, err := t.isMerged(a, level, written)
	if !merged {
		a.levels[level] = written
	}
	a.changed = a.changed || merged
	return merged, err
}

// completeGrandTotal makes "Total" the total of the inner levels too, if it is alone in its group
// and leaves them empty.
func (a *axis) completeGrandTotal(level int) {
	groups := make(map[string][]int)
	for p, text := range a.levels[level] {
		if isTotalWord(text, a.names[level]) {
			key := a.key(p, 0, level+1)
			groups[key] = append(groups[key], p)
		}
	}
	for _, group := range groups {
		if len(group) == 1 && a.isBare(group[0], level) {
			a.markTotal(group[0], level)
		}
	}
}

// filled returns a level in which each empty heading repeats the one before, until an outer one changes.
func (a *axis) filled(level int) []string {
	headings := slices.Clone(a.levels[level])
	for p := 1; p < len(headings); p++ {
		if headings[p] == "" && a.key(p, 0, level) == a.key(p-1, 0, level) && !a.isGrandTotal(p, level) {
			headings[p] = headings[p-1]
		}
	}
	return headings
}

// isGrandTotal reports whether a position is the last, and belongs to no group. Its inner headings
// are then like no others, and are empty, or say Total, or its counts are the sum of all the rest.
func (a *axis) isGrandTotal(position, level int) bool {
	if position < len(a.sizes)-1 {
		return false
	}
	inner := a.key(position, level+1, len(a.levels))
	others := 0.0
	for p, size := range a.sizes[:position] {
		if a.levels[level][p] == "" && a.key(p, level+1, len(a.levels)) == inner {
			return false
		}
		others += size
	}
	size := a.sizes[position]
	isLargest := size > slices.Max(a.sizes[:position])
	saysTotal := isTotalWord(strings.Trim(inner, "\x00"), "") && isLargest
	const withSubtotals = 2
	return a.isBare(position, level) || saysTotal || size > certainOdds && (others == size || others == withSubtotals*size)
}

// isMerged reports whether a level, which has now been filled, was right to be. Its empty headings
// could also be totals or NULLs, but then the other headings come again, or filling them in makes
// two positions alike.
func (t *Table) isMerged(a *axis, level int, written []string) (bool, error) {
	if t.options.Blank != BlankDetected && !a.across {
		return t.options.Blank == BlankAbove, nil
	}
	filled := a.levels[level]
	if slices.Equal(filled, written) || written[0] == "" || !a.canDiffer(level) {
		return false, nil
	}
	groups := make(map[string]bool)
	runs, repeats := 0, false
	for p, text := range written {
		key := a.key(p, 0, level+1)
		repeats = repeats || text != "" && groups[key] && !a.isBare(p, level)
		groups[key] = true
		if text == "" && filled[p] != "" && written[p-1] != "" {
			runs++
			// A group may start with its subtotal, but not with a count of something else.
			repeats = repeats || a.isBare(p-1, level) && !a.heads(p-1, level)
		}
	}
	switch {
	case repeats || t.options.Queries:
		return false, nil
	case runs > 1 || len(t.counted) > 1 || len(groups) == 1:
		return true, nil
	case t.options.Size != 0 && t.options.Size != weighted.Total(a.sizes):
		return false, nil // these are some queries, and no whole table
	}
	r := slices.Index(written, "")
	return false, t.rowFaultf(r, a.names[level], "the empty heading could repeat %q above it, or stand for NULL; "+
		"pass --blank above or --blank null", filled[r])
}

// heads reports whether a position has no counts, or about those of the rest of its group.
func (a *axis) heads(position, level int) bool {
	rest := 0.0
	for p := position + 1; p < len(a.sizes) && a.levels[level][p] == a.levels[level][position]; p++ {
		rest += a.sizes[p]
	}
	size := a.sizes[position]
	return size == 0 || math.Abs(size-rest) <= subtotalLeeway*size
}

// renameSubtotals finds the positions that close a group, such as "North Total" or "Subtotal" after
// the rows of North, and puts them in it. They are known by having no inner headings, and the same
// words as each other beside their group's name.
func (a *axis) renameSubtotals(level int) {
	headings := a.levels[level]
	headsGroup := make(map[string]bool)
	for p, text := range headings {
		headsGroup[text] = headsGroup[text] || !a.isBare(p, level)
	}
	closers := make(map[string][]int)
	for p := 1; p < len(headings); p++ {
		group := headings[p-1]
		follows := group != "" && headsGroup[group] && a.key(p, 0, level) == a.key(p-1, 0, level)
		if !follows || headings[p] == "" || headsGroup[headings[p]] {
			continue
		}
		if words := strings.TrimSpace(strings.Replace(headings[p], group, "", 1)); words != "" {
			closers[words] = append(closers[words], p)
		}
	}
	var found, others []int
	for words, positions := range closers {
		// Alone, a closer must have its group's name. "Total" by itself is then the grand total.
		named := slices.ContainsFunc(positions, func(p int) bool { return headings[p] != words })
		for _, p := range positions {
			if (headings[p] != words) == named && (len(positions) > 1 || named && isTotalWord(words, "")) {
				found = append(found, p)
			} else if p < len(headings)-1 && a.sizes[p] >= a.sizes[p-1] {
				others = append(others, p)
			}
		}
	}
	if found == nil {
		return
	}
	// Where some groups are closed, so are those whose names were shortened for it.
	for _, p := range slices.Concat(found, others) {
		headings[p] = headings[p-1]
		a.markTotal(p, level)
	}
	a.changed = true
}
