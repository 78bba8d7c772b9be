package harvest

import (
	"slices"
	"strings"

	"github.com/sqlc-dev/oliphant/ast"

	"github.com/selfit-dev/selfit/internal/pgsql/syntax"
)

// parseLimits are generous, since a log has queries of every sort.
var parseLimits = syntax.Limits{Depth: 200, Chain: 4000, Retried: 8}

// parse reads statements with PostgreSQL's grammar. It returns nil if it cannot.
func parse(text string) []*ast.RawStmt {
	statements, _, err := syntax.Parse(text, parseLimits)
	if err != nil {
		return nil
	}
	return statements
}

// parseCondition returns nil for anything but one condition.
func parseCondition(text string) *ast.Node {
	if statements := parse(syntax.ConditionPrefix + text); len(statements) == 1 {
		return statements[0].GetStmt().GetSelectStmt().GetWhereClause()
	}
	return nil
}

type nameSet map[string]bool

// setOf makes a set of the words of a text.
func setOf(names string) nameSet {
	set := make(nameSet)
	for name := range strings.FieldsSeq(names) {
		set[name] = true
	}
	return set
}

// columnsIn returns the names of an expression's columns, sorted and without repeats.
func columnsIn(expression any) []string {
	var names []string
	syntax.Walk(expression, func(part any) bool {
		column, ok := part.(*ast.ColumnRef)
		if ok {
			names = append(names, syntax.LastName(column.GetFields()))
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
