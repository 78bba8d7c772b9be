package sheet

import (
	"bytes"
	"cmp"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/selfit-dev/selfit/internal/base/lines"
)

// A printed table is one that is laid out for people. Its header may have numbers and several
// rows, and notes of any length may follow it:
//
//	Residents by age and year
//	,Men,,Women,
//	age,2020,2021,2020,2021
//	0-17,50,55,45,50
//	Source: the register, March 2022
//
// The sheet's header is then the first of those rows. The others, and the notes, are among its
// rows, for the caller to tell apart.

// printedRow is a row near the top of a file.
type printedRow struct {
	line  int // among those looked at
	cells []string
}

// filled counts the cells with text.
func (r printedRow) filled() int {
	return len(slices.DeleteFunc(slices.Clone(r.cells), func(text string) bool { return text == "" }))
}

// extent is the number of cells up to the last one with text.
func (r printedRow) extent() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1] == "" {
		n--
	}
	return n
}

func (r printedRow) hasNumber() bool { return slices.ContainsFunc(r.cells[1:], IsNumber) }

// spans reports whether the row can be part of a table of the given width, as a title cannot.
func (r printedRow) spans(width int) bool {
	return r.extent() > 1 && (len(r.cells) >= width || r.cells[0] == "")
}

// mayHead reports whether a row can be the header. Numbers can head columns only if they run
// in order, as years do.
func (r printedRow) mayHead() bool {
	var numbers []float64
	for _, text := range r.cells[1:] {
		if x, err := strconv.ParseFloat(text, 64); err == nil {
			numbers = append(numbers, x)
		}
	}
	switch {
	case r.cells[0] == "" || !r.hasNumber() || 2*len(numbers) < r.filled()-1:
		return true
	case len(numbers) == 1:
		return slices.ContainsFunc(r.cells[1:], IsYear) || r.filled() > 2
	}
	falling := func(a, b float64) int { return cmp.Compare(b, a) }
	return !IsNumber(r.cells[0]) && (slices.IsSorted(numbers) || slices.IsSortedFunc(numbers, falling))
}

// IsYear reports whether a cell is a year in which something may have been counted.
func IsYear(text string) bool {
	const first, last = 1800, 2200
	year, err := strconv.Atoi(text)
	return err == nil && first <= year && year <= last
}

// printedRows cuts the first lines of a file into rows.
func printedRows(ahead []lines.Line, delimiter byte) []printedRow {
	var rows []printedRow
	next := 0
	s := &splitter{delimiter: delimiter, more: func() (lines.Line, error) {
		if next == len(ahead) {
			return lines.Line{}, io.EOF
		}
		next++
		return ahead[next-1], nil
	}}
	for next < len(ahead) {
		row := printedRow{line: next}
		next++
		cells, err := s.split(ahead[row.line])
		if err != nil { // a stray quote in a title, say
			next = row.line + 1
			cells = []cell{{text: ahead[row.line].Text}}
		}
		for _, c := range cells {
			row.cells = append(row.cells, string(trim(unguard(c.text))))
		}
		rows = append(rows, row)
	}
	return rows
}

// printedTable is the top of a file, under one delimiter.
type printedTable struct {
	delimiter byte
	rows      []printedRow
	// body lists the rows that have numbers, and the number of cells that most such rows have.
	body []int
}

// findPrinted takes the delimiter that gives the most rows of numbers with equal widths. A tie
// goes against the comma, which numbers and text have of their own.
func findPrinted(ahead []lines.Line, choices string) printedTable {
	var best printedTable
	for _, delimiter := range []byte(choices) {
		rows := printedRows(ahead, delimiter)
		byWidth := make(map[int][]int)
		for i, row := range rows {
			if !row.hasNumber() {
				continue
			}
			width := len(row.cells)
			byWidth[width] = append(byWidth[width], i)
			if body := byWidth[width]; len(body) >= len(best.body) {
				best = printedTable{delimiter, rows, body}
			}
		}
	}
	return best
}

// width is the number of columns that the body fills.
func (p printedTable) width() int {
	width := 0
	for _, i := range p.body {
		width = max(width, p.rows[i].extent())
	}
	return width
}

// top returns the header's first row. It climbs from the body for as long as the rows span the
// table, and crosses an empty row or a section's title only if no header lies below that.
func (p printedTable) top() printedRow {
	width := p.width()
	top := p.body[len(p.body)/2] // a title may have numbers too
	for above := top - 1; above >= 0; above-- {
		row := p.rows[above]
		if !row.spans(width) {
			continue
		}
		adjacent := above == top-1
		below := p.rows[top]
		isHeader := !below.hasNumber() && 2*below.filled() > width
		if !adjacent && (isHeader || 2*row.filled() <= width && below.mayHead() && !row.hasNumber()) {
			break
		}
		top = above
	}
	return p.rows[top]
}

// printedHeader reconsiders the header of a file that may be a printed table. It returns the
// header, and the number of columns, which the header's last cells may leave empty.
func printedHeader(ahead []lines.Line, choices string, best candidate, options *Options) (_ candidate, width int) {
	// A header with names that the caller knows needs no second look, unless they repeat, as
	// "Count" may below each of several merged headings.
	if best.expected > 0 && best.filled > 1 && !best.repeats {
		return best, 0
	}
	table := findPrinted(ahead, choices)
	if table.body == nil {
		return best, 0
	}
	top := table.rows[0]
	if options.HeaderLine == 0 {
		top = table.top()
	}
	if top.line != best.line && !top.mayHead() {
		return best, 0
	}
	header := candidate{line: top.line, delimiter: table.delimiter, cells: len(top.cells), filled: top.filled()}
	// Nothing but numbers makes no header, unless the corner is empty.
	if !slices.ContainsFunc(top.cells[:max(1, top.extent())], func(text string) bool { return !IsNumber(text) }) {
		header.numbers = header.filled
	}
	return header, table.width()
}

// isProse reports whether a row that does not fit the header can be a note or a part of the
// header, and is not a row of data with a cell too few or too many.
func isProse(cells []cell) bool {
	isNumber := func(c cell) bool { return IsNumber(string(c.text)) }
	first := cells[0].text
	return !slices.ContainsFunc(cells[1:], isNumber) || bytes.Contains(first, []byte(": ")) ||
		len(strings.Fields(string(first))) >= wordsOfProse
}

// Misfit returns what is wrong with a row that has too few or too many cells, or nil. Only a
// sheet that may be a printed table has such rows, which have been padded or cut.
func (s *Sheet) Misfit(row int) error { return s.misfits[row] }

// FirstMisfit returns the first [Sheet.Misfit], for a caller that has no use for notes.
func (s *Sheet) FirstMisfit() error {
	first := s.rows
	for row := range s.misfits {
		first = min(first, row)
	}
	return s.misfits[first]
}
