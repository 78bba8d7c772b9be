// Package counts reads a published table of counts as conditions in SQL, each with its count.
//
// Such a table says little about itself, and says it in any language. In this one, only the
// arithmetic shows that the last row is a total and that the last column holds no counts:
//
//	Region,Anzahl,Anteil
//	Nord,560,56.0
//	Süd,440,44.0
//	Insgesamt,1000,100.0
//
// A variable is a column of the rows that were counted, as Region is. A heading is what a table
// writes for some of its values, and a cell is a count with a heading in each variable. The stub
// is the columns that head the table's rows. A long table has one column of counts. A wide one
// has several, whose headings belong to further variables.
//
// [Read] takes these steps:
//
//	layout.go, header.go      set apart the header's rows, the body and the notes
//	columns.go, derived.go    find the columns of counts, and leave out shares and running totals
//	numericheadings.go        tell the columns of numbers that are headings
//	axis.go, outline.go       undo merged headings, and give each cell all of its own
//	blanks.go                 decide whether an empty heading is a total or NULL
//	cumulative.go             notice counts that are running totals
//	totals.go, subtotals.go   find the headings that are sums of others
//	size.go, describe.go      find the table's size, and say how it was read
//
// A sum can be a coincidence, as 1 + 2 = 3 is. evidence.go weighs that. Where it leaves two
// readings, the result is an error that names both, and the flag for each.
package counts

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// Blank is the meaning of an empty heading.
type Blank uint8

// The meanings.
const (
	BlankDetected Blank = iota
	BlankTotal
	BlankNull
	BlankAbove // the heading is merged with the one before it
)

// Options says what is known about a table. Names and headings match as [sheet.Fold] has them.
type Options struct {
	// Count and Columns are the user's choice of the columns of counts, and of headings.
	Count, Columns []string
	// Totals and NotTotals are the headings that the user says are totals, and are not.
	Totals, NotTotals []string
	Blank             Blank
	// Cumulative, if set, says whether the counts are running totals.
	Cumulative *bool
	// Across names the variable whose values are some headings above the counts. The file's own
	// name for it may be empty. A name that is made up gets a warning.
	Across func(own string, headings []string) (name string, madeUp bool)
	// Certain says that the sheet is a table of counts, whatever it looks like.
	Certain bool

	// AmongOthers says that the choices above may be meant for another table.
	AmongOthers bool

	// Label is the column of counts that the header names, if any. Reserved lists all the columns
	// that are labels, and so no headings.
	Label    string
	Reserved []string
	// Scale, unless it is 0, turns a Label of shares into whole numbers.
	Scale float64
	// Queries says that the rows may well be unrelated queries, in which an empty cell allows any value.
	Queries bool
	// Size is the table's size, and Likely is a size that it may well have. Either may be 0.
	Size, Likely float64
	// MostCells limits the table's counts.
	MostCells int
	Warnf     func(format string, args ...any)
}

// ErrNoTable says that nothing marks a sheet as a table of counts. It may hold raw rows.
var ErrNoTable = errors.New("there is no column of counts after the first; put the headings first")

// Table is a table of counts that has been read.
type Table struct {
	options Options
	*layout
	variables []*variable
	// counts has each body row's cells in turn. A masked count is NaN.
	counts []float64
	// ceilings has the most that a masked cell can hold, where it says so, as <5 does.
	ceilings map[int]float64
	// unit divides every count, and so may be what they were rounded to.
	unit float64
	// titles has the rows of the body that only give the title of a section.
	titles map[int]bool
	// inferred says that the words of the headings alone would give another reading.
	inferred bool
}

// Read reads the given rows of a sheet. The Record of a [*core.RangeError] is a row of the sheet.
func Read(s *sheet.Sheet, rows []int, options Options) (*Table, error) {
	t, err := Unfold(s, rows, options)
	if err != nil {
		return nil, err
	}
	t.unit = unitOf(t.counts)
	if err := t.obey(); err != nil {
		return nil, err
	}
	if err = t.readBlanks(); err == nil {
		err = t.readCumulative()
	}
	if err != nil && !t.ShowsItself() {
		return nil, ErrNoTable // the question is none for raw rows
	}
	if err != nil {
		return nil, err
	}
	if err := t.findTotals(); err != nil {
		return nil, err
	}
	if !t.ShowsItself() {
		return nil, ErrNoTable
	}
	for _, v := range t.variables {
		if err := v.writeConditions(); err != nil {
			return nil, err
		}
		v.warnOfSlips(options.Warnf)
	}
	return t, nil
}

// Unfold finds a sheet's cells and their headings, and takes no sums to learn what those mean.
func Unfold(s *sheet.Sheet, rows []int, options Options) (*Table, error) {
	l, err := findLayout(s, rows, &options)
	if err != nil {
		return nil, err
	}
	t := &Table{options: options, layout: l}
	t.readCounts()
	if err := t.readHeadings(); err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(t.counts, isKnown) {
		return nil, fmt.Errorf("the columns %s have no counts; fill them in", sheet.ListNames(l.namesOf(l.counted)))
	}
	return t, nil
}

