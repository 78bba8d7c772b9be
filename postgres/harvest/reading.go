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
			i = len(found)
			found = append(found, reading{outline: o})
		}
		found[i].parts = append(found[i].parts, l)
	}
	for i := range found {
		t.traceSources(&found[i])
		found[i].strangers = t.strangersAmong(others, found[i])
	}
	return found
}

// strangersAmong returns the leaves that look like further parts of a reading. A table's parts
// carry its alias with a number, as t_1 and t_2 do, and the query does not name them.
func (t *target) strangersAmong(others []leaf, r reading) (strangers []leaf) {
	// If the query names the table's own parent, then such leaves are the table's siblings.
	if len(r.sources) > 0 && !t.isAmong(r.sources) {
		return nil
	}
	first := r.parts[0]
	for _, l := range others {
		sameStem := aliasStem(l.shownAlias()) == aliasStem(first.shownAlias())
		if l.isBeside(first) && sameStem && !r.statement.names(l.Relation) {
			strangers = append(strangers, l)
		}
	}
	return strangers
}

// isAmong reports whether one of some references has the table's name.
func (t *target) isAmong(references []reference) bool {
	return slices.ContainsFunc(references, func(ref reference) bool { return t.isNamed(ref.name) })
}

// hasOnly reports whether the reading may come from a reference with ONLY.
func (r reading) hasOnly() bool {
	return slices.ContainsFunc(r.sources, func(ref reference) bool { return ref.only })
}

// isBeside reports whether two leaves are branches of one Append.
func (l leaf) isBeside(other leaf) bool {
	return l.at.appendedBy != nil && l.at.appendedBy == other.at.appendedBy
}

// traceSources follows the parts' aliases back to the query, and sets sources and direct.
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
			r.direct = r.direct && t.isMeantBy(ref, shownSchema)
			if !slices.Contains(r.sources, ref) {
				r.sources = append(r.sources, ref)
			}
		}
	}
}

// hasRepeats reports whether two of the parts scan one relation.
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
	switch first := r.parts[0]; {
	case t.catalog != nil && (first.Schema != "" || len(t.catalog.OtherSchemas) == 0):
		return t.catalog.Schema, ""
	case first.Schema != "" && t.isNamed(first.Relation):
		return first.Schema, ""
	}
	named := slices.DeleteFunc(slices.Clone(r.sources), func(ref reference) bool { return !t.isNamed(ref.name) })
	if len(named) == 0 {
		return "", ""
	}
	if slices.ContainsFunc(named, func(ref reference) bool { return ref.schema != named[0].schema }) {
		return "", unknownSchema
	}
	return named[0].schema, ""
}
