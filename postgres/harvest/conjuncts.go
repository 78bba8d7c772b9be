package harvest

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sqlc-dev/oliphant/ast"

	"github.com/selfit-dev/selfit/internal/pgsql/syntax"
)

// showsWholeQuery reports whether a scan's condition is all of its query's.
//
// The planner leaves out the conjuncts that a partial index or a constraint
// already ensures. It also rewrites the others, so the two conditions are compared
// by skeleton: which columns are tested, under which ANDs and ORs. The planner can
// split a conjunct only into smaller ones, so if the skeletons are equal, none
// was left out. For example, a > 1 AND a < 5 has two conjuncts on a, so a scan that
// shows only a < 5 has lost one.
func (s *statement) showsWholeQuery(condition *analysis) bool {
	known := s.skeletons.known && condition.skeletons.known
	return s.simple && known && slices.Equal(s.skeletons.keys, condition.skeletons.keys)
}

// holdsForAllParts reports whether a condition that one partition shows is the
// query's, as the others apply it too. On a partition with NOT NULL, the planner
// drops IS NOT NULL, and makes <> of IS DISTINCT FROM.
func (s *statement) holdsForAllParts(condition *analysis) bool {
	return s.showsWholeQuery(condition) && s.nullTests == condition.nullTests
}

// countNullTests counts the expressions that a NOT NULL constraint can simplify.
func countNullTests(tree *ast.Node) (count int) {
	syntax.Walk(tree, func(part any) bool {
		switch part := part.(type) {
		case *ast.NullTest, *ast.BooleanTest, *ast.CoalesceExpr:
			count++
		case *ast.A_Expr:
			if kind := part.GetKind(); kind == ast.A_Expr_Kind_AEXPR_DISTINCT || kind == ast.A_Expr_Kind_AEXPR_NOT_DISTINCT {
				count++
			}
		}
		return true
	})
	return count
}

// skeletons has a sorted key for each conjunct that has a column. They are not
// known if the planner may turn an atom into several.
type skeletons struct {
	keys  []string
	known bool
}

func conjunctSkeletons(condition *ast.Node) skeletons {
	if condition == nil {
		return skeletons{known: true}
	}
	whole, known := skeletonOf(condition, false)
	var keys []string
	for _, conjunct := range join(conjunction, whole).parts {
		if conjunct.connective != atom || len(conjunct.columns) > 0 {
			keys = append(keys, conjunct.key())
		}
	}
	slices.Sort(keys)
	return skeletons{keys, known}
}

// skeleton is a condition in negation normal form, whose atoms are reduced to
// their columns.
type skeleton struct {
	connective connective
	parts      []skeleton
	columns    []string
}

type connective uint8

const (
	atom connective = iota
	conjunction
	disjunction
)

// under applies De Morgan's laws: a negation swaps AND and OR.
func (c connective) under(negated bool) connective {
	if negated {
		return conjunction + disjunction - c
	}
	return c
}

// join flattens parts that have the same connective, as the planner does.
func join(c connective, parts ...skeleton) skeleton {
	joined := skeleton{connective: c}
	for _, part := range parts {
		if part.connective == c {
			joined.parts = append(joined.parts, part.parts...)
		} else {
			joined.parts = append(joined.parts, part)
		}
	}
	return joined
}

// key writes a skeleton so that the order of its parts does not count, as OR(("a") ("b")).
func (s skeleton) key() string {
	var keys []string
	for _, column := range s.columns {
		keys = append(keys, strconv.Quote(column))
	}
	for _, part := range s.parts {
		keys = append(keys, part.key())
	}
	slices.Sort(keys)
	// An OR of atoms cannot be split, but those on one column may become one ANY.
	nested := slices.ContainsFunc(s.parts, func(part skeleton) bool { return part.connective != atom })
	if s.connective == disjunction && !nested {
		keys = slices.Compact(keys)
		if len(keys) == 1 {
			return keys[0]
		}
	}
	return [...]string{atom: "(", conjunction: "AND(", disjunction: "OR("}[s.connective] + strings.Join(keys, " ") + ")"
}