// ByWords reads a long table by the words of its headings alone, in which an empty cell or
// "Total" stands for all values. The counts are nil for queries that have none.
func ByWords(s *sheet.Sheet, rows []int, categories []string, counts []float64) (*Table, error) {
	l := &layout{sheet: s, body: rows, counted: []*column{nil}}
	t := &Table{layout: l, counts: counts}
	var err error
	if t.variables, err = limitVariables(s, rows); err != nil {
		return nil, err
	}
	for _, name := range categories {
		c, err := sheet.Find(s.Header, name)
		if err != nil {
			return nil, err
		}
		t.variables = append(t.variables, newVariable(name, l.texts(c), s.MarkInText()))
	}
	for _, v := range t.variables {
		if err := v.writeConditions(); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// WarnOfSlips tells of headings that are probably mistyped. [Read] does so itself.
func (t *Table) WarnOfSlips(warnf func(format string, args ...any)) {
	for _, v := range t.variables {
		v.warnOfSlips(warnf)
	}
}

func isKnown(count float64) bool { return !math.IsNaN(count) }

// readCounts lays the columns of counts out row by row.
func (t *Table) readCounts() {
	width := len(t.counted)
	t.counts = make([]float64, len(t.body)*width)
	t.ceilings = make(map[int]float64)
	for k, c := range t.counted {
		for r, count := range c.numbers {
			if t.options.Scale != 0 {
				count = math.Round(count * t.options.Scale)
			}
			t.counts[r*width+k] = count
		}
		for r, ceiling := range c.ceilings {
			t.ceilings[r*width+k] = ceiling
		}
		c.numbers = nil
	}
}

// ShowsItself reports whether anything marks the sheet as a table of counts. A table of raw rows
// can have the same form, but has no totals, bands or shares.
func (t *Table) ShowsItself() bool {
	return t.evident || slices.ContainsFunc(t.variables, (*variable).hasTotalsOrBands)
}

// IsInferred reports whether the words of the headings alone would give another reading.
func (t *Table) IsInferred() bool { return t.inferred }

// AsWritten reports whether each of the sheet's rows is one of [Table.Cells], and means just what
// its words say, so that the sheet can stand for the table.
func (t *Table) AsWritten(withMasked bool) bool {
	whole := t.options.Label != "" && len(t.body) == t.sheet.Len()
	return whole && !t.inferred && (withMasked || !slices.ContainsFunc(t.counts, math.IsNaN))
}

// Names lists the columns of a cell's headings.
func (t *Table) Names() []string {
	var names []string
	for _, v := range t.variables {
		names = append(names, v.columnNames()...)
	}
	return names
}

// Cell is one count of a table.
type Cell struct {
	table *Table
	index int
}

// Cells yields the cells, with or without those whose counts are masked.
func (t *Table) Cells(withMasked bool) iter.Seq[Cell] {
	return func(yield func(Cell) bool) {
		for i := range len(t.body) * len(t.counted) {
			if (withMasked || isKnown(t.counts[i])) && !yield(Cell{t, i}) {
				return
			}
		}
	}
}

// Row is the sheet's row that the cell is in.
func (c Cell) Row() int { return c.table.body[c.index/len(c.table.counted)] }

// Count is the cell's number, or NaN if that is masked.
func (c Cell) Count() float64 { return c.table.counts[c.index] }

// AppendHeadings appends a text for each of [Table.Names].
func (c Cell) AppendHeadings(dst []string) []string {
	for _, v := range c.table.variables {
		if h := v.at(c.index); v.ofLimits {
			dst = append(dst, h.limits[:]...)
		} else {
			dst = append(dst, h.text)
		}
	}
	return dst
}

// Condition is what the cell counts, in SQL.
func (c Cell) Condition() string {
	condition := ""
	for _, v := range c.table.variables {
		condition = and(condition, v.at(c.index).condition)
	}
	if condition == "" {
		return "TRUE"
	}
	return condition
}

// and joins two conditions, either of which may be empty.
func and(a, b string) string {
	if a == "" || b == "" {
		return a + b
	}
	return a + " AND " + b
}

// line is the line of a cell.
func (t *Table) line(cell int) int { return t.sheet.Line(Cell{t, cell}.Row()) }

// faultf returns an error about the first cell that has a heading.
func (t *Table) faultf(v *variable, heading int, format string, args ...any) error {
	if v.across {
		return fmt.Errorf(format, args...)
	}
	row := t.body[slices.Index(v.codes, int32(heading))]
	return &core.RangeError{Record: row, Column: v.name, Err: fmt.Errorf(format, args...)}
}

// names reports whether a list has a name, in any letter case.
func names(list []string, name string) bool {
	return slices.ContainsFunc(list, func(other string) bool { return sheet.Fold(other) == sheet.Fold(name) })
}
