package literal

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
)

const (
	secondsPerDay = 24 * 60 * 60

	// ISO's four-digit years, 0001 to 9999, in days since 1970.
	firstDay, lastDay = -719162, 2932896

	timestampLayout = time.DateTime + ".999999"

	// rawPrefix marks the bare coordinate of a time outside those years.
	rawPrefix = "@"
)

// inCalendar reports whether a date or timestamp has a year of four digits.
func inCalendar(kind core.Type, x float64) bool {
	if kind == core.Date {
		return firstDay <= x && x <= lastDay
	}
	return firstDay*dates.MicrosPerDay <= x && x < (lastDay+1)*dates.MicrosPerDay
}

func formatTime(kind core.Type, x float64) string {
	switch {
	case !inCalendar(kind, x):
		return string(AppendNumber([]byte(rawPrefix), x))
	case kind == core.Date:
		return time.Unix(int64(x)*secondsPerDay, 0).UTC().Format(time.DateOnly)
	}
	return time.UnixMicro(int64(x)).UTC().Format(timestampLayout)
}

// parseTime takes a time without a zone to be in UTC.
func parseTime(kind core.Type, text string) (float64, error) {
	switch strings.ToLower(text) {
	case "infinity", "+infinity", "inf", "+inf":
		return math.Inf(1), nil
	case "-infinity", "-inf":
		return math.Inf(-1), nil
	}
	if raw, ok := strings.CutPrefix(text, rawPrefix); ok {
		if x, err := strconv.ParseFloat(raw, 64); err == nil && x == math.Round(x) {
			return x, nil
		}
	}
	if moment, ok := dates.ParseISO(text); ok {
		if kind == core.Timestamp {
			return float64(moment.Round(time.Microsecond).UnixMicro()), nil
		}
		if moment.Unix()%secondsPerDay != 0 || moment.Nanosecond() != 0 {
			return 0, fmt.Errorf("%q has a time of day, but the column holds dates; leave the time out", text)
		}
		return float64(moment.Unix() / secondsPerDay), nil
	}
	if kind == core.Date {
		return 0, fmt.Errorf("%q is not a date; write one such as 2024-03-01", text)
	}
	return 0, fmt.Errorf("%q is not a timestamp; write one such as 2024-03-01 14:30:00", text)
}

// Micros returns the exact microseconds of an ISO date or timestamp, which
// [Parse] rounds to a float.
func Micros(text string) (int64, bool) {
	moment, ok := dates.ParseISO(strings.TrimSpace(text))
	return moment.Round(time.Microsecond).UnixMicro(), ok
}
