// Package rowfile writes a twin's rows as CSV, TSV, JSON Lines, GeoJSON or Parquet.
package rowfile

import (
	"cmp"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/selfit-dev/selfit/internal/reading/geojson"
	"github.com/selfit-dev/selfit/postgres"
)

// Format writes all of a table.
type Format func(ctx context.Context, w io.Writer, table *postgres.Twin) error

// ForName returns the format that a file's name asks for. That is CSV unless the name says
// otherwise, and an error if it promises a format that is not written.
func ForName(path string, place Place) (Format, error) {
	switch extension := strings.ToLower(filepath.Ext(path)); extension {
	case ".parquet", ".pq":
		return writeParquet, nil
	case ".jsonl", ".ndjson", ".json":
		return writeJSONLines, nil
	case ".geojson":
		return points(place, geojson.Frame{})
	case ".geojsonl", ".geojsons":
		return points(place, geojson.Frame{Bare: true})
	case ".tsv":
		return delimited('\t'), nil
	case ".gz":
		inner, err := ForName(path[:len(path)-len(extension)], place)
		if err != nil {
			return nil, err
		}
		return gzipped(inner), nil
	case ".xlsx", ".xls", ".arrow", ".feather", ".avro", ".orc", ".zst", ".bz2", ".xz", ".zip":
		return nil, fmt.Errorf("rows are not written as %s; end the name in .csv, .jsonl or .parquet", extension)
	case ".sql":
		return nil, fmt.Errorf("rows are not written as %s; use selfit export --as table", extension)
	}
	return delimited(','), nil
}

func gzipped(inner Format) Format {
	return func(ctx context.Context, w io.Writer, table *postgres.Twin) error {
		compressed := gzip.NewWriter(w)
		return cmp.Or(inner(ctx, compressed, table), compressed.Close())
	}
}
