package workload

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

var withheldMarks = []string{"", "-", "–", "—", ".", "..", "...", ":", "*", "x", "(x)", "[x]", "[c]", "suppressed"}

// isWithheld knows the marks for a count that is not published.
func isWithheld(cell string) bool {
	return isAbsent(cell) || slices.Contains(withheldMarks, strings.ToLower(cell))
}

// wideLayout returns where a wide table's columns of counts start and end. Headings come
// before them, and perhaps notes after.
func (f *File) wideLayout() (first, end int) {
	first, end = 1, 1
	for c, name := range f.sheet.Header {
		// One stray word does not make headings of counts; reading them reports it.
		numbers, words, heading := 0, 0, isLimit(name)
		for _, cell := range f.sheet.Cells(c) {
			if sheet.IsNumber(cell) {
				numbers++
			} else if !isWithheld(cell) {
				_, isBand := parseBand(cell)
				words, heading = words+1, heading || isBand || isTotal(cell, name)
			}
		}
		if c > 0 && !heading && numbers >= words {
			if end < c {
				first = c
			}
			end = c + 1
		}
	}
	return first, end
}

// LooksWide reports whether the file is a cross-tabulation: headings, and then columns of
// counts. A table of raw rows can have that form too, so it must show totals or bands.
func (f *File) LooksWide() bool {
	header := f.sheet.Header
	if f.HasLabels() || slices.ContainsFunc(familyNames, f.has) {
		return false
	}
	width, end := f.wideLayout()
	if width == end {
		return false
	}
	shows := func(name string, cells []string) bool {
		for _, b := range readBands(name, cells) {
			if b.low < b.high {
				return true
			}
		}
		return slices.ContainsFunc(cells, func(cell string) bool { return cell != "" && isTotal(cell, name) })
	}
	for c, name := range header[:width] {
		var cells []string
		for _, cell := range f.sheet.Cells(c) {
			cells = append(cells, cell)
		}
		if shows(name, cells) {
			return true
		}
	}
	return shows("", header[width:end])
}

// Long returns a cross-tabulation with a record for each count. The headings of its
// columns become the values of a column, which is named across. If that is empty, it is
// named by a corner such as "age \ region", or else is the fallback.
func (f *File) Long(across, fallback string) (*File, error) {
	width, end := f.wideLayout()
	if width == end {
		return nil, f.Locate(errors.New("there is no column of counts after the first; put the headings first"))
	}
	stub, headings := slices.Clone(f.sheet.Header[:width]), f.sheet.Header[width:end]
	if notes := f.sheet.Header[end:]; len(notes) > 0 {
		f.warnf("ignoring the text after the counts, in %s", sheet.ListNames(notes))
	}
	for _, mark := range []string{`\`, " / ", " by "} {
		if down, right, ok := strings.Cut(stub[width-1], mark); ok && len(headings) > 1 {
			stub[width-1], across = strings.TrimSpace(down), cmp.Or(across, strings.TrimSpace(right))
		}
	}
	for c := range stub {
		stub[c] = cmp.Or(stub[c], "heading_"+strconv.Itoa(c+1))
	}
	header := slices.Clone(stub)
	if len(headings) > 1 {
		header = append(header, cmp.Or(across, fallback))
		if across == "" {
			f.warnf("the headings %s are taken for values of a column %q; --across NAME gives it another name",
				sheet.ListNames(headings), fallback)
		}
	}
	counts, err := f.wideCounts(width, end)
	if err != nil {
		return nil, err
	}
	var (
		rows     [][]string
		lines    []int
		withheld int
	)
	above := make([]string, width)
	for record := range f.Len() {
		cells := f.stubCells(record, stub, above)
		above = cells
		for k, heading := range headings {
			if math.IsNaN(counts[k][record]) {
				withheld++
				continue
			}
			row := append(slices.Clone(cells), heading)[:len(header)]
			rows = append(rows, append(row, string(literal.AppendNumber(nil, counts[k][record]))))
			lines = append(lines, f.Line(record))
		}
	}
	if len(rows) == 0 {
		return nil, f.Locate(fmt.Errorf("the columns %s have no counts; fill them in", sheet.ListNames(headings)))
	}
	if withheld > 0 {
		f.warnf("%d of the cells have no count, and are left out; write 0 for none", withheld)
	}
	long := f.withSheet(sheet.New(append(header, rowsColumn), rows, lines))
	long.hasGaps = withheld > 0
	return long, nil
}

// stubCells returns a record's headings. A merged cell is written only in its first row, so
// an empty one repeats the cell above, until a heading to its left changes.
func (f *File) stubCells(record int, stub, above []string) []string {
	cells := make([]string, len(stub))
	changed := false
	for c := range cells {
		cells[c] = f.sheet.Cell(f.row(record), c)
		if isLimit(stub[c]) {
			cells[c] = f.sheet.Normalize(cells[c], c)
		} else if cells[c] == "" && c < len(stub)-1 && !changed {
			cells[c] = above[c]
		}
		changed = changed || cells[c] != above[c]
	}
	return cells
}

func (f *File) wideCounts(first, end int) ([][]float64, error) {
	for _, name := range f.sheet.Header[first:end] {
		f.counts.wide = append(f.counts.wide, sheet.Fold(name))
	}
	var counts [][]float64
	for c := first; c < end; c++ {
		for record := range f.Len() {
			if cell := f.sheet.Cell(f.row(record), c); strings.HasSuffix(cell, "%") {
				return nil, f.faultf(record, f.sheet.Header[c],
					"%s could be a share of its row, its column or the table; give counts", cell)
			}
		}
		column, err := f.sheet.Numbers(c, f.kept, isWithheld)
		if err != nil {
			return nil, f.Locate(err)
		}
		counts = append(counts, column)
	}
	return counts, nil
}

// withSheet returns a file with the same name and options, and other cells.
func (f *File) withSheet(cells *sheet.Sheet) *File {
	g := &File{name: f.name, totalRows: f.totalRows, dateOrder: f.dateOrder, noisy: f.noisy, warn: f.warn}
	g.sheet, g.counts, g.uses = cells, &countColumns{rows: rowsColumn}, make([]use, len(cells.Header))
	for c, name := range cells.Header {
		if isLabel(name) {
			g.uses[c] = asNumbers
		}
	}
	return g
}

// Join returns the conditions and labels of several workloads for the family sql, as one.
// A file that does not know the table's size gets the largest that another knows.
func Join(files ...*File) (*File, error) {
	var total int64
	for _, f := range files {
		if labels, err := f.Labels(); err == nil {
			total = max(total, labels.TotalRows)
		}
	}
	var (
		rows           [][]string
		lines          []int
		names, origins []string
	)
	for _, f := range files {
		f.AssumeTotalRows(total)
		conditions, err := f.Text(whereColumn)
		if err != nil {
			return nil, f.Locate(err)
		}
		if _, err := f.Labels(); err != nil {
			return nil, err
		}
		selectivities, counts := f.writtenLabels()
		for r, size := range f.Sizes() {
			row := []string{conditions[r], selectivities[r], counts[r], ""}
			if size > 0 {
				row[3] = strconv.FormatInt(size, 10)
			}
			rows, lines, origins = append(rows, row), append(lines, f.Line(r)), append(origins, f.name)
		}
		names = append(names, f.name)
	}
	header := []string{whereColumn, selectivityColumn, rowsColumn, totalColumn}
	joined := files[0].withSheet(sheet.New(header, rows, lines))
	joined.name, joined.origins, joined.totalRows = strings.Join(names, ", "), origins, 0
	return joined, nil
}
