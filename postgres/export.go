package postgres

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/model"
	"github.com/selfit-dev/selfit/postgres/catalog"
	"github.com/selfit-dev/selfit/postgres/internal/mcv"
	"github.com/selfit-dev/selfit/postgres/internal/pgscript"
	"github.com/selfit-dev/selfit/postgres/internal/twin"
)

// Form is a way to give a model to the server.
type Form string

// The forms of [Export].
const (
	// AsTable creates the table and fills it with a [Twin]. It never drops or overwrites a table.
	AsTable Form = "table"
	// AsStatistics installs the model as the table's multi-column statistics, so that the
	// planner of PostgreSQL 19 uses it. Each group of columns gets a list of common values.
	AsStatistics Form = "statistics"
	// AsAdvice runs plain CREATE STATISTICS on the groups of columns that depend on each other
	// most, on any version. ANALYZE then fills the lists.
	AsAdvice Form = "advice"
)

// The defaults and the limit of [ExportOptions].
const (
	// DefaultStatisticsGroups is the most groups of columns for [AsStatistics].
	DefaultStatisticsGroups = 24
	// DefaultAdviceGroups is lower, since each advised group makes every later ANALYZE slower.
	DefaultAdviceGroups = 8
	// MaxItems is PostgreSQL's limit on the length of one list of common values.
	MaxItems = mcv.MostItems
)

// ErrUnknownSize is what [Export] returns for a table whose number of rows nothing tells.
var ErrUnknownSize = errors.New("the model does not know its table's size")

// ExportOptions says which script to make. As and Table are required. A form ignores the
// options of the others.
type ExportOptions struct {
	As Form
	// Table is the table's name as SQL writes it, with or without its schema.
	Table string
	// Catalog, if it is not nil, gives the real table's columns, types and keys.
	Catalog *catalog.Table
	// Seed fixes every random choice. The command's is 1 unless it is told otherwise.
	Seed uint64

	// Rows is the number of rows for [AsTable], such as new(int64(1000)). If it is nil, there
	// are as many as the model's table has, or else the catalog's.
	Rows *int64

	// Groups is the most groups of columns for [AsStatistics] and [AsAdvice], or nil for the
	// default. With new(0), the script of AsStatistics removes what an earlier one installed.
	Groups *int
	// Items is the most items in a group's list. Fewer plan faster. Zero means [MaxItems] for
	// AsStatistics, and the server's default for AsAdvice.
	Items int
	// Pin keeps ANALYZE from erasing what AsStatistics installs.
	Pin bool
}

// Script is a script for psql that is ready to be written. Running it changes all or nothing.
type Script struct {
	// Notes are what its user should know, such as where a twin is unlike the real table.
	Notes []string
	// Warnings say why it may not do what was wanted.
	Warnings []string

	write func(ctx context.Context, w io.Writer) error
}

// Write writes the script. A table's rows are drawn as they are written, so there may be any number.
func (s *Script) Write(ctx context.Context, w io.Writer) error { return s.write(ctx, w) }

// Export makes a script that gives a model back to PostgreSQL. It connects to no server.
func Export(ctx context.Context, m *model.Model, options ExportOptions) (*Script, error) {
	if options.Table == "" {
		return nil, errors.New("the options name no table; set Table")
	}
	switch options.As {
	case AsTable:
		return exportTable(ctx, m, options)
	case AsStatistics:
		return exportStatistics(ctx, m, options)
	case AsAdvice:
		return exportAdvice(ctx, m, options)
	}
	return nil, fmt.Errorf("a model cannot be exported as %q; set As to AsTable, AsStatistics or AsAdvice", options.As)
}

func exportTable(ctx context.Context, m *model.Model, options ExportOptions) (*Script, error) {
	var rows int64
	switch {
	case options.Rows != nil:
		rows = *options.Rows
	case m.TotalRows > 0:
		rows = m.TotalRows
	case options.Catalog != nil && options.Catalog.Rows > 0:
		rows = options.Catalog.Rows
	default:
		return nil, fmt.Errorf("%w; set Rows", ErrUnknownSize)
	}
	t, err := NewTwin(ctx, m, TwinOptions{Rows: rows, Seed: options.Seed, Catalog: options.Catalog})
	if err != nil {
		return nil, err
	}
	// A twin that has the real table's name must be in another schema or database, where the
	// names of the real indexes are free too.
	name := pgscript.ParseName(options.Table)
	keepIndexNames := options.Catalog != nil && name.Table == options.Catalog.Name
	write := func(ctx context.Context, w io.Writer) error {
		table, err := t.plan()
		if err != nil {
			return err
		}
		return pgscript.Table(ctx, w, name, table, keepIndexNames)
	}
	return &Script{Notes: t.Notes, write: write}, nil
}

