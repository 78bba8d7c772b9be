package workload

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// variable is a column of the counted table, and what each record says of it.
type variable struct {
	// conditions has one for each record, which is empty for all values.
	conditions []string
	// bands has the range of each condition that is one.
	bands map[string]band
}

// AsConditions returns the file with a column "where", for the family sql. Each record
// counts the rows that meet all of its cells: limits in pairs of columns such as
// age_min and age_max, and categories or bands such as 18-64 in the given columns. An
// empty cell or a word such as Total stands for all values.
func (f *File) AsConditions(categories []string) (*File, error) {
	variables, err := f.variables(categories)
	if err != nil {
		return nil, f.Locate(err)
	}
	for _, name := range categories {
		f.warnOfHeadings(name)
	}
	converted := *f
	converted.conditions = make([]string, f.sheet.Len())
	for record := range f.Len() {
		terms := []string{}
		for _, v := range variables {
			if v.conditions[record] != "" {
				terms = append(terms, v.conditions[record])
			}
		}
		converted.conditions[f.row(record)] = "TRUE"
		if len(terms) > 0 {
			converted.conditions[f.row(record)] = strings.Join(terms, " AND ")
		}
	}
	return &converted, nil
}

// warnOfHeadings catches a heading that is probably a slip, and changes what a column means.
func (f *File) warnOfHeadings(name string) {
	cells, _ := f.Text(name) // it has been read before
	bands, others, spellings := 0, []string{}, make(map[string]string)
	for _, cell := range slices.Compact(slices.Sorted(slices.Values(cells))) {
		if b, ok := parseBand(cell); ok && b.low < b.high {
			bands++
		} else if !ok && !isTotal(cell, name) && !isUnknown(cell) {
			others = append(others, cell)
		}
	}
	if bands > len(others) && len(others) > 0 {
		f.warnf("column %q has bands, but is read as categories because of %s; write a band, Total or Unknown there",
			name, sheet.ListNames(others))
	}
	for _, cell := range others {
		key := strings.TrimRight(sheet.Fold(norm.NFKC.String(cell)), ".")
		if other, seen := spellings[key]; seen {
			f.warnf("column %q has both %q and %q, which are different categories; write them alike if they are one",
				name, other, cell)
			return
		}
		spellings[key] = cell
	}
}

// PlainColumns lists the columns that are neither labels nor limits.
func (f *File) PlainColumns() []string { return slices.DeleteFunc(f.Columns(), isLimit) }

// limitStems lists the names before _min and _max.
func (f *File) limitStems() []string {
	var stems []string
	for _, name := range f.Columns() {
		stem := name[:max(0, len(name)-len("_min"))]
		if isLimit(name) && !slices.ContainsFunc(stems, func(s string) bool { return strings.EqualFold(s, stem) }) {
			stems = append(stems, stem)
		}
	}
	return stems
}

func (f *File) variables(categories []string) ([]variable, error) {
	var variables []variable
	for _, stem := range f.limitStems() {
		v, err := f.limitVariable(stem)
		if err != nil {
			return nil, err
		}
		variables = append(variables, v)
	}
	for _, name := range categories {
		cells, err := f.Text(name)
		if err != nil {
			return nil, err
		}
		variables = append(variables, headingVariable(name, cells))
	}
	return variables, nil
}

// columnName folds a heading, so that users can name it without quotes if SQL allows.
func columnName(heading string) string { return pgsql.QuoteName(sheet.Fold(heading)) }

