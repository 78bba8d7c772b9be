package sql

import (
	"errors"

	"github.com/sqlc-dev/oliphant/ast"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/pgsql/syntax"
)

// translator turns one statement's tree into an expr.
type translator struct {
	source    string // what the tree's locations refer to
	bytewise  func(column string) bool
	qualifier string // the table's name or alias, once known
	hasTable  bool
	// outputs has the table's column for each one that a subquery renames.
	outputs map[string]string
}

func (t *translator) condition(node *ast.Node, depth int) (expr, error) {
	if depth > maxDepth {
		return expr{}, errTooDeep
	}
	if n := node.GetBoolExpr(); n != nil {
		return t.logic(n, depth)
	}
	if n := node.GetBooleanTest(); n != nil {
		return t.truthTest(n, depth)
	}
	e, err := t.predicate(node)
	if errors.Is(err, core.ErrUnsupported) && !errors.Is(err, errDoubleQuotes) {
		return t.derivedPredicate(node, err)
	}
	return e, err
}

func (t *translator) predicate(node *ast.Node) (expr, error) {
	switch n := node.GetNode().(type) {
	case *ast.Node_AExpr:
		return t.comparison(n.AExpr)
	case *ast.Node_NullTest:
		x, err := t.operand(n.NullTest.GetArg())
		return negateIf(n.NullTest.GetNulltesttype() == ast.NullTestType_IS_NOT_NULL, nullTest(x)), err
	}
	x, err := t.operand(node)
	if err != nil {
		return expr{}, err
	}
	return asCondition(x)
}

func (t *translator) logic(n *ast.BoolExpr, depth int) (expr, error) {
	e := expr{form: and, args: make([]expr, len(n.GetArgs()))}
	if n.GetBoolop() == ast.BoolExprType_OR_EXPR {
		e.form = or
	} else if n.GetBoolop() == ast.BoolExprType_NOT_EXPR {
		e.form = not
	}
	for i, arg := range n.GetArgs() {
		var err error
		if e.args[i], err = t.condition(arg, depth+1); err != nil {
			return expr{}, err
		}
	}
	return e, nil
}

func (t *translator) truthTest(n *ast.BooleanTest, depth int) (expr, error) {
	test := n.GetBooltesttype()
	if test == ast.BoolTestType_IS_UNKNOWN || test == ast.BoolTestType_IS_NOT_UNKNOWN {
		x, err := t.operand(n.GetArg())
		x.column.cast = sqlType{name: "bool"}
		return negateIf(test == ast.BoolTestType_IS_NOT_UNKNOWN, nullTest(x)), err
	}
	e, err := t.condition(n.GetArg(), depth+1)
	asksFalse := test == ast.BoolTestType_IS_FALSE || test == ast.BoolTestType_IS_NOT_FALSE
	negated := test == ast.BoolTestType_IS_NOT_TRUE || test == ast.BoolTestType_IS_NOT_FALSE
	return negateIf(negated, wrap(isTrue, negateIf(asksFalse, e))), err
}

// comparison reads an operator, or one of IN, ANY, ALL, BETWEEN, LIKE and IS DISTINCT FROM.
func (t *translator) comparison(n *ast.A_Expr) (expr, error) {
	kind, name := n.GetKind(), syntax.LastName(n.GetName())
	if kind == ast.A_Expr_Kind_AEXPR_NULLIF {
		return expr{}, unsupported("a function")
	}
	if err := t.checkQuotes(n); err != nil {
		return expr{}, err
	}
	// Plans show LIKE as ~~, and NOT LIKE as !~~.
	if (name == "~~" || name == "!~~") && (kind == ast.A_Expr_Kind_AEXPR_LIKE || kind == ast.A_Expr_Kind_AEXPR_OP) {
		e, err := t.like(n)
		return negateIf(name == "!~~", e), err
	}
	op, err := operatorNamed(name)
	if err != nil && !isBetween(kind) { // which has no operator
		return expr{}, err
	}
	left, err := t.operand(n.GetLexpr())
	if err != nil {
		return expr{}, err
	}
	right, err := t.rightSide(n)
	if err != nil {
		return expr{}, err
	}
	switch {
	case isBetween(kind):
		symmetric := kind == ast.A_Expr_Kind_AEXPR_BETWEEN_SYM || kind == ast.A_Expr_Kind_AEXPR_NOT_BETWEEN_SYM
		negated := kind == ast.A_Expr_Kind_AEXPR_NOT_BETWEEN || kind == ast.A_Expr_Kind_AEXPR_NOT_BETWEEN_SYM
		e, err := between(left, right[0], right[1], symmetric)
		return negateIf(negated, e), err
	case kind == ast.A_Expr_Kind_AEXPR_DISTINCT || kind == ast.A_Expr_Kind_AEXPR_NOT_DISTINCT:
		e, err := notDistinct(left, right[0])
		return negateIf(kind == ast.A_Expr_Kind_AEXPR_DISTINCT, e), err
	case kind == ast.A_Expr_Kind_AEXPR_OP_ALL || kind == ast.A_Expr_Kind_AEXPR_IN && op != equal:
		// a < ALL (…) is NOT a >= ANY (…), and NOT IN is <> ALL.
		e, err := compareAny(left, op.opposite(), right...)
		return wrap(not, e), err
	}
	return compareAny(left, op, right...)
}

// isBetween covers BETWEEN with or without NOT and SYMMETRIC.
func isBetween(kind ast.A_Expr_Kind) bool {
	return ast.A_Expr_Kind_AEXPR_BETWEEN <= kind && kind <= ast.A_Expr_Kind_AEXPR_NOT_BETWEEN_SYM
}

// rightSide reads the items of an array or a list, the two limits of BETWEEN, or one operand.
func (t *translator) rightSide(n *ast.A_Expr) ([]operand, error) {
	switch kind := n.GetKind(); {
	case kind == ast.A_Expr_Kind_AEXPR_OP_ANY || kind == ast.A_Expr_Kind_AEXPR_OP_ALL:
		return t.array(n.GetRexpr())
	case kind == ast.A_Expr_Kind_AEXPR_IN:
		items, err := t.operands(n.GetRexpr().GetList().GetItems()...)
		shareType(items)
		return items, err
	case isBetween(kind):
		return t.operands(n.GetRexpr().GetList().GetItems()...)
	}
	return t.operands(n.GetRexpr())
}
