package harvest

import (
	"strings"

	"github.com/sqlc-dev/oliphant/ast"

	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/internal/pgsql/syntax"
)

// analysis is what parsing a plan's condition shows. It holds for all the
// conditions of one template.
type analysis struct {
	// skeletons are those of its conjuncts, if they are known.
	skeletons skeletons
	nullTests int
	// unstable says that it may depend on more than the row and the settings.
	unstable  bool
	settings  settingUses
	times     []timeUse
	textCasts []typedColumn
	// constants has the type of each constant that is compared with a column.
	constants []typedColumn
}

// typedColumn pairs a column with a type's name.
type typedColumn struct{ column, typeName string }

// shortTemplate is room on the stack that is enough for most templates.
const shortTemplate = 512

func (c *common) analyze(where string) *analysis {
	var buffer [shortTemplate]byte
	return c.analyses.get(conditionTemplate(buffer[:0], where), func() *analysis {
		// The clone keeps the tree from holding on to the whole plan's text.
		condition := parseCondition(strings.Clone(where))
		if condition == nil && where != "" {
			return &analysis{}
		}
		return &analysis{
			skeletons: conjunctSkeletons(condition),
			nullTests: countNullTests(condition),
			unstable:  isUnstable(condition),
			settings:  settingUsesOf(condition),
			times:     timeUses(condition),
			textCasts: textCasts(condition),
			constants: constantTypes(condition),
		}
	})
}

func (c *common) statementOf(query string) *statement {
	var buffer [shortTemplate]byte
	if query == "" || len(query) > syntax.MaxBytes {
		return readStatement(query)
	}
	template := queryTemplate(buffer[:0], query)
	return c.statements.get(template, func() *statement { return readStatement(strings.Clone(query)) })
}

// textCasts lists the casts of a column to a type that has a collation.
func textCasts(condition *ast.Node) (casts []typedColumn) {
	syntax.Walk(condition, func(part any) bool {
		if cast, ok := part.(*ast.TypeCast); ok && cast.GetArg().GetColumnRef() != nil {
			if to := syntax.LastName(cast.GetTypeName().GetNames()); pgsql.TypeNamed(to).Collatable {
				casts = append(casts, typedColumn{syntax.LastName(cast.GetArg().GetColumnRef().GetFields()), to})
			}
		}
		return true
	})
	return casts
}
