package harvest

import (
	"maps"
	"slices"
	"strings"

	"github.com/sqlc-dev/oliphant/ast"

	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/internal/pgsql/syntax"
	"github.com/selfit-dev/selfit/postgres/catalog"
)

// Wherever a timestamptz meets a date or a timestamp, PostgreSQL converts one of
// them in the session's time zone, and a workload is read in UTC. A plan shows the
// types of its constants but not those of its columns, so these come from the
// catalog or from the rest of the log.

// timeUse is how one atom of a condition uses a column.
type timeUse struct {
	column string
	// local, zoned and shifted say that the atom has a date or a timestamp, a
	// timestamptz, and one of those that is printed in a zone other than UTC.
	local, zoned, shifted bool
	// computed says that the column is not simply compared with constants, and
	// calendar that it goes through a cast or a function that needs a zone.
	computed, calendar bool
	// makesZoned says that the atom may compute a timestamptz, and atZone that it takes
	// the column, and no other, AT TIME ZONE.
	makesZoned, atZone bool
}

// timeUses lists the uses on which a column's being a timestamptz has a bearing.
func timeUses(where *ast.Node) []timeUse {
	var uses []timeUse
	forEachAtom(where, func(atom *ast.Node) {
		use := describeAtom(atom)
		columns := columnsIn(atom)
		use.computed = use.computed || len(columns) > 1
		if use == (timeUse{}) {
			return
		}
		for _, column := range columns {
			use.column = column
			if !slices.Contains(uses, use) {
				uses = append(uses, use)
			}
		}
	})
	return uses
}

func describeAtom(atom *ast.Node) (use timeUse) {
	if test := atom.GetNullTest(); test != nil && test.GetArg().GetColumnRef() != nil {
		return use
	}
	var a atomFacts
	syntax.Walk(atom, func(part any) bool {
		switch part := part.(type) {
		case *ast.TypeCast:
			a.noteCast(part)
		case *ast.FuncCall:
			a.noteCall(part)
		case *ast.ColumnRef:
			a.references++
		case *ast.A_Expr:
			a.computed = a.computed || !comparisonOperators[syntax.LastName(part.GetName())]
		}
		return true
	})
	a.makesZoned = a.conversions > 0
	a.atZone = a.atZone && a.references == 1 && a.conversions == 1
	return a.timeUse
}

// atomFacts gathers a timeUse along a walk of an atom.
type atomFacts struct {
	timeUse
	// references counts the mentions of columns, and conversions the steps that may make a timestamptz.
	references, conversions int
}

func (a *atomFacts) noteCast(cast *ast.TypeCast) {
	to := syntax.LastName(cast.GetTypeName().GetNames())
	if constant := cast.GetArg().GetAConst(); constant != nil {
		a.noteConstant(to, constant.GetSval().GetSval())
	} else if len(columnsIn(cast)) > 0 && to != "numeric" && to != "float8" {
		a.noteStep(pgsql.FunctionNamed("", to)) // a cast calls the function of its type's name
	}
}

func (a *atomFacts) noteCall(call *ast.FuncCall) {
	f, args := syntax.FunctionOf(call), call.GetArgs()
	a.noteStep(f)
	// The parser makes timezone('UTC', x) of x AT TIME ZONE 'UTC'.
	if f.Name == "timezone" && len(args) == 2 && args[1].GetColumnRef() != nil {
		a.atZone = true
	}
}

func (a *atomFacts) noteStep(f pgsql.Function) {
	a.computed = true
	a.calendar = a.calendar || f.UsesZone
	if f.MakesZoned {
		a.conversions++
	}
}

