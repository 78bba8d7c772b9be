package sql

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/literal"
)

// ordinary reports whether x is neither Null nor a sentinel.
func ordinary(x float64) bool { return math.Abs(x) < literal.PlusInfinity }

// constant is a value as it was written. What a quoted one without a cast means
// depends on the column that it is compared with.
type constant struct {
	text  string
	class class
	null  bool
	// cast names the type that it was last cast to, if any.
	cast string
	// columnCast names the type that the column on the other side was cast to.
	columnCast string
	// list is set for an item of an IN list of several, which all take one type.
	// It names the widest type that one of them was cast to, or is [columnsType].
	list   string
	period period // of an interval
}

// columnsType stands for the type of the column that a constant is compared with.
const columnsType = "column"

// class is what a literal's form, or a cast, says about its type.
type class uint8

const (
	untyped class = iota
	whole
	fractional
	boolean
	date
	localTime // timestamp without time zone
	zonedTime // timestamp with time zone
	category
	interval // only while folding
)

func (c class) numeric() bool  { return c == whole || c == fractional }
func (c class) temporal() bool { return c == date || c == localTime || c == zonedTime }

// withClock returns the class of a time after arithmetic, which makes a timestamp of a date.
func (c class) withClock() class {
	if c == date {
		return localTime
	}
	return c
}

// axisType is the type of a column whose constants are all of this class.
func (c class) axisType() core.Type {
	return [...]core.Type{
		untyped: core.Text, whole: core.Integer, fractional: core.Real, boolean: core.Boolean,
		date: core.Date, localTime: core.Timestamp, zonedTime: core.Timestamp, category: core.Text, interval: core.Text,
	}[c]
}

// suits reports whether a value of this class can be compared with a type.
func (c class) suits(t core.Type) bool {
	switch t {
	case core.Real, core.Integer:
		return c == untyped || c.numeric()
	case core.Date, core.Timestamp:
		return c == untyped || c.temporal()
	}
	return c == untyped || c.axisType() == t
}

// numberLiteral reads an unquoted number that is not a small integer.
func numberLiteral(text string) constant {
	text = strings.ReplaceAll(text, "_", "")
	if strings.ContainsAny(text, "xXoObB") { // 0x1F, 0o17 or 0b11
		if n, err := strconv.ParseInt(text, 0, 64); err == nil {
			text = strconv.FormatInt(n, 10)
		}
	}
	if digitsOnly(text) {
		return constant{text: text, class: whole}
	}
	return constant{text: text, class: fractional}
}

// isString reports whether the constant is in quotes, and of no type but text.
func (c constant) isString() bool {
	return !c.null && (c.class == untyped || sqlType{name: c.cast}.isText())
}

func digitsOnly(text string) bool { return strings.Trim(text, "+-0123456789 ") == "" }

func (c constant) number() (float64, error) {
	x, err := strconv.ParseFloat(strings.TrimSpace(c.text), 64)
	if errors.Is(err, strconv.ErrRange) {
		return 0, unsupported("the number %s, which is too large for 64 bits,", excerpt(c.text))
	}
	if err != nil {
		return 0, fmt.Errorf("%s is not a number", c)
	}
	return literal.Sentinel(x), nil
}

func (c constant) boolean() (float64, error) {
	x, err := literal.Parse(&core.Axis{Type: core.Boolean}, c.text)
	if err != nil {
		return 0, fmt.Errorf("%s is not TRUE or FALSE", c)
	}
	return x, nil
}

// String shows the constant in a message.
func (c constant) String() string {
	if c.class.numeric() || c.class == boolean {
		return excerpt(c.text)
	}
	return "'" + excerpt(c.text) + "'"
}

// excerpt cuts users' text down to what suits a message of one line.
func excerpt(text string) string {
	const longest = 80
	if len(text) > longest {
		text = strings.ToValidUTF8(text[:longest], "") + "…"
	}
	return strings.Map(func(r rune) rune {
		if !strconv.IsPrint(r) {
			return ' '
		}
		return r
	}, text)
}
