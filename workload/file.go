package workload

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/lines"
	"github.com/selfit-dev/selfit/internal/reading/counts"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// File is a workload, or a list of queries, held in memory. It implements
// [core.Records], and is not safe for concurrent use.
type File struct {
	name      string
	totalRows int64
	dateOrder DateOrder
	noisy     bool
	warn      func(message string)
	sheet     *sheet.Sheet
	// counts is shared with the sheet, which asks it about columns as late as when their
	// numbers are parsed, and with the results of Without.
	counts *countColumn
	// chosenCounts is [Options.Count].
	chosenCounts []string
	// conditions, if set, is a column "where" that was made from the sheet's rows.
	conditions []string
	// hasGaps says that some of a table's cells were withheld.
	hasGaps bool
	// sizeIsShown says that totalRows is what a table of counts shows of itself.
	sizeIsShown bool
	// origins, if set, names the file that each of the sheet's rows came from.
	origins []string
	// kept lists the sheet's rows that are records. Nil means all.
	kept []int
	// uses says how each column has been read. It is shared with the results of Without.
	uses []use
}

// countColumn has the folded name of the column that holds counts of rows.
type countColumn struct{ rows string }

func (c *countColumn) has(folded string) bool { return folded == c.rows || folded == totalColumn }

// use is how a column has been read.
type use uint8

const (
	unread use = iota
	asText
	asNumbers
)

// Read reads a whole file that has at least one record. The name is for messages.
func Read(ctx context.Context, name string, r io.Reader, options Options) (*File, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	label := &countColumn{rows: rowsColumn}
	how := sheet.Options{
		Dialect: sheet.Dialect{
			Encoding:   options.Encoding,
			Delimiter:  options.Delimiter,
			Decimal:    options.Decimal,
			HeaderLine: options.HeaderLine,
		},
		Expected:        isKnownName,
		IsCount:         label.has,
		StatementColumn: whereColumn,
		NoHeaderAdvice:  "add a line that names the columns, or pass --layout quicksel or --layout ptshist",
		MaxRows:         maxRows,
		MaxBytes:        maxBytes,
	}
	if options.Layout != Headed {
		how.MakeHeader = options.Layout.header
	}
	if options.Tables {
		how.MayBePrinted = func(header []string) bool { return !describesRanges(header) }
	}
	if options.Warn != nil {
		how.Warn = func(message string) { options.Warn(name + ": " + message) }
	}
	cells, err := sheet.Read(ctx, r, how)
	if err != nil {
		return nil, lines.Locate(name, err)
	}
	f := &File{
		name:         name,
		totalRows:    options.TotalRows,
		dateOrder:    options.DateOrder,
		noisy:        options.Noisy,
		warn:         how.Warn,
		sheet:        cells,
		counts:       label,
		chosenCounts: options.Count,
		uses:         make([]use, len(cells.Header)),
	}
	for c, column := range cells.Header {
		if isLabel(sheet.Fold(column)) {
			f.uses[c] = asNumbers
		}
	}
	joinLimitNames(cells.Header)
	f.useChosenCount()
	if describesRanges(cells.Header) {
		cells.WarnOfTotal()
	}
	return f, nil
}

// joinLimitNames turns the pair "Age Min" and "Age Max" into Age_Min and Age_Max.
func joinLimitNames(header []string) {
	mins := make(map[string]int)
	for c, name := range header {
		if stem, ok := strings.CutSuffix(strings.ToLower(name), " min"); ok {
			mins[stem] = c
		}
	}
	for c, name := range header {
		stem, isMax := strings.CutSuffix(strings.ToLower(name), " max")
		if partner, paired := mins[stem]; isMax && paired {
			delete(mins, stem)
			header[c] = joinLastWord(header[c])
			header[partner] = joinLastWord(header[partner])
		}
	}
}

// joinLastWord replaces a name's last space by an underscore.
func joinLastWord(name string) string {
	space := strings.LastIndexByte(name, ' ')
	return name[:space] + "_" + name[space+1:]
}

// isKnownName accepts the names that mark a line as a workload's header.
func isKnownName(name string) bool {
	if strings.HasSuffix(name, "_min") || strings.HasSuffix(name, "_max") {
		return !strings.ContainsAny(name, ",;\t|<>=") // a line cut in the wrong places, or a condition
	}
	return isLabel(name) || slices.Contains(slices.Concat(countNames, familyNames, sheet.ShapeNames), name)
}

// familyNames are the columns that mark a built-in family other than boxes.
var familyNames = []string{whereColumn, "radius", "radius_km", "offset"}

// describesRanges reports whether a header has a column of some built-in family.
func describesRanges(header []string) bool {
	return slices.ContainsFunc(header, func(name string) bool {
		return counts.IsLimit(name) || slices.Contains(familyNames, sheet.Fold(name))
	})
}

func (f *File) warnf(format string, args ...any) {
	if f.warn != nil {
		f.warn(fmt.Sprintf(format, args...))
	}
}

// Name is the name that the file was read under.
func (f *File) Name() string { return f.name }

// DayFirst tells a family that reads dates what [Options.DateOrder] says.
func (f *File) DayFirst() (dayFirst, known bool) { return f.dateOrder == DayFirst, f.dateOrder != 0 }

