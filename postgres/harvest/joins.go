package harvest

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/internal/base/lines"
	"github.com/selfit-dev/selfit/postgres/catalog"
)

// joinLabel is a join node that its own plan gives no cause to doubt. The rest of the log still may.
type joinLabel struct {
	subjoin
	at    place
	query string
	rows  count
	// drained says that the plan proves that the join was read to its end.
	drained bool
	process int
}

// startJoins makes a collector for each catalog. Without any, one is made for each table that a plan reads.
func (h *Harvester) startJoins() error {
	if h.options.Table != "" || h.options.Catalog != nil || h.options.TotalRows != 0 {
		return errors.New("the options Table, Catalog and TotalRows are of one table; with Joins, set Catalogs")
	}
	for _, facts := range h.options.Catalogs {
		name := relationOf(facts)
		if h.tables[name] != nil {
			return fmt.Errorf("two catalogs are of %s; pass one for each table", lines.Excerpt(name.String()))
		}
		t, err := newTarget("", facts)
		if err != nil {
			return err
		}
		h.tables[name] = newCollector(&h.common, t)
	}
	return nil
}

// relationOf names a catalog's table. One that was written by hand may lack the schema.
func relationOf(facts *catalog.Table) relation {
	return relation{cmp.Or(facts.Schema, defaultSchema), facts.Name}
}

// takeJoins takes a plan's joins, and passes its scans to their tables' collectors.
func (h *Harvester) takeJoins(o *outline, at place) error {
	tables := h.collectorsFor(o)
	for _, c := range tables {
		if _, err := c.collect(o, at); err != nil {
			return err
		}
	}
	if !o.joins {
		return nil
	}
	reader := newJoinReader(o, tables)
	walk(o.Root, o.rootPosition(), func(n *node, where position) {
		if !n.isJoin() {
			return
		}
		label, skip := reader.labelOf(n, where)
		if skip == "" {
			label.at = at
			skip = h.keepJoin(label)
		}
		if skip != "" {
			h.skippedJoins.add(skip, at)
		}
	})
	return nil
}

// collectorsFor returns those of the tables that a plan may read.
func (h *Harvester) collectorsFor(o *outline) (tables []*collector) {
	if len(h.options.Catalogs) == 0 {
		return h.surveyed(o)
	}
	for _, facts := range h.options.Catalogs {
		c := h.tables[relationOf(facts)]
		if slices.ContainsFunc(o.leaves, func(l leaf) bool { return c.target.holds(l.node) }) {
			tables = append(tables, c)
		}
	}
	return tables
}

// keepJoin writes a label's text and keeps it, or says why it cannot.
func (h *Harvester) keepJoin(label joinLabel) reason {
	query, skip := h.queryOf(label.subjoin)
	switch {
	case skip != "":
		return skip
	case !h.options.Rounded.keeps(label.rows):
		return roundedAway.ofJoin()
	case len(query) > maxConditionBytes:
		return tooLong.inJoin()
	case strings.ContainsRune(query, '\uFFFD'):
		return badEncoding.inJoin()
	}
	label.query = query
	label.equalities = nil // the text has them now
	h.joins = append(h.joins, label)
	h.kept++
	// Its members hold their conditions twice more.
	const copies, overhead = 3, 512
	h.held += copies*len(label.query) + overhead
	return ""
}
