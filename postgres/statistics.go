package postgres

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
	"github.com/selfit-dev/selfit/postgres/catalog"
	"github.com/selfit-dev/selfit/postgres/internal/pgstats"
)

// assumedRows stands in for a table's size where a count of distinct values needs one. It
// matches the q-error's floor.
const assumedRows = 100_000

// StatisticsOptions says what is known of the table that pg_stats describes. All may be left out.
type StatisticsOptions struct {
	// Catalog gives the columns' types, and the table's size.
	Catalog *catalog.Table
	// Known gives types for some columns, ahead of the catalog's. A column that is in neither
	// gets the narrowest type that holds its values.
	Known core.Space
	// TotalRows is the table's size, ahead of the catalog's. It is needed because pg_stats
	// may give the number of distinct values as a share of the rows.
	TotalRows int64
	// Encoding is that of the file, as a WHATWG name such as windows-1251. If empty, it is detected.
	Encoding string
}

// ReadStatistics reads one table's rows of pg_stats, for [model.Settings.Statistics]. They are
// the CSV that psql writes for
//
//	\copy (SELECT * FROM pg_stats WHERE schemaname = 'public' AND tablename = 'T') TO 'stats.csv' CSV HEADER
//
// The name is for messages. There may be warnings beside an error.
func ReadStatistics(
	ctx context.Context, name string, r io.Reader, options StatisticsOptions,
) (statistics []model.Statistics, warnings []string, err error) {
	warn := func(message string) { warnings = append(warnings, message) }
	rows, err := pgstats.Read(ctx, name, r, options.Encoding, warn)
	if err != nil {
		return nil, warnings, err
	}
	statistics, more, err := options.convert(name, rows)
	return statistics, append(warnings, more...), err
}

// CatalogStatistics is like [ReadStatistics], for the rows of pg_stats that options.Catalog
// holds. There are none without a catalog, or if the table has not been analysed.
func CatalogStatistics(
	name string, options StatisticsOptions,
) (statistics []model.Statistics, warnings []string, err error) {
	if options.Catalog == nil {
		return nil, nil, nil
	}
	return options.convert(name, pgstats.OfCatalog(name, options.Catalog))
}

func (o StatisticsOptions) convert(name string, rows []pgstats.Row) ([]model.Statistics, []string, error) {
	size := o.TotalRows
	if size == 0 && o.Catalog != nil {
		size = o.Catalog.Rows
	}
	var warnings []string
	if size <= 0 {
		size = assumedRows
		if pgstats.NeedsSize(rows) {
			const warning = "%s counts some distinct values as a share of the rows, which are taken to be %d; give --total-rows"
			warnings = append(warnings, fmt.Sprintf(warning, name, size))
		}
	}
	known := slices.Concat(o.Known, KnownColumns(o.Catalog))
	statistics, err := pgstats.Convert(rows, known, size)
	return statistics, warnings, err
}
