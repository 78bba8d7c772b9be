package harvest

import (
	"slices"
	"strings"

	"github.com/sqlc-dev/oliphant/ast"

	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/internal/pgsql/syntax"
)

// countQuery writes a whole label. The condition may be empty.
func countQuery(from, where string) string {
	if where == "" {
		return "SELECT count(*) FROM " + from
	}
	return "SELECT count(*) FROM " + from + " WHERE " + where
}

// queryOf writes a sub-join in the order of its aliases, so that the order of the plan's joins does not show.
func (c *common) queryOf(sub subjoin) string {
	var from, conjuncts []string
	column := func(key joinKey) string { return c.sqlName(key.alias) + "." + c.sqlName(key.column) }
	for _, e := range sortedEqualities(sub.equalities) {
		conjuncts = append(conjuncts, column(e[0])+" = "+column(e[1]))
	}
	byAlias := func(a, b *member) int { return strings.Compare(a.alias, b.alias) }
	for _, m := range slices.SortedFunc(slices.Values(sub.members), byAlias) {
		from = append(from, m.table.tableName()+" AS "+c.sqlName(m.alias))
		if m.where != "" {
			conjuncts = append(conjuncts, m.where)
		}
	}
	return countQuery(strings.Join(from, ", "), strings.Join(conjuncts, " AND "))
}

// tableName is the table's name as a label has it, with its schema unless that is the default.
func (c *collector) tableName() string {
	schema, name := pgsql.NameAsTyped(c.target.schema), pgsql.NameAsTyped(c.target.name)
	if schema == defaultSchema || schema == "" {
		return c.sqlName(name)
	}
	return c.sqlName(schema) + "." + c.sqlName(name)
}

// sqlName puts a name in quotes if it needs them. The grammar decides, since it knows the keywords.
func (c *common) sqlName(name string) string {
	return *c.names.get([]byte(name), func() *string {
		written := strings.Clone(pgsql.PlainName(name))
		if parseCondition(written).GetColumnRef() == nil {
			written = pgsql.QuoteName(name)
		}
		return &written
	})
}

// qualify puts an alias before each column of a condition.
func qualify(where, alias string) (qualified string, parsed bool) {
	condition := parseCondition(where)
	var starts []int
	syntax.Walk(condition, func(part any) bool {
		if column, ok := part.(*ast.ColumnRef); ok {
			starts = append(starts, int(column.GetLocation())-len(syntax.ConditionPrefix))
		}
		return true
	})
	slices.Sort(starts)
	var out strings.Builder
	copied := 0
	for _, start := range slices.Compact(starts) {
		out.WriteString(where[copied:start] + alias + ".")
		copied = start
	}
	return out.String() + where[copied:], condition != nil
}
