package sql

import (
	"errors"
	"fmt"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/reading/literal"
)

// infiniteTime reads the dates 'infinity' and '-infinity'.
func infiniteTime(text string) (float64, bool) {
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "infinity", "+infinity":
		return literal.PlusInfinity, true
	case "-infinity":
		return literal.MinusInfinity, true
	}
	return 0, false
}

// isMovingTime reports whether a time, such as 'today 12:00', depends on when it is read.
func isMovingTime(text string) bool {
	word, _, _ := strings.Cut(strings.ToLower(strings.TrimSpace(text)), " ")
	return word == "now" || word == "today" || word == "yesterday" || word == "tomorrow"
}

// explainTime adds the cure to a fault in a time that is needed before the workload's
// order of day and month is known.
func explainTime(err error) error {
	if errors.Is(err, dates.ErrAmbiguous) {
		return fmt.Errorf("%w; write YYYY-MM-DD", err)
	}
	return err
}

// looksLikeDate accepts every style of date, in either order.
func looksLikeDate(text string) bool {
	local, _ := dates.SplitZone(text)
	_, err := dates.ToISO(local, dates.Unknown)
	return !errors.Is(err, dates.ErrNotDate)
}

// timeClass returns the type of time that PostgreSQL gives the constant.
func (c constant) timeClass(axis *core.Axis) class {
	switch {
	case c.class != untyped:
		return c.class
	case c.list == "timestamptz", c.columnCast == "timestamptz":
		return zonedTime
	case c.columnCast == "timestamp", axis.Subtype == core.LocalTime, axis.Type == core.Date && c.list == "timestamp":
		return localTime
	case axis.Type == core.Date:
		return date
	}
	return zonedTime
}

// micros reads a finite time as one of a class. Without a zone it is in UTC.
func (c constant) micros(as class, order dates.Order) (int64, error) {
	switch lower := strings.ToLower(c.text); {
	case isMovingTime(lower):
		return 0, unsupported("the moving time %s", c)
	case strings.HasSuffix(lower, " bc"):
		return 0, unsupported("%s, which is before year 1,", c)
	}
	local, zone := dates.SplitZone(c.text)
	iso, err := dates.ToISO(local, order)
	if errors.Is(err, dates.ErrAmbiguous) {
		return 0, fmt.Errorf("in %s %w", c, err)
	}
	micros, ok := literal.Micros(iso)
	if !ok {
		return 0, fmt.Errorf("%s is not a date such as '2024-03-01' or '2024-03-01 14:30:00'", c)
	}
	// As in PostgreSQL, a date drops its clock, and a local time its zone.
	switch as {
	case date:
		return startOfDay(micros), nil
	case localTime:
		return micros, nil
	}
	offset, known := dates.Offset(zone)
	if !known {
		return 0, unsupported("the time zone in %s, unlike an offset such as +02:00,", c)
	}
	return micros - offset.Microseconds(), nil
}

// startOfDay rounds down, before 1970 too.
func startOfDay(micros int64) int64 {
	const day int64 = dates.MicrosPerDay
	return micros - (micros%day+day)%day
}

// time returns the constant's value on a Date or Timestamp axis.
func (c constant) time(axis *core.Axis, order dates.Order) (value, error) {
	if x, ok := infiniteTime(c.text); ok {
		return value{x: x}, nil
	}
	micros, err := c.micros(c.timeClass(axis), order)
	if err != nil || axis.Type == core.Timestamp {
		return wholeValue(micros), err
	}
	day := float64(startOfDay(micros) / dates.MicrosPerDay)
	if micros != startOfDay(micros) {
		day += 0.5 // all times between two midnights compare alike with dates
	}
	return value{x: day}, nil
}
