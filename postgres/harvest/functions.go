package harvest

import (
	"github.com/sqlc-dev/oliphant/ast"

	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/internal/pgsql/syntax"
)

// isBuiltIn reports whether a call is known to be of one of PostgreSQL's own functions,
// which run no query.
func isBuiltIn(call *ast.FuncCall) bool { return syntax.FunctionOf(call).Origin == pgsql.BuiltIn }

// isUnstable reports whether a condition may depend on more than the row and the settings.
func isUnstable(condition *ast.Node) bool {
	return syntax.Contains(condition, func(part any) bool {
		switch part := part.(type) {
		case *ast.SQLValueFunction: // such as CURRENT_DATE
			return true
		case *ast.FuncCall:
			// A plan is never in another dialect, so there year(x) is a user's function.
			f := syntax.FunctionOf(part)
			return f.Input != pgsql.OneRow || f.Origin == pgsql.OtherDialect
		}
		return false
	})
}

// settingUses says how a condition's functions depend on the session's settings. A label must
// hold in any session, and a log does not show them. The time zone is left to zones.go.
type settingUses struct {
	// depends says that some call may depend on them, whatever its columns' types.
	depends bool
	// printed has the columns that a function such as concat turns into text.
	printed []string
}

func settingUsesOf(condition *ast.Node) (uses settingUses) {
	syntax.Walk(condition, func(part any) bool {
		if call, ok := part.(*ast.FuncCall); ok {
			uses.noteCall(call)
		}
		return true
	})
	return uses
}

func (u *settingUses) noteCall(call *ast.FuncCall) {
	args := call.GetArgs()
	switch syntax.FunctionOf(call).Setting {
	case pgsql.Dictionary:
		u.depends = u.depends || len(args) == 1
	case pgsql.Locale:
		u.depends = u.depends || len(args) > 1 && mayUseLocale(args[1])
	case pgsql.Printing:
		for _, arg := range args {
			u.notePrinted(arg)
		}
	}
}

func mayUseLocale(format *ast.Node) bool {
	if cast := format.GetTypeCast(); cast != nil {
		format = cast.GetArg()
	}
	text := format.GetAConst().GetSval()
	return text == nil || pgsql.FormatUsesLocale(text.GetSval())
}

// notePrinted takes a value that is turned into text. Only of a constant, a column or a cast
// can the type be known.
func (u *settingUses) notePrinted(value *ast.Node) {
	switch {
	case value.GetAConst() != nil:
	case value.GetColumnRef() != nil:
		u.printed = append(u.printed, syntax.LastName(value.GetColumnRef().GetFields()))
	case value.GetTypeCast() != nil:
		cast := value.GetTypeCast()
		u.depends = u.depends || !printsAlike(syntax.LastName(cast.GetTypeName().GetNames()))
		u.notePrinted(cast.GetArg())
	default:
		u.depends = true
	}
}

// printsAlike reports whether a type, or an array of it, is known to give the same text in every session.
func printsAlike(typeName string) bool {
	element := pgsql.ElementOf(typeName)
	return element.IsKnown() && !element.Styled
}

// checkSettings says why a condition's functions may give other results in another session.
func (t *target) checkSettings(uses settingUses) reason {
	if uses.depends {
		return sessionSetting
	}
	for _, name := range uses.printed {
		column := t.column(name)
		if column == nil {
			return possibleStyle
		}
		if len(column.Enum) == 0 && !printsAlike(column.Type) {
			return sessionSetting
		}
	}
	return ""
}
