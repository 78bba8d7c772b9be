package selfit

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
	"github.com/selfit-dev/selfit/internal/root/label"
	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/internal/root/queries"
	"github.com/selfit-dev/selfit/internal/root/table"
	"github.com/selfit-dev/selfit/postgres"
	"github.com/selfit-dev/selfit/workload"
)

// maxRandom keeps the drawn queries, which are held as text, within memory.
const maxRandom = 5_000_000

// LabelOptions says what to count. It needs a Table, and either Queries or Random.
type LabelOptions struct {
	// Table is CSV, JSON Lines, GeoJSON of points or Parquet.
	Table File
	// Dialect says how the table is written.
	Dialect Dialect
	// KeepBlankRows counts the table's blank rows as rows of NULLs.
	KeepBlankRows bool

	// Queries is a file of queries.
	Queries File
	// Random is how many queries to draw, on [Options.Columns].
	Random int
	// Seed fixes the random queries. 0 means 1, which is the command's default, unless ZeroSeed is set.
	Seed     uint64
	ZeroSeed bool
}

// Labels is the number of a table's rows in each of some queries.
type Labels struct {
	// Counts has one entry for each query that was not skipped, in order.
	Counts    []int64
	TotalRows int64
	// WithCounts says whether WriteCSV adds the columns rows and total_rows, from which a model
	// learns the table's size. It starts out true where a fit needs them, as it does for SQL.
	WithCounts bool
	Messages

	file *workload.File
}

// Label counts a table's rows in queries, to make a workload. An empty cell of the table is NULL
// for SQL. For other families its row counts in the total, and is in no query that limits that column.
//
// Of what the options say about the table, it uses Catalog, Types, Subtypes and OrderText.
func Label(ctx context.Context, options Options, what LabelOptions) (*Labels, error) {
	reader := options.reader()
	defer reader.Close()
	if err := what.check(reader.Columns); err != nil {
		return nil, err
	}
	hints, err := options.hints()
	if err != nil {
		return nil, err
	}
	l := label.Labeller{Reader: reader, TableName: what.Table.name()}
	var closeTable, release func()
	if l.Table, closeTable, err = what.Table.input().Open(); err != nil {
		return nil, err
	}
	defer closeTable()
	if l.Kind, release, err = options.family().Open(ctx); err != nil {
		return nil, err
	}
	defer release()
	if l.Catalog, err = reader.ReadCatalog(ctx, options.Catalog.input()); err != nil {
		return nil, err
	}
	l.Declared = hints.Over(postgres.KnownColumns(l.Catalog)).ReadOptions
	l.Declared.Columns = reader.Columns
	l.Declared.Domains = nil // the table's rows count wherever they lie
	l.TableOptions = table.Options{
		Dialect:       what.tableDialect(options.Dialect),
		FlagPrefix:    "table-",
		DateOrder:     dates.Order(options.DateOrder),
		KeepBlankRows: what.KeepBlankRows,
		FromServer:    l.Catalog != nil,
		Warn:          reader.Log.Warn,
	}

	var result *label.Result
	if what.Queries.given() {
		result, err = l.File(ctx, what.Queries.input())
	} else {
		result, err = l.Random(ctx, what.Random, seedOf(what.Seed, what.ZeroSeed))
	}
	if err != nil {
		return nil, err
	}
	labels := &Labels{
		Counts:     make([]int64, len(result.Counts)),
		TotalRows:  int64(result.TotalRows),
		WithCounts: result.NeedsCounts,
		Messages:   messagesOf(reader.Log),
		file:       result.File,
	}
	for i, count := range result.Counts {
		labels.Counts[i] = int64(count)
	}
	return labels, nil
}

// check refuses a call that cannot work. It also trims the spaces around the columns' names.
func (o *LabelOptions) check(columns []string) error {
	for j := range columns {
		columns[j] = strings.TrimSpace(columns[j])
		if columns[j] == "" || slices.Contains(columns[:j], columns[j]) {
			return message.WrongCallf("--columns has an empty or repeated name; write it as a,b")
		}
	}
	switch {
	case o.Queries.given() && o.Random != 0:
		return message.WrongCallf("give either a file of queries or --random N --columns a,b")
	case o.Queries.given():
		return nil
	case o.Random < 1 || o.Random > maxRandom:
		return message.WrongCallf("--random takes from 1 to %d queries", maxRandom)
	case len(columns) == 0:
		return message.WrongCallf("--random needs --columns, which names the table's columns to draw on")
	}
	return nil
}

// tableDialect lets the queries' dialect describe the table too, if the table is the only file.
func (o *LabelOptions) tableDialect(ofQueries Dialect) sheet.Dialect {
	if o.Queries.given() {
		return sheet.Dialect(o.Dialect)
	}
	return sheet.Dialect{
		Encoding:   cmp.Or(o.Dialect.Encoding, ofQueries.Encoding),
		Delimiter:  cmp.Or(o.Dialect.Delimiter, ofQueries.Delimiter),
		Decimal:    cmp.Or(o.Dialect.Decimal, ofQueries.Decimal),
		HeaderLine: cmp.Or(o.Dialect.HeaderLine, ofQueries.HeaderLine),
	}
}

// WriteCSV writes the workload, ready for [Open]: the queries again, with their labels last in
// place of any earlier ones.
func (l *Labels) WriteCSV(w io.Writer) error {
	all := []string{"rows", "total_rows", "selectivity"}
	first := 0
	if !l.WithCounts {
		first = len(all) - 1
	}
	total := strconv.FormatInt(l.TotalRows, 10)
	cells := func(i int) []string {
		selectivity := literal.AppendNumber(nil, float64(l.Counts[i])/float64(l.TotalRows))
		return []string{strconv.FormatInt(l.Counts[i], 10), total, string(selectivity)}[first:]
	}
	stale := queries.Positions(l.file.Header(), all...)
	return queries.Annotation{Columns: all[first:], Stale: stale, Cells: cells}.Write(w, l.file)
}
