package harvest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/base/lines"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
	"github.com/selfit-dev/selfit/postgres/catalog"
)

// What is kept of the logs must fit in a workload.
const (
	maxScans = 10_000_000
	maxBytes = 1 << 30
)

// Options says what to harvest.
type Options struct {
	// Table is the table's name as SQL writes it, with or without its schema.
	// It may be empty, with a Catalog or for [Harvester.Tables].
	Table string
	// Catalog, if set, settles what plans leave open, so that more scans are kept.
	Catalog *catalog.Table
	// Joins asks for a workload of joins: the sizes and the scans of all the tables, and their inner
	// joins by equal columns. Table, Catalog and TotalRows must then not be set.
	Joins bool
	// Catalogs are for Joins. If there are any, only their tables are harvested.
	Catalogs []*catalog.Table
	// PartialFetches says that clients may stop fetching rows. A scan is then kept
	// only if the plans prove that it was read to its end.
	PartialFetches bool
	// TotalRows is the table's size. If it is 0, sequential scans tell it.
	TotalRows int64
	// Family, if set, is the family that will read the conditions. Those that it
	// refuses are skipped.
	Family core.Kind
	// FamilyFor, if set, gives each table a Family of its own. It gets nil for one without a catalog.
	FamilyFor func(*catalog.Table) core.Kind
	// Rounded says which counts of parallel scans to keep.
	Rounded Rounded
	// SkipIndexes names partial indexes, whose own condition no plan shows.
	SkipIndexes []string
	// DateOrder is that of the server's DateStyle, if it is SQL or Postgres.
	DateOrder DateOrder
	// Encoding is a WHATWG name such as windows-1251, or PostgreSQL's such as WIN1251. If empty,
	// it is the Catalog's or UTF-8, or else detected.
	Encoding string
}

// DateOrder says how to read 01/03/2020. Without one, such a condition is skipped.
type DateOrder uint8

// The orders, which DateStyle calls DMY and MDY.
const (
	DayFirst   = DateOrder(dates.DayFirst)
	MonthFirst = DateOrder(dates.MonthFirst)
)

// Rounded is a policy for parallel scans. Before version 18, PostgreSQL rounds
// their rows per process, so a count may be off by half the number of processes.
type Rounded uint8

// The policies.
const (
	KeepLarge Rounded = iota // those that are off by at most 1%
	KeepNone
	KeepAll
)

// Query is a condition, and how many of the table's rows met it. Under [Options.Joins], Where is
// a whole SELECT count(*), Rows is its answer, and TotalRows is 0.
type Query struct {
	Where           string
	Rows, TotalRows int64
}

// Skip counts the plans or scans that were left out for one reason.
type Skip struct {
	Reason string
	Count  int
	// First is the place of one of the earliest, as file:line.
	First string
}

// Result is a workload, and an account of what it leaves out.
type Result struct {
	Queries []Query
	// Plans counts all the plans in the logs, whatever their tables.
	Plans int
	// Joins counts the queries of several tables.
	Joins int
	// Rounded counts the queries whose Rows a parallel scan rounded, and
	// RoundedTotal says whether that goes for some TotalRows too.
	Rounded      int
	RoundedTotal bool
	// Skipped has the most common reason first.
	Skipped []Skip
	// UncheckedIndexes were scanned in plans that came without their query. Their
	// counts are wrong if the index is partial.
	UncheckedIndexes []string
	// Assumptions says, in a sentence each, what else the counts rest on that the
	// logs do not prove.
	Assumptions []string
}

// Harvester gathers the scans of one table from any number of logs. If the options
// name no table, it gathers those of all, for [Harvester.Tables] or for joins.
type Harvester struct {
	common
	// table is nil if there is none, and tables then has each that was found.
	table  *collector
	tables map[relation]*collector
	// joins are the join nodes that were kept so far, and skippedJoins counts the others.
	joins        []joinLabel
	skippedJoins tally
	// err is a fault in the options, which every method reports.
	err error

	plans int
	// unread counts the plans that could not be decoded.
	unread tally
	// others names some other tables in the plans.
	others nameSet
	// guessedEncoding tells of the first line whose encoding was a guess.
	guessedEncoding string
}

// New returns a harvester that has read nothing yet.
func New(options Options) *Harvester {
	h := &Harvester{
		common: common{options: options, sessions: make(sessions)},
		unread: make(tally),
		others: make(nameSet),
	}
	switch {
	case options.Joins:
		h.tables = make(map[relation]*collector)
		h.skippedJoins = make(tally)
		h.err = h.startJoins()
	case len(options.Catalogs) > 0:
		h.err = errors.New("the option Catalogs is for Joins; for one table, set Catalog")
	case options.Table == "" && options.Catalog == nil:
		h.tables = make(map[relation]*collector)
	default:
		var t *target
		t, h.err = newTarget(options.Table, options.Catalog)
		h.table = newCollector(&h.common, t)
	}
	return h
}

