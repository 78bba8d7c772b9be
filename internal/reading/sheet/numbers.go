package sheet

import (
	"fmt"
	"math"
	"strings"
	"sync"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/base/lines"
	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/internal/reading/literal"
)

// Numbers parses a column in the listed rows, which are in rising order. Nil means all
// rows. An empty cell gives NaN, and so does one for which missing, if set, is true. An
// error is a [*core.RangeError] for the first bad cell.
func (s *Sheet) Numbers(column int, rows []int, missing func(string) bool) ([]float64, error) {
	count := len(rows)
	if rows == nil {
		count = s.rows
	}
	mark := s.decimalMark(column)
	numbers := make([]float64, count)
	faults := make([]error, (count+rowsPerJob-1)/rowsPerJob)
	// Each job keeps its own first fault and stops no other, so that timing cannot decide
	// which fault is reported.
	parallel.Each(len(faults), func(job int) {
		b := &s.blocks[0]
		for i := job * rowsPerJob; i < min(count, (job+1)*rowsPerJob); i++ {
			row := i
			if rows != nil {
				row = rows[i]
			}
			if row >= b.first+len(b.lines) {
				b, _ = s.locate(row)
			}
			text := s.text(b, row-b.first, column)
			if missing != nil && missing(text) {
				text = ""
			}
			var err error
			if numbers[i], err = s.number(text, mark); err != nil {
				faults[job] = &core.RangeError{Record: i, Column: s.Header[column], Err: err}
				break
			}
		}
	})
	for _, fault := range faults {
		if fault != nil {
			return nil, fault
		}
	}
	return numbers, nil
}

// number parses a cell. A mark of 0 is one that the file does not reveal.
func (s *Sheet) number(text string, mark byte) (float64, error) {
	if x, ok := parsePlain(text, mark); ok {
		return x, nil
	}
	if strings.TrimSpace(text) == "" {
		return math.NaN(), nil
	}
	if mark != 0 {
		if x, ok := parseNumber(text, mark); ok {
			return x, nil
		}
	}
	withPoint, pointOK := parseNumber(text, '.')
	withComma, commaOK := parseNumber(text, ',')
	flag := s.options.flag("decimal")
	switch {
	case !pointOK && !commaOK:
		return math.NaN(), notNumber(text)
	case mark != 0:
		return math.NaN(), fmt.Errorf("%s is not a number when the decimal mark is %q; correct it, or change %s",
			lines.Excerpt(text), mark, flag)
	case pointOK && commaOK && withPoint != withComma:
		return math.NaN(), fmt.Errorf("%s is ambiguous: pass %s point if it means %v, or %s comma if it means %v",
			lines.Excerpt(text), flag, withPoint, flag, withComma)
	case pointOK:
		return withPoint, nil
	}
	return withComma, nil
}

func notNumber(text string) error {
	_, err := dates.ToISO(text, dates.DayFirst)
	switch {
	case strings.EqualFold(strings.TrimLeft(text, "+-"), "nan"):
		return fmt.Errorf("%s is not a number; write a number, or leave the cell empty if there is none", lines.Excerpt(text))
	case err == nil || dates.OrderOf(text) != dates.Unknown:
		return fmt.Errorf("%s is a date, not a number; write conditions on dates for --family sql", lines.Excerpt(text))
	}
	return fmt.Errorf("%s is not a number; write one such as 0.25, with no unit", lines.Excerpt(text))
}

// marks is a set of decimal marks.
type marks uint8

const (
	point marks = 1 << iota
	comma
)

// markEvidence is what the columns of numbers reveal, worked out once.
type markEvidence struct {
	once     sync.Once
	byColumn []marks
	all      marks
	// counts has the marks of the columns of counts, where those have a rule of their own.
	counts map[int]byte
}

