package label

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/workload"
)

// Random draws so many queries that suit the table, on the reader's columns, and counts them.
func (l *Labeller) Random(ctx context.Context, count int, seed uint64) (*Result, error) {
	columns := l.Reader.Columns
	rows, err := l.readTable(ctx, columns)
	if err != nil {
		return nil, err
	}
	if l.Kind.Random == nil {
		return nil, message.WrongCallf("the family %s cannot draw random queries; give a file of them", l.Kind.Name)
	}
	types, err := l.declaredTypes(columns)
	if err != nil {
		return nil, err
	}
	space, sample, err := rows.Sample(ctx, columns, types, seed)
	if err != nil {
		return nil, err
	}
	drawn, err := l.Kind.Random(ctx, space, sample, count, seed)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", l.TableName, err)
	}
	file, err := asWritten(ctx, drawn)
	if err != nil {
		return nil, err
	}
	return l.count(ctx, file, rows)
}

// declaredTypes returns the user's types, and the catalog's for the other columns that it has.
func (l *Labeller) declaredTypes(columns []string) (map[string]core.Type, error) {
	types := make(map[string]core.Type)
	maps.Copy(types, l.Declared.Types)
	known := l.Declared.Known
	for _, name := range columns {
		k := known.Index(name)
		if _, chosen := types[name]; chosen || k < 0 {
			continue
		}
		if known[k].Subtype == core.Opaque {
			return nil, fmt.Errorf("column %q has a type or collation that selfit cannot compare; "+
				"leave it out of --columns", name)
		}
		types[name] = known[k].Type
	}
	return types, nil
}

// asWritten passes ranges through the writer and the reader of workloads, so that what is
// counted is what a fit will read.
func asWritten(ctx context.Context, ranges *core.Table) (*workload.File, error) {
	var text bytes.Buffer
	out := workload.NewWriter(&text)
	for _, row := range slices.Insert(ranges.Rows, 0, ranges.Header) {
		_ = out.Write(row) // a buffer cannot fail
	}
	_ = out.Flush()
	format := workload.Options{HeaderLine: 1, Delimiter: ',', Decimal: '.'}
	return workload.Read(ctx, "the random queries", &text, format)
}