func (use *timeUse) noteConstant(typeName, text string) {
	if groupOf(typeName) != pgsql.Times {
		return
	}
	for item := range strings.SplitSeq(strings.Trim(text, "{}"), ",") {
		if !strings.ContainsAny(item, "0123456789") { // infinity or NULL
			continue
		}
		if typeName != "timestamptz" {
			use.local = true
			continue
		}
		_, zone := dates.SplitZone(strings.TrimSuffix(strings.Trim(item, `"`), " BC"))
		offset, known := dates.Offset(zone)
		use.zoned = true
		use.shifted = use.shifted || !known || offset != 0
	}
}

// zones gathers what is known about the columns that hold times.
type zones struct {
	// isZoned says, for each column whose type is known, whether that is timestamptz.
	isZoned map[string]bool
	// metZoned has the columns that were compared with a timestamptz.
	metZoned nameSet
	// shifted says that some session was not in UTC.
	shifted bool
}

func newZones(facts *catalog.Table) zones {
	z := zones{isZoned: make(map[string]bool), metZoned: make(nameSet)}
	if facts != nil {
		for _, column := range facts.Columns {
			z.isZoned[column.Name] = column.Type == "timestamptz"
		}
	}
	return z
}

// learn finds columns' types. A string that the query gave no type took that of
// its column, and the plan shows it.
func (z *zones) learn(uses []timeUse, s *statement) {
	for _, use := range uses {
		if _, known := z.isZoned[use.column]; !known && s.simple && s.untyped[use.column] && !use.computed {
			z.isZoned[use.column] = use.zoned
		}
	}
}

// untypedColumns says which columns a query compares only with bare constants, as in at < '2024-03-01'.
func untypedColumns(where *ast.Node) nameSet {
	untyped := make(nameSet)
	forEachAtom(where, func(atom *ast.Node) {
		bare := true
		syntax.Walk(atom, func(part any) bool {
			switch part.(type) {
			case *ast.A_Expr, *ast.NullTest, *ast.List:
				return true
			case *ast.ColumnRef, *ast.A_Const, *ast.String:
			default:
				bare = false
			}
			return false
		})
		for _, column := range columnsIn(atom) {
			soFar, seen := untyped[column]
			untyped[column] = bare && (soFar || !seen)
		}
	})
	return untyped
}

func (z *zones) note(uses []timeUse, s *statement) {
	z.shifted = z.shifted || s.leavesUTC
	for _, use := range uses {
		z.shifted = z.shifted || use.shifted
		if use.zoned {
			z.metZoned[use.column] = true
		}
	}
}

// check says why a condition may count other rows in UTC than in its session.
func (z *zones) check(uses []timeUse) reason {
	for _, use := range uses {
		zoned, known := z.isZoned[use.column]
		switch {
		case known && use.needsZone(zoned):
			return sessionZone
		case !known && z.mayNeedZone(use):
			return possibleZone
		}
	}
	return ""
}

// needsZone reports whether the session's zone counts, given whether the column is a timestamptz.
func (use timeUse) needsZone(columnIsZoned bool) bool {
	switch {
	case columnIsZoned && use.atZone && !use.zoned:
		return false // at a stated zone, the column is a timestamp from then on
	case use.makesZoned && !use.zoned:
		return true // a computed timestamptz meets something else
	case columnIsZoned:
		return use.local || use.computed
	}
	return use.shifted
}

// mayNeedZone is needsZone for a column of unknown type. A plain comparison with a date is
// let through, with a warning, unless something else in the log casts doubt on it.
func (z *zones) mayNeedZone(use timeUse) bool {
	metZoned := z.metZoned[use.column]
	switch {
	case use.calendar, use.shifted, use.makesZoned && !use.zoned:
		return true
	case use.local && (z.shifted || metZoned):
		return true
	}
	return use.computed && z.shifted && metZoned
}

// assumed lists the columns that the scans compare with dates, and that nothing
// shows to be dates themselves.
func (z *zones) assumed(kinds []kind) []string {
	columns := make(nameSet)
	for _, k := range kinds {
		for _, use := range k.analysis.times {
			if _, known := z.isZoned[use.column]; !known && use.local {
				columns[use.column] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(columns))
}
