package harvest

import (
	"strings"

	"github.com/sqlc-dev/oliphant/ast"
)

// analysis is what parsing a plan's condition shows. It holds for all the
// conditions of one template.
type analysis struct {
	// skeletons are those of its conjuncts, if they are known.
	skeletons skeletons
	nullTests int
	unstable  bool
	times     []timeUse
	textCasts []typedColumn
	// constants has the type of each constant that is compared with a column.
	constants []typedColumn
}

// typedColumn pairs a column with a type's name.
type typedColumn struct{ column, typeName string }

func (c *common) analyze(where string) *analysis {
	var buffer [512]byte
	return c.analyses.get(conditionTemplate(buffer[:0], where), func() *analysis {
		a := &analysis{}
		if condition := parseCondition(strings.Clone(where)); condition != nil || where == "" {
			a.skeletons, a.times, a.textCasts = conjunctSkeletons(condition), timeUses(condition), textCasts(condition)
			a.constants, a.nullTests, a.unstable = constantTypes(condition), countNullTests(condition), isUnstable(condition)
		}
		return a
	})
}

func (c *common) statementOf(query string) *statement {
	var buffer [512]byte
	if query == "" || len(query) > maxStatementBytes {
		return readStatement(query)
	}
	return c.statements.get(queryTemplate(buffer[:0], query), func() *statement { return readStatement(strings.Clone(query)) })
}

var textTypes = setOf("text varchar bpchar name")

// textCasts lists the casts of a column to a type that has a collation.
func textCasts(condition *ast.Node) (casts []typedColumn) {
	inspect(condition, func(part any) bool {
		if cast, ok := part.(*ast.TypeCast); ok && cast.GetArg().GetColumnRef() != nil {
			if to := lastName(cast.GetTypeName().GetNames()); textTypes[to] {
				casts = append(casts, typedColumn{lastName(cast.GetArg().GetColumnRef().GetFields()), to})
			}
		}
		return true
	})
	return casts
}
