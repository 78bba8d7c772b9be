package counts

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// These are the few words that need no arithmetic, as [sheet.Fold] gives them. They let a total
// be known even if its cells do not add up to it. Do not add to them: sums work in any language.
var (
	totalWords = []string{
		"total", "totals", "grand_total", "sum", "all", "overall", "both_sexes", "total_population", "total_persons",
	}
	// totalSubjects may follow "all" in any column. A final s has been taken off.
	totalSubjects = []string{"age", "person", "people", "categorie", "group"}
	unknownWords  = []string{"unknown", "missing", "not_stated", "not_known", "not_reported", "nan"}
	// absentWords are how R, pandas and databases write an empty cell.
	absentWords = []string{"na", "n/a", "#n/a", "<na>", "nat", "null", "none", `\n`}
)

// totalText heads a total to which the table gives no heading of its own.
const totalText = "Total"

// isTotalWord reports whether a heading says that it stands for all of a column's values, as
// "Total" does, or "All regions" in the column region.
func isTotalWord(text, column string) bool {
	text = strings.TrimSuffix(sheet.Fold(text), ":")
	subject, startsWithAll := strings.CutPrefix(text, "all_")
	if !startsWithAll {
		return slices.Contains(totalWords, text)
	}
	subject = strings.TrimSuffix(subject, "s")
	stem := strings.TrimSuffix(subject, "e") // "classes" is now "class"
	return slices.Contains(totalSubjects, subject) || strings.HasPrefix(sheet.Fold(column), stem)
}

// startsWithTotal reports whether a heading is such as "Total: all residents", or "Total loss".
func startsWithTotal(text string) bool { return strings.HasPrefix(sheet.Fold(text), "total") }

// IsAbsent reports whether a cell is a program's word for an empty one, such as NA.
func IsAbsent(cell string) bool {
	if cell == "" || cell[len(cell)-1] <= '9' { // the quick way out for numbers
		return false
	}
	return slices.Contains(absentWords, strings.ToLower(cell))
}

// isUnknown reports whether a heading among bands stands for the missing values.
func isUnknown(text string) bool {
	return IsAbsent(text) || slices.Contains(unknownWords, sheet.Fold(text))
}

// isBlank reports whether a heading is empty, or is how a database prints NULL. Either may stand
// for NULL itself, or for a total of ROLLUP.
func isBlank(text string) bool { return text == "" || text == "NULL" || text == `\N` }

var (
	// mask matches signs alone, one or two letters, or a word in brackets: "..", ": c", "np", "[low]".
	mask = regexp.MustCompile(`^[^\pL\pN]*(\pL{1,2})?[^\pL\pN]*$|^[\[(]\pL+[\])]$`)
	// smallCount matches a count that is only said to be small: "<5" or "≤10".
	smallCount = regexp.MustCompile(`^\[?(<=?|≤) ?(\d+)\]?$`)
	// flag matches a mark after a count, as in "450*", "450 [r]" or "450 p". A k or an m is a unit.
	flag = regexp.MustCompile(`(?i) ?[*†‡]+$| ?[\[(]\pL{1,2}[\])]$| [a-jln-z]{1,2}$`)
)

// isMasked reports whether a cell stands for a count that is not published.
func isMasked(cell string) bool {
	return cell == "" || IsAbsent(cell) || mask.MatchString(cell) || smallCount.MatchString(cell) ||
		strings.EqualFold(cell, "nan") || strings.EqualFold(cell, "suppressed")
}

// ceilingOf returns the most that a masked count can be, which is infinite unless the mask says.
func ceilingOf(cell string) float64 {
	match := smallCount.FindStringSubmatch(cell)
	if match == nil {
		return math.Inf(1)
	}
	limit, _ := strconv.ParseFloat(match[2], 64) // the pattern has checked it
	if match[1] == "<" {
		return max(limit-1, 0.5) // "<1" may be a fraction
	}
	return limit
}

// countWord matches what programs call a column that they have counted: n, COUNT(*), "Count of id".
var countWord = regexp.MustCompile(`(?i)^n$|(^|[^\pL])count($|[^\pL])`)