func exportStatistics(ctx context.Context, m *model.Model, options ExportOptions) (*Script, error) {
	lists, warnings, err := options.chooseLists(ctx, m, DefaultStatisticsGroups, cmp.Or(options.Items, MaxItems))
	if err != nil {
		return nil, err
	}
	var notes []string
	if len(lists) > 0 && !options.Pin {
		notes = append(notes, "ANALYZE erases these statistics, also when autovacuum runs it; "+
			"run the script again to put them back, or export with --pin")
	}
	write := func(_ context.Context, w io.Writer) error {
		return pgscript.Statistics(w, pgscript.ParseName(options.Table), lists, options.Pin)
	}
	return &Script{Notes: notes, Warnings: warnings, write: write}, nil
}

func exportAdvice(ctx context.Context, m *model.Model, options ExportOptions) (*Script, error) {
	const noItems = 0 // ANALYZE finds them
	lists, warnings, err := options.chooseLists(ctx, m, DefaultAdviceGroups, noItems)
	if err != nil {
		return nil, err
	}
	advice := pgscript.Advice{
		Table:     pgscript.ParseName(options.Table),
		Lists:     lists,
		Items:     options.Items,
		Doubtful:  func(column string) bool { return mayBeRefused(column, m.Space, options.Catalog) },
		Childless: options.Catalog != nil && !options.Catalog.Partitioned && len(options.Catalog.Partitions) == 0,
	}
	write := func(_ context.Context, w io.Writer) error { return advice.Write(w) }
	return &Script{Warnings: warnings, write: write}, nil
}

// mayBeRefused reports whether CREATE STATISTICS might not take a column: its type is unknown and
// may have no order, or it is virtual, which version 18 does not allow.
func mayBeRefused(name string, space core.Space, table *catalog.Table) bool {
	if table == nil {
		axis := &space[space.Index(name)]
		return axis.Type == core.Text && len(axis.Categories) == 0 // it was only tested for NULL
	}
	column := table.Column(name)
	return column.Virtual || len(column.Enum) == 0 && !pgsql.ElementOf(column.Type).IsKnown()
}

// unorderedAxes returns those whose type a catalog shows to have no order, as json has none.
func unorderedAxes(space core.Space, table *catalog.Table) (axes []int) {
	known := KnownColumns(table)
	for j, axis := range space {
		if k := known.Index(axis.Name); k >= 0 && pgsql.ElementOf(table.Columns[k].Type).Unordered {
			axes = append(axes, j)
		}
	}
	return axes
}

// chooseLists returns the groups of columns, each with at most so many items. The options may
// ask for another number of groups.
func (o ExportOptions) chooseLists(
	ctx context.Context, m *model.Model, groups, items int,
) (lists []mcv.List, warnings []string, err error) {
	if o.Groups != nil {
		groups = *o.Groups
	}
	if groups < 0 {
		return nil, nil, fmt.Errorf("there cannot be %d groups of columns", groups)
	}
	if o.Items < 0 || o.Items > MaxItems {
		return nil, nil, fmt.Errorf("a group cannot have %d items; PostgreSQL's limit is %d", o.Items, MaxItems)
	}
	if err := requireColumns(m, o.Catalog); err != nil {
		return nil, nil, err
	}
	without := unorderedAxes(m.Space, o.Catalog)
	lists, err = mcv.Choose(ctx, m, mcv.Options{Groups: groups, Items: items, Seed: o.Seed, Without: without})
	if err != nil {
		return nil, nil, err
	}
	if groups > 0 && len(lists) == 0 {
		warnings = append(warnings,
			"the model shows no dependence between columns that queries combine, so the script adds no statistics")
	}
	if o.Catalog != nil {
		err = nameAsInCatalog(lists, o.Catalog)
	}
	return lists, warnings, err
}

// nameAsInCatalog gives the lists' columns the letter case that a catalog has.
func nameAsInCatalog(lists []mcv.List, table *catalog.Table) error {
	known := KnownColumns(table)
	for _, list := range lists {
		for k, name := range list.Columns {
			j := known.Index(name)
			if j < 0 {
				return twin.NotInCatalog(name, table)
			}
			list.Columns[k] = known[j].Name
		}
	}
	return nil
}
