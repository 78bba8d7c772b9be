// Package label makes a workload, by counting a table's rows in queries that are given or
// drawn at random.
package label

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/root/family"
	"github.com/selfit-dev/selfit/internal/root/queries"
	"github.com/selfit-dev/selfit/internal/root/table"
	"github.com/selfit-dev/selfit/postgres/catalog"
	"github.com/selfit-dev/selfit/workload"
)

// Labeller counts the rows of one table. It reads the table once, so it serves for one call.
type Labeller struct {
	Kind   core.Kind
	Reader *queries.Reader
	// Declared has the types that the user or the catalog gave.
	Declared core.ReadOptions
	// Catalog is nil if there is none.
	Catalog *catalog.Table

	Table        io.Reader
	TableName    string
	TableOptions table.Options
}

// Result is queries, and the number of the table's rows in each.
type Result struct {
	// File lacks the queries that were skipped.
	File      *workload.File
	Counts    []float64
	TotalRows int
	// NeedsCounts says that a fit should be given the counts, and not only selectivities.
	NeedsCounts bool
}

// File counts the queries of a file.
func (l *Labeller) File(ctx context.Context, input queries.Input) (*Result, error) {
	file, err := l.Reader.ReadFile(ctx, input)
	if err != nil {
		return nil, err
	}
	if l.Kind, err = l.Reader.Recognise(ctx, l.Kind, file, nil); err != nil {
		return nil, err
	}
	return l.count(ctx, file, nil)
}

func (l *Labeller) readTable(ctx context.Context, columns []string) (*table.Table, error) {
	return table.Read(ctx, l.TableName, l.Table, columns, l.TableOptions)
}

// count reads the table now, unless rows has it.
func (l *Labeller) count(ctx context.Context, file *workload.File, rows *table.Table) (*Result, error) {
	// The family first reads the queries by itself, which tells what to keep of the table.
	set, err := l.Reader.Build(ctx, l.Kind, file, l.Declared)
	if err != nil {
		return nil, err
	}
	columns := table.MatchColumns(set.Ranges.Space(), l.Reader.Columns)
	if rows == nil {
		if rows, err = l.readTable(ctx, columns); err != nil {
			return nil, err
		}
	}
	l.Reader.WarnOutsideCatalog(l.Catalog, columns)

	if table.Typed(set.Ranges.Space()) {
		if set, columns, err = l.withTypesOf(ctx, rows, set, columns); err != nil {
			return nil, err
		}
	}
	counts, err := rows.Count(ctx, l.forTable(ctx, set, columns))
	if err != nil {
		return nil, err
	}
	// Counts also tell a fit that the labels of formulas are a table's, which may have missing values.
	needsCounts := table.Typed(set.Ranges.Space()) || set.Kind.Name == family.Formulas && rows.HasMissing()
	return &Result{File: set.Kept(), Counts: counts, TotalRows: rows.Len(), NeedsCounts: needsCounts}, nil
}

// withTypesOf reads the queries again with the table's types in place of guessed ones. That can
// make more of them unsupported, and so leave fewer axes. It returns the table's column for each.
func (l *Labeller) withTypesOf(
	ctx context.Context, rows *table.Table, guessed *queries.Set, columns []string,
) (*queries.Set, []string, error) {
	known, err := rows.Types(ctx, l.forTable(ctx, guessed, columns))
	if err != nil {
		return nil, nil, err
	}
	typed, err := l.Reader.Ranges(ctx, guessed.Kind, guessed.Kept(), l.withDeclared(core.ReadOptions{Known: known}))
	if err != nil {
		return nil, nil, err
	}
	var kept []string
	for _, name := range typed.Ranges.Space().Names() {
		kept = append(kept, columns[guessed.Ranges.Space().Index(name)])
	}
	return typed, kept, nil
}

// forTable describes some ranges to a table, which has the given column for each axis.
func (l *Labeller) forTable(ctx context.Context, set *queries.Set, columns []string) table.Queries {
	file, axes := set.Kept(), set.Ranges.Space().Names()
	reread := func(options core.ReadOptions) (core.RangeFamily, error) {
		ranges, err := family.WithNulls(set.Kind).Read(ctx, file, l.withDeclared(options))
		if err == nil && (ranges.Len() != file.Len() || !slices.Equal(ranges.Space().Names(), axes)) {
			err = fmt.Errorf("the family %s read the same queries in two ways", set.Kind.Name)
		}
		return ranges, file.Locate(err)
	}
	return table.Queries{Ranges: set.Ranges, Columns: columns, Declared: l.isDeclared, Reread: reread}
}

// withDeclared adds what the user and the catalog said to some options.
func (l *Labeller) withDeclared(options core.ReadOptions) core.ReadOptions {
	options.Columns = l.Declared.Columns
	options.OrderText = l.Declared.OrderText
	options.Types = make(map[string]core.Type)
	maps.Copy(options.Types, l.Declared.Types)
	for _, axis := range options.Known {
		options.Types[axis.Name] = axis.Type // for a plugin that does not take known columns
	}
	options.Known = slices.Concat(options.Known, l.Declared.Known)
	return options
}

// isDeclared reports whether the user or the catalog gave a column its type.
func (l *Labeller) isDeclared(column string) bool {
	for name := range l.Declared.Types {
		if strings.EqualFold(name, column) {
			return true
		}
	}
	return l.Declared.Known.Index(column) >= 0
}
