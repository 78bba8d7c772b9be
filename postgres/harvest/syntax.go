package harvest

import (
	"reflect"
	"slices"
	"strings"

	"github.com/sqlc-dev/oliphant/ast"
	"github.com/sqlc-dev/oliphant/parser"
)

// The parser recurses without a limit, and tries some brackets in two ways, so
// that nesting those takes exponential time.
const (
	maxStatementBytes = 1 << 20
	maxBrackets       = 200
	maxRetried        = 8
	maxChain          = 4000 // tokens with no comma, AND or OR between them
)

// parse reads statements with PostgreSQL's grammar. It returns nil if it cannot.
func parse(text string) []*ast.RawStmt {
	if len(text) > maxStatementBytes || tooDeep(text) {
		return nil
	}
	tree, err := parser.ParseToTree(text)
	if err != nil {
		return nil
	}
	return tree.GetStmts()
}

const conditionPrefix = "SELECT WHERE "

// parseCondition returns nil for anything but one condition.
func parseCondition(text string) *ast.Node {
	if statements := parse(conditionPrefix + text); len(statements) == 1 {
		return statements[0].GetStmt().GetSelectStmt().GetWhereClause()
	}
	return nil
}

func tooDeep(text string) bool {
	if len(text) < maxChain && strings.Count(text, "(") <= maxRetried {
		return false
	}
	tokens := tokenize(text)
	retried, chain := []int{0}, 0 // retried has an entry for each open bracket
	for i, t := range tokens {
		switch {
		case t.text == "(" || t.text == "[":
			count := retried[len(retried)-1]
			if before := tokens.at(i - 1); before.is("substring", "overlay", "json_object", "values") ||
				before.text == "(" && tokens.at(i+1).is("select", "with", "table", "values") {
				count++
			}
			retried = append(retried, count)
		case t.text == ")" || t.text == "]":
			retried = retried[:max(1, len(retried)-1)]
		case t.is(",", "and", "or"):
			chain = 0
		default:
			chain++
		}
		if len(retried) > maxBrackets || retried[len(retried)-1] > maxRetried || chain > maxChain {
			return true
		}
	}
	return false
}

// inspect calls visit on a part of a syntax tree and, while that returns true, on
// the parts inside it. The parser has no walker of its own.
func inspect(part any, visit func(any) bool) { inspectValue(reflect.ValueOf(part), visit) }

func inspectValue(v reflect.Value, visit func(any) bool) {
	switch v.Kind() {
	case reflect.Slice:
		for i := range v.Len() {
			inspectValue(v.Index(i), visit)
		}
	case reflect.Interface:
		if !v.IsNil() { // a wrapper around the one field that says what a node is
			inspectValue(v.Elem().Elem().Field(0), visit)
		}
	case reflect.Pointer:
		if v.IsNil() || !v.CanInterface() {
			return
		}
		if _, bare := v.Interface().(*ast.Node); bare || visit(v.Interface()) {
			inspectFields(v, visit)
		}
	}
}

// inspectInside is like inspect, but leaves out the part itself.
func inspectInside(part any, visit func(any) bool) { inspectFields(reflect.ValueOf(part), visit) }

func inspectFields(pointer reflect.Value, visit func(any) bool) {
	fields := pointer.Elem()
	for i := range fields.NumField() {
		if field := fields.Field(i); field.CanInterface() {
			inspectValue(field, visit)
		}
	}
}

// columnsIn returns the names of an expression's columns, sorted and without repeats.
func columnsIn(expression any) []string {
	var names []string
	inspect(expression, func(part any) bool {
		column, ok := part.(*ast.ColumnRef)
		if ok {
			names = append(names, lastName(column.GetFields()))
		}
		return !ok
	})
	slices.Sort(names)
	return slices.Compact(names)
}

// forEachAtom visits the pieces of a condition that AND, OR and NOT join.
func forEachAtom(condition *ast.Node, visit func(*ast.Node)) {
	if logic := condition.GetBoolExpr(); logic != nil {
		for _, arg := range logic.GetArgs() {
			forEachAtom(arg, visit)
		}
	} else if condition != nil {
		visit(condition)
	}
}

// lastName drops the schema or table from a dotted name.
func lastName(parts []*ast.Node) string {
	if len(parts) == 0 {
		return ""
	}
	return parts[len(parts)-1].GetString_().GetSval()
}
