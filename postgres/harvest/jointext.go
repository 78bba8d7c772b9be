package harvest

import (
	"slices"
	"strings"

	"github.com/sqlc-dev/oliphant/ast"

	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/internal/pgsql/joinquery"
	"github.com/selfit-dev/selfit/internal/pgsql/syntax"
)

// countQuery writes a whole label.
func countQuery(from string, conjuncts ...string) string {
	if len(conjuncts) == 0 {
		return "SELECT count(*) FROM " + from
	}
	return "SELECT count(*) FROM " + from + " WHERE " + strings.Join(conjuncts, " AND ")
}

// queryOf writes a sub-join, or says why a fit would refuse its shape. It goes by the order of the
// aliases, so that the order of the plan's joins does not show.
func (c *common) queryOf(sub subjoin) (string, reason) {
	var tables, equalities, conditions []string
	byAlias := func(a, b *member) int { return strings.Compare(a.alias, b.alias) }
	for _, m := range slices.SortedFunc(slices.Values(sub.members), byAlias) {
		tables = append(tables, m.table.tableName()+" AS "+c.sqlName(m.alias))
		if m.where != "" {
			conditions = append(conditions, m.where)
		}
	}
	column := func(key joinKey) string { return c.sqlName(key.alias) + "." + c.sqlName(key.column) }
	for _, e := range sortedEqualities(sub.equalities) {
		equalities = append(equalities, column(e[0])+" = "+column(e[1]))
	}
	if len(equalities) < len(tables)-1 {
		return "", crossJoin
	}
	from := strings.Join(tables, ", ")
	if !c.isTree(countQuery(from, equalities...)) {
		return "", notTree
	}
	return countQuery(from, slices.Concat(equalities, conditions)...), ""
}

// isTree asks the fit's own reader whether it takes a join. The query has only the equalities,
// so a log has few different ones.
func (c *common) isTree(query string) bool {
	return *c.trees.get([]byte(query), func() *bool {
		statement, err := joinquery.Parse(query)
		if err == nil {
			_, err = statement.Resolve(func(joinquery.Column) bool { return true }) // each column has its alias
		}
		return new(err == nil)
	})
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
