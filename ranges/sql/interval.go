package sql

import (
	"cmp"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
)

// period is a value of PostgreSQL's interval. Its parts do not convert to each other.
type period struct {
	months, days, micros int64
}

const second int64 = 1e6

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
var fieldUnits = map[int]string{1 << 1: "month", 1 << 2: "year", 1 << 3: "day", 1 << 10: "hour", 1 << 11: "minute", 1 << 12: "second"}

var periodPart = regexp.MustCompile(`^\s*([+-]?)(?:(\d{1,6}):(\d\d)(?::(\d\d(?:\.\d{1,6})?))?|(\d{1,9}(?:\.\d{1,6})?)\s*([a-z]+))`)

// plus returns p + n·q, unless a part is no whole number or is longer than the calendar.
func (p period) plus(n float64, q period) (period, bool) {
	ok := true
	add := func(a, b int64, most float64) int64 {
		term := n * float64(b)
		// Six decimals of a second, in a float, may be a little off a whole microsecond.
		ok = ok && math.Abs(term-math.Round(term)) < 1e-7 && math.Abs(float64(a)+term) < most
		return a + int64(math.Round(term))
	}
	return period{add(p.months, q.months, 1<<20), add(p.days, q.days, 1<<24), add(p.micros, q.micros, 1<<53)}, ok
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
	for ok := text != ""; ok; {
		part := periodPart.FindStringSubmatch(text)
		if part == nil {
			break
		}
		number := func(digits string) float64 {
			x, _ := strconv.ParseFloat(part[1]+digits, 64) // nothing gives 0
			return x
		}
		if part[2] != "" {
			sum, ok = sum.plus(3600*number(part[2])+60*number(part[3])+number(part[4]), period{micros: second})
		} else if unit := cmp.Or(periodUnits[part[6]], periodUnits[strings.TrimSuffix(part[6], "s")]); unit != (period{}) {
			sum, ok = sum.plus(number(part[5]), unit)
		} else {
			break
		}
		if text = text[len(part[0]):]; text == "" {
			return sum, ok
		}
	}
	return period{}, false
}

// after adds the months, keeping to the last day of a shorter one, and then the rest.
func (p period) after(t time.Time) time.Time {
	first := time.Date(t.Year(), t.Month()+time.Month(p.months), 1, t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), time.UTC)
	day := min(t.Day(), first.AddDate(0, 1, -1).Day())
	return time.UnixMicro(first.AddDate(0, 0, day-1+int(p.days)).UnixMicro() + p.micros).UTC()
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
		c.text, c.cast = c.text+"+00", "timestamptz"
	}
	return c, nil
}

// foldTime is fold, where one side is a time or an interval.
func foldTime(a constant, op string, b constant) (constant, error) {
	cannot := unsupported("computing %s %s %s", a, op, b)
	if op == "+" && b.class.temporal() || op == "*" && b.class == interval {
		a, b = b, a
	}
	sign := map[string]float64{"+": 1, "-": -1}[op]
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
		return constant{text: strconv.FormatInt((from.UnixMicro()-to.UnixMicro())/dates.MicrosPerDay, 10), class: whole}, cmp.Or(errA, errB)
	case sign != 0 && (a.class.temporal() && b.class == interval || a.class == date && b.class == whole):
		step, as := b.period, max(a.class, localTime)
		if b.class == whole {
			step, as, sign = period{days: 1}, date, sign*n
		}
		start, err := a.moment(a.class)
		if step, ok = (period{}).plus(sign, step); err != nil || !ok {
			return constant{}, cmp.Or(err, cannot)
		}
		return timeConstant(step.after(start), as)
	}
	if !ok {
		return constant{}, cannot
	}
	return result, nil
}

// truncationUnits has the units of date_trunc, and their lengths.
var truncationUnits = map[string]period{
	"second": {micros: second}, "minute": {micros: 60 * second}, "hour": {micros: 3600 * second},
	"day": {days: 1}, "week": {days: 7}, "month": {months: 1}, "quarter": {months: 3}, "year": {months: 12},
}

// floor returns the start of the unit of this length that holds a time.
func (p period) floor(t time.Time) time.Time {
	if p.months > 0 {
		return time.Date(t.Year(), t.Month()-(t.Month()-1)%time.Month(p.months), 1, 0, 0, 0, 0, time.UTC)
	}
	// Truncate counts from the year 1, which like a week starts on a Monday.
	return t.Truncate(time.Duration(p.days*dates.MicrosPerDay+p.micros) * time.Microsecond)
}

// truncated applies date_trunc.
func (o operand) truncated(name string) (operand, error) {
	unit, known := truncationUnits[strings.TrimSuffix(name, "s")]
	switch cast := o.column.cast.name; {
	case !known || o.column.unit != (period{}) || o.isColumn() && cast != "" && cast != "timestamp" && cast != "timestamptz":
	case o.isColumn():
		o.column.unit = unit
		return o, nil
	case o.value.class.temporal() && !o.value.null:
		t, err := o.value.moment(o.value.class)
		if err != nil {
			return o, err
		}
		o.value, err = timeConstant(unit.floor(t), max(o.value.class, localTime))
		return o, err
	}
	return o, unsupported("this use of date_trunc")
}

// compareTruncated turns a comparison of a truncated column into one of the column
// itself: the times that truncate to a constant are a range, which may be empty.
func compareTruncated(x column, op operator, c constant) (expr, error) {
	plain := operand{column: column{name: x.name}}
	if _, infinite := infiniteTime(c.text); infinite || c.null {
		c.class = localTime
		return compareAny(plain, op, operand{value: c})
	}
	as := c.class
	_, zone := dates.SplitZone(c.text)
	switch offset, _ := dates.Offset(zone); {
	case !as.suits(core.Timestamp):
		return expr{}, unsupported("comparing the day or time of column %q with %s", x.name, c)
	case as != untyped:
	case x.cast.name == "date" && (c.list == "" || c.list == columnsType):
		as = date
	case offset != 0:
		return expr{}, unsupported("comparing a truncated time with %s, whose zone counts only for some types,", c)
	default:
		as = zonedTime
	}
	t, err := c.moment(as)
	if err != nil {
		return expr{}, err
	}
	limit := func(op operator, t time.Time) expr {
		value, err := timeConstant(t, localTime)
		if err != nil {
			value = constant{text: "infinity", class: localTime} // no finite time lies between
		}
		return expr{form: comparison, column: plain.column, op: op, values: []constant{value}}
	}
	next := x.unit.after(x.unit.floor(t))
	first := next
	if x.unit.floor(t).Equal(t) {
		first = t
	}
	below, above := limit(less, first), limit(greater|equal, next)
	switch op {
	case less:
		return below, nil
	case greater:
		return above, nil
	case less | equal:
		return limit(less, next), nil
	case greater | equal:
		return limit(greater|equal, first), nil
	}
	return negateIf(op == equal, wrap(or, below, above)), nil
}
