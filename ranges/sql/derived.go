package sql

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sqlc-dev/oliphant"
	"github.com/sqlc-dev/oliphant/ast"
	"google.golang.org/protobuf/proto"

	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/internal/pgsql/syntax"
)

// An expression of one row that no interval describes becomes a derived column: a hidden
// axis that is named by the expression's text, and tied to the other columns by the
// workload alone. Every table gives a distribution on such a space, so bounds still hold.

// ErrTooManyDerived marks a condition that is unsupported only because its expression is
// not among the [core.ReadOptions.MaxDerived] most used.
var ErrTooManyDerived = errors.New("--max-derived raises the limit")

// isOfOneRow reports whether a call gives one value for each row, from its arguments.
func isOfOneRow(call *ast.FuncCall) bool { return syntax.FunctionOf(call).Input == pgsql.OneRow }

// derive returns the derived column for an expression. The refusal says why it could not be
// read in any better way.
func (t *translator) derive(node *ast.Node, refusal error) (operand, error) {
	node = proto.CloneOf(node)
	d := deriver{translator: t}
	syntax.Walk(node, func(part any) bool {
		if d.err == nil {
			d.err = d.visit(part)
		}
		return d.err == nil
	})
	switch {
	case d.err != nil:
		return operand{}, d.err
	case !d.hasBare && !d.hasQualified:
		return operand{}, refusal
	case d.hasBare && d.hasQualified && !t.hasTable:
		return operand{}, unsupported("a join, as a mix of bare columns and those of %q suggests,", t.qualifier)
	}
	name, err := syntax.Deparse(node)
	if err != nil {
		return operand{}, refusal
	}
	return operand{column: column{name: name, derivation: &derivation{refusal}}}, nil
}

// deriver checks that an expression depends on one row alone, and rewrites it in a standard
// form, so that its text can be a column's name.
type deriver struct {
	*translator
	// hasBare says that it has a column such as a, and hasQualified one such as t.a.
	hasBare, hasQualified bool
	err                   error
}

func (d *deriver) visit(part any) error {
	switch part := part.(type) {
	case *ast.ColumnRef:
		if len(part.GetFields()) > 1 {
			d.hasQualified = true
		} else {
			d.hasBare = true
		}
		x, err := d.column(part.GetFields())
		part.Fields = []*ast.Node{oliphant.MakeStrNode(x.column.name)}
		return err
	case *ast.FuncCall:
		normalizeCall(part)
		if !isOfOneRow(part) {
			name := syntax.LastName(part.GetFuncname())
			return unsupported("the function %q, which may depend on the time or on other rows,", name)
		}
	case *ast.SQLValueFunction:
		return unsupported("a function such as CURRENT_DATE, which depends on the time or the session,")
	case *ast.SubLink:
		return unsupported("a subquery")
	case *ast.ParamRef:
		return unknownParameter(part)
	case *ast.A_Expr:
		normalizeOperator(part)
		return d.checkDateQuotes(part)
	case *ast.A_Const:
		if text := part.GetSval().GetSval(); isMovingTime(text) {
			return unsupported("the moving time '%s'", text)
		}
	}
	return nil
}

// derivation marks a derived column.
type derivation struct {
	// refusal is the error where derived columns are not allowed.
	refusal error
}

// patternKinds has the keyword that people write for each operator that plans show.
var patternKinds = map[string]ast.A_Expr_Kind{"~~": ast.A_Expr_Kind_AEXPR_LIKE, "~~*": ast.A_Expr_Kind_AEXPR_ILIKE}

// normalizeOperator gives one form to what people and plans write in two. For example,
// a plan's (note)::text ~~ '%x%'::text becomes note LIKE '%x%'.
func normalizeOperator(e *ast.A_Expr) {
	op := syntax.LastName(e.GetName())
	kind, isPattern := patternKinds[op]
	takesText := slices.Contains([]string{"->", "->>", "?", "~", "~*"}, op)
	switch {
	case isPattern && (e.GetKind() == ast.A_Expr_Kind_AEXPR_OP || e.GetKind() == kind):
		e.Kind = kind
		dropTextCast(e.GetLexpr())
		dropTextCast(e.GetRexpr())
	case takesText && e.GetRexpr().GetTypeCast().GetArg().GetAConst() != nil:
		dropTextCast(e.GetRexpr())
	}
}