// Len is the number of records.
func (f *File) Len() int {
	if f.kept != nil {
		return len(f.kept)
	}
	return f.sheet.Len()
}

// Header lists every column, labels included.
func (f *File) Header() []string { return slices.Clone(f.sheet.Header) }

// Columns lists the header without selectivity, rows, total_rows, estimate and
// columns that have no name.
func (f *File) Columns() []string {
	return slices.DeleteFunc(f.Header(), func(name string) bool { return name == "" || f.isLabel(name) })
}

func (f *File) isLabel(name string) bool {
	return isLabel(sheet.Fold(name)) || sheet.Fold(name) == f.counts.rows
}

// Unused lists the [File.Columns] that nobody has read so far.
func (f *File) Unused() []string {
	var names []string
	for c, name := range f.sheet.Header {
		if f.uses[c] == unread && name != "" {
			names = append(names, name)
		}
	}
	return names
}

func (f *File) find(column string) (int, error) {
	c, err := sheet.Find(f.sheet.Header, column)
	if errors.Is(err, sheet.ErrNoColumn) {
		// Two files that are read as one may each have their shapes under another name.
		if slices.Contains(sheet.ShapeNames, sheet.Fold(column)) && f.sheet.ShapeColumn() >= 0 {
			return f.sheet.ShapeColumn(), nil
		}
		err = fmt.Errorf("%w; add it to the header, which has %s", err, sheet.ListNames(f.sheet.Header))
	}
	return c, err
}

// Numbers reads a column as numbers. An empty cell gives NaN.
func (f *File) Numbers(column string) ([]float64, error) {
	c, err := f.find(column)
	if err != nil {
		return nil, err
	}
	var absent func(string) bool
	if counts.IsLimit(column) {
		absent = counts.IsAbsent
	}
	numbers, err := f.sheet.Numbers(c, f.kept, absent)
	if err == nil {
		f.uses[c] = asNumbers
	}
	return numbers, err
}

// Text reads a column as it was written, without the spaces around it.
func (f *File) Text(column string) ([]string, error) {
	cells := make([]string, f.Len())
	if f.conditions != nil && strings.EqualFold(column, whereColumn) {
		for record := range cells {
			cells[record] = f.conditions[f.row(record)]
		}
		return cells, nil
	}
	c, err := f.find(column)
	if err != nil {
		return nil, err
	}
	f.uses[c] = max(f.uses[c], asText)
	limit := counts.IsLimit(column)
	for record := range cells {
		cell := strings.TrimSpace(f.sheet.Cell(f.row(record), c))
		if !limit || !counts.IsAbsent(cell) {
			cells[record] = cell
		}
	}
	return cells, nil
}

// AppendRow appends a record's cells to dst, one for each name in [File.Header].
// They are as written, except that labels, and columns that have been read as
// numbers, lose their dialect: 12,5% becomes 0.125.
func (f *File) AppendRow(dst []string, record int) []string {
	for c := range f.sheet.Header {
		cell := f.sheet.Cell(f.row(record), c)
		if f.uses[c] == asNumbers {
			cell = f.sheet.Normalize(cell, c)
		}
		dst = append(dst, cell)
	}
	return dst
}

// row returns a record's row in the sheet. They differ once records have been left out.
func (f *File) row(record int) int {
	if f.kept != nil {
		return f.kept[record]
	}
	return record
}

// Without returns the file less the given records, such as those a family skipped.
func (f *File) Without(records []int) *File {
	if len(records) == 0 {
		return f
	}
	dropped := make([]bool, f.Len())
	for _, record := range records {
		dropped[record] = true
	}
	rest := *f
	rest.kept = make([]int, 0, f.Len())
	for record := range dropped {
		if !dropped[record] {
			rest.kept = append(rest.kept, f.row(record))
		}
	}
	return &rest
}

// Line is the line on which a record starts.
func (f *File) Line(record int) int { return f.sheet.Line(f.row(record)) }

// NameOf is the name of the file that a record came from, which [Join] keeps.
func (f *File) NameOf(record int) string {
	if f.origins != nil {
		return f.origins[f.row(record)]
	}
	return f.name
}

// Place names a record's line, or a region's feature and name, and its file if that was joined with others.
func (f *File) Place(record int) string {
	place := fmt.Sprintf("line %d", f.Line(record))
	if f.sheet.ShapeColumn() >= 0 {
		place = f.sheet.RegionPlace(f.row(record))
	}
	if f.origins != nil {
		return place + " of " + f.NameOf(record)
	}
	return place
}

// Locate adds the file's name to an error from a family that read it, and the
// line and column if it is a [*core.RangeError]. Nil stays nil.
func (f *File) Locate(err error) error {
	if err == nil {
		return nil
	}
	fault, ok := errors.AsType[*core.RangeError](err)
	if !ok || fault.Record < 0 || fault.Record >= f.Len() { // a plugin may name any record
		return fmt.Errorf("%s: %w", f.name, err)
	}
	row := f.row(fault.Record)
	name := f.NameOf(fault.Record)
	if f.conditions != nil && fault.Column == whereColumn {
		fault = &core.RangeError{Err: fmt.Errorf("as the condition %s: %w", f.conditions[row], fault.Err)}
	}
	return f.sheet.Locate(name, row, fault)
}
