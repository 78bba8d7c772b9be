package dates

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// The calendar repeats every 400 years.
const cycleYears = 400

// ParseFar is like [ParseISO], and also reads what PostgreSQL prints for years that ISO's four
// digits do not reach: 12000-01-01, and 0044-03-15 BC.
func ParseFar(text string) (time.Time, bool) {
	const mostDigits = 7 // of a year of PostgreSQL's
	text, beforeChrist := strings.CutSuffix(text, " BC")
	digits, rest, _ := strings.Cut(text, "-")
	if len(digits) < len("2024") || len(digits) > mostDigits || !isDigits(digits) {
		return time.Time{}, false
	}
	year, _ := strconv.Atoi(digits)
	if beforeChrist {
		year = 1 - year // there is no year 0, so 1 BC comes just before 1
	}
	// Read the same day of a year that has the same calendar, and then move it.
	alike := 2000 + year%cycleYears
	moment, ok := ParseISO(strconv.Itoa(alike) + "-" + rest)
	return moment.UTC().AddDate(year-alike, 0, 0), ok
}

// FormatFar writes a moment in UTC as PostgreSQL does, whatever its year. The layout starts with the year.
func FormatFar(moment time.Time, layout string) string {
	moment = moment.UTC()
	if moment.Year() > 0 {
		return moment.Format(layout)
	}
	return fmt.Sprintf("%04d%s BC", 1-moment.Year(), moment.Format(strings.TrimPrefix(layout, "2006")))
}
