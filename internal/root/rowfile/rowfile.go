// Package rowfile writes a twin's rows as CSV, TSV, JSON Lines or Parquet.
package rowfile

import (
	"cmp"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/selfit-dev/selfit/postgres"
)

// Format writes all of a table.
type Format func(ctx context.Context, w io.Writer, table *postgres.Twin) error

// ForName returns the format that a file's name asks for. That is CSV unless the name says
// otherwise, and an error if it promises a format that is not written.
func ForName(path string) (Format, error) {
	switch extension := strings.ToLower(filepath.Ext(path)); extension {
	case ".parquet", ".pq":
		return writeParquet, nil
	case ".jsonl", ".ndjson", ".json":
		return writeJSONLines, nil
	case ".tsv":
		return delimited('\t'), nil
	case ".gz":
		inner, err := ForName(path[:len(path)-len(extension)])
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
