package harvest

import "slices"

// reading is the leaves that together read the table once: just one, unless it has
// partitions or children.
type reading struct {
	*outline
	parts []leaf
	// strangers are leaves that look like further parts, but are not known to be.
	strangers []leaf
	// sources are the references from which the parts may come. There are none for
	// a part that comes from a view or a function, or if the plan has no query text.
	sources []reference
	// direct says that all the parts come from references to the table itself.
	direct bool
}

// readings finds the table in a plan.
func (t *target) readings(o *outline) []reading {
	var (
		found  []reading
		others []leaf
	)
	for _, l := range o.leaves {
		if !t.holds(l.node) && !t.seemsToHold(o, l) {
			others = append(others, l)
			continue
		}
		// The branches of an Append belong together, unless the table is known to have no parts.
		i := slices.IndexFunc(found, func(r reading) bool { return t.partCount != 1 && l.isBeside(r.parts[0]) })
		if i < 0 {
			i, found = len(found), append(found, reading{outline: o})
		}
		found[i].parts = append(found[i].parts, l)
	}
	for i := range found {
		r := &found[i]
		t.traceSources(r)
		// A table's parts carry its alias with a number. So do its siblings, if the query names their parent.
		if len(r.sources) > 0 && !slices.ContainsFunc(r.sources, func(ref reference) bool { return t.isNamed(ref.name) }) {
			continue
		}
		for _, l := range others {
			if first := r.parts[0]; l.isBeside(first) && aliasStem(l.shownAlias()) == aliasStem(first.shownAlias()) && !o.statement.names(l.Relation) {
				r.strangers = append(r.strangers, l)
			}
		}
	}
	return found
}

// isBeside reports whether two leaves are branches of one Append.
func (l leaf) isBeside(other leaf) bool {
	return l.at.appendedBy != nil && l.at.appendedBy == other.at.appendedBy
}

func (t *target) traceSources(r *reading) {
	r.direct = true
	for _, part := range r.parts {
		shownSchema := ""
		if t.isNamed(part.Relation) {
			shownSchema = part.Schema
		}
		sources := r.statement.sourcesOf(part.shownAlias())
		r.direct = r.direct && len(sources) > 0
		for _, ref := range sources {
			if r.direct = r.direct && t.isMeantBy(ref, shownSchema); !slices.Contains(r.sources, ref) {
				r.sources = append(r.sources, ref)
			}
		}
	}
}

func (r reading) hasRepeats() bool {
	seen := make(map[relation]bool)
	for _, part := range r.parts {
		seen[relation{part.Schema, part.Relation}] = true
	}
	return len(seen) < len(r.parts)
}

// seemsToHold reports whether, without a catalog, a leaf can only be a partition or
// a child of the table: it carries the alias of a query's only reference.
func (t *target) seemsToHold(o *outline, l leaf) bool {
	s := o.statement
	switch {
	case t.catalog != nil, l.at.inSubplan, s.callsOther, o.joins:
		return false
	case o.Query == "":
		return l.at.appendedBy != nil && l.Relation != l.shownAlias() && t.isNamed(aliasStem(l.shownAlias()))
	}
	return len(s.references) == 1 && t.isNamed(s.references[0].name) && t.allowsSchema(s.references[0].schema) &&
		showsAlias(l.shownAlias(), s.references[0].alias)
}

// schemaOf returns the schema of the table that was read, if the plan or the query shows it.
func (t *target) schemaOf(r reading) (schema string, skip reason) {
	if first := r.parts[0]; first.Schema != "" && t.catalog != nil {
		return t.catalog.Schema, ""
	} else if first.Schema != "" && t.isNamed(first.Relation) {
		return first.Schema, ""
	}
	if t.catalog != nil && len(t.catalog.OtherSchemas) == 0 {
		return t.catalog.Schema, ""
	}
	named := slices.DeleteFunc(slices.Clone(r.sources), func(ref reference) bool { return !t.isNamed(ref.name) })
	for _, ref := range named {
		if schema = ref.schema; schema != named[0].schema {
			return "", unknownSchema
		}
	}
	return schema, ""
}
