package main

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
	"github.com/selfit-dev/selfit/internal/root/table"
	"github.com/selfit-dev/selfit/postgres"
	"github.com/selfit-dev/selfit/postgres/catalog"
	"github.com/selfit-dev/selfit/workload"
)

// labeling is one run of the label command.
type labeling struct {
	*labelFlags
	cmd  *cobra.Command
	kind core.Kind
	// options has the types that the user or the catalog gave.
	options core.ReadOptions
	catalog *catalog.Table
	// input is the table's file, under its name for messages.
	input     io.Reader
	inputName string
}

func (f *labelFlags) run(cmd *cobra.Command, args []string) error {
	options, _, err := f.space.options()
	if err != nil {
		return err
	}
	if err := checkOutput(f.output, args...); err != nil {
		return err
	}
	input, name, err := openInput(cmd, args[0])
	if err != nil {
		return err
	}
	defer input.Close()
	kind, release, err := f.ranges.family.open(cmd.Context(), defaultFamily)
	if err != nil {
		return err
	}
	defer release()
	l := &labeling{labelFlags: f, cmd: cmd, kind: kind, options: options, input: input, inputName: name}

	if l.catalog, err = loadCatalog(cmd, f.catalogPath); err != nil {
		return err
	}
	l.options.Columns, l.options.Known = f.ranges.columns, overrideColumns(postgres.KnownColumns(l.catalog), options.Known...)
	var (
		rows *table.Table
		file *workload.File
	)
	if len(args) == 2 {
		file, err = f.ranges.file.read(cmd, args[1])
	} else if rows, err = l.readTable(f.ranges.columns); err == nil {
		file, err = l.drawQueries(rows)
	}
	if err != nil {
		return err
	}
	return l.label(file, rows)
}

func (l *labeling) readTable(columns []string) (*table.Table, error) {
	options := l.table
	options.DateOrder = dates.Order(l.ranges.file.options.DateOrder)
	options.FromServer = l.catalog != nil
	options.Warn = func(message string) { warnf(l.cmd, "%s", message) }
	return table.Read(l.cmd.Context(), l.inputName, l.input, columns, options)
}

// drawQueries passes the family's random ranges through the writer and the reader,
// so that what is counted is what fit will read.
func (l *labeling) drawQueries(rows *table.Table) (*workload.File, error) {
	if l.kind.Random == nil {
		return nil, usageErrorf("the family %s cannot draw random queries; give a file of them", l.kind.Name)
	}
	ctx := l.cmd.Context()
	types := maps.Clone(l.options.Types)
	for _, name := range l.ranges.columns {
		k := l.options.Known.Index(name)
		switch _, chosen := types[name]; {
		case k < 0 || chosen:
		case l.options.Known[k].Subtype == core.Opaque:
			return nil, fmt.Errorf("column %q has a type or collation that selfit cannot compare; leave it out of --columns", name)
		default:
			types[name] = l.options.Known[k].Type
		}
	}
	space, sample, err := rows.Sample(ctx, l.ranges.columns, types, l.seed)
	if err != nil {
		return nil, err
	}
	drawn, err := l.kind.Random(ctx, space, sample, l.random, l.seed)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", l.inputName, err)
	}
	var text bytes.Buffer
	out := workload.NewWriter(&text)
	for _, row := range slices.Insert(drawn.Rows, 0, drawn.Header) {
		_ = out.Write(row) // a buffer cannot fail
	}
	_ = out.Flush()
	return workload.Read(ctx, "the random queries", &text, workload.Options{HeaderLine: 1, Delimiter: ',', Decimal: '.'})
}

// label counts and writes the queries. It reads the table now, unless rows has it.
func (l *labeling) label(file *workload.File, rows *table.Table) error {
	// The family first reads the queries by itself, which tells what to keep of the table.
	q, err := l.ranges.build(l.cmd, l.kind, file, l.options)
	if err != nil {
		return err
	}
	file = q.file.Without(q.skipped)
	columns := table.MatchColumns(q.ranges.Space(), l.ranges.columns)
	if rows == nil {
		if rows, err = l.readTable(columns); err != nil {
			return err
		}
	}
	warnOutsideCatalog(l.cmd, l.catalog, columns)
	ctx, first := l.cmd.Context(), q.ranges.Space()
	queries := table.Queries{
		Ranges: q.ranges, Columns: columns, Declared: l.declared,
		Reread: func(options core.ReadOptions) (core.RangeFamily, error) {
			ranges, err := withNulls(q.kind).Read(ctx, file, l.with(options))
			if err == nil && (ranges.Len() != file.Len() || !slices.Equal(ranges.Space().Names(), first.Names())) {
				err = fmt.Errorf("the family %s read the same queries in two ways", q.kind.Name)
			}
			return ranges, file.Locate(err)
		},
	}
	if table.Typed(first) {
		known, err := rows.Types(ctx, queries)
		if err != nil {
			return err
		}
		// The table's types can make more queries unsupported.
		if q, err = l.ranges.read(l.cmd, q.kind, file, l.with(core.ReadOptions{Known: known})); err != nil {
			return err
		}
		file, queries.Ranges, queries.Columns = file.Without(q.skipped), q.ranges, nil
		for _, name := range q.ranges.Space().Names() {
			queries.Columns = append(queries.Columns, columns[first.Index(name)])
		}
	}
	counts, err := rows.Count(ctx, queries)
	if err != nil {
		return err
	}
	if !l.cmd.Flags().Changed("counts") {
		// Counts also tell fit that the labels of formulas are a table's, which may have missing values.
		l.counts = table.Typed(q.ranges.Space()) || q.kind.Name == formulaFamily && rows.HasMissing()
	}
	return writeOutput(l.cmd, l.output, func(w io.Writer) error { return l.write(workload.NewWriter(w), file, counts, rows.Len()) })
}

// with adds what the user said to some options.
func (l *labeling) with(options core.ReadOptions) core.ReadOptions {
	options.Columns, options.Types = l.options.Columns, maps.Clone(l.options.Types)
	for _, axis := range options.Known {
		options.Types[axis.Name] = axis.Type // for a plugin that does not take known columns
	}
	options.Known, options.OrderText = slices.Concat(options.Known, l.options.Known), l.options.OrderText
	return options
}

// declared reports whether the user or the catalog gave a column its type.
func (l *labeling) declared(column string) bool {
	for name := range l.options.Types {
		if strings.EqualFold(name, column) {
			return true
		}
	}
	return l.options.Known.Index(column) >= 0
}

// write puts the labels last, in place of any earlier ones.
func (l *labeling) write(out *workload.Writer, file *workload.File, counts []float64, total int) error {
	header := file.Header()
	write := func(row []string, matched, total, selectivity string) error {
		kept := row[:0]
		for c, cell := range row {
			if !slices.Contains([]string{"rows", "total_rows", "selectivity"}, sheet.Fold(header[c])) {
				kept = append(kept, cell)
			}
		}
		if l.counts {
			kept = append(kept, matched, total)
		}
		return out.Write(append(kept, selectivity))
	}
	if err := write(file.Header(), "rows", "total_rows", "selectivity"); err != nil {
		return err
	}
	row, totalText := make([]string, 0, len(header)+3), strconv.Itoa(total)
	for record, count := range counts {
		selectivity := string(literal.AppendNumber(nil, count/float64(total)))
		if err := write(file.AppendRow(row, record), strconv.Itoa(int(count)), totalText, selectivity); err != nil {
			return err
		}
	}
	return out.Flush()
}
