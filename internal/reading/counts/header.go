package counts

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// findHeader moves the header's further rows out of the body. It returns where the columns of
// numbers start and end, going by the first rows.
func (l *layout) findHeader() (first, end int) {
	for len(l.body) > 1 && len(l.header) < mostHeaderRows {
		first, end = l.numericRun(l.body[1:min(len(l.body), sampleRows)])
		if first == end {
			break
		}
		cells := l.cells(l.body[0])
		if !slices.ContainsFunc(cells[1:], isFilled) && !l.tellsApart(first, end) {
			l.body = l.body[1:] // one more line of the title
			continue
		}
		if !l.continuesHeader(cells[first:end], first) {
			if l.namesStub(cells, first) {
				l.stubNames = cells
				l.body = l.body[1:]
			}
			break
		}
		l.header = append(l.header, cells)
		l.body = l.body[1:]
	}
	return l.numericRun(l.body[:min(len(l.body), sampleRows)])
}

// headingsAbove returns the headings that each of the header's rows has for a column.
func (l *layout) headingsAbove(column int) []string {
	var headings []string
	for _, row := range l.header {
		headings = append(headings, row[column])
	}
	return headings
}

// tellsApart reports whether the header so far gives each of some columns a heading of its own.
func (l *layout) tellsApart(first, end int) bool {
	seen := make(map[string]bool)
	merged := make([]string, len(l.header))
	for c := first; c < end; c++ {
		headings := l.headingsAbove(c)
		own := slices.IndexFunc(headings, isFilled)
		if own < 0 {
			return false
		}
		copy(merged[own:], headings[own:])
		seen[strings.Join(merged, "\x00")] = true
	}
	return len(seen) == end-first
}

// continuesHeader reports whether the cells of a row, from column first on, are more headings.
func (l *layout) continuesHeader(cells []string, first int) bool {
	filled := slices.DeleteFunc(slices.Clone(cells), func(text string) bool { return text == "" })
	numbers := slices.DeleteFunc(slices.Clone(filled), func(text string) bool { return !sheet.IsNumber(text) })
	hasWord := slices.ContainsFunc(filled, func(text string) bool { return !sheet.IsNumber(text) && !isMasked(text) })
	if len(filled) == 0 {
		return false
	}
	if len(numbers) == len(cells) && len(cells) > 1 && distinct(cells) == 1 && sheet.IsYear(cells[0]) {
		return true
	}
	if l.tellsApart(first, first+len(cells)) {
		// Letters such as F and M are masks only if they repeat.
		lettered := len(filled) > 1 && distinct(filled) == len(cells) && l.hasLetters(first, l.body[:1])
		return len(numbers) == 0 && (hasWord || lettered)
	}
	// Numbers are headings if they come again below each merged heading, or run in order below one.
	repeat := 2*distinct(numbers) <= len(numbers)+1 && distinct(numbers) > 1
	inOrder := distinct(numbers) == len(numbers) && slices.IsSortedFunc(numbers, func(a, b string) int {
		return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
	})
	above := l.header[len(l.header)-1][first : first+len(cells)]
	return len(numbers) == 0 || repeat || inOrder && (hasWord || len(cells) > 1 && distinct(above) <= 2)
}

// namesStub reports whether a row has no counts because it only names the stub's columns. It
// could also be the first of several titles of sections.
func (l *layout) namesStub(cells []string, first int) bool {
	hasCounts := func(row int) bool { return slices.ContainsFunc(l.cells(row)[first:], isFilled) }
	if hasCounts(l.body[0]) || slices.Contains(cells[:first], "") {
		return false
	}
	sample := l.body[1:min(len(l.body), sampleRows)]
	for r := 1; r < len(sample); r++ {
		if !hasCounts(sample[r-1]) && l.hasNumber(sample[r], first, len(cells)) {
			return false
		}
	}
	return len(l.header) > 1 || l.header[0][0] == ""
}

// distinct counts the different texts in a list.
func distinct(texts []string) int { return len(slices.Compact(slices.Sorted(slices.Values(texts)))) }

// nameOf returns a column's name, which is the lowest text above it.
func (l *layout) nameOf(column int) string {
	if l.stubNames != nil && l.stubNames[column] != "" {
		return l.stubNames[column]
	}
	name := ""
	for _, heading := range l.headingsAbove(column) {
		name = cmp.Or(heading, name)
	}
	return name
}

// cornerMarks part the names of two variables in a corner such as "age \ region".
var cornerMarks = []string{`\`, " / ", " by "}

// readCorner returns the names of the stub's columns, and the name that the corner gives to the
// headings above the counts, if any.
func (l *layout) readCorner() (stub []string, across string) {
	stub = l.namesOf(l.stub)
	last := len(stub) - 1
	for _, mark := range cornerMarks {
		if down, right, ok := strings.Cut(stub[last], mark); ok && len(l.counted) > 1 {
			stub[last], across = strings.TrimSpace(down), strings.TrimSpace(right)
			l.evident = l.evident || mark == `\`
		}
	}
	for c := range stub {
		stub[c] = cmp.Or(stub[c], "heading_"+strconv.Itoa(c+1))
	}
	return stub, across
}

// levelsAbove returns the header's rows that divide the columns of counts, each with the name
// that the file gives to its variable. A row with one heading only names the row below it, or
// else gives a unit.
func (l *layout) levelsAbove(corner string) *axis {
	a := &axis{across: true}
	spanner := ""
	for i, row := range l.header {
		headings := l.headingsOfCounts(i)
		if different := distinct(append([]string{""}, headings...)) - 1; different <= 1 {
			spanner = slices.Max(headings)
			continue
		}
		// A row's name is to its left, unless that is the stub's own name.
		name := row[l.stub[len(l.stub)-1].position]
		if name == l.stub[len(l.stub)-1].name || strings.Contains(name, `\`) {
			name = ""
		}
		a.add(cmp.Or(name, spanner), headings)
		spanner = ""
	}
	a.dropTitles()
	if last := len(a.names) - 1; last >= 0 {
		a.names[last] = cmp.Or(corner, a.names[last])
	}
	return a
}

// headingsOfCounts returns what a row of the header has above the counts. A merged heading may
// start above a column that is left out.
func (l *layout) headingsOfCounts(row int) []string {
	headings := make([]string, len(l.counted))
	previous := l.stub[len(l.stub)-1].position
	for k, c := range l.counted {
		headings[k] = l.header[row][c.position]
		for at := c.position - 1; at > previous && headings[k] == "" && row < len(l.header)-1; at-- {
			headings[k] = l.header[row][at]
		}
		previous = c.position
	}
	return headings
}
