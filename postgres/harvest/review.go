package harvest

import (
	"cmp"
	"context"
	"iter"
	"maps"
	"slices"

	"github.com/selfit-dev/selfit/internal/pgsql"
)

// review applies what only the whole log shows. It drops the scans of other tables,
// and notes on the rest why they are unusable or may have been stopped.
func (c *collector) review(ctx context.Context, skipped tally) iter.Seq[scan] {
	parts := c.knownParts()
	return func(yield func(scan) bool) {
		for s := range c.scans.all(ctx) {
			if skip := c.checkSchema(s.schema); skip != "" {
				skipped.addScan(skip, s)
				continue
			}
			c.reviewScan(&s, parts)
			if !yield(s) {
				return
			}
		}
	}
}

// reviewScan takes a scan of the table, which has so many parts.
func (c *collector) reviewScan(s *scan, parts int) {
	if !s.drained {
		s.stopped = cmp.Or(s.stopped, c.callerMayStop(s.process))
	}
	if s.parts < parts && !s.whole {
		s.sequential = false // what it saw is not the table's size
		s.unusable = cmp.Or(s.unusable, s.pruned)
	}
	s.unusable = cmp.Or(s.unusable, c.zones.check(s.analysis.times))
}

// callerMayStop says why a statement of some server process may have been left unfinished.
func (c *common) callerMayStop(process int) reason {
	switch {
	case c.sessions[process]:
		return underFunction
	case c.options.PartialFetches:
		return underClient
	}
	return ""
}

// knownParts counts the relations that hold the table's rows, by the catalog or else by the log.
func (c *collector) knownParts() int { return max(c.target.partCount, c.partsSeen()) }

// mayHaveUnseenParts reports whether the table has parts, and nothing shows that the log has them all.
func (c *collector) mayHaveUnseenParts() bool { return c.partsSeen() > 1 && !c.sawWhole }

// partsSeen counts the relations that the log shows to hold the table's rows.
func (c *collector) partsSeen() int {
	all := make(nameSet)
	for schema, parts := range c.parts {
		if c.checkSchema(schema) == "" {
			maps.Copy(all, parts)
		}
	}
	return len(all)
}

// checkSchema says why a scan may be of another table of the same name. If the name
// is known in several schemas, then without one it means the default.
func (c *collector) checkSchema(schema string) reason {
	t := c.target
	switch {
	case schema != "" && !t.allowsSchema(schema):
		return otherSchema
	case !c.hasNamesakes():
		return ""
	case schema == "" && !t.allowsSchema(defaultSchema):
		return unknownSchema
	case schema != "" && t.schema == "" && schema != cmp.Or(c.seenSchema, defaultSchema):
		return otherSchema
	case schema == "" && t.schema == "" && c.seenSchema != "" && c.seenSchema != defaultSchema:
		return unknownSchema
	}
	return ""
}

// hasNamesakes reports whether the table's name may lead to different tables.
func (c *collector) hasNamesakes() bool {
	if facts := c.target.catalog; facts != nil {
		return len(facts.OtherSchemas) > 0
	}
	if c.parts[""] != nil && c.parts[defaultSchema] != nil {
		return len(c.parts) > 2 // those two are one table
	}
	return len(c.parts) > 1
}

const allRowsFetched = "clients are taken to have fetched all their rows; " +
	"if a driver limits them, pass --partial-fetches"

// assumptions lists what the kinds of scan that were kept rest on, and no plan proves.
func (c *collector) assumptions(kinds []kind, sizes sizing) []string {
	var list []string
	assume := func(applies bool, text string) {
		if applies {
			list = append(list, text)
		}
	}
	assume(slices.ContainsFunc(kinds, func(k kind) bool { return !k.drained }), allRowsFetched)
	assume(c.hasNamesakes() && slices.ContainsFunc(kinds, func(k kind) bool { return k.schema == "" }),
		"several schemas have the table's name, which alone is taken to mean the one in public; "+
			"auto_explain.log_verbose = on shows the schema")
	assume(sizes == estimated, "the table's size is the catalog's estimate; --total-rows gives it exactly")
	assume(sizes == scanned && c.mayHaveUnseenParts(),
		"the table's size is that of the partitions that the log shows; if it has more, pass --catalog or --total-rows")
	for _, column := range c.zones.assumed(kinds) {
		list = append(list, "column "+pgsql.QuoteName(column)+
			" is taken not to be a timestamptz, or the sessions to be in UTC; pass --catalog")
	}
	return list
}
