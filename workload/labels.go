package workload

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

const (
	selectivityColumn = "selectivity"
	rowsColumn        = "rows"
	totalColumn       = "total_rows"
	estimateColumn    = "estimate"
	whereColumn       = "where"
)

// countNames are other names for rows.
var countNames = []string{"count", "cardinality", "freq", "frequency"}

// isLabel reports whether a column says how large a range is, as against where it is.
func isLabel(folded string) bool {
	return folded == selectivityColumn || folded == rowsColumn || folded == totalColumn || folded == estimateColumn
}

// Labels is what a workload says about the size of its ranges.
type Labels struct {
	// Selectivities holds one fraction from 0 to 1 a record.
	Selectivities []float64
	// TotalRows is the size of the table, or 0 if it is not known. It is
	// [Options.TotalRows] if that is set, and else the last total_rows.
	TotalRows int64
}

// IsCountName reports whether [File.UseCountColumn] may take a column of this name.
func IsCountName(name string) bool { return slices.Contains(countNames, sheet.Fold(name)) }

// UseCountColumn takes a column of numbers named count, cardinality, freq or frequency for rows,
// if the file has no other label. Call it before any column is read.
func (f *File) UseCountColumn() {
	if f.HasLabels() || len(f.chosenColumns()) > 1 {
		return
	}
	f.useCounts(slices.IndexFunc(f.sheet.Header, func(name string) bool { return IsCountName(name) && f.hasNumber(name) }))
}

// chosenColumns lists the columns that [Options.Count] names.
func (f *File) chosenColumns() []int {
	var chosen []int
	for c, name := range f.sheet.Header {
		if slices.ContainsFunc(f.chosenCounts, func(count string) bool { return sheet.Fold(count) == sheet.Fold(name) }) {
			chosen = append(chosen, c)
		}
	}
	return chosen
}

// useChosenCount takes the column that [Options.Count] names for rows. Several are a wide table's.
func (f *File) useChosenCount() {
	if chosen := f.chosenColumns(); len(chosen) == 1 {
		f.useCounts(chosen[0])
	}
}

// useCounts takes a column for rows, unless it is -1.
func (f *File) useCounts(column int) {
	if column >= 0 {
		f.counts.rows = sheet.Fold(f.sheet.Header[column])
		f.uses[column] = asNumbers
	}
}

// HasLabels reports whether the file has a column of counts or of selectivities.
func (f *File) HasLabels() bool { return f.HasCounts() || f.has(selectivityColumn) }

func (f *File) has(column string) bool {
	return slices.ContainsFunc(f.sheet.Header, func(name string) bool { return sheet.Fold(name) == column })
}

// AssumeTotalRows sets the table's size for the counts that have none, unless
// [Options.TotalRows] did.
func (f *File) AssumeTotalRows(total int64) { f.totalRows = cmp.Or(f.totalRows, total) }

// HasCounts reports whether the file has a column of counts of rows.
func (f *File) HasCounts() bool {
	return f.has(f.counts.rows)
}

// Sizes returns the table's size at each record, or 0 where that is not known. It
// is for a file whose [File.Labels] are valid.
func (f *File) Sizes() []int64 {
	totals, _ := f.Numbers(totalColumn) // nil if there is no such column
	sizes := make([]int64, f.Len())
	for r := range sizes {
		sizes[r] = f.totalRows
		if !math.IsNaN(cellAt(totals, r)) {
			sizes[r] = int64(totals[r])
		}
	}
	return sizes
}

// Labels reads each record's selectivity, or else divides its rows by its
// total_rows. Its errors already name their place.
func (f *File) Labels() (Labels, error) {
	if err := f.misfit(); err != nil {
		return Labels{}, err
	}
	var columns [3][]float64 // nil where the file has no such column
	for i, name := range []string{selectivityColumn, f.counts.rows, totalColumn} {
		var err error
		if columns[i], err = f.Numbers(name); err != nil && !errors.Is(err, sheet.ErrNoColumn) {
			return Labels{}, f.Locate(err)
		}
	}
	selectivities, rows, totals := columns[0], columns[1], columns[2]
	switch {
	case selectivities == nil && rows == nil:
		const message = "there is no column selectivity or rows among %s; " +
			"add one, as selfit label does, or name it with --count"
		return Labels{}, f.Locate(fmt.Errorf(message, sheet.ListNames(f.sheet.Header)))
	case selectivities == nil && totals == nil && f.totalRows == 0:
		const message = "the column %s needs the table's size; pass --total-rows N, or add a column total_rows"
		return Labels{}, f.Locate(fmt.Errorf(message, f.counts.rows))
	}

	labels := Labels{Selectivities: make([]float64, f.Len()), TotalRows: f.totalRows}
	for r := range labels.Selectivities {
		total := cellAt(totals, r)
		switch {
		case math.IsNaN(total):
			total = float64(f.totalRows)
		case total < 1 || total > 1<<53 || total != math.Round(total):
			return Labels{}, f.faultf(r, totalColumn, "%v is not the size of a table; write a whole number of at least 1", total)
		case f.totalRows == 0:
			labels.TotalRows = int64(total)
		}
		var err error
		s := cellAt(selectivities, r)
		if rows == nil || !math.IsNaN(s) {
			err = f.checkSelectivity(r, s)
		} else {
			s = rows[r] / total
			err = f.checkRows(r, rows[r], total)
		}
		if err != nil {
			return Labels{}, err
		}
		labels.Selectivities[r] = min(max(s, 0), 1) // a noisy label may lie outside
	}
	return labels, nil
}

// mostNoise is how far outside 0 to 1 a noisy label may lie. One that is off by more than
// the whole table is in the wrong units.
const mostNoise = 1

// isTolerable reports whether the file is noisy, and s is near enough to 0 to 1 for that.
func (f *File) isTolerable(s float64) bool { return f.noisy && math.Abs(s-0.5) <= 0.5+mostNoise }

// cellAt gives NaN, like an empty cell, for a column that the file lacks.
func cellAt(column []float64, record int) float64 {
	if column == nil {
		return math.NaN()
	}
	return column[record]
}

func (f *File) checkSelectivity(record int, s float64) error {
	switch {
	case math.IsNaN(s):
		return f.faultf(record, selectivityColumn, "the cell is empty; write a selectivity from 0 to 1, or remove the row")
	case f.isTolerable(s):
		return nil
	case s < 0:
		return f.faultf(record, selectivityColumn,
			"%v is outside 0 to 1; write the fraction of the rows that matched, or pass --noisy if it has noise", s)
	case s > 1:
		return f.faultf(record, selectivityColumn,
			"%v is outside 0 to 1; add %% to a percentage, or put counts in a column named rows", s)
	}
	return nil
}

func (f *File) checkRows(record int, rows, total float64) error {
	switch {
	case math.IsNaN(rows):
		return f.faultf(record, f.counts.rows, "the cell is empty; write the number of rows that matched, or remove the row")
	case total == 0:
		return f.faultf(record, totalColumn, "the table's size is missing; write it, or pass --total-rows N")
	case f.isTolerable(rows / total):
		return nil
	case rows < 0 || rows > total:
		return f.faultf(record, f.counts.rows, "%v is outside 0 to the table's %.0f rows; "+
			"correct the count or the total, or pass --noisy if the counts have noise", rows, total)
	}
	return nil
}

func (f *File) faultf(record int, column, format string, args ...any) error {
	return f.Locate(&core.RangeError{Record: record, Column: column, Err: fmt.Errorf(format, args...)})
}
