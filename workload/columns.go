package workload

import (
	"regexp"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/internal/reading/counts"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// PlainColumns lists the columns that are neither labels nor limits.
func (f *File) PlainColumns() []string { return slices.DeleteFunc(f.Columns(), counts.IsLimit) }

// limitStems lists the names before _min and _max.
func (f *File) limitStems() []string { return counts.LimitStems(f.sheet.Header) }

// HasConditions reports whether the file has a column where.
func (f *File) HasConditions() bool { return f.conditions != nil || f.has(whereColumn) }

// HasLimits reports whether the file has a column such as age_min or age_max.
func (f *File) HasLimits() bool { return slices.ContainsFunc(f.sheet.Header, counts.IsLimit) }

var comparison = regexp.MustCompile(
	`^[\pL"(][^<>=]*[<>=]|(?i)^select\s|\s(between \S+ and|like '|in ?\(|is (not )?null)`)

// HoldsSQL reports whether a plain column has conditions, whatever its name.
func (f *File) HoldsSQL() bool {
	label, err := sheet.Find(f.sheet.Header, f.counts.rows)
	// A note such as "Counts < 5 are masked" has no count beside it.
	isNote := func(row int) bool { return err == nil && !sheet.IsNumber(f.sheet.Cell(row, label)) }
	return f.anyPlainCell(func(row int, cell string) bool {
		// Most cells are one word, and the pattern is slow.
		return strings.ContainsAny(cell, "<>= \t\n\f\r") && comparison.MatchString(cell) && !isNote(row)
	})
}

func (f *File) anyPlainCell(matches func(row int, cell string) bool) bool {
	for c, name := range f.sheet.Header {
		if name == "" || f.isLabel(name) || counts.IsLimit(name) {
			continue
		}
		for row, cell := range f.sheet.Cells(c) {
			if matches(row, cell) {
				return true
			}
		}
	}
	return false
}

// hasNumber reports whether the file has just one column of a name, and a number in it.
func (f *File) hasNumber(column string) bool {
	c, err := sheet.Find(f.sheet.Header, column)
	if err != nil {
		return false
	}
	for _, cell := range f.sheet.Cells(c) {
		if sheet.IsNumber(cell) {
			return true
		}
	}
	return false
}