// normalizeCall does the same for a function: lower((name)::text) becomes lower(name).
func normalizeCall(call *ast.FuncCall) {
	name, args := syntax.LastName(call.GetFuncname()), call.GetArgs()
	switch {
	case (name == "lower" || name == "upper") && len(args) == 1:
		dropTextCast(args[0])
	case name == "extract" && len(args) == 2:
		if field := args[0].GetAConst().GetSval(); field != nil {
			field.Sval = strings.ToLower(field.Sval)
		}
	}
}

// dropTextCast removes ::text from a column or a string.
func dropTextCast(n *ast.Node) {
	cast := n.GetTypeCast()
	if cast == nil || typeOf(cast.GetTypeName()) != (sqlType{name: "text"}) {
		return
	}
	if arg := cast.GetArg(); arg.GetColumnRef() != nil || arg.GetAConst().GetSval() != nil {
		n.Node = arg.GetNode()
	}
}

// negations has, for some operators, the one whose negation they are.
var negations = map[string]string{"<>": "=", ">=": "<", "!~~": "~~", "!~~*": "~~*", "!~": "~", "!~*": "~*"}

// mirrors has, for some operators, the one that says the same with the sides swapped.
var mirrors = map[string]string{">": "<", "<=": ">="}

// derivedPredicate makes a boolean column of a whole test. A test and its negation, or
// its mirror image, share one.
func (t *translator) derivedPredicate(node *ast.Node, refusal error) (expr, error) {
	node, negated := standardTest(node)
	x, err := t.derive(node, refusal)
	if err != nil {
		return expr{}, err
	}
	e, err := asCondition(x)
	return negateIf(negated, e), err
}

// standardTest picks one of a test's forms. For example, b > a is a < b, and b <= a is the
// negation of a < b.
func standardTest(node *ast.Node) (standard *ast.Node, negated bool) {
	e := node.GetAExpr()
	kinds := []ast.A_Expr_Kind{ast.A_Expr_Kind_AEXPR_OP, ast.A_Expr_Kind_AEXPR_LIKE, ast.A_Expr_Kind_AEXPR_ILIKE}
	if !slices.Contains(kinds, e.GetKind()) || len(e.GetName()) != 1 {
		return node, false
	}
	op := syntax.LastName(e.GetName())
	left, right := e.GetLexpr(), e.GetRexpr()
	if mirror, ok := mirrors[op]; ok && left != nil {
		op = mirror
		left, right = right, left
	}
	if positive, ok := negations[op]; ok && left != nil {
		op = positive
		negated = true
	}
	// Two columns that are equal go in order of name.
	if op == "=" && nameOfColumn(right) != "" && nameOfColumn(left) > nameOfColumn(right) {
		left, right = right, left
	}
	return oliphant.MakeAExprNode(e.GetKind(), []*ast.Node{oliphant.MakeStrNode(op)}, left, right, 0), negated
}

// limitDerived refuses the conditions that need a derived column which is not allowed: one
// that the model lacks, or else one that is not among the most used.
func (r *reader) limitDerived() {
	needs := make([][]column, len(r.queries))
	uses := make(map[string]int)
	for i := range r.queries {
		if r.faults[i] == nil {
			needs[i] = derivedColumns(&r.queries[i].where)
		}
		for _, c := range needs[i] {
			uses[c.name]++
		}
	}
	allowed := r.options.Space.Names()
	if r.options.Space == nil {
		mostUsedFirst := func(a, b string) int { return cmp.Or(uses[b]-uses[a], cmp.Compare(a, b)) }
		allowed = slices.SortedFunc(maps.Keys(uses), mostUsedFirst)
		allowed = allowed[:min(len(allowed), max(r.options.MaxDerived, 0))]
	}
	for i := range needs {
		k := slices.IndexFunc(needs[i], func(c column) bool { return !slices.Contains(allowed, c.name) })
		if k >= 0 {
			r.faults[i] = r.refuseDerived(needs[i][k])
		}
	}
}

// derivedColumns lists those of a condition, each once.
func derivedColumns(condition *expr) []column {
	var found []column
	condition.walk(func(e *expr) {
		isSame := func(c column) bool { return c.name == e.column.name }
		if e.column.derivation != nil && !slices.ContainsFunc(found, isSame) {
			found = append(found, e.column)
		}
	})
	return found
}

func (r *reader) refuseDerived(c column) error {
	switch {
	case r.options.Space != nil:
		return fmt.Errorf("%w (the model has no derived column %s)", c.derivation.refusal, excerpt(c.name))
	case r.options.MaxDerived <= 0:
		return c.derivation.refusal
	}
	refusal := unsupported("the expression %s, which is not among the %d most used,",
		excerpt(c.name), r.options.MaxDerived)
	return fmt.Errorf("%w; %w", refusal, ErrTooManyDerived)
}
