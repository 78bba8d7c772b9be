package harvest

import (
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/internal/pgsql"
)

// indexCount returns the count of a scan's index condition alone: its rows, and
// those that its filter removed.
func (c *collector) indexCount(r reading, s scan) (extra scan, proven bool) {
	part := r.parts[0]
	// A pattern adds index conditions of its own, in the index's collation.
	if len(r.parts) > 1 || part.Filter == "" || s.sequential || part.filtersByPattern() {
		return extra, false
	}
	// Any index may be partial, with a predicate that only the filter implies. A bitmap
	// scan shows the predicate, but leaves out what its filter repeats.
	predicate, known := c.target.predicateOf(part.node)
	if part.usesIndex() {
		if !known || c.refusesIndex(part) != "" {
			return extra, false
		}
	} else if !part.rechecksWholeIndex() {
		return extra, false
	}
	where, skip := c.writer(r).join(part.shownAlias(), part.IndexCond, part.RecheckCond)
	if skip != "" {
		return extra, false
	}
	extra = s
	extra.extra = true
	extra.where = and(where, predicate)
	extra.rows = s.total       // all that the scan looked at
	extra.pruned = partOfTable // the filter may have ruled out other partitions
	extra.unusable = ""
	proven = c.checkMeaning(r, &extra) == "" && c.options.Rounded.keeps(extra.rows)
	return extra, proven
}

// filtersByPattern looks for LIKE, which plans print as ~~, a regular expression or a prefix test.
func (n *node) filtersByPattern() bool {
	return strings.ContainsAny(n.Filter, "~^") || strings.Contains(n.Filter, "starts_with")
}

// hasForeignBounds reports whether an index condition may order text in the collation
// C, when the column has another. The planner makes such bounds of LIKE 'ab%'.
func (c *collector) hasForeignBounds(part leaf) bool {
	if !strings.Contains(part.IndexCond, " >= '") {
		return false
	}
	return slices.ContainsFunc(c.analyze(part.IndexCond).constants, func(bound typedColumn) bool {
		column := c.target.column(bound.column)
		return pgsql.TypeNamed(bound.typeName).Collatable && (column == nil || !column.ByteOrder)
	})
}

// rechecksWholeIndex reports whether a bitmap heap scan's Recheck Cond is what its one index was asked.
func (n *node) rechecksWholeIndex() bool {
	inputs := slices.DeleteFunc(slices.Clone(n.Children), func(child *node) bool { return child.Relationship != "Outer" })
	return len(inputs) == 1 && inputs[0].Type == "Bitmap Index Scan" && sameConjuncts(inputs[0].IndexCond, n.RecheckCond)
}

// refusesIndex says why no count from an index scan can be used, whatever the query.
func (c *collector) refusesIndex(part leaf) reason {
	predicate, _ := c.target.predicateOf(part.node)
	namesIndex := func(typed string) bool { return pgsql.NameMatches(typed, part.Index) }
	switch {
	case part.OrderBy != "":
		return nearestFirst
	case slices.ContainsFunc(c.options.SkipIndexes, namesIndex):
		return namedIndex
	case len(predicate) > maxConditionBytes:
		return tooLong
	case part.filtersByPattern() && c.hasForeignBounds(part):
		return patternBounds
	}
	return ""
}
