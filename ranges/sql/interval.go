package sql

import (
	"cmp"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/selfit-dev/selfit/internal/base/dates"
)

// period is a value of PostgreSQL's interval. Its parts do not convert to each other.
type period struct {
	months, days, micros int64
}

const second int64 = 1e6 // microseconds

// periodUnits has the units of an interval, without a plural s.
var periodUnits = map[string]period{
	"year": {months: 12}, "yr": {months: 12}, "y": {months: 12}, "month": {months: 1}, "mon": {months: 1},
	"week": {days: 7}, "w": {days: 7}, "day": {days: 1}, "d": {days: 1},
	"hour": {micros: 3600 * second}, "hr": {micros: 3600 * second}, "h": {micros: 3600 * second},
	"minute": {micros: 60 * second}, "min": {micros: 60 * second}, "m": {micros: 60 * second},
	"second": {micros: second}, "sec": {micros: second}, "s": {micros: second},
	"millisecond": {micros: 1000}, "ms": {micros: 1000}, "microsecond": {micros: 1}, "us": {micros: 1},
}

// fieldUnits names the unit of INTERVAL '3' MONTH by the type's modifier.
var fieldUnits = map[int]string{
	1 << 1: "month", 1 << 2: "year", 1 << 3: "day", 1 << 10: "hour", 1 << 11: "minute", 1 << 12: "second",
}

// periodPart matches a sign, and then a clock such as 01:30:00.5 or an amount such as 2 days.
var periodPart = regexp.MustCompile(`^\s*([+-]?)(?:` +
	`(\d{1,6}):(\d\d)(?::(\d\d(?:\.\d{1,6})?))?|` +
	`(\d{1,9}(?:\.\d{1,6})?)\s*([a-z]+))`)

// The longest periods are well past any date of four digits, and a float holds them exactly.
const mostMonths, mostDays, mostMicros = 1 << 20, 1 << 24, 1 << 53

// plus returns p + n·q, unless a part is no whole number or is too long.
func (p period) plus(n float64, q period) (period, bool) {
	// Six decimals of a second, in a float, may be this far off a whole microsecond.
	const slack = 1e-7
	ok := true
	add := func(a, b int64, most float64) int64 {
		term := n * float64(b)
		ok = ok && math.Abs(term-math.Round(term)) < slack && math.Abs(float64(a)+term) < most
		return a + int64(math.Round(term))
	}
	sum := period{
		months: add(p.months, q.months, mostMonths),
		days:   add(p.days, q.days, mostDays),
		micros: add(p.micros, q.micros, mostMicros),
	}
	return sum, ok
}

// parsePeriod reads an interval such as '1 year 2 mons' or '-1 day 01:30'.
func parsePeriod(text string, to sqlType) (period, bool) {
	text = strings.ToLower(strings.TrimSpace(text))
	if to.sized {
		if !digitsOnly(text) {
			return period{}, false
		}
		text += fieldUnits[to.modifiers[0]]
	}
	var sum period
	for {
		part := periodPart.FindStringSubmatch(text)
		if part == nil {
			return period{}, false
		}
		amount, unit := readPeriodPart(part)
		next, ok := sum.plus(amount, unit)
		if !ok || unit == (period{}) {
			return period{}, false
		}
		sum = next
		text = text[len(part[0]):]
		if text == "" {
			return sum, true
		}
	}
}

// readPeriodPart takes the groups of a match of periodPart. The unit is zero if it is unknown.
func readPeriodPart(part []string) (amount float64, unit period) {
	sign, hours, minutes, seconds, count, name := part[1], part[2], part[3], part[4], part[5], part[6]
	signed := func(digits string) float64 {
		x, _ := strconv.ParseFloat(sign+digits, 64) // nothing gives 0
		return x
	}
	if hours != "" {
		return 3600*signed(hours) + 60*signed(minutes) + signed(seconds), period{micros: second}
	}
	return signed(count), cmp.Or(periodUnits[name], periodUnits[strings.TrimSuffix(name, "s")])
}

// after adds the months, keeping to the last day of a shorter one, and then the rest.
func (p period) after(t time.Time) time.Time {
	month := t.Month() + time.Month(p.months)
	first := time.Date(t.Year(), month, 1, t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), time.UTC)
	lastDay := first.AddDate(0, 1, -1).Day()
	moved := first.AddDate(0, 0, min(t.Day(), lastDay)-1+int(p.days))
	return time.UnixMicro(moved.UnixMicro() + p.micros).UTC()
}

// moment reads a finite time as one of a class.
func (c constant) moment(as class) (time.Time, error) {
	if _, infinite := infiniteTime(c.text); infinite {
		return time.Time{}, unsupported("computing with %s", c)
	}
	micros, err := c.micros(as, dates.Unknown)
	return time.UnixMicro(micros).UTC(), explainTime(err)
}

func timeConstant(t time.Time, as class) (constant, error) {
	if t.Year() < 1 || t.Year() > 9999 {
		return constant{}, unsupported("a time outside the years 1 to 9999")
	}
	if as == date {
		return constant{text: t.Format(time.DateOnly), class: date, cast: "date"}, nil
	}
	c := constant{text: t.Format(time.DateTime + ".999999"), class: as, cast: "timestamp"}
	if as == zonedTime {
		c.text += "+00"
		c.cast = "timestamptz"
	}
	return c, nil
}

// foldTime is fold, where one side is a time or an interval.
func foldTime(a constant, op string, b constant) (constant, error) {
	cannot := unsupported("computing %s %s %s", a, op, b)
	if op == "+" && b.class.temporal() || op == "*" && b.class == interval {
		a, b = b, a // so that the time, or else the interval, comes first
	}
	sign := map[string]float64{"+": 1, "-": -1}[op] // 0 for any other operator
	if b.class == untyped && (a.class == localTime || a.class == zonedTime || a.class == interval && sign != 0) {
		b, _ = b.castTo(sqlType{name: "interval"}) // it stays untyped if it is none
	}
	n, _ := b.number()
	result, ok := a, false
	switch {
	case a.class == interval && b.class == interval && sign != 0:
		result.period, ok = a.period.plus(sign, b.period)
	case a.class == interval && b.class.numeric() && op == "*":
		result.period, ok = period{}.plus(n, a.period)
	case a.class == date && b.class == date && op == "-":
		from, errA := a.moment(date)
		to, errB := b.moment(date)
		days := (from.UnixMicro() - to.UnixMicro()) / dates.MicrosPerDay
		return constant{text: strconv.FormatInt(days, 10), class: whole}, cmp.Or(errA, errB)
	case sign != 0 && a.class.temporal() && b.class == interval:
		return a.moved(sign, b.period, a.class.withClock(), cannot)
	case sign != 0 && a.class == date && b.class == whole:
		return a.moved(sign*n, period{days: 1}, date, cannot)
	}
	if !ok {
		return constant{}, cannot
	}
	return result, nil
}

// moved returns the time n steps later, as one of a class, or else the refusal.
func (c constant) moved(n float64, step period, as class, refusal error) (constant, error) {
	start, err := c.moment(c.class)
	if err != nil {
		return constant{}, err
	}
	distance, ok := period{}.plus(n, step)
	if !ok {
		return constant{}, refusal
	}
	return timeConstant(distance.after(start), as)
}