func skeletonOf(condition *ast.Node, negated bool) (s skeleton, known bool) {
	logic := condition.GetBoolExpr()
	if logic == nil {
		return atomSkeleton(condition, negated)
	}
	c := conjunction
	switch logic.GetBoolop() {
	case ast.BoolExprType_NOT_EXPR:
		return skeletonOf(logic.GetArgs()[0], !negated)
	case ast.BoolExprType_OR_EXPR:
		c = disjunction
	}
	parts := make([]skeleton, len(logic.GetArgs()))
	for i, arg := range logic.GetArgs() {
		parts[i], known = skeletonOf(arg, negated)
		if !known {
			return s, false
		}
	}
	return join(c.under(negated), parts...), true
}

var (
	comparisonOperators = setOf("= <> < <= > >=")
	valueOperators      = setOf("+ - * / % || -> ->> #> #>>")
)

func atomSkeleton(condition *ast.Node, negated bool) (s skeleton, known bool) {
	s.columns = columnsIn(condition)
	comparison := condition.GetAExpr()
	switch {
	case len(s.columns) == 0:
		return s, true
	case condition.GetNullTest() != nil:
		return s, isValue(condition.GetNullTest().GetArg())
	case condition.GetBooleanTest() != nil:
		return s, condition.GetBooleanTest().GetArg().GetColumnRef() != nil
	case comparison == nil:
		return s, condition.GetColumnRef() != nil
	case !isValue(comparison.GetLexpr()) || !isValue(comparison.GetRexpr()):
		return s, false
	}
	// With a column among its items, a list becomes an atom for each.
	if items := comparison.GetRexpr().GetList(); items != nil && len(columnsIn(items)) > 0 {
		return s, false
	}
	switch kind := comparison.GetKind(); kind {
	case ast.A_Expr_Kind_AEXPR_BETWEEN, ast.A_Expr_Kind_AEXPR_NOT_BETWEEN:
		// The planner makes two comparisons of BETWEEN, and four if it is symmetric.
		negated = negated != (kind == ast.A_Expr_Kind_AEXPR_NOT_BETWEEN)
		return join(conjunction.under(negated), s, s), true
	case ast.A_Expr_Kind_AEXPR_BETWEEN_SYM, ast.A_Expr_Kind_AEXPR_NOT_BETWEEN_SYM:
		negated = negated != (kind == ast.A_Expr_Kind_AEXPR_NOT_BETWEEN_SYM)
		oneOrder := join(conjunction.under(negated), s, s)
		return join(disjunction.under(negated), oneOrder, oneOrder), true
	}
	return s, comparisonOperators[syntax.LastName(comparison.GetName())]
}

// isValue reports whether an operand is free of conditions, and of functions that
// the planner may replace with conditions.
func isValue(operand *ast.Node) bool {
	value := true
	syntax.Walk(operand, func(part any) bool {
		switch part := part.(type) {
		case *ast.ColumnRef, *ast.A_Const, *ast.ParamRef, *ast.TypeName, *ast.String:
			return false
		case *ast.TypeCast, *ast.CollateClause, *ast.List, *ast.A_ArrayExpr, *ast.CoalesceExpr:
			return true
		case *ast.A_Expr:
			if valueOperators[syntax.LastName(part.GetName())] {
				return true
			}
		case *ast.FuncCall:
			if isBuiltIn(part) && syntax.LastName(part.GetFuncname()) != "starts_with" { // which becomes two bounds
				return true
			}
		}
		// The planner folds anything else to a constant, unless it is a row or has a column.
		_, row := part.(*ast.RowExpr)
		value = value && !row && len(columnsIn(part)) == 0
		return false
	})
	return value
}
