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

// bandForms are the ways to write a band. In their patterns, A is the low end and B the high.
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
	ends := strings.NewReplacer("A", `(?P<low>`+bandNumber+`)`, "B", `(?P<high>`+bandNumber+`)`)
	return regexp.MustCompile(`^(?:` + ends.Replace(form) + `)$`)
}

var (
	bandUnits  = regexp.MustCompile(`^aged? |[$€£]| ?\b(years?|yrs?)\b( old| of age)?`)
	bareNumber = regexp.MustCompile(`^-?(0|[1-9]\d*)(\.\d+)?$`) // with a leading zero it is a code
)

// parseBand reads a band, or a single number.
func parseBand(text string) (band, bool) {
	text = strings.ToLower(strings.Join(strings.Fields(text), " "))
	text = strings.TrimSpace(bandUnits.ReplaceAllString(text, ""))
	if x, err := strconv.ParseFloat(text, 64); err == nil && bareNumber.MatchString(text) {
		return band{low: x, high: x}, math.Abs(x) < 1<<53 // a longer number would lose digits
	}
	for _, form := range bandForms {
		match := form.pattern.FindStringSubmatch(text)
		if match == nil {
			continue
		}
		b := band{low: math.Inf(-1), high: math.Inf(1), lowOpen: form.lowOpen, highOpen: form.highOpen}
		for i, name := range form.pattern.SubexpNames() {
			x, err := strconv.ParseFloat(strings.ReplaceAll(match[i], ",", ""), 64)
			switch {
			case err != nil: // such as a group that took no part in the match
			case name == "low":
				b.low = x
			case name == "high":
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
	closedStarts := make(map[float64]bool)
	negative := false
	for _, b := range bands {
		closedStarts[b.low] = closedStarts[b.low] || !b.lowOpen
		endsBelowZero := b.high < 0 || (b.high == 0 && b.highOpen)
		startsBelowZero := b.low < 0 && !math.IsInf(b.low, 0)
		negative = negative || endsBelowZero || startsBelowZero
	}
	for text, b := range bands {
		if b.low < b.high && closedStarts[b.high] {
			b.highOpen = true
		}
		if math.IsInf(b.low, -1) && !negative {
			b.low = 0
			b.lowOpen = false
		}
		bands[text] = b
	}
}

// condition writes the band in SQL, as "age >= 18 AND age < 65".
func (b band) condition(column string) string {
	number := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	if b.low == b.high && !b.lowOpen && !b.highOpen {
		return column + " = " + number(b.low)
	}
	above, below := " >= ", " <= "
	if b.lowOpen {
		above = " > "
	}
	if b.highOpen {
		below = " < "
	}
	var terms []string
	if !math.IsInf(b.low, 0) {
		terms = append(terms, column+above+number(b.low))
	}
	if !math.IsInf(b.high, 0) {
		terms = append(terms, column+below+number(b.high))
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

// These words are as [sheet.Fold] gives them.
var (
	totalWords = []string{
		"", "total", "totals", "grand_total", "sum", "all", "overall", "both_sexes", "total_population", "total_persons",
	}
	// totalSubjects may follow "all" in any column. A final s has been taken off.
	totalSubjects = []string{"age", "person", "people", "categorie", "group"}
	unknownWords  = []string{"unknown", "missing", "not_stated", "not_known", "not_reported", "nan"}
)

// isTotal reports whether a heading stands for all of a column's values, as "Total" does,
// or "All regions" in the column region.
func isTotal(text, column string) bool {
	text = strings.TrimSuffix(sheet.Fold(text), ":")
	subject, startsWithAll := strings.CutPrefix(text, "all_")
	if !startsWithAll {
		return slices.Contains(totalWords, text)
	}
	subject = strings.TrimSuffix(subject, "s")
	stem := strings.TrimSuffix(subject, "e") // "classes" is now "class"
	return slices.Contains(totalSubjects, subject) || strings.HasPrefix(sheet.Fold(column), stem)
}

// isUnknown reports whether a heading among bands stands for the missing values.
func isUnknown(text string) bool {
	return isAbsent(text) || slices.Contains(unknownWords, sheet.Fold(text))
}
