package counts

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// layout says where the parts of a table are in a sheet.
type layout struct {
	sheet *sheet.Sheet
	// header has the rows above the counts, of which the first is the sheet's header.
	header [][]string
	// stubNames is a row below those that only names the stub's columns, as pandas writes, or nil.
	stubNames []string
	// body lists the sheet's rows that have cells. So many rows of notes follow them.
	body  []int
	notes int
	// The columns hold headings or counts, or are left out.
	stub, counted, ignored []*column
	// evident says that the layout is one that only a table of counts has.
	evident bool
	// whole is the count to which a column of shares gives 100%, or 0.
	whole float64
}

func findLayout(s *sheet.Sheet, rows []int, options *Options) (*layout, error) {
	l := &layout{sheet: s, header: [][]string{s.Header}, body: rows, evident: options.Certain}
	if options.Label != "" {
		return l, l.chooseLong(options)
	}
	first, end := l.findHeader()
	if first == end {
		return nil, ErrNoTable
	}
	if len(l.body)*(end-first) > options.MostCells {
		return nil, fmt.Errorf("the table has %d rows of %d counts, past the limit of %d queries; "+
			"merge some categories, or give a part of it", len(l.body), end-first, options.MostCells)
	}
	err := l.chooseWide(options)
	if err != nil && !l.evident && !l.hasTotalsOrBands(first) {
		return nil, ErrNoTable // the fault is none in a table of raw rows
	}
	return l, err
}

// hasTotalsOrBands reports whether the header shows any, or one of the columns before the given one.
func (l *layout) hasTotalsOrBands(first int) bool {
	header := l.header[0]
	for c, name := range header[:first] {
		if strings.Contains(name, `\`) || newVariable(name, l.texts(c), '.').hasTotalsOrBands() {
			return true
		}
	}
	return newVariable("", header[first:], '.').hasTotalsOrBands()
}

func (l *layout) text(row, column int) string { return strings.TrimSpace(l.sheet.Cell(row, column)) }

// texts returns a column's cells in the body.
func (l *layout) texts(column int) []string {
	texts := make([]string, len(l.body))
	for r, row := range l.body {
		texts[r] = l.text(row, column)
	}
	return texts
}

// cells returns a row's cells.
func (l *layout) cells(row int) []string {
	cells := make([]string, len(l.sheet.Header))
	for c := range cells {
		cells[c] = l.text(row, c)
	}
	return cells
}

// hasNumber reports whether a row has a number from column first to before column end.
func (l *layout) hasNumber(row, first, end int) bool {
	for c := first; c < end; c++ {
		if sheet.IsNumber(l.text(row, c)) {
			return l.sheet.Misfit(row) == nil
		}
	}
	return false
}

// dropNotes takes the notes off the end of the body, given the columns that may hold counts.
func (l *layout) dropNotes(first, end int) error {
	start := len(l.body)
	for r := len(l.body) - 1; r > 0; r-- {
		row := l.body[r]
		cells := l.cells(row)
		setApart := l.sheet.Line(row) > l.sheet.Line(l.body[r-1])+1
		if l.hasNumber(row, first, end) {
			// A comma can make a row of "Source: the register, 2021".
			if !setApart || !strings.Contains(cells[0], ": ") || startsWithTotal(cells[0]) {
				break
			}
			start = r
		}
		// A row whose counts are all masked is no note.
		hasMasks := l.sheet.Misfit(row) == nil && cells[first] != "" && isMasked(cells[first])
		if !hasMasks && (setApart || readsAsNote(cells[0])) {
			start = r
		}
	}
	l.notes += len(l.body) - start
	l.body = l.body[:start]
	for _, row := range l.body {
		// Only the title of a section may lack its cells.
		if err := l.sheet.Misfit(row); err != nil && !l.isSectionTitle(row) {
			return err
		}
	}
	return nil
}

// readsAsNote reports whether some text is a sentence, a label with a colon, or starts with a sign
// such as an asterisk.
func readsAsNote(text string) bool {
	if _, isBand := parseBand(text, '.'); isBand || text == "" {
		return false
	}
	first := []rune(text)[0]
	startsWithSign := !unicode.IsLetter(first) && !unicode.IsDigit(first)
	return startsWithSign || strings.Contains(text, ":") || len(strings.Fields(text)) >= wordsOfNote
}

// isSectionTitle reports whether a row has text in its first cell alone, in a table whose body
// starts with such a row.
func (l *layout) isSectionTitle(row int) bool {
	isTitle := func(row int) bool { return !slices.ContainsFunc(l.cells(row)[1:], isFilled) }
	return isTitle(row) && row != l.body[len(l.body)-1] && slices.ContainsFunc(l.body[:2], isTitle)
}

func isFilled(text string) bool { return text != "" }

// numericRun returns where the last run of columns of numbers starts and ends, going by some rows.
// Headings come before it, and perhaps notes after. The first column always holds headings.
func (l *layout) numericRun(rows []int) (first, end int) {
	width := len(l.sheet.Header)
	rows = slices.DeleteFunc(slices.Clone(rows), func(row int) bool { return !l.hasNumber(row, 1, width) })
	open := false // the run has not been broken by a column of headings
	for c := 1; c < width; c++ {
		switch l.kindOf(c, rows) {
		case ofNumbers:
			if !open {
				first = c
			}
			open, end = true, c+1
		case ofMasks:
			if open {
				end = c + 1
			}
		case ofHeadings:
			open = false
		case ofFlags:
		}
	}
	// Columns that are wholly masked may come first too, unless they could be headings such as F and M.
	for first > 1 && l.kindOf(first-1, rows) != ofHeadings && !l.hasLetters(first-1, rows) {
		first--
	}
	return first, end
}

func (l *layout) hasLetters(column int, rows []int) bool {
	return slices.ContainsFunc(rows, func(row int) bool {
		return strings.ContainsFunc(l.text(row, column), unicode.IsLetter)
	})
}

// kind is what a column holds.
type kind uint8

const (
	ofHeadings kind = iota
	ofNumbers
	ofMasks // and nothing else
	ofFlags // it has only empty cells, and perhaps marks
)

func (l *layout) kindOf(column int, rows []int) kind {
	name := l.sheet.Header[column]
	if IsLimit(name) {
		return ofHeadings
	}
	numbers, words, empty := 0, 0, 0
	for _, row := range rows {
		switch text := l.text(row, column); {
		case text == "":
			empty++
		case sheet.IsNumber(text), sheet.IsNumber(flag.ReplaceAllString(text, "")):
			numbers++
		case isMasked(text):
		case isTotalWord(text, name) || isBand(text):
			return ofHeadings
		default:
			words++
		}
	}
	switch {
	case words > numbers: // one stray word does not make headings of counts; reading them reports it
		return ofHeadings
	case numbers > 0:
		return ofNumbers
	case empty > 0:
		return ofFlags
	}
	return ofMasks
}
