package harvest

import (
	"cmp"
	"slices"
)

// A join node's label is read off the plan alone, and never off the query. The planner moves
// conditions up and down, derives some and drops whole tables, but whatever it did, a tree of inner
// joins gives the combinations of rows that meet all the conditions printed in that tree.
// If the query says a.k = b.k AND b.k = c.k, a node may join just a and c, and
// its label then says a.k = c.k.
//
// That holds however the joins read their inputs. A merge join may stop early, and a nested loop may
// run its inner side a thousand times, or stop at a match that it knows to be the only one. This
// spoils the counts of the nodes below, as shape.go knows, and never the join's own.

// mostMembers bounds the labels of one plan, whose length grows with the square of its tables.
const mostMembers = 64

// subjoin says which rows a node gives: those of some tables that meet some equalities.
type subjoin struct {
	members    []*member
	equalities []equality
	// skip is why the node's rows cannot be put that way.
	skip reason
}

// joinReader finds the sub-joins of one plan.
type joinReader struct {
	*outline
	// owners has, for each leaf of a table that is harvested, the reading to which it belongs.
	owners map[*node]ownedReading
	// known has the sub-join of each node that was asked for.
	known map[*node]subjoin
}

// ownedReading is a reading with the collector of its table.
type ownedReading struct {
	reading
	table *collector
}

func newJoinReader(o *outline, tables []*collector) *joinReader {
	j := &joinReader{outline: o, owners: make(map[*node]ownedReading), known: make(map[*node]subjoin)}
	for _, c := range tables {
		for _, r := range c.target.readings(o) {
			// Tables of one name in two schemas both claim a scan that does not show its schema.
			schema, _ := c.target.schemaOf(r)
			likely := c.target.allowsSchema(cmp.Or(schema, defaultSchema))
			for _, part := range r.parts {
				if _, claimed := j.owners[part.node]; !claimed || likely {
					j.owners[part.node] = ownedReading{r, c}
				}
			}
		}
	}
	return j
}

// labelOf makes a label of a join node, or says why its own plan rules that out.
func (j *joinReader) labelOf(join *node, at position) (joinLabel, reason) {
	sub := j.subjoinOf(join)
	if sub.skip != "" {
		return joinLabel{}, sub.skip
	}
	// Only a parallel hash join is marked as parallel, but processes share any join of a shared input.
	counted := *join
	counted.ParallelAware = join.isShared()
	rows, _, skip := rowsOf(&counted, at)
	if skip != "" {
		return joinLabel{}, skip.ofJoin()
	}
	if !at.drained && (j.statement.cursor || j.nested) {
		return joinLabel{}, underCursor.ofJoin()
	}
	if skip := j.checkKeys(sub); skip != "" {
		return joinLabel{}, skip
	}
	return joinLabel{subjoin: sub, rows: rows, drained: at.drained, process: j.process}, ""
}

func (j *joinReader) subjoinOf(n *node) subjoin {
	sub, known := j.known[n]
	if !known {
		sub = j.readNode(n)
		j.known[n] = sub
	}
	return sub
}

func (j *joinReader) readNode(n *node) subjoin {
	switch inputs := n.inputs(); {
	case n.isJoin() && len(inputs) == 2:
		return j.readJoin(n, j.subjoinOf(inputs[0]), j.subjoinOf(inputs[1]))
	case n.passesRowsOn() && len(inputs) == 1:
		return j.subjoinOf(inputs[0])
	}
	return j.readTable(n)
}

func (j *joinReader) readJoin(n *node, outer, inner subjoin) subjoin {
	if n.JoinType != innerJoin {
		return subjoin{skip: otherJoin}
	}
	if skip := cmp.Or(outer.skip, inner.skip); skip != "" {
		return subjoin{skip: skip}
	}
	sub := subjoin{
		members:    slices.Concat(outer.members, inner.members),
		equalities: slices.Concat(outer.equalities, inner.equalities),
	}
	if len(sub.members) > mostMembers {
		return subjoin{skip: tooManyTables}
	}
	for _, printed := range []string{n.HashCond, n.MergeCond, n.JoinFilter, n.Filter} {
		equalities, rest := cutEqualities(printed, "")
		if rest != "" {
			return subjoin{skip: notEquality}
		}
		sub.equalities = append(sub.equalities, equalities...)
	}
	return sub
}

// inputs returns the children whose rows a node takes, which leaves out its subplans.
func (n *node) inputs() []*node {
	return slices.DeleteFunc(slices.Clone(n.Children), func(child *node) bool {
		return child.Relationship == "InitPlan" || child.Relationship == "SubPlan"
	})
}

// passesRowsOn reports whether a node gives just the rows that it takes. Unique and Aggregate do not, so
// this also refuses the side of IN (SELECT …) that the planner made unique for an inner join.
func (n *node) passesRowsOn() bool { return rowKeepers[n.Type] && n.Filter == "" }

var rowKeepers = nameSet{
	"Hash": true, "Sort": true, "Incremental Sort": true, "Materialize": true, "Memoize": true,
	"Gather": true, "Gather Merge": true,
}

// isShared reports whether the processes of a parallel plan each make only a share of a node's rows.
func (n *node) isShared() bool {
	switch {
	case n.ParallelAware:
		return true
	case n.Type == "Gather", n.Type == "Gather Merge":
		return false
	}
	return slices.ContainsFunc(n.inputs(), (*node).isShared)
}
