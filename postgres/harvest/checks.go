package harvest

import (
	"slices"

	"github.com/selfit-dev/selfit/internal/pgsql"
)

// checkNames says why the columns in a reading's condition may not be the table's own.
func (t *target) checkNames(r reading) reason {
	first, s := r.parts[0], r.statement
	alias := first.shownAlias()
	ownAlias := showsAlias(alias, first.Relation) || t.isNamed(alias) || t.isNamed(aliasStem(alias))
	switch {
	case s.unparsed:
		return unparsedQuery
	case slices.ContainsFunc(r.sources, func(ref reference) bool { return ref.renames }):
		return renamedColumns
	case t.isDisguisedIn(s):
		return disguisingView
	case r.Query == "":
		return ""
	case ownAlias: // renaming columns takes an alias
		return ""
	case t.catalog != nil && !s.callsOther: // the catalog lists the views that rename
		return ""
	case len(r.sources) == 0 || slices.ContainsFunc(r.sources, func(ref reference) bool { return !t.isNamed(ref.name) }):
		return aliasInView
	}
	return ""
}

// checkParts says why a reading may miss matching rows, should the table have parts
// that it did not read. The planner leaves a part out when the query's condition
// rules out its rows, but also under ONLY and in a join of two partitioned tables.
func (t *target) checkParts(r reading, where *analysis) reason {
	switch first := r.parts[0]; {
	case r.joins:
		return prunedInJoin
	case r.Query == "" && (len(r.parts) > 1 || t.isNamed(first.shownAlias()) && !t.isNamed(first.Relation)):
		// The parts carry the table's own name as their alias, so the query named the table.
		return ""
	case !r.direct || r.hasOnly():
		return partOfTable
	case r.statement.nullTests > 0 && !r.statement.holdsForAllParts(where):
		return simplifiedInPart
	}
	return ""
}

// checkBranches says why a reading's leaves may not be all that one reference to the table read.
func (t *target) checkBranches(r reading) reason {
	switch {
	case len(r.strangers) > 0 && t.catalog != nil:
		return staleCatalog
	case r.hasRepeats() && t.catalog != nil:
		return severalReadings
	case t.catalog != nil:
		return ""
	case r.hasOnly():
		return onlyParent
	case r.parts[0].at.appendedBy == nil:
		return ""
	case len(r.strangers) > 0 || r.hasRepeats() || !t.seemsToHold(r.outline, r.parts[len(r.parts)-1]):
		return unknownBranch
	}
	return ""
}

// hidesCollation reports whether a condition may have compared a column under a
// collation that is not its own. A plan prints name COLLATE x as (name)::text, just
// as it prints any varchar.
func (t *target) hidesCollation(r reading, where string, casts []typedColumn) bool {
	if r.statement.collates { // an index-only scan shows not even the cast
		isTextType := func(t token) bool { return t.is("text", "bpchar", "name", "character") }
		return slices.ContainsFunc(tokenize(where), isTextType)
	}
	// A view may hold the COLLATE, unless the catalog says otherwise.
	if t.catalog == nil {
		return len(casts) > 0 && r.Query != "" && !t.isAmong(r.sources)
	}
	return slices.ContainsFunc(casts, func(cast typedColumn) bool { return t.isDeclared(cast.column, cast.typeName) })
}

// isDeclared reports whether a column has a type already, so that a cast to it can
// only stand for a collation, such as that of a column that it was joined with.
func (t *target) isDeclared(name, typeName string) bool {
	column := t.column(name)
	return column != nil && column.Declared == typeName
}

// printsBySettings reports whether a cast to text follows a setting such as DateStyle.
func (t *target) printsBySettings(cast typedColumn) bool {
	column := t.column(cast.column)
	return column != nil && pgsql.TypeNamed(column.Type).Styled
}
