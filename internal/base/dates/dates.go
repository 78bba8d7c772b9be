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
	return len(text) >= 10 && text[4] == '-' && text[7] == '-' && isDigits(text[:4]) && isDigits(text[5:7]) && isDigits(text[8:10]) &&
		(len(text) == 10 || len(text) >= 16 && text[13] == ':' && strings.Trim(text[11:], "0123456789:.+-Z") == "")
}

// ToISO returns 2024-03-01, followed by a time and its offset if text has them.
// Years have four digits, and the only zone known by name is UTC.
func ToISO(text string, order Order) (string, error) {
	if IsISO(text) {
		return text, nil
	}
	if len(text) > 64 {
		return "", ErrNotDate
	}
	var parts []string
	var clock, half, zone string
	for _, word := range strings.Fields(strings.ReplaceAll(strings.ToLower(text), ",", " ")) {
		switch {
		case clock != "" && (word == "utc" || word == "gmt" || word == "z"):
			zone = "+00"
		case clock != "" && (word[0] == '+' || word[0] == '-') && isDigits(strings.Replace(word[1:], ":", "", 1)):
			zone = word
		case clock != "" && (word == "am" || word == "pm"):
			half = word
		case clock == "" && strings.Contains(word, ":"):
			clock = word
		case len(parts) == 0 && named(word, 7, func(i int) string { return time.Weekday(i).String() }) >= 0:
		default:
			parts = append(parts, strings.FieldsFunc(word, func(r rune) bool { return r == '/' || r == '-' || r == '.' })...)
		}
	}
	// Nobody puts the month first between dots.
	if first, _, _ := strings.Cut(text, " "); order == Unknown && strings.Count(first, ".") == 2 {
		order = DayFirst
	}
	day, err := calendarDay(parts, order)
	if err != nil || clock == "" {
		return day, err
	}
	clock, err = timeOfDay(clock, half)
	return day + " " + clock + zone, err
}

func calendarDay(parts []string, order Order) (string, error) {
	if len(parts) != 3 {
		return "", ErrNotDate
	}
	month := func(word string) int {
		return 1 + named(word, 12, func(i int) string { return time.Month(i + 1).String() })
	}
	var numbers [3]int
	for i, part := range parts {
		if numbers[i] = month(part); isDigits(part) {
			numbers[i], _ = strconv.Atoi(part) // too large gives no valid day below
		}
	}
	isYear := func(part string) bool { return len(part) == 4 && isDigits(part) }
	a, b, c := numbers[0], numbers[1], numbers[2]
	switch {
	case isYear(parts[0]) && isDigits(parts[2]):
		return format(a, b, c)
	case !isYear(parts[2]) || !slices.ContainsFunc(parts[:2], isDigits):
		return "", ErrNotDate
	case !isDigits(parts[0]):
		return format(c, a, b)
	case !isDigits(parts[1]), order == DayFirst, order == Unknown && (a > 12 || a == b):
		return format(c, b, a)
	case order == MonthFirst, b > 12:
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

func timeOfDay(clock, half string) (string, error) {
	hours, rest, _ := strings.Cut(clock, ":")
	hour, err := strconv.Atoi(hours)
	if len(rest) == len("04") {
		rest += ":00"
	}
	if half != "" {
		if hour < 1 || hour > 12 {
			return "", ErrNotDate
		}
		if hour %= 12; half == "pm" {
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
