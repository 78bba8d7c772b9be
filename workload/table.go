package workload

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/lines"
	"github.com/selfit-dev/selfit/internal/reading/counts"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// TableOptions overrules the choices that [File.AsTable] makes, and says what else is known.
type TableOptions struct {
	// Columns names the columns of headings. The others are ignored.
	Columns []string
	// Totals and NotTotals list headings that are totals or subtotals, and that are not.
	Totals, NotTotals []string
	// Blank says what an empty heading stands for.
	Blank Blank
	// Cumulative, if set, says whether each count includes those of the lower headings.
	Cumulative *bool
	// Across names the column whose values are some headings above the counts. It gets the name
	// that the file gives, or "". By default that is used, or else "category". A name that is made
	// up gets a warning.
	Across func(own string, headings []string) (name string, madeUp bool)
	// Certain says that the file is a table of counts, even if it could be one of raw rows.
	Certain bool
	// AmongOthers says that the same choices serve other files too, and need not all apply here.
	AmongOthers bool
	// Grew says that tables with other totals are of the same rows at other times. See [Join].
	Grew bool
	// LikelyRows is the table's size, unless the file or [Options.TotalRows] states one.
	LikelyRows int64
	// KeepMasked keeps a record for each masked count of a long table, with an empty label.
	KeepMasked bool
	// Note, if set, hears how the table was read.
	Note func(message string)
}

// Blank is the meaning of an empty heading in a table of counts.
type Blank uint8

// The meanings. Without one, the layout and the sums decide.
const (
	BlankTotal = Blank(counts.BlankTotal) // all values
	BlankNull  = Blank(counts.BlankNull)  // the missing value
	BlankAbove = Blank(counts.BlankAbove) // the heading above, as in a merged cell
)

// AsTable reads a published table of counts, long or wide. It returns a file for the family sql
// with a record for each count, or the same file and false if this is no such table. Sums decide
// which headings are totals, and which columns are shares. Where two readings remain, the error
// names both. Read the file with [Options.Tables], to allow for notes and several rows of header,
// and call [File.UseCountColumn] first.
func (f *File) AsTable(options TableOptions) (_ *File, isTable bool, _ error) {
	if !f.mayBeTable() {
		return f, false, f.misfit()
	}
	how := f.tableOptions(options)
	table, err := counts.Read(f.sheet, f.rows(), how)
	if errors.Is(err, counts.ErrNoTable) {
		return f, false, f.misfit()
	}
	if err != nil {
		return nil, false, f.locateRow(err)
	}
	converted := f.withCells(table, options.KeepMasked && f.HasLabels())
	notef := func(format string, args ...any) {
		if options.Note != nil {
			options.Note(f.name + ": " + fmt.Sprintf(format, args...))
		}
	}
	columns, headings := table.Describe()
	notef("%s", columns)
	notef("%s", headings)
	table.Check(notef)
	if !how.Queries {
		converted.takeSize(table.Size(), options.LikelyRows)
		converted.sizeIsShown = f.totalRows == 0 && converted.totalRows != 0 && !options.Grew
	}
	return converted, true, nil
}

// mayBeTable rules out the files of other families, conditions, and queries that lack their labels.
func (f *File) mayBeTable() bool {
	switch {
	case slices.ContainsFunc(familyNames, f.has):
		return false
	case f.hasOwnSizes():
		_, err := f.Labels()
		return err == nil && !f.HoldsSQL() && (!f.has(selectivityColumn) || f.hasOnlyNumbers(selectivityColumn))
	case f.HasCounts():
		return !f.HoldsSQL() && f.hasNumber(f.counts.rows)
	}
	return true
}

// hasOwnSizes reports whether each record's label stands by itself, as in a list of queries.
func (f *File) hasOwnSizes() bool { return f.has(selectivityColumn) || f.has(totalColumn) }

func (f *File) hasOnlyNumbers(column string) bool {
	numbers, err := f.Numbers(column)
	return err == nil && !slices.ContainsFunc(numbers, math.IsNaN)
}

// wholeTable stands for a selectivity of 1 where selectivities are added up as whole numbers.
const wholeTable = 1e9

func (f *File) tableOptions(options TableOptions) counts.Options {
	how := counts.Options{
		Count:       f.chosenCounts,
		Columns:     options.Columns,
		Totals:      options.Totals,
		NotTotals:   options.NotTotals,
		Blank:       counts.Blank(options.Blank),
		Cumulative:  options.Cumulative,
		Across:      options.Across,
		Certain:     options.Certain,
		AmongOthers: options.AmongOthers,
		Reserved:    []string{selectivityColumn, rowsColumn, totalColumn, estimateColumn, f.counts.rows},
		Queries:     f.hasOwnSizes(),
		Size:        float64(f.totalRows),
		Likely:      float64(options.LikelyRows),
		MostCells:   maxRows,
		Warnf:       f.warnf,
	}
	if how.Across == nil {
		how.Across = acrossOr("", "category")
	}
	switch {
	case f.has(selectivityColumn):
		how.Label, how.Scale, how.Size, how.Likely = selectivityColumn, wholeTable, wholeTable, 0
	case f.HasCounts():
		how.Label = f.counts.rows
	}
	if f.has(totalColumn) && how.Scale == 0 {
		how.Size = float64(slices.Max(f.Sizes()))
	}
	return how
}

// acrossOr names a wide table's column by the given name, or else the file's own, or else the fallback.
func acrossOr(given, fallback string) func(string, []string) (string, bool) {
	return func(own string, _ []string) (string, bool) {
		return cmp.Or(given, own, fallback), given == "" && own == ""
	}
}

// takeSize gives a file that has no size the one that its table shows, or else the likely one.
func (f *File) takeSize(size counts.Size, likely int64) {
	switch {
	case f.totalRows != 0:
	case size.Stated:
		f.totalRows = size.Rows
	case likely != 0:
		f.totalRows = likely
	case size.Rows != 0:
		f.totalRows = size.Rows
		f.warnf("taking the table's size for the sum of its cells, %d; pass --total-rows N if they leave rows out",
			size.Rows)
	}
}

// withCells returns a file with a record and a condition for each of a table's cells. A long table
// that means just what it says keeps its own columns, so that results can be written beside them.
func (f *File) withCells(table *counts.Table, keepMasked bool) *File {
	if table.AsWritten(keepMasked) {
		for c := range f.uses { // the table has told of the columns that it leaves out
			f.uses[c] = max(f.uses[c], asText)
		}
		return f.withConditions(table)
	}
	// A file that is written from these records must mean the same without the sums that showed
	// what its headings are, so it then has its conditions too.
	long := f.unfolded(table, table.IsInferred(), keepMasked)
	for c := range long.uses {
		long.uses[c] = max(long.uses[c], asText)
	}
	if !table.IsInferred() {
		long.conditions = make([]string, 0, long.Len())
		for cell := range table.Cells(keepMasked) {
			long.conditions = append(long.conditions, cell.Condition())
		}
	}
	return long
}

// withConditions returns the file with the conditions of a table that has a cell for each record.
func (f *File) withConditions(table *counts.Table) *File {
	converted := *f
	converted.conditions = make([]string, f.sheet.Len())
	for cell := range table.Cells(true) {
		converted.conditions[cell.Row()] = cell.Condition()
	}
	return &converted
}

// unfolded returns a long table with a record for each cell: its headings, perhaps its condition,
// and its labels.
func (f *File) unfolded(table *counts.Table, withWhere, keepMasked bool) *File {
	header := table.Names()
	if withWhere {
		header = append(header, whereColumn)
	}
	var copied []int // the columns of labels
	for c, name := range f.sheet.Header {
		if folded := sheet.Fold(name); folded == selectivityColumn || folded == totalColumn {
			header, copied = append(header, folded), append(copied, c)
		}
	}
	counted := !f.has(selectivityColumn)
	if counted {
		header = append(header, rowsColumn)
	}
	return f.withSheet(sheet.New(header, func(yield func(int, []string) bool) {
		var row []string
		for cell := range table.Cells(keepMasked) {
			row = cell.AppendHeadings(row[:0])
			if withWhere {
				row = append(row, cell.Condition())
			}
			for _, c := range copied {
				row = append(row, f.sheet.Normalize(f.sheet.Cell(cell.Row(), c), c))
			}
			if counted {
				row = append(row, countText(cell.Count()))
			}
			if !yield(f.sheet.Line(cell.Row()), row) {
				return
			}
		}
	}))
}

// countText writes a count, or nothing for NaN.
func countText(count float64) string {
	if math.IsNaN(count) {
		return ""
	}
	return string(literal.AppendNumber(nil, count))
}

// withSheet returns a file with the same name and options, and other cells.
func (f *File) withSheet(cells *sheet.Sheet) *File {
	g := &File{name: f.name, totalRows: f.totalRows, dateOrder: f.dateOrder, noisy: f.noisy, warn: f.warn}
	g.sheet, g.counts, g.uses = cells, &countColumn{rows: rowsColumn}, make([]use, len(cells.Header))
	for c, name := range cells.Header {
		if isLabel(name) {
			g.uses[c] = asNumbers
		}
	}
	return g
}

// rows lists the sheet's rows that are records.
func (f *File) rows() []int {
	rows := make([]int, f.Len())
	for record := range rows {
		rows[record] = f.row(record)
	}
	return rows
}

// misfit returns the fault of the first row that does not fit the header, which only a table may have.
func (f *File) misfit() error {
	if err := f.sheet.FirstMisfit(); err != nil {
		return lines.Locate(f.name, err)
	}
	return nil
}

// locateRow is [File.Locate] for an error that may name a row of the sheet, or a line.
func (f *File) locateRow(err error) error {
	if fault, ok := errors.AsType[*core.RangeError](err); ok {
		return f.sheet.Locate(f.name, fault.Record, fault)
	}
	return lines.Locate(f.name, err)
}
