package sheet

import (
	"fmt"
	"slices"
	"strings"
)

// ExpectCounts says that some columns hold counts from a row on, as [Options.IsCount] does by
// their names. It must not be called while the sheet is being read.
func (s *Sheet) ExpectCounts(columns []int, firstRow int) {
	s.counted, s.firstCounted = columns, firstRow
	s.marks = markEvidence{}
}

// countEvidence describes columns of counts in which every mark, as in 10.500, could
// separate either thousands or decimals.
type countEvidence struct {
	columns []int
	// separator is that mark, or 0 if the columns are not like that.
	separator byte
	example   string
	// fractional says that some cell is no whole number unless the mark separates
	// thousands, and bare that some cell has no mark.
	fractional, bare bool
	// ungrouped says that one column has both 10.500 and 20000.
	ungrouped bool
}

// ambiguousCounts looks through the columns of counts. It returns no evidence if any cell
// settles the matter, as 10.5 does, or if the cells have different marks.
func (s *Sheet) ambiguousCounts() countEvidence {
	var e countEvidence
	for column, name := range s.Header {
		named := s.options.IsCount != nil && s.options.IsCount(Fold(name))
		if !named && !slices.Contains(s.counted, column) {
			continue
		}
		e.columns = append(e.columns, column)
		marked, long := false, false
		for row, text := range s.Cells(column) {
			if row < s.firstCounted || !IsNumber(text) { // a part of the header, or a masked count
				continue
			}
			at := strings.IndexAny(text, ".,")
			if at < 0 {
				e.bare = true
				long = long || (len(text) > len("999") && isDigits(text))
				continue
			}
			if _, grouped := ungroup(text); !grouped || e.separator != 0 && e.separator != text[at] {
				return countEvidence{}
			}
			marked = true
			e.separator = text[at]
			e.example = text
			e.fractional = e.fractional || text[at+1:] != "000"
		}
		e.ungrouped = e.ungrouped || marked && long
	}
	return e
}

// resolveCounts chooses the decimal mark of the columns of counts, and leaves it unknown if
// the evidence points both ways or neither. It reports whether their separator turned out
// to mark thousands, which tells the file's other columns their mark too.
func (s *Sheet) resolveCounts(e countEvidence) bool {
	own, other := point, comma
	otherMark := byte(',')
	if e.separator == ',' {
		own, other = comma, point
		otherMark = '.'
	}
	// 10.000 is ten if other columns have decimal points, or if 20000 has no separator.
	forDecimals := s.marks.all == own || e.ungrouped
	// 10.500 has thousands, since a count is whole. So has 10.000 beside 500, or beside 0,5
	// in another column, and so has "10,000" in a file that is delimited by commas.
	forThousands := e.fractional || e.bare || s.marks.all == other || e.separator == s.delimiter
	var mark byte
	switch {
	case forDecimals && !e.fractional:
		mark = e.separator
	case forThousands && !forDecimals:
		mark = otherMark
	}
	s.marks.counts = make(map[int]byte)
	for _, column := range e.columns {
		s.marks.counts[column] = mark
	}
	if mark != otherMark {
		return false
	}
	if s.marks.all == 0 && other == comma && s.options.Warn != nil {
		const warning = "counts are whole numbers, so the point in %s separates thousands; pass %s point if it does not"
		s.options.Warn(fmt.Sprintf(warning, e.example, s.options.flag("decimal")))
	}
	s.marks.all |= other
	return true
}
