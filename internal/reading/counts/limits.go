package counts

import (
	"fmt"
	"math"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// limitSuffixes end the names of a pair of columns that hold a band's two ends.
var limitSuffixes = [2]string{"_min", "_max"}

// IsLimit reports whether a column is such as age_min or age_max.
func IsLimit(name string) bool {
	name = strings.ToLower(name)
	return strings.HasSuffix(name, limitSuffixes[0]) || strings.HasSuffix(name, limitSuffixes[1])
}

// LimitStems lists the names before _min and _max in a header.
func LimitStems(header []string) []string {
	var stems []string
	for _, name := range header {
		if stem := name[:max(0, len(name)-len("_min"))]; IsLimit(name) && !names(stems, stem) {
			stems = append(stems, stem)
		}
	}
	return stems
}

// limitVariables returns a variable for each pair of limits in a sheet.
func limitVariables(s *sheet.Sheet, rows []int) ([]*variable, error) {
	var variables []*variable
	for _, stem := range LimitStems(s.Header) {
		v, err := limitVariable(s, rows, stem)
		if err != nil {
			return nil, err
		}
		variables = append(variables, v)
	}
	return variables, nil
}

func limitVariable(s *sheet.Sheet, rows []int, stem string) (*variable, error) {
	var columns [2]int
	for side, suffix := range limitSuffixes {
		var err error
		if columns[side], err = sheet.Find(s.Header, stem+suffix); err != nil {
			return nil, fmt.Errorf("%w; add it to the header, which has %s", err, sheet.ListNames(s.Header))
		}
	}
	v := &variable{name: stem, codes: make([]int32, len(rows)), width: 1, ofLimits: true}
	codes := make(map[string]int32)
	for r, row := range rows {
		h, err := readLimits(s, row, stem, columns)
		if err != nil {
			return nil, err
		}
		if _, seen := codes[h.condition]; !seen {
			codes[h.condition] = int32(len(v.headings))
			v.headings = append(v.headings, h)
		}
		v.codes[r] = codes[h.condition]
	}
	return v, nil
}

// readLimits reads a row's min and max, which are numbers or ISO dates.
func readLimits(s *sheet.Sheet, row int, stem string, columns [2]int) (heading, error) {
	h := heading{band: band{low: math.Inf(-1), high: math.Inf(1)}, isBand: true, settled: true}
	for side, c := range columns {
		cell := strings.TrimSpace(s.Cell(row, c))
		text := s.Normalize(cell, c)
		h.limits[side] = text
		x, err := literal.Parse(&core.Axis{}, text)
		if micros, isTime := literal.Micros(cell); isTime && dates.IsISO(cell) {
			x, text, err = float64(micros), quote(cell), nil
		}
		switch {
		case cell == "" || IsAbsent(cell) || err == nil && math.IsInf(x, 2*side-1) || err != nil && isTotalWord(cell, stem):
		case err != nil || math.IsInf(x, 0) || s.IsAmbiguous(cell, c):
			const message = "%q is no limit; write a number such as 1234.5, an ISO date or nothing, or pass --decimal"
			return h, &core.RangeError{Record: row, Column: stem + limitSuffixes[side], Err: fmt.Errorf(message, cell)}
		case side == 0:
			h.band.low, h.condition = x, sqlName(stem)+" >= "+text
		case x < h.band.low:
			swapped := fmt.Errorf("the min is above the max %s; swap them", text)
			return h, &core.RangeError{Record: row, Column: stem + "_min", Err: swapped}
		default:
			h.band.high, h.condition = x, and(h.condition, sqlName(stem)+" <= "+text)
		}
	}
	h.text = h.condition
	if h.condition == "" {
		h.role = aTotal
	}
	return h, nil
}
