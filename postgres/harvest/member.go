package harvest

import (
	"cmp"
	"slices"
	"strings"
)

// member is one table of a sub-join.
type member struct {
	table *collector
	// alias is the name by which the plan's joins know it.
	alias string
	// scan has the table's own condition. Its counts are not set: below a nested loop, say, they
	// would be averages.
	scan scan
	// where is that condition with the alias before each column.
	where string
}

// readTable reads a node that should give the rows of one table: a scan, or an Append of the
// scans of its partitions.
func (j *joinReader) readTable(n *node) subjoin {
	scans := scansOf(n)
	if len(scans) == 0 {
		return subjoin{skip: notOfTables}
	}
	owner, owned := j.owners[scans[0]]
	if !owned {
		return subjoin{skip: uncataloged}
	}
	if !slices.EqualFunc(owner.parts, scans, func(part leaf, scan *node) bool { return part.node == scan }) {
		return subjoin{skip: partsInJoin}
	}
	alias, found := j.aliasOf(n, owner.reading)
	if !found {
		return subjoin{skip: partsInJoin}
	}
	own, equalities, skip := withoutEqualities(owner.reading, alias)
	if skip != "" {
		return subjoin{skip: skip}
	}
	m := &member{table: owner.table, alias: strings.Clone(alias)}
	if skip := m.read(own); skip != "" {
		return subjoin{skip: skip.inJoin()}
	}
	return subjoin{members: []*member{m}, equalities: equalities}
}

// scansOf returns the scans whose rows a node puts together, or nil if it does anything else.
func scansOf(n *node) (scans []*node) {
	if n.Relation != "" {
		return []*node{n}
	}
	if n.Type != "Append" && n.Type != "Merge Append" && !n.passesRowsOn() {
		return nil
	}
	for _, input := range n.inputs() {
		below := scansOf(input)
		if below == nil {
			return nil
		}
		scans = append(scans, below...)
	}
	return scans
}

// aliasOf returns the name by which the joins above know a node's table. An Append does not show
// it, but its scans are t_1, t_2 and so on. That makes it t, unless the plan has another t.
func (j *joinReader) aliasOf(n *node, r reading) (alias string, found bool) {
	if n.Relation != "" {
		return n.shownAlias(), true
	}
	alias = aliasStem(r.parts[0].shownAlias())
	namesakes := 0
	for _, l := range j.leaves {
		if showsAlias(l.shownAlias(), alias) {
			namesakes++
		}
	}
	hasOtherStem := func(part leaf) bool { return aliasStem(part.shownAlias()) != alias }
	return alias, namesakes == len(r.parts) && !slices.ContainsFunc(r.parts, hasOtherStem)
}

// withoutEqualities takes the equalities with other tables out of a reading's conditions. A nested
// loop hands its join condition down to the inner scan, which shows it as Index Cond: (id = p.owner).
func withoutEqualities(r reading, alias string) (own reading, equalities []equality, skip reason) {
	own = r
	own.parts = nil
	for i, part := range r.parts {
		bare := *part.node
		var found []equality
		for _, printed := range []*string{&bare.IndexCond, &bare.RecheckCond, &bare.Filter} {
			cut, rest := cutEqualities(*printed, part.shownAlias())
			found = append(found, cut...)
			*printed = rest
		}
		for k := range found {
			found[k] = found[k].renamed(part.shownAlias(), alias)
		}
		found = sortedEqualities(found)
		if i > 0 && !slices.Equal(found, equalities) {
			return own, nil, differentParts.inJoin()
		}
		equalities = found
		own.parts = append(own.parts, leaf{&bare, part.at})
	}
	return own, equalities, ""
}

// read gives a member its condition, by the rules for a scan that stands alone.
func (m *member) read(r reading) reason {
	c, s := m.table, &m.scan
	if slices.ContainsFunc(r.parts, func(part leaf) bool { return !part.isPlainScan() }) {
		return otherScan
	}
	schema, skip := c.target.schemaOf(r)
	// The names matter even without a condition, since the joins above use them.
	if skip := cmp.Or(skip, c.target.checkBranches(r), c.target.checkNames(r)); skip != "" {
		return skip
	}
	s.kind = kind{analysis: unanalyzed, schema: strings.Clone(schema), parts: len(r.parts), drained: true}
	if skip := c.readCondition(r, s); skip != "" && skip != noCondition {
		return skip
	}
	s.pruned = c.target.checkParts(r, s.analysis)
	// These are pieces of the entry's text, which would otherwise stay in memory.
	s.where = strings.Clone(s.where)
	s.uncheckedIndex = strings.Clone(s.uncheckedIndex)
	if s.where == "" {
		return ""
	}
	qualified, parsed := qualify(s.where, c.sqlName(m.alias))
	if !parsed {
		return unsupported
	}
	m.where = qualified
	return ""
}
