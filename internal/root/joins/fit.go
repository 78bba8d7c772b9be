package joins

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/internal/pgsql/joinquery"
	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/model"
	"github.com/selfit-dev/selfit/postgres"
	"github.com/selfit-dev/selfit/postgres/catalog"
)

// Options is what a fit knows beside its queries.
type Options struct {
	// Keys are written as TABLE.COLUMN.
	Keys     []string
	Catalogs []*catalog.Table
	// Read applies to every table.
	Read core.ReadOptions
	Seed uint64
}

// Fit fits a model to a labelled workload, whose Skipped it sets.
func Fit(ctx context.Context, w *Workload, options Options) (*model.Joins, error) {
	counts, err := w.Counts()
	if err != nil {
		return nil, err
	}
	statements, faults, err := parseAll(ctx, w.texts)
	if err != nil {
		return nil, err
	}
	// A skipped query must leave no table, link or column behind, so the schema is learned
	// again until all that remain suit it.
	for {
		if err := w.refusal(faults); err != nil {
			return nil, err
		}
		f := &fitter{Options: options, workload: w, counts: counts, faults: slices.Clone(faults), log: &message.Log{}}
		if err := f.read(ctx, statements); err != nil {
			return nil, err
		}
		if countFaults(f.faults) == countFaults(faults) {
			return f.fit(ctx)
		}
		faults = f.faults
	}
}

// parseAll returns, for each text, its statement or what is wrong with it.
func parseAll(ctx context.Context, texts []string) ([]*joinquery.Statement, []error, error) {
	statements, faults := make([]*joinquery.Statement, len(texts)), make([]error, len(texts))
	return statements, faults, parallel.For(ctx, len(texts), func(i int) error {
		statements[i], faults[i] = parseCounted(texts[i])
		return nil
	})
}

func countFaults(faults []error) int {
	return len(slices.DeleteFunc(slices.Clone(faults), func(fault error) bool { return fault == nil }))
}

// fitter is one attempt at reading a workload. Its lists have an entry for each query.
type fitter struct {
	Options
	schema
	workload *Workload
	counts   []float64
	faults   []error
	trees    []*tree
	// log holds the messages until the attempt is known to be the last.
	log *message.Log
}

// read learns the schema and makes the trees. It stops early at a new fault.
func (f *fitter) read(ctx context.Context, statements []*joinquery.Statement) error {
	known := countFaults(f.faults)
	if err := f.addCatalogs(); err != nil {
		return err
	}
	f.addTables(statements)
	queries := make([]*query, len(statements)) // nil for those with a fault
	for i, statement := range statements {
		if f.faults[i] == nil {
			queries[i], f.faults[i] = f.resolve(statement)
		}
	}
	if countFaults(f.faults) > known {
		return nil
	}
	f.setSizes(queries)
	if err := f.addLinks(queries); err != nil {
		return err
	}
	for i, q := range queries {
		f.trees = append(f.trees, f.treeOf(q, f.faults[i]))
	}
	return f.compile(ctx)
}

// addCatalogs adds the first tables, so that table t has catalog t.
func (f *fitter) addCatalogs() error {
	for _, c := range f.Catalogs {
		name := dotted(c.Schema, c.Name)
		if slices.Contains(f.names(), name) {
			return message.WrongCallf("there are two catalogs of the table %q; give one", name)
		}
		statistics, warnings, err := postgres.CatalogStatistics("the catalog of "+name,
			postgres.StatisticsOptions{Catalog: c})
		if err != nil {
			return err
		}
		for _, warning := range warnings {
			f.log.Warn(warning)
		}
		table := model.JoinTable{Schema: c.Schema, Name: c.Name, Rows: float64(max(c.Rows, 0)), Statistics: statistics}
		for _, column := range c.Columns {
			table.Named = append(table.Named, column.Name)
		}
		f.Tables = append(f.Tables, table)
	}
	return nil
}