func quote(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

func (f *File) limitVariable(stem string) (variable, error) {
	v := variable{conditions: make([]string, f.Len()), bands: make(map[string]band)}
	ranges := slices.Repeat([]band{{low: math.Inf(-1), high: math.Inf(1)}}, f.Len())
	for side, suffix := range []string{"_min", "_max"} {
		cells, err := f.Text(stem + suffix)
		if err != nil {
			return v, err
		}
		c, _ := f.find(stem + suffix)
		for r, cell := range cells {
			text := f.sheet.Normalize(cell, c)
			x, err := literal.Parse(&core.Axis{}, text)
			if micros, isTime := literal.Micros(cell); isTime && dates.IsISO(cell) {
				x, text, err = float64(micros), quote(cell), nil
			}
			switch {
			case isTotal(cell, stem) || err == nil && math.IsInf(x, 2*side-1):
				continue
			case err != nil || math.IsInf(x, 0) || f.sheet.IsAmbiguous(cell, c):
				const message = "%q is no limit; write a number such as 1234.5, an ISO date or nothing, or pass --decimal"
				return v, &core.RangeError{Record: r, Column: stem + suffix, Err: fmt.Errorf(message, cell)}
			case side == 0:
				ranges[r].low, v.conditions[r] = x, columnName(stem)+" >= "+text
			case x < ranges[r].low:
				swapped := fmt.Errorf("the min is above the max %s; swap them", text)
				return v, &core.RangeError{Record: r, Column: stem + "_min", Err: swapped}
			default:
				ranges[r].high = x
				v.conditions[r] = strings.TrimPrefix(v.conditions[r]+" AND "+columnName(stem)+" <= "+text, " AND ")
			}
		}
	}
	for r, condition := range v.conditions {
		v.bands[condition] = ranges[r]
	}
	return v, nil
}

// headingVariable reads a column as bands if all its headings are, and else as categories.
func headingVariable(name string, cells []string) variable {
	v := variable{conditions: make([]string, len(cells)), bands: make(map[string]band)}
	bands := readBands(name, cells)
	for r, cell := range cells {
		switch b, isBand := bands[cell]; {
		case isTotal(cell, name):
		case isBand:
			v.conditions[r] = b.condition(columnName(name))
			v.bands[v.conditions[r]] = b
		case len(bands) > 0:
			v.conditions[r] = columnName(name) + " IS NULL"
		default:
			v.conditions[r] = columnName(name) + " = " + quote(cell)
		}
	}
	return v
}

// readBands returns nothing unless every heading is a band, a total or a word for unknown.
func readBands(name string, cells []string) map[string]band {
	bands := make(map[string]band)
	for _, cell := range slices.Compact(slices.Sorted(slices.Values(cells))) {
		if b, ok := parseBand(cell); ok {
			bands[cell] = b
		} else if !isTotal(cell, name) && !isUnknown(cell) {
			return nil
		}
	}
	completeBands(bands)
	return bands
}

var comparison = regexp.MustCompile(
	`^[\pL"(][^<>=]*[<>=]|(?i)^select\s|\s(between \S+ and|like '|in ?\(|is (not )?null)`)

// HasConditions reports whether the file has a column where.
func (f *File) HasConditions() bool { return f.conditions != nil || f.has(whereColumn) }

// HasLimits reports whether the file has a column such as age_min or age_max.
func (f *File) HasLimits() bool { return len(f.limitStems()) > 0 }

// HoldsSQL reports whether a plain column has conditions, whatever its name.
func (f *File) HoldsSQL() bool { return f.anyPlainCell(comparison.MatchString) }

func (f *File) anyPlainCell(matches func(string) bool) bool {
	for c, name := range f.sheet.Header {
		if name == "" || f.isLabel(name) || isLimit(name) {
			continue
		}
		for _, cell := range f.sheet.Cells(c) {
			if matches(cell) {
				return true
			}
		}
	}
	return false
}

// LooksLikeCounts reports whether the file is a long table of counts, with categories or
// bands in place of any family's columns.
func (f *File) LooksLikeCounts() bool {
	if f.describesRanges() || !f.HasLabels() || f.HoldsSQL() {
		return false
	}
	headings := f.anyPlainCell(func(cell string) bool { return cell != "" && !sheet.IsNumber(cell) })
	// A single column of numbers cannot be a misnamed pair of limits.
	return headings || len(f.PlainColumns()) == 1 && f.HasCounts()
}
