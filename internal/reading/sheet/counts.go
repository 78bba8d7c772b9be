package sheet

import (
	"fmt"
	"strings"
)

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

func (s *Sheet) ambiguousCounts() countEvidence {
	var e countEvidence
	for column, name := range s.Header {
		if s.options.IsCount == nil || !s.options.IsCount(Fold(name)) {
			continue
		}
		e.columns = append(e.columns, column)
		marked, long := false, false
		for _, text := range s.Cells(column) {
			at := strings.IndexAny(text, ".,")
			if at < 0 {
				e.bare, long = e.bare || text != "", long || len(text) > len("999") && isDigits(text)
				continue
			}
			if _, grouped := ungroup(text); !grouped || e.separator != 0 && e.separator != text[at] {
				return countEvidence{}
			}
			marked, e.separator, e.example = true, text[at], text
			e.fractional = e.fractional || text[at+1:] != "000"
		}
		e.ungrouped = e.ungrouped || marked && long
	}
	return e
}

// resolveCounts picks the mark that makes the counts whole numbers, or none if the
// rest of the file disagrees. It reports whether they turned out to have thousands,
// which tells the file's other columns their mark.
func (s *Sheet) resolveCounts(e countEvidence) bool {
	asDecimal, other, otherMark := point, comma, byte(',')
	if e.separator == ',' {
		asDecimal, other, otherMark = comma, point, '.'
	}
	var mark byte
	switch contradicted := s.marks.all == asDecimal || e.ungrouped; {
	case contradicted && !e.fractional:
		mark = e.separator
	case !contradicted && (e.fractional || e.bare || s.marks.all == other || e.separator == s.delimiter):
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
		s.options.Warn(fmt.Sprintf("counts are whole numbers, so the point in %s separates thousands; pass %s point if it does not", e.example, s.options.flag("decimal")))
	}
	s.marks.all |= other
	return true
}
