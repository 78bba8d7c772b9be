package literal

import (
	"errors"
	"math"
	"strconv"
	"time"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// The days since 1970 that PostgreSQL holds start with 24 November 4714 BC. Its dates end with
// the year 5874897. Its timestamps end in 294276, a little after those that an int64 counts
// in microseconds, which are the limit here.
const (
	firstStoredDay       = -2_440_588
	lastStoredDate       = 2_145_042_905
	lastStoredTimestamps = math.MaxInt64/int64(dates.MicrosPerDay) - 1
)

// Stored returns the coordinate of a value as PostgreSQL prints it, in a column that is not Text.
// Unlike [Parse] it takes all that a table can hold: NaN, years BC or past 9999, and decimals too
// large for a float. It reports false if the text is not of the column's type.
func (c Column) Stored(text string) (float64, bool) {
	switch c.axis.Type {
	case core.Real, core.Integer:
		return c.storedNumber(text)
	case core.Date, core.Timestamp:
		// A session's DateStyle may have given 13/03/2024.
		if iso, err := dates.ToISO(text, dates.Unknown); err == nil {
			text = iso
		}
		if moment, ok := dates.ParseFar(text); ok {
			return c.storedMoment(moment)
		}
	}
	x, err := Parse(c.axis, text)
	return Sentinel(x), err == nil && x != core.Null
}

func (c Column) storedNumber(text string) (float64, bool) {
	x, err := strconv.ParseFloat(text, 64)
	if errors.Is(err, strconv.ErrRange) || math.Abs(x) == math.MaxFloat64 {
		// It is finite, and so stays inside the sentinels.
		return math.Copysign(math.Nextafter(PlusInfinity, 0), x), true
	}
	if coord.IsBig(x) {
		if exact, ok := coord.ParseInteger(text); ok {
			return c.big.Place(exact), true
		}
	}
	return Sentinel(x), err == nil && (c.axis.Type == core.Real || x == math.Round(x))
}

func (c Column) storedMoment(moment time.Time) (float64, bool) {
	seconds := moment.Unix()
	if c.axis.Type == core.Date {
		return float64(seconds / secondsPerDay), seconds%secondsPerDay == 0 && moment.Nanosecond() == 0
	}
	if seconds/secondsPerDay >= lastStoredTimestamps {
		moment = time.Unix(lastStoredTimestamps*secondsPerDay, 0)
	}
	return c.big.Place(moment.Round(time.Microsecond).UnixMicro()), true
}

// FiniteDays returns the first and last day since 1970 that a column of dates or timestamps is
// taken to hold. They are those of the years 1 to 9999, and further if its window reaches further.
// A coordinate outside them is written as an infinity.
func FiniteDays(axis *core.Axis) (first, last int64) {
	perDay, lastStored := 1.0, float64(lastStoredDate)
	if axis.Type == core.Timestamp {
		perDay, lastStored = dates.MicrosPerDay, float64(lastStoredTimestamps)
	}
	earliest := max(math.Floor(axis.Window.Min/perDay), firstStoredDay)
	latest := min(math.Floor(axis.Window.Max/perDay), lastStored)
	return int64(min(earliest, firstDay)), int64(max(latest, lastDay))
}

// farTime writes a date or timestamp outside the years 1 to 9999.
func (c Column) farTime(x float64) string {
	day := x
	if c.axis.Type == core.Timestamp {
		day = math.Floor(x / dates.MicrosPerDay)
	}
	// No query has a finite constant beyond the finite days, so infinity compares just as x does.
	switch first, last := FiniteDays(c.axis); {
	case day < float64(first):
		return "-infinity"
	case day > float64(last):
		return "infinity"
	case c.axis.Type == core.Date:
		return dates.FormatFar(time.Unix(int64(x)*secondsPerDay, 0), time.DateOnly)
	}
	micros, _ := c.big.Value(x)
	return dates.FormatFar(time.UnixMicro(micros), timestampLayout)
}
