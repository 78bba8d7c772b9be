package sql

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/sqlc-dev/oliphant/ast"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/internal/pgsql/syntax"
)

func (t *translator) operands(nodes ...*ast.Node) ([]operand, error) {
	items := make([]operand, len(nodes))
	for i, node := range nodes {
		var err error
		if items[i], err = t.operand(node); err != nil {
			return nil, err
		}
	}
	return items, nil
}

// operand reads a column, a constant, or an expression that can be a derived column.
func (t *translator) operand(node *ast.Node) (operand, error) {
	x, err := t.plainOperand(node)
	if errors.Is(err, core.ErrUnsupported) {
		return t.derive(node, err)
	}
	return x, err
}

// plainOperand reads a column or a constant, after any casts and folding.
func (t *translator) plainOperand(node *ast.Node) (operand, error) {
	switch n := node.GetNode().(type) {
	case *ast.Node_AConst:
		value, err := readLiteral(n.AConst)
		return operand{value: value}, err
	case *ast.Node_ColumnRef:
		return t.column(n.ColumnRef.GetFields())
	case *ast.Node_TypeCast:
		x, err := t.plainOperand(n.TypeCast.GetArg())
		if err != nil {
			return x, err
		}
		return x.cast(typeOf(n.TypeCast.GetTypeName()))
	case *ast.Node_AExpr:
		return t.arithmetic(n.AExpr)
	case *ast.Node_FuncCall:
		return t.call(n.FuncCall)
	case *ast.Node_SqlvalueFunction, *ast.Node_CoalesceExpr, *ast.Node_MinMaxExpr:
		return operand{}, unsupported("a function")
	case *ast.Node_SubLink:
		return operand{}, unsupported("a subquery")
	case *ast.Node_ParamRef:
		return operand{}, unknownParameter(n.ParamRef)
	}
	return operand{}, unsupported("an operand that is neither a column nor a constant")
}

func unknownParameter(ref *ast.ParamRef) error {
	return unsupported("the parameter $%d, whose value is unknown,", ref.GetNumber())
}

func (t *translator) column(fields []*ast.Node) (operand, error) {
	name := syntax.LastName(fields)
	if name == "" {
		return operand{}, unsupported("a whole row as an operand")
	}
	qualifier := syntax.Qualifier(fields)
	if t.qualifier == "" {
		t.qualifier = qualifier
	} else if qualifier != "" && qualifier != t.qualifier {
		return operand{}, unsupported("a join, of %q and %q,", t.qualifier, qualifier)
	}
	if t.tableColumn(name) == "" {
		return operand{}, unsupported("filtering on %q, which a subquery computes,", name)
	}
	return operand{column: column{name: t.tableColumn(name)}}, nil
}

var unquotedDate = regexp.MustCompile(
	`^(\d{4}-\d\d?-\d\d?|\d{4}/\d\d?/\d\d?|\d\d?-\d\d?-\d{4}|\d\d?/\d\d?/\d{4}|\d{4}-0\d)\b`)

// checkDateQuotes catches 2024-03-01, which PostgreSQL takes for 2020.
func (t *translator) checkDateQuotes(n *ast.A_Expr) error {
	if first := n.GetLexpr().GetAConst(); first != nil {
		if date := unquotedDate.FindString(t.textAt(first.GetLocation())); date != "" {
			return fmt.Errorf("%s is arithmetic, not a date; quote it, as '%[1]s'", date)
		}
	}
	return nil
}

// arithmetic folds an operator on constants.
func (t *translator) arithmetic(n *ast.A_Expr) (operand, error) {
	if err := t.checkDateQuotes(n); err != nil {
		return operand{}, err
	}
	op := syntax.LastName(n.GetName())
	cannot := unsupported("computing with %s inside a comparison", op)
	if n.GetKind() != ast.A_Expr_Kind_AEXPR_OP {
		return operand{}, cannot
	}
	right, err := t.plainOperand(n.GetRexpr())
	if err != nil || n.GetLexpr() == nil && op == "+" {
		return right, err
	}
	// A minus sign before x is read as -1 * x.
	left := operand{value: constant{text: "-1", class: whole}}
	switch {
	case n.GetLexpr() != nil:
		left, err = t.plainOperand(n.GetLexpr())
	case op == "-":
		op = "*"
	default:
		err = cannot
	}
	if err != nil {
		return operand{}, err
	}
	if left.isColumn() || right.isColumn() {
		return operand{}, cannot
	}
	value, err := fold(left.value, op, right.value)
	return operand{value: value}, err
}

