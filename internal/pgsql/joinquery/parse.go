// Package joinquery reads a SELECT as tables, equalities between their columns, and conditions on
// one table each. It leaves those conditions as text, for package ranges/sql.
//
// [Parse] needs nothing but the statement. [Statement.Resolve] then finds the tables of columns
// that are written without one, and checks that the joins form a tree.
package joinquery

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sqlc-dev/oliphant"
	"github.com/sqlc-dev/oliphant/ast"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/pgsql/syntax"
)

// maxTables lets a set of tables be the bits of one number.
const maxTables = 64

// parseLimits leave room for a long chain of JOINs, which has no comma or AND.
var parseLimits = syntax.Limits{Depth: 100, Chain: 2000, Retried: 6}

// Table is an entry of FROM. Its Alias is its name, if it was given no other.
type Table struct{ Schema, Name, Alias string }

// Statement is a SELECT whose columns may not have found their tables yet.
type Statement struct {
	Tables []Table
	// Regrouped says that a clause such as GROUP BY or LIMIT changes the number of rows after the join.
	Regrouped bool
	conjuncts []conjunct
}

// conjunct is one of the conditions that AND joins.
type conjunct struct {
	columns []reference
	// text has the columns without their tables. It is empty for what is plainly a join.
	text string
	// equates says that it is an equality of two columns. For one of a column and a constant,
	// constant is that.
	equates  bool
	constant *ast.Node
}

// reference is a column of one of the tables from first to before end.
type reference struct {
	name       string
	first, end int
}

func (r reference) certain() bool { return r.end == r.first+1 }

// Unsupported says that the described thing is valid SQL, but cannot be modelled.
func Unsupported(format string, args ...any) error {
	return fmt.Errorf("%s is %w", fmt.Sprintf(format, args...), core.ErrUnsupported)
}

// Parse reads one SELECT, which may follow EXPLAIN. Its error wraps [core.ErrUnsupported] for valid
// SQL that is no inner join of plain tables.
func Parse(text string) (*Statement, error) {
	selection, err := parseSelect(text)
	if err != nil {
		return nil, err
	}
	switch {
	case selection == nil || len(selection.ValuesLists) > 0:
		return nil, Unsupported("a statement other than SELECT")
	case selection.Larg != nil || selection.WithClause != nil:
		return nil, Unsupported("WITH, UNION, INTERSECT or EXCEPT")
	case len(selection.FromClause) == 0:
		return nil, Unsupported("a SELECT without a table")
	}
	s := &Statement{Regrouped: syntax.Regroups(selection)}
	for _, item := range selection.FromClause {
		if err := s.addFrom(item); err != nil {
			return nil, err
		}
	}
	return s, s.addCondition(selection.WhereClause, 0)
}

// parseSelect returns nil for another kind of statement.
func parseSelect(text string) (*ast.SelectStmt, error) {
	if !utf8.ValidString(text) || strings.ContainsRune(text, 0) {
		return nil, errors.New("the query is not UTF-8 text; save it as that")
	}
	statements, _, err := syntax.Parse(text, parseLimits)
	if fault, ok := errors.AsType[*syntax.Error](err); ok {
		return nil, fmt.Errorf("%.120s (character %d); write a whole query, such as "+
			"SELECT count(*) FROM a JOIN b ON a.id = b.a_id", fault.Message, fault.Character)
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %w", err, Unsupported("such a query"))
	}
	if len(statements) != 1 {
		return nil, fmt.Errorf("there are %d statements; give one SELECT", len(statements))
	}
	statement := statements[0].GetStmt()
	if explain := statement.GetExplainStmt(); explain != nil {
		statement = explain.GetQuery()
	}
	return statement.GetSelectStmt(), nil
}

func (s *Statement) addFrom(item *ast.Node) error {
	if join := item.GetJoinExpr(); join != nil {
		return s.addJoin(join)
	}
	from := item.GetRangeVar()
	if from == nil || len(from.GetAlias().GetColnames()) > 0 {
		return Unsupported("selecting from anything but a plain table")
	}
	table := Table{Schema: from.GetSchemaname(), Name: from.GetRelname(), Alias: from.GetRelname()}
	if from.GetAlias() != nil {
		table.Alias = from.GetAlias().GetAliasname()
	}
	switch {
	case s.find(table.Alias) >= 0:
		return Unsupported("calling two tables %q, without an alias to tell them apart,", table.Alias)
	case len(s.Tables) == maxTables:
		return Unsupported("a join of more than %d tables", maxTables)
	}
	s.Tables = append(s.Tables, table)
	return nil
}

