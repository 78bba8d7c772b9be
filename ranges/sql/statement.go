package sql

import (
	"fmt"
	"maps"
	"slices"

	"github.com/sqlc-dev/oliphant/ast"

	"github.com/selfit-dev/selfit/internal/pgsql/syntax"
)

func (t *translator) statement(statements []*ast.RawStmt) (query, error) {
	if len(statements) != 1 {
		return query{}, fmt.Errorf("there are %d statements; give each row one", len(statements))
	}
	return t.selection(statements[0].GetStmt().GetSelectStmt())
}

// selection reads a SELECT, and leaves the translator with the names that it can use.
func (t *translator) selection(s *ast.SelectStmt) (q query, err error) {
	if err := checkClauses(s); err != nil {
		return q, err
	}
	if len(s.FromClause) == 1 {
		if q, err = t.from(s.FromClause[0]); err != nil {
			return q, err
		}
	}
	if s.WhereClause == nil {
		return q, nil
	}
	where, err := t.condition(s.WhereClause, 0)
	if q.where.form != and || len(q.where.args) > 0 { // the subquery has a condition too
		where = wrap(and, q.where, where)
	}
	q.where = where
	return q, err
}

func checkClauses(s *ast.SelectStmt) error {
	switch from := s.GetFromClause(); {
	case s == nil || len(s.ValuesLists) > 0:
		return unsupported("a statement other than SELECT")
	case s.Larg != nil || s.WithClause != nil:
		return unsupported("WITH, UNION, INTERSECT or EXCEPT")
	case len(from) > 1 || len(from) == 1 && from[0].GetJoinExpr() != nil:
		return unsupported("a join, outside a model of fit --joins,")
	case syntax.Regroups(s):
		return unsupported("LIMIT, OFFSET, DISTINCT, GROUP BY or HAVING, which changes the number of rows,")
	case len(from) == 0 && s.WhereClause == nil:
		return unsupported("a SELECT without a table")
	}
	return nil
}

// from reads a table, or a subquery that only filters one, as ORMs wrap around a count.
func (t *translator) from(node *ast.Node) (query, error) {
	if table := node.GetRangeVar(); table != nil && len(table.GetAlias().GetColnames()) == 0 {
		t.hasTable = true
		t.qualifier = table.GetRelname()
		if table.GetAlias() != nil {
			t.qualifier = table.GetAlias().GetAliasname()
		}
		return query{table: table.GetRelname()}, nil
	}
	subquery := node.GetRangeSubselect()
	inner := subquery.GetSubquery().GetSelectStmt()
	if len(inner.GetFromClause()) == 0 || len(subquery.GetAlias().GetColnames()) > 0 {
		return query{}, unsupported("selecting from anything but a plain table")
	}
	q, err := t.selection(inner)
	if err != nil {
		return q, err
	}
	if slices.ContainsFunc(slices.Concat(inner.TargetList, inner.SortClause), mayChangeRows) {
		return q, unsupported("a function in a subquery's columns, which may change the number of rows,")
	}
	t.outputs = t.outputsOf(inner)
	t.qualifier = subquery.GetAlias().GetAliasname()
	return q, nil
}

// outputsOf maps the names of a subquery's columns to those of the table, or to "" for
// one that it computes.
func (t *translator) outputsOf(subquery *ast.SelectStmt) map[string]string {
	outputs := make(map[string]string)
	for _, item := range subquery.TargetList {
		target := item.GetResTarget()
		fields := target.GetVal().GetColumnRef().GetFields()
		switch name := syntax.LastName(fields); {
		case len(fields) > 0 && name == "": // a star
			maps.Copy(outputs, t.outputs)
		case target.GetName() != "":
			outputs[target.GetName()] = t.tableColumn(name)
		default:
			outputs[name] = t.tableColumn(name)
		}
	}
	return outputs
}

// tableColumn returns the table's name for a column, or nothing if a subquery computed it.
func (t *translator) tableColumn(name string) string {
	if column, renamed := t.outputs[name]; renamed {
		return column
	}
	return name
}

// mayChangeRows reports whether an expression may hold an aggregate, or a function
// that returns a set.
func mayChangeRows(node *ast.Node) bool {
	return syntax.Contains(node, func(part any) bool {
		switch part := part.(type) {
		case *ast.FuncCall:
			return !isOfOneRow(part)
		case *ast.JsonObjectAgg, *ast.JsonArrayAgg:
			return true
		}
		return false
	})
}