// decimalMark returns the mark that a column uses, or 0 if that is unknown. A
// cell such as 0,5 or 1,234.5 reveals it, best in the column itself.
func (s *Sheet) decimalMark(column int) byte {
	if s.options.Decimal != 0 {
		return s.options.Decimal
	}
	s.marks.once.Do(s.gatherMarks)
	if mark, ok := s.marks.counts[column]; ok {
		return mark
	}
	own, all := s.marks.byColumn[column], s.marks.all
	switch {
	case own == point, own == 0 && all == point:
		return '.'
	case own == comma:
		return ','
	// In a file that is delimited by commas, "1,2" in another column may just be a list.
	case own == 0 && all == comma && s.delimiter != ',':
		return ','
	}
	return 0
}

// gatherMarks fills s.marks.
func (s *Sheet) gatherMarks() {
	e := &s.marks
	e.byColumn = make([]marks, len(s.Header))
	hasComma := false
	for i := range s.blocks {
		hasComma = hasComma || strings.IndexByte(s.blocks[i].text, ',') >= 0
	}
	counts := s.ambiguousCounts()
	// With no comma in any cell, the mark is the point. Semicolons cast doubt on that, since
	// they are what spreadsheets write where the comma is the decimal mark.
	if !hasComma && s.delimiter != ';' && counts.separator == 0 {
		e.all = point
		return
	}
	commaInNumber := false
	for column := range s.Header {
		seen, commas := s.columnMarks(column)
		e.byColumn[column] = seen
		e.all |= seen
		commaInNumber = commaInNumber || commas
	}
	if counts.separator != 0 && s.resolveCounts(counts) {
		return
	}
	if !commaInNumber && s.delimiter != ';' {
		e.all = point
	}
}

// columnMarks returns the marks that a column's cells reveal, and whether any
// number has a comma. A column that is mostly text reveals nothing.
func (s *Sheet) columnMarks(column int) (seen marks, commas bool) {
	numbers, others := 0, 0
	for _, text := range s.Cells(column) {
		hasComma := strings.IndexByte(text, ',') >= 0
		// To save time, a cell is not parsed if it can only show a mark that has been seen.
		nothingNew := (!hasComma || seen == comma) && (seen == point || strings.IndexByte(text, '.') < 0)
		if text == "" || nothingNew && isDigits(text[len(text)-1:]) {
			numbers++
			continue
		}
		_, pointOK := parseNumber(text, '.')
		_, commaOK := parseNumber(text, ',')
		switch {
		case !pointOK && !commaOK:
			others++
			continue
		case !commaOK:
			seen |= point
		case !pointOK:
			seen |= comma
		}
		numbers++
		commas = commas || hasComma
	}
	if others > numbers {
		return 0, false
	}
	return seen, commas
}

// Number parses some text as a cell of a column. Empty text gives NaN.
func (s *Sheet) Number(text string, column int) (float64, error) {
	return s.number(text, s.decimalMark(column))
}

// MarkInText returns the decimal mark of the numbers within a heading such as "1,250-2,500", or
// 0 if that is unknown. Only semicolons between the cells cast doubt on the point.
func (s *Sheet) MarkInText() byte {
	if s.options.Decimal != 0 {
		return s.options.Decimal
	}
	s.marks.once.Do(s.gatherMarks)
	switch {
	case s.marks.all == comma && s.delimiter != ',':
		return ','
	case s.marks.all != point && s.delimiter == ';':
		return 0
	}
	return '.'
}

// IsAmbiguous reports whether a cell is a number whose value depends on an unknown mark.
func (s *Sheet) IsAmbiguous(text string, column int) bool {
	_, err := s.number(text, s.decimalMark(column))
	return err != nil && IsNumber(text)
}

// Normalize returns a cell of a column of numbers in a form that needs no dialect.
func (s *Sheet) Normalize(text string, column int) string {
	mark := s.decimalMark(column)
	_, plain := parsePlain(text, '.')
	if mark == ',' && strings.Contains(text, ".") {
		plain = false // the point separates thousands
	}
	if plain || text == "" {
		return text
	}
	x, err := s.number(text, mark)
	switch {
	case err != nil || math.IsNaN(x):
		return text
	case math.IsInf(x, 1):
		return "inf"
	case math.IsInf(x, -1):
		return "-inf"
	default:
		return string(literal.AppendNumber(nil, x))
	}
}