// Read takes in one log as a stream: stderr, csvlog, jsonlog, syslog, a cloud's
// records or saved EXPLAIN output, gzipped or not. The name is for messages.
func (h *Harvester) Read(ctx context.Context, name string, r io.Reader) error {
	if h.err != nil {
		return h.err
	}
	reading := lines.Options{
		Encoding: h.options.Encoding, EncodingFlag: "--encoding", MaxLength: maxEntryBytes, KeepUndecodable: true,
		Warn: func(message string) { h.guessedEncoding = cmp.Or(h.guessedEncoding, name+": "+message) },
	}
	// The catalogs are all of one database.
	if facts := cmp.Or(h.options.Catalog, cmp.Or(h.options.Catalogs...)); facts != nil {
		reading.DatabaseEncoding = facts.Encoding
	}
	in, err := lines.NewReader(ctx, r, reading)
	if err == nil {
		err = h.decodeLog(ctx, in, func(e *decoded) error { return h.takeEntry(e, place{name, e.line}) })
	}
	if err != nil {
		return lines.Locate(name, err)
	}
	return nil
}

func (h *Harvester) takeEntry(e *decoded, at place) error {
	if e.contextOnly {
		h.sessions[e.process] = true
	}
	if e.fault != "" {
		h.plans++
		h.unread.add(e.fault, at)
	}
	for _, o := range e.plans {
		h.plans++
		h.sessions.note(o)
		if err := h.takePlan(o, at); err != nil {
			return err
		}
	}
	if h.kept > maxScans || h.held > maxBytes {
		return lines.Faultf(at.line, "the scans pass the limit of %d, or of %d MiB; harvest a part of the log",
			maxScans, maxBytes>>20)
	}
	return nil
}

func (h *Harvester) takePlan(o *outline, at place) error {
	if h.options.Joins {
		return h.takeJoins(o, at)
	}
	if h.table == nil {
		return h.surveyPlan(o, at)
	}
	found, err := h.table.collect(o, at)
	if !found {
		h.noteOthers(o)
	}
	return err
}

// noteOthers remembers a few tables' names, for the message if the right one is never found.
func (h *Harvester) noteOthers(o *outline) {
	const most, longest = 100, 200
	for _, l := range o.leaves {
		name := strings.TrimPrefix(l.Schema+"."+l.Relation, ".")
		if len(h.others) < most && len(name) < longest {
			h.others[name] = true
		}
	}
}

// Result returns the queries in the order of the logs. Having none is an error,
// and the result then still says what was skipped.
func (h *Harvester) Result(ctx context.Context) (Result, error) {
	var queries []Query
	result, err := h.Stream(ctx, func(q Query) error {
		queries = append(queries, q)
		return nil
	})
	result.Queries = queries
	return result, err
}

// Stream is like [Harvester.Result], but passes each query to emit and keeps none.
// It finds any fault in the logs before it emits the first.
func (h *Harvester) Stream(ctx context.Context, emit func(Query) error) (Result, error) {
	if h.err == nil && h.options.Joins {
		return h.streamJoins(ctx, emit)
	}
	if h.err != nil || h.table == nil {
		return Result{}, cmp.Or(h.err, errors.New("the options name no table; set Table or Catalog"))
	}
	var estimate int64
	if h.options.Catalog != nil {
		estimate = h.options.Catalog.Rows
	}
	result := Result{Plans: h.plans}
	skipped := maps.Clone(h.unread)
	kinds := make(map[kind]bool)
	unchecked := make(nameSet)
	beyondASCII := false
	size, err := h.table.eachUsable(ctx, estimate, skipped, func(s scan) error {
		kinds[s.kind] = true
		beyondASCII = beyondASCII || !isASCII(s.where)
		if s.rows.margin > 0 {
			result.Rounded++
		}
		if s.total.margin > 0 {
			result.RoundedTotal = true
		}
		if s.uncheckedIndex != "" {
			unchecked[s.uncheckedIndex] = true
		}
		return emit(Query{s.where, s.rows.value, s.total.value})
	})
	result.Skipped = skipped.sorted()
	result.UncheckedIndexes = slices.Sorted(maps.Keys(unchecked))
	switch {
	case err != nil:
		return result, err
	case len(kinds) == 0:
		return result, h.explainNothing(result.Skipped)
	}
	result.Assumptions = h.table.assumptions(slices.Collect(maps.Keys(kinds)), size.source)
	if h.guessedEncoding != "" && beyondASCII {
		result.Assumptions = append(result.Assumptions, h.guessedEncoding)
	}
	return result, nil
}

func isASCII(text string) bool { return utf8.RuneCountInString(text) == len(text) }

var errNoPlans = errors.New("there are no plans; " +
	"load auto_explain with log_min_duration = 0, log_analyze = on and log_format = json, " +
	"or save the output of EXPLAIN ANALYZE")

func (h *Harvester) explainNothing(skipped []Skip) error {
	switch {
	case h.plans == 0:
		return errNoPlans
	case len(skipped) > 0:
		return fmt.Errorf("no scan of %s can be used; most often, as at %s: %s",
			h.table.target, skipped[0].First, skipped[0].Reason)
	case len(h.others) > 0:
		return fmt.Errorf("no plan scans %s, only %s; correct --table, or pass --catalog if these are its partitions",
			h.table.target, sheet.ListNames(slices.Sorted(maps.Keys(h.others))))
	}
	return fmt.Errorf("no plan scans %s or any other table; log some queries on it", h.table.target)
}
