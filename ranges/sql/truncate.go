package sql

import (
	"strings"
	"time"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
)

// truncationUnits has the units of date_trunc, and their lengths.
var truncationUnits = map[string]period{
	"second": {micros: second}, "minute": {micros: 60 * second}, "hour": {micros: 3600 * second},
	"day": {days: 1}, "week": {days: 7}, "month": {months: 1}, "quarter": {months: 3}, "year": {months: 12},
}

// floor returns the start of the unit of this length that holds a time.
func (p period) floor(t time.Time) time.Time {
	if p.months > 0 {
		monthsIn := (t.Month() - 1) % time.Month(p.months)
		return time.Date(t.Year(), t.Month()-monthsIn, 1, 0, 0, 0, 0, time.UTC)
	}
	// Truncate counts from the year 1, which like a week starts on a Monday.
	return t.Truncate(time.Duration(p.days*dates.MicrosPerDay+p.micros) * time.Microsecond)
}

// truncated applies date_trunc.
func (o operand) truncated(name string) (operand, error) {
	unit, known := truncationUnits[strings.TrimSuffix(name, "s")]
	cast := o.column.cast.name
	otherCast := cast != "" && cast != "timestamp" && cast != "timestamptz"
	switch {
	case !known || o.column.unit != (period{}) || o.isColumn() && otherCast:
	case o.isColumn():
		o.column.unit = unit
		return o, nil
	case o.value.class.temporal() && !o.value.null:
		t, err := o.value.moment(o.value.class)
		if err != nil {
			return o, err
		}
		o.value, err = timeConstant(unit.floor(t), o.value.class.withClock())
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
	// The times that truncate to t run from first up to next. Under date_trunc('month', …),
	// those are March 1 and April 1 for t = March 1, but both are April 1 for t = March 15.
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