// addTables adds the tables and the columns that the statements name.
func (f *fitter) addTables(statements []*joinquery.Statement) {
	for i, statement := range statements {
		if f.faults[i] != nil {
			continue
		}
		var positions []int
		for _, table := range statement.Tables {
			t := f.find(table.Schema, table.Name)
			if t < 0 {
				t = len(f.Tables)
				f.Tables = append(f.Tables, model.JoinTable{Name: table.Name})
			}
			f.Tables[t].Schema = cmp.Or(f.Tables[t].Schema, table.Schema)
			positions = append(positions, t)
		}
		for c := range statement.Named() {
			if table := &f.Tables[positions[c.Table]]; !slices.Contains(table.Named, c.Name) {
				table.Named = append(table.Named, c.Name)
			}
		}
	}
}

// setSizes takes each table's size from the last query that counts all of it.
func (f *fitter) setSizes(queries []*query) {
	for i, q := range queries {
		if q != nil && len(q.Tables) == 1 && len(q.Filters) == 0 {
			f.Tables[q.positions[0]].Rows = f.counts[i]
		}
	}
	var unsized []string
	for _, table := range f.Tables {
		if table.Rows == 0 {
			unsized = append(unsized, table.Name)
		}
	}
	if len(unsized) > 0 {
		f.log.Notef("the size of %s is estimated; to state it, add a query without a condition, or a --catalog",
			words.SomeOf(unsized))
	}
}

func (f *fitter) addLinks(queries []*query) error {
	keys, err := f.statedKeys(f.Keys, f.log)
	if err != nil {
		return err
	}
	for t, c := range f.Catalogs {
		for _, name := range uniqueColumns(c) {
			keys = append(keys, column{t, name})
		}
	}
	l := linker{schema: &f.schema, keys: keys, stated: len(keys), repeats: make(map[column]int)}
	var classes [][]column
	for i, q := range queries {
		if q == nil {
			continue
		}
		l.noteRepeats(q, f.counts[i], i)
		for _, class := range q.Classes {
			classes = append(classes, q.members(class))
		}
	}
	for _, key := range keys {
		if i, repeats := l.repeats[key]; repeats {
			f.log.Warnf("%s is taken to be unique, but the join at %s has too many rows for that; check the --key",
				f.describe(key), f.workload.place(i))
		}
	}
	l.linkAll(classes)
	var guessed []string
	for _, key := range l.keys[l.stated:] {
		guessed = append(guessed, f.describe(key))
	}
	if len(guessed) > 0 {
		f.log.Warnf("guessing that these columns are unique: %s; state the keys with --key or --catalog",
			words.List(guessed))
	}
	return nil
}

// compile reads the trees' conditions, and so finds the tables' spaces.
func (f *fitter) compile(ctx context.Context) error {
	for t, c := range gather(f.trees, len(f.Tables)) {
		table, options := &f.Tables[t], f.Read
		if t < len(f.Catalogs) {
			options.Known = postgres.ConstrainedColumns(ctx, f.Catalogs[t])
		}
		var err error
		if table.Space, err = c.compile(ctx, table.Name, options); err != nil {
			return err
		}
		if guesser, ok := c.family.(core.Guesser); ok {
			for _, guess := range guesser.Guesses() {
				f.log.Warnf("table %q: %s", table.Name, guess)
			}
		}
	}
	for i, t := range f.trees {
		f.faults[i] = t.fault
	}
	return nil
}

func (f *fitter) fit(ctx context.Context) (*model.Joins, error) {
	f.workload.skip(f.faults)
	warnings, notes := f.log.Take()
	for _, warning := range warnings {
		f.workload.log.Warn(warning)
	}
	for _, note := range notes {
		f.workload.log.Notef("%s", note)
	}
	var queries [][]model.JoinNode
	for _, t := range f.trees {
		if t.fault == nil {
			queries = append(queries, t.nodes)
		}
	}
	fitted, err := model.FitJoins(ctx, f.JoinSchema, queries, Kept(f.workload, f.counts), f.Seed)
	if err != nil && !errors.Is(err, ctx.Err()) {
		err = fmt.Errorf("%s: %w", f.workload.Files[0].Name(), err)
	}
	return fitted, err
}
