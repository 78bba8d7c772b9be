package harvest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/internal/base/words"
)

// tableReview is what the whole log says about one table of a workload of joins.
type tableReview struct {
	*collector
	// skip is why none of its labels can be kept.
	skip reason
	size tableSize
	// changed says that it had a clearly different size earlier in the log.
	changed bool
	// parts counts the relations that hold its rows.
	parts int
	// templates knows which of its conditions the family refuses.
	templates *templates
	// kinds are those of its scans that are kept, alone or in a join.
	kinds map[kind]bool
}

// streamJoins is [Harvester.Stream] for joins. It emits the tables' sizes, then their scans, and then the joins.
func (h *Harvester) streamJoins(ctx context.Context, emit func(Query) error) (Result, error) {
	result := Result{Plans: h.plans}
	skipped := maps.Clone(h.unread)
	skipped.addAll(h.skippedJoins)
	tables, joins, err := h.reviewAll(ctx, skipped)
	result.Skipped = skipped.sorted()
	if err != nil {
		return result, err
	}
	if len(tables) == 0 {
		return result, h.explainNoJoins(result.Skipped)
	}
	result.Joins = len(joins)
	result.UncheckedIndexes, result.Assumptions = joinAssumptions(tables, joins)

	beyondASCII := false
	put := func(query string, rows count) error {
		beyondASCII = beyondASCII || !isASCII(query)
		if rows.margin > 0 {
			result.Rounded++
		}
		return emit(Query{Where: query, Rows: rows.value})
	}
	err = emitAll(ctx, tables, joins, put)
	if h.guessedEncoding != "" && beyondASCII {
		result.Assumptions = append(result.Assumptions, h.guessedEncoding)
	}
	return result, err
}

func emitAll(ctx context.Context, tables []*tableReview, joins []joinLabel, put func(string, count) error) error {
	for _, t := range tables {
		if !t.hasProvenSize() {
			continue
		}
		if err := put(countQuery(t.tableName()), t.size.rows); err != nil {
			return err
		}
	}
	for _, t := range tables {
		name := t.tableName()
		putScan := func(s scan) error { return put(countQuery(name, s.where), s.rows) }
		if _, err := t.eachUsable(ctx, mostRows, make(tally), putScan); err != nil {
			return err
		}
	}
	for _, label := range joins {
		if err := put(label.query, label.rows); err != nil {
			return err
		}
	}
	return nil
}

// reviewAll returns the joins that can be kept, and the tables of which anything can.
func (h *Harvester) reviewAll(ctx context.Context, skipped tally) (used []*tableReview, kept []joinLabel, err error) {
	reviews := make(map[*collector]*tableReview)
	byName := func(a, b relation) int { return strings.Compare(a.String(), b.String()) }
	for _, name := range slices.SortedFunc(maps.Keys(h.tables), byName) {
		t := &tableReview{collector: h.tables[name], skip: h.checkTable(name)}
		if err := t.reviewScans(ctx, skipped); err != nil {
			return nil, nil, err
		}
		reviews[t.collector] = t
		used = append(used, t)
	}
	for _, label := range h.joins {
		for _, m := range label.members {
			if m.where != "" {
				reviews[m.table].templates.note(m.scanAt(label.at))
			}
		}
	}
	for _, t := range used {
		if err := t.templates.askFamily(ctx, t.family()); err != nil {
			return nil, nil, err
		}
	}
	for _, label := range h.joins {
		if skip := h.reviewJoin(label, reviews, skipped); skip != "" {
			skipped.add(skip, label.at)
			continue
		}
		kept = append(kept, label)
		for _, m := range label.members {
			reviews[m.table].kinds[m.scan.kind] = true
		}
	}
	return slices.DeleteFunc(used, func(t *tableReview) bool { return len(t.kinds) == 0 }), kept, nil
}

// checkTable says why a name that was found without a catalog may not be that of a user's table.
func (h *Harvester) checkTable(name relation) reason {
	c := h.tables[name]
	switch {
	case c.target.catalog != nil:
		return ""
	case strings.HasPrefix(name.name, "pg_"):
		return systemTable
	case name.schema == defaultSchema || c.seenSchema != "":
		return ""
	}
	// The query's api.t may be a view of public.t, which a plan shows as t all the same.
	for other := range h.tables {
		if other.name == name.name && other != name {
			return unknownSchema
		}
	}
	return ""
}