// call reads the few functions that keep a column's order, or that ORMs apply to constants.
func (t *translator) call(n *ast.FuncCall) (operand, error) {
	name := syntax.LastName(n.GetFuncname())
	cannot := unsupported("the function %q", name)
	args := make([]operand, len(n.GetArgs()))
	for i, arg := range n.GetArgs() {
		x, err := t.plainOperand(arg)
		if errors.Is(err, core.ErrUnsupported) {
			return operand{}, cannot
		}
		if err != nil {
			return operand{}, err
		}
		args[i] = x
	}
	switch {
	case syntax.FunctionOf(n).Origin != pgsql.BuiltIn: // such as app.date(x), which may do anything
	case name == "date" && len(args) == 1:
		return args[0].cast(sqlType{name: "date"})
	case name == "date_trunc" && len(args) == 2 && args[0].isString():
		return args[1].truncated(strings.ToLower(args[0].value.text))
	case name == "timezone" && len(args) == 2 && strings.EqualFold(args[0].value.text, "UTC") && args[1].isColumn():
		return args[1].cast(sqlType{name: "timestamp"})
	case (name == "lower" || name == "upper") && len(args) == 1 && args[0].isString() && isASCII(args[0].value.text):
		convert := strings.ToLower
		if name == "upper" {
			convert = strings.ToUpper
		}
		return operand{value: constant{text: convert(args[0].value.text), class: category, cast: "text"}}, nil
	}
	return operand{}, cannot
}

// isASCII reports whether text has only letters whose case is the same in most locales.
func isASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r > '~' })
}

func (t *translator) textAt(location int32) string {
	return t.source[min(max(int(location), 0), len(t.source)):]
}

var errDoubleQuotes = errors.New("if it is text, use single quotes")

// checkQuotes catches state = "NY", which PostgreSQL takes for two columns.
func (t *translator) checkQuotes(n *ast.A_Expr) error {
	quoted := func(node *ast.Node) bool {
		ref := node.GetColumnRef()
		return len(ref.GetFields()) == 1 && strings.HasPrefix(t.textAt(ref.GetLocation()), `"`)
	}
	if n.GetLexpr().GetColumnRef() == nil && n.GetLexpr().GetFuncCall() == nil {
		return nil
	}
	op, _ := operatorNamed(syntax.LastName(n.GetName()))
	for _, right := range append([]*ast.Node{n.GetRexpr()}, n.GetRexpr().GetList().GetItems()...) {
		name := nameOfColumn(right)
		// Programs quote every name, and people only those that need it. So "a" = "b" is
		// two columns, while a = "b" and "a" = "NY" are likely slips.
		looksLikeText := !quoted(n.GetLexpr()) || name != strings.ToLower(name)
		if quoted(right) && !op.orders() && looksLikeText {
			return fmt.Errorf("%w; %w, as '%s', and if it is a column, write its table's name before it",
				unsupported("comparing with the column %q", name), errDoubleQuotes, excerpt(name))
		}
	}
	return nil
}

// array reads the right side of ANY or ALL.
func (t *translator) array(node *ast.Node) ([]operand, error) {
	if list := node.GetAArrayExpr(); list != nil {
		items, err := t.operands(list.GetElements()...)
		if err != nil {
			return nil, err
		}
		return unifyElements(items)
	}
	if cast := node.GetTypeCast(); cast != nil {
		items, err := t.array(cast.GetArg())
		if err != nil {
			return nil, err
		}
		element := typeOf(cast.GetTypeName())
		element.array = false
		return castAll(items, element)
	}
	x, err := t.plainOperand(node)
	if err != nil {
		return nil, err
	}
	return arrayElements(x)
}

func readLiteral(n *ast.A_Const) (constant, error) {
	switch v := n.GetVal().(type) {
	case nil:
		return constant{null: true}, nil
	case *ast.A_Const_Ival:
		return constant{text: strconv.Itoa(int(v.Ival.GetIval())), class: whole}, nil
	case *ast.A_Const_Fval:
		return numberLiteral(v.Fval.GetFval()), nil
	case *ast.A_Const_Boolval:
		return constant{text: strconv.FormatBool(v.Boolval.GetBoolval()), class: boolean}, nil
	case *ast.A_Const_Sval:
		return constant{text: v.Sval.GetSval()}, nil
	}
	return constant{}, unsupported("a bit string")
}

// nameOfColumn is empty for anything but a column.
func nameOfColumn(node *ast.Node) string { return syntax.LastName(node.GetColumnRef().GetFields()) }

func typeOf(n *ast.TypeName) sqlType {
	t := sqlType{name: syntax.LastName(n.GetNames()), sized: len(n.GetTypmods()) > 0, array: len(n.GetArrayBounds()) > 0}
	for i, modifier := range n.GetTypmods()[:min(len(n.GetTypmods()), len(t.modifiers))] {
		t.modifiers[i] = int(modifier.GetAConst().GetIval().GetIval())
	}
	return t
}
