package workload

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// band is a row's or a column's heading in a table of counts, such as 18-64.
type band struct {
	low, high         float64
	lowOpen, highOpen bool
}

// In these patterns A is the low end and B the high.
var bandForms = []struct {
	pattern           *regexp.Regexp
	lowOpen, highOpen bool
}{
	{bandPattern(`A ?(?:-|–|—|to|through|\.\.) ?B|\[A, ?B\]`), false, false},
	{bandPattern(`A ?(?:to|-) ?(?:under|less than|<) ?B|\[A, ?B\)`), false, true},
	{bandPattern(`\(A, ?B\]`), true, false},
	{bandPattern(`A ?(?:\+|plus|(?:and|or|&) (?:over|above|more|older|up))|(?:>=|≥|at least) ?A`), false, false},
	{bandPattern(`(?:>|over|above|more than) ?A`), true, false},
	{bandPattern(`B (?:and|or|&) (?:under|below|less|fewer|younger)|(?:<=|≤|up to|at most) ?B`), false, false},
	{bandPattern(`(?:<|under|below|less than) ?B`), false, true},
}

const bandNumber = `-?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?|-?inf`

func bandPattern(form string) *regexp.Regexp {
	return regexp.MustCompile(`^(?:` + strings.NewReplacer("A", `(?P<low>`+bandNumber+`)`, "B", `(?P<high>`+bandNumber+`)`).Replace(form) + `)$`)
}

var (
	bandUnits  = regexp.MustCompile(`^aged? |[$€£]| ?\b(years?|yrs?)\b( old| of age)?`)
	bareNumber = regexp.MustCompile(`^-?(0|[1-9]\d*)(\.\d+)?$`) // with a leading zero it is a code
)

// parseBand reads a band, or a single number.
func parseBand(text string) (band, bool) {
	text = strings.TrimSpace(bandUnits.ReplaceAllString(strings.ToLower(strings.Join(strings.Fields(text), " ")), ""))
	if x, err := strconv.ParseFloat(text, 64); err == nil && bareNumber.MatchString(text) {
		return band{low: x, high: x}, math.Abs(x) < 1<<53
	}
	for _, form := range bandForms {
		match := form.pattern.FindStringSubmatch(text)
		if match == nil {
			continue
		}
		b := band{math.Inf(-1), math.Inf(1), form.lowOpen, form.highOpen}
		for i, name := range form.pattern.SubexpNames() {
			if x, err := strconv.ParseFloat(strings.ReplaceAll(match[i], ",", ""), 64); err == nil && name == "low" {
				b.low = x
			} else if err == nil && name == "high" {
				b.high = x
			}
		}
		return b, b.low <= b.high && !math.IsInf(b.low, 1) && !math.IsInf(b.high, -1)
	}
	return band{}, false
}

// completeBands decides what headings leave unsaid. Of 0-10 and 10-20, the first ends
// before 10. "Under 18" starts at 0, unless some band goes below that.
func completeBands(bands map[string]band) {
	closedStarts, negative := make(map[float64]bool), false
	for _, b := range bands {
		closedStarts[b.low] = closedStarts[b.low] || !b.lowOpen
		negative = negative || b.high <= 0 && b.highOpen || b.high < 0 || b.low < 0 && !math.IsInf(b.low, 0)
	}
	for text, b := range bands {
		if b.low < b.high && closedStarts[b.high] {
			b.highOpen = true
		}
		if math.IsInf(b.low, -1) && !negative {
			b.low, b.lowOpen = 0, false
		}
		bands[text] = b
	}
}

func (b band) condition(column string) string {
	number := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	if b.low == b.high && !b.lowOpen && !b.highOpen {
		return column + " = " + number(b.low)
	}
	var terms []string
	if !math.IsInf(b.low, 0) {
		terms = append(terms, column+map[bool]string{true: " > ", false: " >= "}[b.lowOpen]+number(b.low))
	}
	if !math.IsInf(b.high, 0) {
		terms = append(terms, column+map[bool]string{true: " < ", false: " <= "}[b.highOpen]+number(b.high))
	}
	return cmp.Or(strings.Join(terms, " AND "), column+" IS NOT NULL")
}

// areDisjoint reports whether no two bands share a value.
func areDisjoint(bands []band) bool {
	slices.SortFunc(bands, func(a, b band) int { return cmp.Or(cmp.Compare(a.low, b.low), cmp.Compare(a.high, b.high)) })
	for i := 1; i < len(bands); i++ {
		if a, b := bands[i-1], bands[i]; a.high > b.low || a.high == b.low && !a.highOpen && !b.lowOpen {
			return false
		}
	}
	return true
}

// isTotal knows the headings that stand for all of a column's values.
func isTotal(text, column string) bool {
	text, column = strings.TrimSuffix(sheet.Fold(text), ":"), sheet.Fold(column)
	if subject, ok := strings.CutPrefix(text, "all_"); ok {
		subject = strings.TrimSuffix(subject, "s")
		return slices.Contains([]string{"age", "person", "people", "categorie", "group"}, subject) || strings.HasPrefix(column, strings.TrimSuffix(subject, "e"))
	}
	return slices.Contains([]string{"", "total", "totals", "grand_total", "sum", "all", "overall", "both_sexes", "total_population", "total_persons"}, text)
}

// isUnknown knows the headings for missing values, among bands.
func isUnknown(text string) bool {
	return isAbsent(text) || slices.Contains([]string{"unknown", "missing", "not_stated", "not_known", "not_reported", "nan"}, sheet.Fold(text))
}