func (s *Statement) find(alias string) int {
	return slices.IndexFunc(s.Tables, func(t Table) bool { return t.Alias == alias })
}

func (s *Statement) addJoin(join *ast.JoinExpr) error {
	switch {
	case join.GetJointype() != ast.JoinType_JOIN_INNER:
		return Unsupported("an outer join")
	case join.GetIsNatural():
		return Unsupported("NATURAL JOIN, which does not name its columns,")
	case join.GetAlias() != nil || join.GetJoinUsingAlias() != nil:
		return Unsupported("an alias for a whole join")
	}
	left := len(s.Tables)
	if err := s.addFrom(join.GetLarg()); err != nil {
		return err
	}
	right := len(s.Tables)
	if err := s.addFrom(join.GetRarg()); err != nil {
		return err
	}
	for _, item := range join.GetUsingClause() {
		name := item.GetString_().GetSval()
		columns := []reference{{name, left, right}, {name, right, len(s.Tables)}}
		s.conjuncts = append(s.conjuncts, conjunct{columns: columns, equates: true})
	}
	return s.addCondition(join.GetQuals(), left)
}

// addCondition adds the conjuncts of a condition, which sees the tables from first on.
func (s *Statement) addCondition(node *ast.Node, first int) error {
	if node == nil || node.GetAConst().GetBoolval().GetBoolval() { // TRUE is no condition
		return nil
	}
	if all := node.GetBoolExpr(); all.GetBoolop() == ast.BoolExprType_AND_EXPR {
		for _, part := range all.GetArgs() {
			if err := s.addCondition(part, first); err != nil {
				return err
			}
		}
		return nil
	}
	columns, err := s.takeColumns(node, first)
	if err != nil {
		return err
	}
	c := conjunct{columns: columns}
	c.noteEquality(node.GetAExpr())
	plainJoin := c.equates && columns[0].certain() && columns[1].certain() && columns[0].first != columns[1].first
	if !plainJoin {
		c.text, err = deparse(node)
	}
	s.conjuncts = append(s.conjuncts, c)
	return err
}

func deparse(node *ast.Node) (string, error) {
	text, err := syntax.Deparse(node)
	if err != nil {
		return "", Unsupported("a condition that cannot be written out again (%v)", err)
	}
	return text, nil
}

// takeColumns lists the columns in a condition, and strips them of their tables there.
func (s *Statement) takeColumns(node *ast.Node, first int) (columns []reference, err error) {
	syntax.Walk(node, func(part any) bool {
		switch part := part.(type) {
		case *ast.A_Const:
			return false
		case *ast.SubLink:
			err = Unsupported("a subquery")
		case *ast.ColumnRef:
			column := reference{syntax.LastName(part.Fields), first, len(s.Tables)}
			if alias := syntax.Qualifier(part.Fields); alias != "" {
				column.first = s.find(alias)
				column.end = column.first + 1
				if column.first < 0 {
					err = fmt.Errorf("FROM has no table %.80q; add it, or mend the name", alias)
				}
			}
			if column.name == "" {
				err = Unsupported("a whole row as an operand")
			}
			columns = append(columns, column)
			part.Fields = []*ast.Node{oliphant.MakeStrNode(column.name)}
			return false
		}
		return err == nil
	})
	return columns, err
}

// noteEquality sets equates or constant, if the conjunct is such an equality.
func (c *conjunct) noteEquality(e *ast.A_Expr) {
	if e.GetKind() != ast.A_Expr_Kind_AEXPR_OP || syntax.LastName(e.GetName()) != "=" {
		return
	}
	left, right := isColumn(e.GetLexpr()), isColumn(e.GetRexpr())
	switch {
	case left && right:
		c.equates = true
	case left && len(c.columns) == 1:
		c.constant = e.GetRexpr()
	case right && len(c.columns) == 1:
		c.constant = e.GetLexpr()
	}
}

// wideTypes are those that PostgreSQL casts keys to, and that keep different values apart.
var wideTypes = []string{"text", "varchar", "int8", "numeric"}

// isColumn sees through a cast such as the one in (code)::text, which plans have for varchar.
func isColumn(node *ast.Node) bool {
	if cast := node.GetTypeCast(); cast != nil {
		to := cast.GetTypeName()
		wide := len(to.GetTypmods()) == 0 && slices.Contains(wideTypes, syntax.LastName(to.GetNames()))
		return wide && isColumn(cast.GetArg())
	}
	return node.GetColumnRef() != nil
}