// reviewScans goes through the table's own scans, for its size and for an account of them.
func (t *tableReview) reviewScans(ctx context.Context, skipped tally) (err error) {
	t.parts = t.knownParts()
	t.templates = newTemplates()
	t.kinds = make(map[kind]bool)
	smallest, largest := int64(mostRows), int64(0)
	// A table of unknown size is given the largest, since a label needs none.
	t.size, err = t.eachUsable(ctx, mostRows, skipped, func(s scan) error {
		if t.skip != "" {
			skipped.addScan(t.skip, s)
			return nil
		}
		t.kinds[s.kind] = true
		t.templates.note(s)
		smallest, largest = min(smallest, s.total.value), max(largest, s.total.value)
		return nil
	})
	// A change of 1% is as much as the rounding of a count that is kept.
	latest := t.size.rows.value
	t.changed = t.size.source == scanned && max(largest-latest, latest-smallest) > latest/100
	return err
}

// hasProvenSize reports whether the table's size is a count. An estimate would be a wrong label.
func (t *tableReview) hasProvenSize() bool {
	return t.size.source == scanned && !t.mayHaveUnseenParts() && t.options.Rounded.keeps(t.size.rows)
}

func (m *member) scanAt(at place) scan {
	s := m.scan
	s.file, s.line = at.file, at.line
	return s
}

// reviewJoin says why the whole log rules out a label.
func (h *Harvester) reviewJoin(label joinLabel, reviews map[*collector]*tableReview, skipped tally) reason {
	if stopped := h.callerMayStop(label.process); stopped != "" && !label.drained {
		return stopped.ofJoin()
	}
	for _, m := range label.members {
		t, s := reviews[m.table], m.scanAt(label.at)
		t.reviewScan(&s, t.parts)
		if skip := cmp.Or(t.skip, t.checkSchema(s.schema), s.unusable); skip != "" {
			return skip.inJoin()
		}
		if skip := t.templates.check(s, skipped); skip != "" {
			return skip
		}
	}
	return ""
}

// joinAssumptions lists what the labels rest on, and no plan proves.
func joinAssumptions(tables []*tableReview, joins []joinLabel) (uncheckedIndexes, assumptions []string) {
	if slices.ContainsFunc(joins, func(label joinLabel) bool { return !label.drained }) {
		assumptions = append(assumptions, allRowsFetched)
	}
	unchecked := make(nameSet)
	var unsized, changed []string
	for _, t := range tables {
		for k := range t.kinds {
			if k.uncheckedIndex != "" {
				unchecked[k.uncheckedIndex] = true
			}
		}
		// No size is assumed, just as if the user had stated it.
		for _, text := range t.assumptions(slices.Collect(maps.Keys(t.kinds)), stated) {
			if !slices.Contains(assumptions, text) {
				assumptions = append(assumptions, text)
			}
		}
		if !t.hasProvenSize() {
			unsized = append(unsized, t.tableName())
		}
		if t.changed {
			changed = append(changed, t.tableName())
		}
	}
	if len(unsized) > 0 {
		assumptions = append(assumptions, "no sequential scan shows the size of "+words.SomeOf(unsized)+
			", so the workload lacks it; add a row for SELECT count(*) FROM the table, or give fit its catalog")
	}
	if len(changed) > 0 {
		assumptions = append(assumptions, "the size of "+words.SomeOf(changed)+
			" changed along the log, and the workload has the latest; to leave out older counts, harvest a shorter log")
	}
	return slices.Sorted(maps.Keys(unchecked)), assumptions
}

func (h *Harvester) explainNoJoins(skipped []Skip) error {
	switch {
	case h.plans == 0:
		return errNoPlans
	case len(skipped) > 0:
		return fmt.Errorf("no scan or join can be used; most often, as at %s: %s", skipped[0].First, skipped[0].Reason)
	case len(h.options.Catalogs) > 0:
		return errors.New("no plan scans a table of the catalogs; log some queries on them, or pass other catalogs")
	}
	return errors.New("no plan scans a table; log some queries on one")
}
