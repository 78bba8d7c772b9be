// Package words puts numbers and lists of names into sentences, the same way in the
// library's messages and in the command's summaries.
package words

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// SomeOf quotes the first few names, and cuts long ones short.
func SomeOf(names []string) string {
	const most = 8
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, fmt.Sprintf("%.80q", name))
	}
	if len(names) > most {
		quoted = append(quoted, "…")
	}
	return strings.Join(quoted, ", ")
}

// Lacking returns, in order, those of some names that are not among the known ones.
func Lacking(known, names []string) []string {
	isKnown := make(map[string]bool, len(known))
	for _, name := range known {
		isKnown[name] = true
	}
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return isKnown[name] })
}

// List gives "a", "a and b" or "a, b and c".
func List(names []string) string {
	if len(names) < 2 {
		return strings.Join(names, "")
	}
	last := len(names) - 1
	return strings.Join(names[:last], ", ") + " and " + names[last]
}

// Counted gives "1 query" or "2 queries".
func Counted(count int, one, many string) string {
	if count == 1 {
		return "1 " + one
	}
	return strconv.Itoa(count) + " " + many
}

// Brief gives a figure to four digits, or to the unit if it is larger.
func Brief(x float64) string {
	if x >= 1000 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', 4, 64)
}

// Roughly gives a count or a ratio to about three digits.
func Roughly(x float64) string {
	if x >= 100 {
		return fmt.Sprintf("%.0f", x)
	}
	return fmt.Sprintf("%.3g", math.Round(100*x)/100)
}

// Estimate gives a figure to twelve digits. Any more hold only the rounding of the sum or
// product that made it, as in 0.30000000000000004.
func Estimate(x float64) string { return strconv.FormatFloat(x, 'g', 12, 64) }

// Rows returns a share of a table in rows, to the digits that [Estimate] keeps.
func Rows(share float64, totalRows int64) float64 {
	rows, _ := strconv.ParseFloat(Estimate(share*float64(totalRows)), 64) // it reads all that Estimate writes
	return rows
}

// ShareAndRows gives "0.05 (312 rows)", or "0.05" if totalRows is 0.
func ShareAndRows(share float64, totalRows int64) string {
	if totalRows > 0 {
		return fmt.Sprintf("%s (%s rows)", Brief(share), Roughly(share*float64(totalRows)))
	}
	return Brief(share)
}

// Amount gives "312 rows", or "0.05 of the rows" if totalRows is 0.
func Amount(share float64, totalRows int64) string { return amount(share, totalRows, " ") }

// AmountMore gives "312 more rows", or "0.05 more of the rows" if totalRows is 0.
func AmountMore(share float64, totalRows int64) string { return amount(share, totalRows, " more ") }

func amount(share float64, totalRows int64, between string) string {
	if totalRows == 0 {
		return strconv.FormatFloat(share, 'g', 6, 64) + between + "of the rows"
	}
	rows := Rows(share, totalRows)
	if rows == 1 {
		return "1" + between + "row"
	}
	return Brief(rows) + between + "rows"
}
