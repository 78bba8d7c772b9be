package sql

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/internal/reading/literal"
)

// sqlType is the target of a cast, under the name that PostgreSQL's catalog uses.
type sqlType struct {
	name      string
	sized     bool // as numeric(10, 2) is
	modifiers [2]int
	array     bool
}

// class returns untyped for a type that cannot be modelled. A name that the table of
// types lacks is taken for an enum.
func (t sqlType) class() class {
	known := pgsql.TypeNamed(t.name)
	switch {
	case t.name == "":
		return untyped
	case !known.IsKnown(), known.Group == pgsql.Strings:
		return category
	case !known.Modelled:
		return untyped
	case known.Subtype == core.LocalTime:
		return localTime
	}
	return classOfAxis[known.Axis]
}

var classOfAxis = [...]class{
	core.Real: fractional, core.Integer: whole, core.Boolean: boolean,
	core.Date: date, core.Timestamp: zonedTime, core.Text: category,
}

// subtype returns what a constant of this type suggests about its column. A numeric, a
// float8 or a timestamp suggests nothing, since columns of other types often meet those.
func (t sqlType) subtype() core.Subtype {
	known := pgsql.TypeNamed(t.name)
	switch {
	case t.name == "" || t.name == prefixEnd:
		return 0
	case !known.IsKnown():
		return core.Enum
	case known.Subtype == core.Float4, known.Subtype == core.UUID, known.Subtype == core.Char:
		return known.Subtype
	}
	return 0
}

func (t sqlType) isText() bool { return t.name == "text" || t.name == "varchar" }

// cast applies a cast to a constant, or one that keeps a column's order.
func (o operand) cast(to sqlType) (operand, error) {
	if to.array {
		return o, unsupported("comparing whole arrays")
	}
	if !o.isColumn() {
		value, err := o.value.castTo(to)
		return operand{value: value}, err
	}
	from, day := o.column.cast, period{days: 1}
	// The column's own type is unknown, so only the widest of each kind is safe.
	widest := to.name == "numeric" || to.name == "float8" || to.name == "timestamp" || to.isText()
	switch {
	case to.class() == untyped:
		return o, unsupported("the type %q", to.name)
	case to.name == "date" && (from.name == "" || from.class().temporal()) && o.column.unit.micros == 0:
		o.column.unit = cmp.Or(o.column.unit, day)
	case to.name == "timestamptz" && from.name == "" && !to.sized && o.column.unit == period{}:
		// Plans show this on a date inside date_trunc. In UTC it changes nothing.
	case !widest || to.sized || o.column.unit != period{} || from.name != "" && from != to && (!from.isText() || !to.isText()):
		return o, unsupported("casting column %q to %q, which can change its values,", o.column.name, to.name)
	}
	o.column.cast = to
	return o, nil
}

// castTo returns the constant unchanged if it cannot be cast.
func (c constant) castTo(to sqlType) (constant, error) {
	from, target := c.class, to.class()
	result := constant{text: c.text, class: target, cast: to.name}
	var err error
	switch {
	case to.name == "interval" && from == untyped && !c.null:
		var ok bool
		if result.period, ok = parsePeriod(c.text, to); !ok {
			return c, unsupported("the interval %s", c)
		}
		result.class = interval
	case target == untyped:
		return c, unsupported("the type %q", to.name)
	case c.null:
		return constant{null: true, cast: to.name}, nil
	case from == fractional && target == whole:
		result.text, err = c.rounded(0)
	case to.sized && to.name == "numeric" && (from == untyped || from.numeric()) && !c.isFloat() && to.modifiers[1] >= 0 && to.modifiers[1] < longestDecimal:
		result.text, err = c.rounded(to.modifiers[1])
	case from.temporal() && target.temporal() && from != target && !to.sized:
		if _, infinite := infiniteTime(c.text); !infinite {
			var t time.Time
			if t, err = c.moment(from); err == nil {
				result, err = timeConstant(t, target)
			}
		}
	case to.sized || to.name == "numeric" && c.isFloat() || from != untyped && from != target && (from != whole || target != fractional):
		return c, unsupported("casting %s to %q, which can change its value,", c, to.name)
	case to.name == "char" && len(c.text) > 1: // it keeps one byte
		return c, unsupported("casting %s to %q, which can change its value,", c, to.name)
	case to.name == "float4":
		if x, err := strconv.ParseFloat(strings.TrimSpace(c.text), 32); err == nil {
			result.text = strconv.FormatFloat(x, 'g', -1, 64)
		}
	case to.name == "bpchar":
		result.text = strings.TrimRight(c.text, " ")
	}
	if err != nil {
		return c, err
	}
	return result, nil
}

// arrayElements reads an array literal such as '{1,"a b",NULL}'.
func arrayElements(x operand) ([]operand, error) {
	switch {
	case x.isColumn():
		return nil, unsupported("the array column %q", x.column.name)
	case x.value.null:
		return []operand{x}, nil
	}
	elements, err := literal.Array(x.value.text)
	if errors.Is(err, core.ErrUnsupported) {
		return nil, err
	} else if err != nil {
		return nil, fmt.Errorf("%s is %w", x.value, err)
	}
	items := make([]operand, len(elements))
	for i, element := range elements {
		items[i].value = constant{text: element.Text, null: element.Null}
	}
	return items, nil
}

// shareType notes that the items of an IN list take one type, which is the column's
// unless one of them has a wider.
func shareType(items []operand) {
	if len(items) < 2 {
		return
	}
	widest := cmp.Or(widestCast(items), columnsType)
	for i := range items {
		items[i].value.list = widest
	}
}

// widestCast returns the type, among those that change other values, that wins in a list.
func widestCast(items []operand) string {
	for _, name := range []string{"timestamptz", "timestamp", "float8", "float4"} {
		if slices.ContainsFunc(items, func(item operand) bool { return item.value.cast == name }) {
			return name
		}
	}
	return ""
}

// unifyElements gives the elements of ARRAY[…] their common type, in which the column has no say.
func unifyElements(items []operand) ([]operand, error) {
	if widest := widestCast(items); widest != "" {
		return castAll(items, sqlType{name: widest})
	}
	if k := slices.IndexFunc(items, func(item operand) bool { return item.value.class != untyped }); k >= 0 {
		for i := range items {
			if value := &items[i].value; value.class == untyped {
				value.class, value.cast = items[k].value.class, items[k].value.cast
			}
		}
	}
	return items, nil
}

func castAll(items []operand, to sqlType) (_ []operand, err error) {
	for i := 0; i < len(items) && err == nil; i++ {
		items[i], err = items[i].cast(to)
	}
	return items, err
}
