package workload

import (
	"errors"

	"github.com/selfit-dev/selfit/internal/reading/counts"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// These read a table a step at a time, and go by the words of its headings alone. That suits
// queries which have no counts to add up. For a table that has, [File.AsTable] does it all.

// AsConditions returns the file with a column "where", for the family sql. Each record
// counts the rows that meet all of its cells: limits in pairs of columns such as
// age_min and age_max, and categories or bands such as 18-64 in the given columns. An
// empty cell or a word such as Total stands for all values.
func (f *File) AsConditions(categories []string) (*File, error) {
	table, err := f.byWords(categories, nil)
	if err != nil {
		return nil, err
	}
	table.WarnOfSlips(f.warnf)
	return f.withConditions(table), nil
}

func (f *File) byWords(categories []string, labels []float64) (*counts.Table, error) {
	for c, name := range f.sheet.Header {
		if counts.IsLimit(name) {
			f.uses[c] = max(f.uses[c], asText)
		}
	}
	for _, name := range categories {
		c, err := f.find(name)
		if err != nil {
			return nil, f.Locate(err)
		}
		f.uses[c] = max(f.uses[c], asText)
	}
	table, err := counts.ByWords(f.sheet, f.rows(), categories, labels)
	if err != nil {
		return nil, f.locateRow(err)
	}
	return table, nil
}

// InferTotalRows gives a table of counts that has no size the one that it shows: its
// grand total, or else the largest sum of cells that cannot overlap.
func (f *File) InferTotalRows(categories []string) {
	if f.totalRows != 0 || f.hasOwnSizes() || len(categories) == 0 && (f.counts.rows == rowsColumn || !f.HasLimits()) {
		return
	}
	labels, err := f.Numbers(f.counts.rows)
	if err != nil {
		return // which Labels reports
	}
	if table, err := f.byWords(categories, labels); err == nil {
		if size := table.Size(); size.Stated || !f.hasGaps {
			f.takeSize(size, 0)
		}
	}
}

// LooksLikeCounts reports whether the file is a long table of counts, with categories or
// bands in place of any family's columns.
func (f *File) LooksLikeCounts() bool {
	if describesRanges(f.sheet.Header) || !f.HasLabels() || f.HoldsSQL() {
		return false
	}
	headings := f.anyPlainCell(func(_ int, cell string) bool { return cell != "" && !sheet.IsNumber(cell) })
	// A single column of numbers cannot be a misnamed pair of limits.
	return headings || len(f.PlainColumns()) == 1 && f.HasCounts()
}

// LooksWide reports whether the file is a cross-tabulation: headings, and then columns of
// counts. A table of raw rows can have that form too, so it must show totals or bands.
func (f *File) LooksWide() bool {
	if f.HasLabels() || !f.mayBeTable() {
		return false
	}
	table, err := counts.Unfold(f.sheet, f.rows(), f.tableOptions(TableOptions{}))
	if err != nil {
		return !errors.Is(err, counts.ErrNoTable) // Long reports the fault
	}
	return table.ShowsItself()
}

// Long returns a cross-tabulation with a record for each count. The headings of its
// columns become the values of a column, which is named across. If that is empty, it is
// named by a corner such as "age \ region", or else is the fallback.
func (f *File) Long(across, fallback string) (*File, error) {
	how := f.tableOptions(TableOptions{Certain: true, Across: acrossOr(across, fallback)})
	how.Label = ""
	table, err := counts.Unfold(f.sheet, f.rows(), how)
	if err != nil {
		return nil, f.locateRow(err)
	}
	table.WarnOfNames()
	long := f.unfolded(table, false, false)
	long.hasGaps = table.WarnOfMasked()
	return long, nil
}
