package harvest

import (
	"cmp"
	"hash/maphash"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlc-dev/oliphant/ast"

	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/internal/pgsql/syntax"
	"github.com/selfit-dev/selfit/postgres/catalog"
)

// From its sixth run, a prepared statement may use a generic plan, which shows $1
// in place of a constant. The log has the parameter's value, but not its type, and
// the type can change the count: as a real, 0.1 is another number than as a double
// precision. It comes from the first of these that has it:
//
//  1. the list in PREPARE;
//  2. an earlier run of the same text, whose custom plan shows a typed constant;
//  3. the type of the column or of its cast, if the value means the same in any type that can meet it.
//
// A value that means the same in every type needs none.

// parameterTypes holds what custom plans have shown: the type of the constants with
// which a text compares a column, or "" if they have several.
type parameterTypes struct {
	seed    maphash.Seed
	byUse   map[columnUse]string
	catalog *catalog.Table
	// operands has those of each printed condition, by the place of their parameter.
	operands memo[map[int]operand]
}

type columnUse struct {
	query  uint64 // a hash of the text
	column string
}

// maxColumnUses bounds the memory that a log of ever new texts takes.
const maxColumnUses = 1 << 18

func newParameterTypes(facts *catalog.Table) *parameterTypes {
	return &parameterTypes{seed: maphash.MakeSeed(), byUse: make(map[columnUse]string), catalog: facts}
}

// operand is what a condition compares directly with an expression of one column.
type operand struct {
	*ast.Node
	column string
	// against is the expression.
	against *ast.Node
	// array says that the operand is the whole list of ANY or ALL, as $1 is in a = ANY ($1).
	array bool
	// item says that it is in such a list, as in a = ANY (ARRAY[$1, $2]), and converted
	// that this list is cast as a whole.
	item, converted bool
}

func operandsOf(condition *ast.Node) (operands []operand) {
	forEachAtom(condition, func(atom *ast.Node) {
		for atom.GetBooleanTest() != nil {
			atom = atom.GetBooleanTest().GetArg()
		}
		comparison := atom.GetAExpr()
		columns := columnsIn(comparison)
		if len(columns) != 1 || !comparisonOperators[syntax.LastName(comparison.GetName())] {
			return
		}
		kind := comparison.GetKind()
		o := operand{Node: comparison.GetRexpr(), column: columns[0], against: comparison.GetLexpr()}
		o.array = kind == ast.A_Expr_Kind_AEXPR_OP_ANY || kind == ast.A_Expr_Kind_AEXPR_OP_ALL
		if len(columnsIn(o.against)) == 0 && !o.array {
			o.Node, o.against = o.against, o.Node
		}
		list := cmp.Or(o.GetAArrayExpr(), o.GetTypeCast().GetArg().GetAArrayExpr())
		if list == nil {
			operands = append(operands, o)
		}
		for _, item := range list.GetElements() {
			operands = append(operands, operand{
				Node:      item,
				column:    o.column,
				against:   o.against,
				item:      true,
				converted: o.GetTypeCast() != nil,
			})
		}
	})
	return operands
}

// constantTypes pairs each operand's column with the operand's type, or with "" if it is no constant.
func constantTypes(condition *ast.Node) (types []typedColumn) {
	for _, operand := range operandsOf(condition) {
		var shown string
		switch constant := operand.GetAConst(); {
		case operand.GetTypeCast().GetArg().GetAConst() != nil:
			shown = elementType(operand.GetTypeCast().GetTypeName())
		case constant.GetIval() != nil:
			shown = "int4"
		case constant.GetFval() != nil:
			shown = "numeric"
		}
		types = append(types, typedColumn{operand.column, shown})
	}
	return types
}

// learn notes the types of a scan's constants, if its plan is a custom one.
func (t *parameterTypes) learn(query string, scan *node, condition *analysis) {
	if slices.ContainsFunc([]string{scan.IndexCond, scan.RecheckCond, scan.Filter}, hasParameters) {
		return
	}
	hash := maphash.String(t.seed, query)
	for _, constant := range condition.constants {
		use := columnUse{hash, constant.column}
		if earlier, seen := t.byUse[use]; seen && earlier != constant.typeName {
			t.byUse[use] = ""
		} else if !seen && len(t.byUse) < maxColumnUses {
			t.byUse[use] = constant.typeName
		}
	}
}

