package sql

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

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

// scale is the number of decimals of a sized numeric.
func (t sqlType) scale() int { return t.modifiers[1] }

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
	from := o.column.cast
	truncated := o.column.unit != period{}
	switch {
	case to.class() == untyped:
		return o, unsupported("the type %q", to.name)
	case to.name == "date" && (from.name == "" || from.class().temporal()) && o.column.unit.micros == 0:
		// A cast to date truncates to the day, unless a week or a month has done more.
		o.column.unit = cmp.Or(o.column.unit, period{days: 1})
	case to.name == "timestamptz" && from.name == "" && !to.sized && !truncated:
		// Plans show this on a date inside date_trunc. In UTC it changes nothing.
	case truncated || !keepsValues(from, to):
		return o, unsupported("casting column %q to %q, which can change its values,", o.column.name, to.name)
	}
	o.column.cast = to
	return o, nil
}

// keepsValues reports whether a column, which may already have been cast, keeps its values
// under a cast. Its own type is unknown, so only the widest type of each kind is safe.
func keepsValues(from, to sqlType) bool {
	widest := to.name == "numeric" || to.name == "float8" || to.name == "timestamp" || to.isText()
	sameKind := from.name == "" || from == to || from.isText() && to.isText()
	return widest && !to.sized && sameKind
}

// castTo returns the constant unchanged if it cannot be cast.
func (c constant) castTo(to sqlType) (constant, error) {
	from, target := c.class, to.class()
	result := constant{text: c.text, class: target, cast: to.name}
	var err error
	switch {
	case to.name == "interval" && from == untyped && !c.null:
		length, ok := parsePeriod(c.text, to)
		if !ok {
			return c, unsupported("the interval %s", c)
		}
		result.class, result.period = interval, length
	case target == untyped:
		return c, unsupported("the type %q", to.name)
	case c.null:
		return constant{null: true, cast: to.name}, nil
	case from == fractional && target == whole:
		result.text, err = c.rounded(0)
	case c.canRoundTo(to):
		result.text, err = c.rounded(to.scale())
	case from.temporal() && target.temporal() && from != target && !to.sized:
		if _, infinite := infiniteTime(c.text); !infinite {
			result, err = c.convertTime(target)
		}
	case c.mayChangeAs(to):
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

// canRoundTo reports whether a cast is of an exact number to a type such as numeric(10, 2).
func (c constant) canRoundTo(to sqlType) bool {
	exact := (c.class == untyped || c.class.numeric()) && !c.isFloat()
	return exact && to.name == "numeric" && to.sized && 0 <= to.scale() && to.scale() < longestDecimal
}

// mayChangeAs reports whether a cast may do more to a constant than give it a type.
func (c constant) mayChangeAs(to sqlType) bool {
	switch {
	case to.sized:
		return true
	case to.name == "numeric" && c.isFloat(): // it keeps 15 digits, or 6
		return true
	case to.name == "char" && len(c.text) > 1: // it keeps one byte
		return true
	}
	widens := c.class == whole && to.class() == fractional
	return c.class != untyped && c.class != to.class() && !widens
}

func (c constant) convertTime(to class) (constant, error) {
	t, err := c.moment(c.class)
	if err != nil {
		return c, err
	}
	return timeConstant(t, to)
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

// widestCast returns the type that a list's items all take, if it is one that can change
// their values: in (0.1, 0.2::real), the 0.1 becomes a real too.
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
	k := slices.IndexFunc(items, func(item operand) bool { return item.value.class != untyped })
	if k < 0 {
		return items, nil
	}
	typed := items[k].value
	for i := range items {
		if value := &items[i].value; value.class == untyped {
			value.class, value.cast = typed.class, typed.cast
		}
	}
	return items, nil
}

// castAll casts the items in place.
func castAll(items []operand, to sqlType) ([]operand, error) {
	for i := range items {
		var err error
		if items[i], err = items[i].cast(to); err != nil {
			return nil, err
		}
	}
	return items, nil
}
