// Package pgstats turns rows of PostgreSQL's view pg_stats into a model's statistics.
package pgstats

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/internal/reading/sheet"
	"github.com/selfit-dev/selfit/postgres/catalog"
)

// Row is a row of pg_stats, and where it stands for messages.
type Row struct {
	catalog.Statistics
	Place string
}

// The limits of a file. A table has at most 1,600 columns, and two rows for each.
const maxRows, maxBytes = 100_000, 256 << 20

const howToWrite = `write it with \copy (SELECT * FROM pg_stats WHERE schemaname = 'public' AND tablename = 'T') ` +
	`TO 'stats.csv' CSV HEADER`

var (
	required = []string{"attname", "null_frac", "n_distinct", "most_common_vals", "most_common_freqs", "histogram_bounds"}
	optional = []string{"schemaname", "tablename", "inherited"}
)

// Read reads the CSV that psql's \copy writes, for one table. The name is for messages,
// and an empty encoding is detected.
func Read(ctx context.Context, name string, r io.Reader, encoding string, warn func(message string)) ([]Row, error) {
	file, err := sheet.Read(ctx, r, sheet.Options{
		Expected:       func(name string) bool { return slices.Contains(required, name) || slices.Contains(optional, name) },
		OnlyExpected:   true,
		Dialect:        sheet.Dialect{Encoding: encoding},
		Warn:           func(message string) { warn(name + ": " + message) },
		NoHeaderAdvice: howToWrite,
		MaxRows:        maxRows,
		MaxBytes:       maxBytes,
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w (for statistics, run ANALYZE on the table, and %s)", name, err, howToWrite)
	}
	columns, err := findColumns(file.Header)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	var (
		rows   []Row
		tables []string
	)
	for r := range file.Len() {
		// cell is empty for NULL, and for an optional column that the file lacks.
		cell := func(column string) string {
			if at, ok := columns[column]; ok && file.Cell(r, at) != `\N` && file.Cell(r, at) != "NULL" {
				return file.Cell(r, at)
			}
			return ""
		}
		number := func(column string) string { return file.Normalize(cell(column), columns[column]) }
		table := strings.TrimPrefix(cell("schemaname")+"."+cell("tablename"), ".")
		if !slices.Contains(tables, table) {
			tables = append(tables, table)
		}
		rows = append(rows, Row{Place: fmt.Sprintf("%s:%d", name, file.Line(r)), Statistics: catalog.Statistics{
			Column:          cell("attname"),
			Inherited:       strings.HasPrefix(strings.ToLower(cell("inherited")), "t"),
			NullFrac:        number("null_frac"),
			NDistinct:       number("n_distinct"),
			MostCommonVals:  cell("most_common_vals"),
			MostCommonFreqs: cell("most_common_freqs"),
			HistogramBounds: cell("histogram_bounds"),
		}})
	}
	if len(tables) > 1 {
		return nil, fmt.Errorf("%s: these are the statistics of %d tables (%s), but a model is of one; %s",
			name, len(tables), sheet.ListNames(tables), howToWrite)
	}
	return rows, nil
}

// findColumns returns the place in a header of each column of pg_stats that it has.
func findColumns(header []string) (map[string]int, error) {
	columns := make(map[string]int)
	for _, column := range slices.Concat(required, optional) {
		at, err := sheet.Find(header, column)
		switch {
		case err == nil:
			columns[column] = at
		case !errors.Is(err, sheet.ErrNoColumn):
			return nil, err
		case slices.Contains(required, column):
			return nil, fmt.Errorf("the header has no column %s, so this is not pg_stats; %s", column, howToWrite)
		}
	}
	return columns, nil
}

// OfCatalog returns the rows that a catalog holds.
func OfCatalog(name string, table *catalog.Table) []Row {
	var rows []Row
	for _, s := range table.Statistics {
		rows = append(rows, Row{s, name})
	}
	return rows
}