func hasParameters(printed string) bool {
	isParameter := func(t token) bool { return t.kind == parameter }
	return strings.Contains(printed, "$") && slices.ContainsFunc(tokenize(printed), isParameter)
}

// bind replaces the parameters in a printed condition with constants.
func (t *parameterTypes) bind(o *outline, printed string) (string, reason) {
	if !hasParameters(printed) {
		return printed, ""
	}
	operands := t.parameterOperands(printed)
	values := parseParameters(o.Parameters)
	var out strings.Builder
	copied := 0
	for ref := range tokensOf(printed) {
		if ref.kind != parameter {
			continue
		}
		value, logged := values[ref.text]
		switch {
		case o.subplanResults[ref.text]:
			return "", hasSubquery
		case !logged:
			return "", hasParameter
		case strings.HasSuffix(value, "...'"):
			return "", cutParameter
		}
		use, compared := operands[ref.start]
		typeName := o.statement.declaredType(ref.text)
		if typeName == "" && use.isUncastParameter() {
			typeName = t.infer(o.Query, use, value)
		}
		if typeName == "" && !mayStayUntyped(value, use, compared) {
			return "", untypedParameter
		}
		out.WriteString(printed[copied:ref.start] + constantOf(value, typeName))
		copied = ref.end()
	}
	return out.String() + printed[copied:], ""
}

// parameterOperands returns the operands of a printed condition that are parameters, by
// their place in its text.
func (t *parameterTypes) parameterOperands(printed string) map[int]operand {
	return *t.operands.get([]byte(printed), func() *map[int]operand {
		byPlace := make(map[int]operand)
		for _, operand := range operandsOf(parseCondition(strings.Clone(printed))) {
			if ref := cmp.Or(operand.GetParamRef(), operand.GetTypeCast().GetArg().GetParamRef()); ref != nil {
				byPlace[int(ref.GetLocation())-len(syntax.ConditionPrefix)] = operand
			}
		}
		return &byPlace
	})
}

func (o operand) isUncastParameter() bool { return o.GetParamRef() != nil && !o.converted }

// mayStayUntyped reports whether a parameter's value means the same as a plain string.
// compared says that it is an operand, which then takes its column's type.
func mayStayUntyped(value string, use operand, compared bool) bool {
	if use.item && use.isUncastParameter() {
		return false // in ARRAY[…], a plain string is text whatever the column
	}
	return value == "NULL" || compared && needsNoType(value, use.array)
}

// parseParameters maps each $n to its value as SQL writes it.
func parseParameters(text string) map[string]string {
	values := make(map[string]string)
	tokens := tokenize(text)
	for i, t := range tokens {
		sign, value := tokens.at(i+1), tokens.at(i+2)
		if t.kind == parameter && sign.text == "=" && (value.kind == literal || value.text == "NULL") {
			values[t.text] = value.text
		}
	}
	return values
}

// constantOf writes a value much as a custom plan would: 7 for a small integer, and
// otherwise with a cast, as '2024-03-01'::date.
func constantOf(value, typeName string) string {
	bare := strings.Trim(value, "'")
	switch _, err := strconv.ParseUint(bare, 10, 31); {
	case typeName == "":
		return value
	case groupOf(typeName) == pgsql.Integers && err == nil:
		return bare
	}
	return value + "::" + typeName
}

// infer returns a type in which a value compares as it did, or "".
func (t *parameterTypes) infer(query string, use operand, value string) string {
	own := elementType(use.against.GetTypeCast().GetTypeName())
	if t.catalog != nil && use.against.GetColumnRef() != nil && t.catalog.Column(use.column) != nil {
		own = t.catalog.Column(use.column).Type
	}
	learnt := t.byUse[columnUse{maphash.String(t.seed, query), use.column}]
	typeName := cmp.Or(learnt, typeBeside(own, value, use.array))
	if typeName != "" && use.array {
		return typeName + "[]"
	}
	return typeName
}
