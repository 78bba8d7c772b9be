package sql

import (
	"fmt"
	"slices"
)

// query is one parsed record.
type query struct {
	table string // empty for a bare condition
	where expr
}

// expr is a condition, reduced to the few forms from which the rest are built.
// The zero value is an AND of nothing, which is true.
type expr struct {
	form form
	args []expr
	// A comparison says "column op ANY (values)". A NULL test has only a column.
	column column
	op     operator
	values []constant
}

type form uint8

const (
	and form = iota
	or
	not
	isTrue  // never unknown, unlike its argument
	unknown // the constant NULL
	isNull
	comparison
)

func wrap(f form, args ...expr) expr { return expr{form: f, args: args} }

func negateIf(negate bool, e expr) expr {
	if negate {
		return wrap(not, e)
	}
	return e
}

func truth(value bool) expr {
	if value {
		return wrap(and)
	}
	return wrap(or)
}

// walk visits e and everything in it, parents first.
func (e *expr) walk(visit func(*expr)) {
	visit(e)
	for i := range e.args {
		e.args[i].walk(visit)
	}
}

// operator is the set of outcomes of a comparison that make it true.
type operator uint8

const (
	less operator = 1 << iota
	equal
	greater
)

func operatorNamed(name string) (operator, error) {
	switch name {
	case "<":
		return less, nil
	case "<=":
		return less | equal, nil
	case "=":
		return equal, nil
	case "<>":
		return less | greater, nil
	case ">=":
		return equal | greater, nil
	case ">":
		return greater, nil
	case "~~", "!~~", "~~*", "!~~*", "~", "!~", "~*", "!~*":
		return 0, unsupported("pattern matching, such as LIKE,")
	}
	return 0, unsupported("the operator %s", name)
}

// opposite is true just where op is false: >= for <.
func (op operator) opposite() operator { return op ^ (less | equal | greater) }

// mirrored is the operator with its sides swapped, in which less and greater change places.
func (op operator) mirrored() operator { return op&equal | (op&less)<<2 | (op&greater)>>2 }

// orders reports whether the operator tells smaller values from larger ones.
func (op operator) orders() bool { return op != op.mirrored() }

// column is a column's name, and the cast that it went through, if any.
type column struct {
	name string
	cast sqlType
	// unit is set if the column is truncated, as to the day.
	unit period
	// derivation is set if the column stands for an expression.
	derivation *derivation
}

// operand is one side of a comparison: a column if it has a name, and otherwise a
// constant.
type operand struct {
	column column
	value  constant
}

func (o operand) isColumn() bool { return o.column.name != "" }

func (o operand) isInterval() bool { return o.value.class == interval }

func (o operand) isString() bool { return !o.isColumn() && o.value.isString() }

// compareAny builds "left op ANY (right)".
func compareAny(left operand, op operator, right ...operand) (expr, error) {
	if left.isInterval() || slices.ContainsFunc(right, operand.isInterval) {
		return expr{}, unsupported("comparing values of the type interval")
	}
	if left.isColumn() && left.column.unit == (period{}) {
		values := make([]constant, len(right))
		for i, item := range right {
			if item.isColumn() {
				return expr{}, twoColumns(left, item)
			}
			values[i] = item.value
			values[i].columnCast = left.column.cast.name
		}
		return expr{form: comparison, column: left.column, op: op, values: values}, nil
	}
	// Anything but a plain column is compared with each item by itself.
	choices := make([]expr, len(right))
	for i, item := range right {
		var err error
		switch {
		case left.isColumn() && item.isColumn():
			err = twoColumns(left, item)
		case left.isColumn():
			choices[i], err = compareTruncated(left.column, op, item.value)
		case item.isColumn():
			choices[i], err = compareAny(item, op.mirrored(), left)
		default:
			choices[i], err = compareConstants(left.value, op, item.value)
		}
		if err != nil {
			return expr{}, err
		}
	}
	if len(choices) == 1 {
		return choices[0], nil
	}
	return wrap(or, choices...), nil
}

func twoColumns(a, b operand) error {
	return unsupported("comparing two columns, %q and %q,", a.column.name, b.column.name)
}

// compareConstants decides such filler as 1 = 1.
func compareConstants(left constant, op operator, right constant) (expr, error) {
	if left.null || right.null {
		return wrap(unknown), nil
	}
	if left.isString() && right.isString() && !op.orders() {
		return truth((left.text == right.text) == (op == equal)), nil
	}
	if !left.class.numeric() || !right.class.numeric() {
		return expr{}, unsupported("comparing two constants that are not numbers")
	}
	a, err := left.number()
	if err != nil {
		return expr{}, err
	}
	b, err := right.number()
	return truth(op&less != 0 && a < b || op&equal != 0 && a == b || op&greater != 0 && a > b), err
}

// between builds BETWEEN. A symmetric one takes its limits in either order.
func between(x, low, high operand, symmetric bool) (expr, error) {
	if symmetric {
		rising, err := between(x, low, high, false)
		if err != nil {
			return expr{}, err
		}
		falling, err := between(x, high, low, false)
		return wrap(or, rising, falling), err
	}
	above, err := compareAny(x, greater|equal, low)
	if err != nil {
		return expr{}, err
	}
	below, err := compareAny(x, less|equal, high)
	return wrap(and, above, below), err
}

func nullTest(x operand) expr {
	if x.isColumn() {
		return expr{form: isNull, column: x.column}
	}
	return truth(x.value.null)
}

// notDistinct builds "left IS NOT DISTINCT FROM right".
func notDistinct(left, right operand) (expr, error) {
	switch {
	case right.value.null:
		return nullTest(left), nil
	case left.value.null:
		return nullTest(right), nil
	}
	same, err := compareAny(left, equal, right)
	return wrap(isTrue, same), err
}

// asCondition builds a condition from a bare boolean column or constant.
func asCondition(x operand) (expr, error) {
	switch {
	case x.isColumn():
		return compareAny(x, equal, operand{value: constant{text: "true", class: boolean}})
	case x.value.null:
		return wrap(unknown), nil
	case x.value.class.numeric():
		return expr{}, fmt.Errorf("%s is a number, not a condition; compare a column with it", excerpt(x.value.text))
	}
	value, err := x.value.boolean()
	return truth(value == 1), err
}
