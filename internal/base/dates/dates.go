// Package dates rewrites dates and times, as spreadsheets and PostgreSQL's
// DateStyle print them, in ISO form, and knows the time zones.
package dates

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

// MicrosPerDay converts between the coordinates of dates and of timestamps.
const MicrosPerDay = 24 * 60 * 60 * 1e6

// Order says how to read 01/03/2020.
type Order uint8

// The orders.
const (
	Unknown Order = iota
	DayFirst
	MonthFirst
)

var (
	// ErrAmbiguous is a date that needs an [Order].
	ErrAmbiguous = errors.New("the day and the month could be either way round")
	// ErrNotDate is text in no known form, or a day that does not exist.
	ErrNotDate = errors.New("not a date")
)

// OrderOf returns the only order in which text is a date, if there is just one.
func OrderOf(text string) Order {
	_, dayFirst := ToISO(text, DayFirst)
	_, monthFirst := ToISO(text, MonthFirst)
	switch {
	case dayFirst == nil && monthFirst != nil:
		return DayFirst
	case dayFirst != nil && monthFirst == nil:
		return MonthFirst
	}
	return Unknown
}

// IsISO reports whether text starts with a date such as 2024-03-01, and goes on,
// if at all, as ISO times do.
func IsISO(text string) bool {
	const dateLength = len("2024-03-01")
	if len(text) < dateLength || text[4] != '-' || text[7] != '-' {
		return false
	}
	if !isDigits(text[:4]) || !isDigits(text[5:7]) || !isDigits(text[8:10]) {
		return false
	}
	if len(text) == dateLength {
		return true
	}
	clock := text[dateLength+1:] // after a space or a T
	return len(clock) >= len("14:30") && clock[2] == ':' && strings.Trim(clock, "0123456789:.+-Z") == ""
}

// ToISO returns 2024-03-01, followed by a time and its offset if text has them.
// Years have four digits, and the only zone known by name is UTC.
func ToISO(text string, order Order) (string, error) {
	if IsISO(text) {
		return text, nil
	}
	const longestDate = 64 // bytes
	if len(text) > longestDate {
		return "", ErrNotDate
	}
	// Nobody puts the month first between dots, as in 01.03.2020.
	firstWord, _, _ := strings.Cut(text, " ")
	if order == Unknown && strings.Count(firstWord, ".") == 2 {
		order = DayFirst
	}
	written := splitWords(text)
	day, err := calendarDay(written.date, order)
	if err != nil || written.clock == "" {
		return day, err
	}
	clock, err := timeOfDay(written.clock, written.half)
	return day + " " + clock + written.zone, err
}

// words is a date and a time as they were written, sorted by what they are. The text
// "Fri, 1 Mar 2024 2:30 PM UTC" has the date 1, mar, 2024, the clock 2:30, the half pm and
// the zone +00.
type words struct {
	date              []string
	clock, half, zone string
}

func splitWords(text string) words {
	var w words
	for _, word := range strings.Fields(strings.ReplaceAll(strings.ToLower(text), ",", " ")) {
		afterClock := w.clock != ""
		switch {
		case afterClock && (word == "utc" || word == "gmt" || word == "z"):
			w.zone = "+00"
		case afterClock && isOffset(word):
			w.zone = word
		case afterClock && (word == "am" || word == "pm"):
			w.half = word
		case !afterClock && strings.Contains(word, ":"):
			w.clock = word
		case len(w.date) == 0 && isWeekday(word):
			// It adds nothing to the date.
		default:
			parts := strings.FieldsFunc(word, func(r rune) bool { return r == '/' || r == '-' || r == '.' })
			w.date = append(w.date, parts...)
		}
	}
	return w
}

// isOffset reports whether a word is like +02 or -05:30.
func isOffset(word string) bool {
	return (word[0] == '+' || word[0] == '-') && isDigits(strings.Replace(word[1:], ":", "", 1))
}

func isWeekday(word string) bool {
	return named(word, 7, func(i int) string { return time.Weekday(i).String() }) >= 0
}

// numberOf reads digits, or the name of a month. Anything else gives 0, and too many
// digits give a huge number. Neither makes a valid day.
func numberOf(part string) int {
	if isDigits(part) {
		number, _ := strconv.Atoi(part)
		return number
	}
	return 1 + named(part, 12, func(i int) string { return time.Month(i + 1).String() })
}

// calendarDay works out which of a date's three parts are its year, month and day.
func calendarDay(parts []string, order Order) (string, error) {
	if len(parts) != 3 {
		return "", ErrNotDate
	}
	isYear := func(part string) bool { return len(part) == 4 && isDigits(part) }
	a, b, c := numberOf(parts[0]), numberOf(parts[1]), numberOf(parts[2])
	switch {
	case isYear(parts[0]) && isDigits(parts[2]): // 2024/03/01
		return format(a, b, c)
	case !isYear(parts[2]) || !slices.ContainsFunc(parts[:2], isDigits):
		return "", ErrNotDate
	case !isDigits(parts[0]): // Mar 1 2024
		return format(c, a, b)
	case !isDigits(parts[1]): // 1 Mar 2024
		return format(c, b, a)
	case order == DayFirst, order == Unknown && (a > 12 || a == b): // 13/03/2024
		return format(c, b, a)
	case order == MonthFirst, b > 12: // 03/13/2024
		return format(c, a, b)
	}
	if _, err := format(c, a, b); err != nil {
		return "", err
	}
	return "", ErrAmbiguous
}

func format(year, month, day int) (string, error) {
	date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	if date.Year() != year || int(date.Month()) != month || date.Day() != day {
		return "", ErrNotDate
	}
	return date.Format(time.DateOnly), nil
}

// timeOfDay turns a clock such as 2:30, with its am or pm if it has one, into 14:30:00.
func timeOfDay(clock, half string) (string, error) {
	hours, rest, _ := strings.Cut(clock, ":")
	hour, err := strconv.Atoi(hours)
	if len(rest) == len("30") { // minutes without seconds
		rest += ":00"
	}
	if half != "" {
		if hour < 1 || hour > 12 {
			return "", ErrNotDate
		}
		hour %= 12
		if half == "pm" {
			hour += 12
		}
	}
	clock = fmt.Sprintf("%02d:%s", hour, rest)
	if _, invalid := time.Parse(time.TimeOnly, clock); err != nil || invalid != nil {
		return "", ErrNotDate
	}
	return clock, nil
}

// named returns the number of the English name that word is, in full or cut to
// three or more letters, or -1.
func named(word string, count int, name func(int) string) int {
	if len(word) < 3 || isDigits(word[:1]) {
		return -1
	}
	for i := range count {
		if full := name(i); len(word) <= len(full) && strings.EqualFold(full[:len(word)], word) {
			return i
		}
	}
	return -1
}

func isDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }
