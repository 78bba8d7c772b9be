package harvest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/internal/pgsql"
)

// TableSummary says what a table's harvest would give, and how much the planner needs it.
type TableSummary struct {
	// Name is as [Options] takes it.
	Name string
	// Rows is the table's latest size, or 0 if no sequential scan shows it.
	Rows int64
	// Usable and Skipped count its scans.
	Usable, Skipped int
	// MedianError and WorstError are q-errors of the planner's estimates for the
	// usable scans: the larger of estimate and count over the smaller, both at least
	// 1. They are 0 if the plans have no estimates.
	MedianError, WorstError float64
}

// Tables lists the tables that the logs scan, for a harvester whose options name
// none. The first has the largest sum of the logarithms of its q-errors.
func (h *Harvester) Tables(ctx context.Context) ([]TableSummary, error) {
	switch unread := h.unread.sorted(); {
	case h.table != nil:
		return nil, errors.New("the options name a table; leave out Table and Catalog to list them all")
	case h.plans == 0:
		return nil, errNoPlans
	case len(h.tables) == 0 && len(unread) > 0:
		return nil, fmt.Errorf("no plan scans a table; most often, as at %s: %s", unread[0].First, unread[0].Reason)
	case len(h.tables) == 0:
		return nil, errors.New("no plan scans a table; log some queries on one")
	}
	var summaries []TableSummary
	need := make(map[string]float64)
	for name, c := range h.tables {
		summary, logErrors, err := c.summarize(ctx)
		if err != nil {
			return nil, err
		}
		summary.Name = name.String()
		summaries = append(summaries, summary)
		need[summary.Name] = logErrors
	}
	slices.SortFunc(summaries, func(a, b TableSummary) int {
		return cmp.Or(
			cmp.Compare(need[b.Name], need[a.Name]),
			b.Usable-a.Usable,
			b.Skipped-a.Skipped,
			strings.Compare(a.Name, b.Name),
		)
	})
	return summaries, nil
}

func (c *collector) summarize(ctx context.Context) (summary TableSummary, logErrors float64, err error) {
	skipped := make(tally)
	var qErrors []float64
	// A table of unknown size is given the largest, so that its scans are counted all the same.
	size, err := c.eachUsable(ctx, mostRows, skipped, func(s scan) error {
		summary.Rows = s.total.value
		if s.extra {
			return nil
		}
		summary.Usable++
		if s.estimate > 0 {
			ratio := s.estimate / max(1, float64(s.rows.value))
			qErrors = append(qErrors, max(ratio, 1/ratio))
			logErrors += math.Abs(math.Log(ratio))
		}
		return nil
	})
	if err != nil {
		return summary, 0, err
	}
	if size.source == estimated {
		summary.Rows = 0
	}
	for _, skip := range skipped {
		summary.Skipped += skip.Count
	}
	if len(qErrors) > 0 {
		slices.Sort(qErrors)
		summary.MedianError = qErrors[(len(qErrors)-1)/2]
		summary.WorstError = qErrors[len(qErrors)-1]
	}
	return summary, logErrors, nil
}

// surveyPlan passes a plan to the collector of each table that it reads.
func (h *Harvester) surveyPlan(o *outline, at place) error {
	for _, c := range h.surveyed(o) {
		if _, err := c.collect(o, at); err != nil {
			return err
		}
	}
	return nil
}

// surveyed returns the collector of each table that a plan reads, and makes those that are new.
func (h *Harvester) surveyed(o *outline) (tables []*collector) {
	seen := make(map[relation]bool)
	for _, l := range o.leaves {
		name := h.tableOf(o, l)
		if seen[name] {
			continue
		}
		seen[name] = true
		if h.tables[name] == nil {
			const overhead = 4 * kindBytes // of a collector in memory
			h.tables[name] = newCollector(&h.common, targetOf(name))
			h.held += overhead
		}
		tables = append(tables, h.tables[name])
	}
	return tables
}

func targetOf(name relation) *target {
	return &target{schema: pgsql.QuoteName(name.schema), name: pgsql.QuoteName(name.name)}
}

// tableOf names the table that a leaf reads: its own relation, or the one that the
// query names if the leaf is a partition of that.
func (h *Harvester) tableOf(o *outline, l leaf) relation {
	name := relation{l.Schema, l.Relation}
	for _, ref := range o.statement.sourcesOf(l.shownAlias()) {
		named := relation{cmp.Or(ref.schema, l.Schema, defaultSchema), ref.name}
		isItself := ref.name == l.Relation && l.Schema == ""
		// With an alias of its own, a lone leaf may as well come from a view.
		likelyPart := l.at.appendedBy != nil || ref.alias == ref.name || h.tables[named] != nil
		if isItself || ref.name != l.Relation && likelyPart && targetOf(named).seemsToHold(o, l) {
			name = named
		}
	}
	// Without a query, only the alias shows the parent.
	parent := relation{cmp.Or(l.Schema, defaultSchema), aliasStem(l.shownAlias())}
	if o.Query == "" && targetOf(parent).seemsToHold(o, l) {
		name = parent
	}
	name.schema = cmp.Or(name.schema, defaultSchema)
	return name
}

func (r relation) String() string {
	if r.schema == defaultSchema {
		return pgsql.PlainName(r.name)
	}
	return pgsql.PlainName(r.schema) + "." + pgsql.PlainName(r.name)
}
