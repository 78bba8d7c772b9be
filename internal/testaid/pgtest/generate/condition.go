package generate

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Condition draws a WHERE clause on the table, as a person or a program would write it.
func (d *Database) Condition() string {
	var conjuncts []string
	if d.oneIn(3) {
		conjuncts = append(conjuncts, pick(d, d.predicates...))
	}
	if !d.oneIn(3) {
		conjuncts = append(conjuncts, d.atom(pick(d, d.indexed...)))
	}
	for len(conjuncts) == 0 || d.oneIn(3) {
		conjuncts = append(conjuncts, d.formula(2))
	}
	d.random.Shuffle(len(conjuncts), func(i, j int) { conjuncts[i], conjuncts[j] = conjuncts[j], conjuncts[i] })
	return strings.Join(conjuncts, " AND ")
}

// NeedsCatalog reports whether a plan's condition may mean something that neither
// its casts nor a CSV file of the table show: that a column ignores case, or that
// it is a real beside a constant of another precision.
func (d *Database) NeedsCatalog(condition string) bool {
	return slices.ContainsFunc(d.columns, func(c column) bool {
		hidden := c.dataType == caselessType ||
			c.dataType.name == "real" && strings.Contains(condition, "double precision") ||
			c.dataType.name == "double precision" && strings.Contains(condition, "real")
		bareName := regexp.QuoteMeta(c.name[1 : len(c.name)-1])
		return hidden && regexp.MustCompile(`(^|[( ])"?`+bareName+`"?([) ]|$)`).MatchString(condition)
	})
}

func (d *Database) formula(depth int) string {
	if depth == 0 || !d.oneIn(3) {
		return d.atom(pick(d, d.columns...))
	}
	left, right := d.formula(depth-1), d.formula(depth-1)
	shape := pick(d,
		"(%s OR %s)", "(%s OR %s)", "NOT (%s AND %s)", "NOT (%s OR %s)", "(%s AND %s) IS NOT TRUE",
		"(%[3]s AND %[1]s OR %[3]s AND %[2]s)", // the planner can take an index's predicate out of this
	)
	if !strings.Contains(shape, "[3]") {
		return fmt.Sprintf(shape, left, right)
	}
	return fmt.Sprintf(shape, left, right, pick(d, d.predicates...))
}

// comparison is an atom that an index's predicate can hold.
func (d *Database) comparison(c column) string {
	return c.name + " " + d.operator(c) + " " + quote(pick(d, c.values...))
}

// operator favours the comparisons that make sense for a type.
func (d *Database) operator(c column) string {
	ordered := c.numeric || strings.HasPrefix(c.dataType.name, "timestamp") || c.dataType.name == "date"
	if ordered || d.oneIn(8) {
		return pick(d, "=", "<>", "<", "<=", ">", ">=")
	}
	return pick(d, "=", "=", "<>")
}

func (d *Database) atom(c column) string {
	x := c.name
	if len(c.operands) > 0 && d.oneIn(10) {
		x = fmt.Sprintf(pick(d, c.operands...), x)
	}
	not := pick(d, "", "", "NOT ")
	// About half of the draws, and those that do not suit the column, give a plain comparison.
	switch d.random.IntN(14) {
	case 0:
		return x + " IS " + not + "NULL"
	case 1, 2:
		return fmt.Sprintf("%s %sIN (%s, %s)", x, not, d.constant(c), d.constant(c))
	case 3:
		if c.numeric {
			symmetric := pick(d, "", "", "SYMMETRIC ")
			return fmt.Sprintf("%s %sBETWEEN %s%s AND %s", x, not, symmetric, d.constant(c), d.constant(c))
		}
	case 4:
		return d.constant(c) + " " + d.operator(c) + " " + x
	case 5:
		return fmt.Sprintf("(%s IS %sDISTINCT FROM %s)", x, not, d.constant(c))
	case 6:
		other := pick(d, d.columns...)
		related := other.dataType == c.dataType || slices.Contains(c.relatives, other.dataType.name)
		if other.name != c.name && related {
			return c.name + " " + d.operator(c) + " " + other.name
		}
	case 7:
		if len(c.tests) > 0 {
			return "(" + fmt.Sprintf(pick(d, c.tests...), c.name) + ")"
		}
	}
	return x + " " + d.operator(c) + " " + d.constant(c)
}

func (d *Database) constant(c column) string {
	value := pick(d, c.values...)
	switch {
	case len(c.relatives) > 0 && d.oneIn(8):
		return quote(value) + "::" + pick(d, c.relatives...)
	case c.numeric && !strings.ContainsAny(value, "NI") && !d.oneIn(4): // NaN and Infinity need quotes
		return value
	case c.dataType != caselessType && d.oneIn(4):
		return quote(value) + "::" + c.dataType.name
	}
	return quote(value)
}
