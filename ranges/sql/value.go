package sql

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/reading/literal"
)

// value is what a constant means to a column of one type. Equal constants have
// equal values.
type value struct {
	// x may fall between the values of a type that has only whole ones.
	x float64
	// big, if it is not 0, is the integer that x was rounded from.
	big int64
	// text is set on a Text axis.
	text string
	// impossible says that the column's type has no such value.
	impossible bool
}

func wholeValue(n int64) value {
	if x := float64(n); !coord.IsBig(x) {
		return value{x: x}
	}
	return value{x: float64(n), big: n}
}

func (v value) compare(w value) int {
	return cmp.Or(cmp.Compare(v.x, w.x), cmp.Compare(v.big, w.big), cmp.Compare(v.text, w.text))
}

// on reads the constant as PostgreSQL does when it is compared with the axis's column.
func (c constant) on(axis *core.Axis, order dates.Order) (value, error) {
	if (sqlType{name: c.cast}).subtype() == core.Enum && axis.Type != core.Text {
		// A type that is not built in is a domain here, and its base type is unknown.
		// That matters for a real or a time, which the base type may round or shift.
		harmless := axis.Type == core.Integer || axis.Type == core.Boolean ||
			axis.Subtype == core.Numeric || axis.Subtype == core.Float8
		if !harmless {
			return value{}, unsupported("comparing column %q with a value of the type %q", axis.Name, c.cast)
		}
		c.class = untyped
	}
	switch t := axis.Type; {
	case t == core.Text:
		return c.category(axis), nil
	case t == core.Boolean && c.comparedAsText():
		if c.text != "true" && c.text != "false" {
			return value{}, unsupported("comparing the text of a boolean with %s, which it never is,", c)
		}
		x, err := c.boolean()
		return value{x: x}, err
	case t == core.Boolean && (c.class == whole || c.class.suits(t)), t == core.Integer && c.class == boolean:
		x, err := c.boolean()
		return value{x: x}, err
	case !c.class.suits(t):
		return value{}, fmt.Errorf("%s is of type %s", c, c.class.axisType())
	case t == core.Date || t == core.Timestamp:
		return c.time(axis, order)
	}
	return c.numberOn(axis)
}

// comparedAsText reports whether the column is turned into text for the comparison,
// so that the constant must match it letter for letter.
func (c constant) comparedAsText() bool {
	return sqlType{name: c.columnCast}.isText() || c.cast == "text" && c.list == ""
}

// category is on for a Text axis. Where the column is compared as text, a constant that is not
// written as the type prints it, such as a UUID in capitals, matches nothing.
func (c constant) category(axis *core.Axis) value {
	text := literal.Canonical(axis.Subtype, c.text)
	// A collation, unlike a type, survives a cast to text.
	impossible := text != c.text && c.comparedAsText() && axis.Subtype != core.Caseless
	if axis.Subtype == core.UUID {
		_, valid := literal.ParseUUID(text)
		impossible = impossible || !valid
	}
	if impossible {
		text = c.text
	}
	return value{text: text, impossible: impossible}
}

// isFloat reports whether the comparison is made in floating point.
func (c constant) isFloat() bool {
	return c.cast == "float4" || c.cast == "float8" || c.columnCast == "float8" || c.list == "float8"
}

// numberOn is on for a Real or an Integer axis.
func (c constant) numberOn(axis *core.Axis) (value, error) {
	x, err := c.number()
	if err != nil || !ordinary(x) {
		return value{x: x}, err
	}
	// On a real, r = '0.1' and r IN (0.1, 0.2) round the 0.1 to a real, but r = 0.1 does not.
	loneString := c.list == "" && c.class == untyped
	takesColumnsType := c.columnCast == "" && (loneString || c.list == columnsType || c.list == "float4")
	exactType := axis.Type == core.Integer || axis.Subtype == core.Numeric
	switch {
	case c.list == "float4" && c.columnCast != "float8" && (exactType || c.columnCast == "numeric"):
		return value{}, unsupported("a list with a value of the type real, to which PostgreSQL rounds the others,")
	case axis.Subtype == core.Float4 && takesColumnsType:
		x, _ = strconv.ParseFloat(strings.TrimSpace(c.text), 32) // too large gives infinity
		return value{x: literal.Sentinel(x)}, nil
	case axis.Subtype == core.Float4 || axis.Subtype == core.Float8:
		// The comparison is one of floats, so x is all there is to it.
	case coord.IsBig(x):
		if n, ok := coord.ParseInteger(c.text); ok && !c.isFloat() {
			return wholeValue(n), nil
		}
		if exactType {
			return value{}, fmt.Errorf("%w; give column %q the type float8 or text with --type",
				unsupported("the number %s, which a float cannot tell from its neighbours,", c), axis.Name)
		}
	case exactType && !c.isFloat() && literal.Excess(c.text, x) != 0:
		if axis.Type == core.Real {
			return value{}, unsupported("the number %s, which has more digits than a float holds,", c)
		}
		// 3.0000000000000000001 is 3 as a float, but must compare with integers as 3.5 does.
		if x == math.Round(x) {
			x += 0.5 * float64(literal.Excess(c.text, x))
		}
	}
	return value{x: x}, nil
}

// Casting a float to numeric keeps this many significant digits.
const float4Digits, float8Digits = 6, 15

// equals returns the coordinates that are equal to the constant, whose own is x. If
// there are none, the interval's ends are crossed: Min is the first above it, and
// Max the last below.
func (c constant) equals(axis *core.Axis, x float64) core.Interval {
	switch {
	case axis.Type != core.Real && x == literal.PlusInfinity:
		return core.Interval{Min: x, Max: literal.NotANumber} // nothing lies beyond
	case axis.Type != core.Real:
		return core.Interval{Min: math.Ceil(x), Max: math.Floor(x)}
	case c.columnCast != "numeric" || !ordinary(x):
	case axis.Subtype == core.Float4:
		return roundingTo(x, float4Digits)
	// If the type is unknown, rounding is right for a float and changes no short decimal.
	case axis.Subtype == core.Float8, axis.Subtype == 0 && math.Abs(x) < 1e15 && roundDigits(x, float8Digits) == x:
		return roundingTo(x, float8Digits)
	}
	return core.Interval{Min: x, Max: x}
}

func roundDigits(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64) // too large gives infinity
	return rounded
}

// roundingTo returns the floats that give x when they are rounded to so many digits.
func roundingTo(x float64, digits int) core.Interval {
	first := firstRank(func(y float64) bool { return roundDigits(y, digits) >= x })
	end := firstRank(func(y float64) bool { return roundDigits(y, digits) > x })
	return core.Interval{Min: coord.Unrank(first), Max: coord.Unrank(end - 1)}
}

// firstRank bisects the finite floats, for the rank of the first from which on a test holds.
func firstRank(holds func(float64) bool) int64 {
	low, high := coord.Rank(literal.MinusInfinity)+1, coord.Rank(literal.PlusInfinity)
	for low < high {
		middle := low>>1 + high>>1 + low&high&1 // their mean, without the overflow of their sum
		if holds(coord.Unrank(middle)) {
			high = middle
		} else {
			low = middle + 1
		}
	}
	return low
}
