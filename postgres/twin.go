package postgres

import (
	"context"
	"errors"
	"fmt"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/model"
	"github.com/selfit-dev/selfit/postgres/catalog"
	"github.com/selfit-dev/selfit/postgres/internal/twin"
)

// TwinOptions says which twin to draw.
type TwinOptions struct {
	// Rows is the number of rows. Zero gives an empty table.
	Rows int64
	// Seed fixes every random choice. The command's is 1 unless it is told otherwise.
	Seed uint64
	// Catalog, if it is not nil, gives the twin the real table's columns, types, constraints and
	// keys. Without one, the twin has the model's columns.
	Catalog *catalog.Table
}

// Twin is a table of synthetic rows whose selectivities match a model's. Unlike the model's own
// rows, they are what PostgreSQL would hold: each value suits its column's type, text that no
// query named is made up, and keys are unique.
//
// A twin is no privacy guarantee: it reveals what the queries and the statistics reveal.
type Twin struct {
	Columns []TwinColumn
	// Notes say where the twin is less like the real table than a user might think.
	Notes []string

	model   *model.Model
	options twin.Options
}

// TwinColumn is a column of a [Twin].
type TwinColumn struct {
	Name string
	// Type and Subtype say how the values are spelled. Text also stands for every type that
	// selfit does not compare, such as jsonb.
	Type    core.Type
	Subtype core.Subtype
}

// Value is a cell of a [Twin].
type Value struct {
	// Text is the value as PostgreSQL reads it in the time zone UTC. It is empty for NULL.
	Text string
	Null bool
}

// NewTwin plans a twin of a model. It draws no rows yet.
func NewTwin(ctx context.Context, m *model.Model, options TwinOptions) (*Twin, error) {
	if options.Rows < 0 {
		return nil, fmt.Errorf("a twin cannot have %d rows", options.Rows)
	}
	if err := requireColumns(m, options.Catalog); err != nil {
		return nil, err
	}
	population, err := m.Population(ctx, options.Rows, options.Seed)
	if err != nil {
		return nil, err
	}
	t := &Twin{model: m, options: twin.Options{
		Rows:    options.Rows,
		Seed:    options.Seed,
		Points:  population.Rows,
		Catalog: options.Catalog,
		Known:   ConstrainedColumns(ctx, options.Catalog),
	}}
	// A cancelled context would have left some constraints unread.
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	table, err := t.plan()
	if err != nil {
		return nil, err
	}
	t.Notes = table.Notes
	if population.Missed > 0 {
		t.Notes = append(t.Notes, missNote(m, population))
	}
	for _, c := range table.Columns {
		t.Columns = append(t.Columns, TwinColumn{Name: c.Name, Type: c.Type, Subtype: c.Subtype})
	}
	return t, nil
}

// missNote says how far the rows are from the workload's counts.
func missNote(m *model.Model, p model.Population) string {
	reason := "no rounding was found that meets them all, and they may contradict each other"
	if m.LowerBound > 0 {
		reason = "they contradict each other"
	}
	return fmt.Sprintf("the rows miss %d of the workload's %s, by at most %s: %s", p.Missed,
		words.Counted(p.Counts, "count", "counts"), words.Counted(int(p.WorstMiss), "row", "rows"), reason)
}

// requireColumns refuses to describe a table that would have no columns.
func requireColumns(m *model.Model, table *catalog.Table) error {
	switch {
	case table == nil && len(m.Space.Visible()) == 0:
		return errors.New("the model knows only expressions, and no column's values; " +
			"fit it with a condition on a plain column, or with --stats")
	case table != nil && len(table.Columns) == 0:
		return errors.New("the catalog has no columns; make it with selfit catalog")
	}
	return nil
}

// plan returns a table that has not been drawn yet. Drawing uses one up.
func (t *Twin) plan() (*twin.Table, error) { return twin.New(t.model, t.options) }

// Draw passes each row to use, and stops at the first error. A row has a value for each column,
// and is overwritten by the next. Every call gives the same rows.
//
// Memory does not grow with the number of rows, except for a unique key of several columns.
func (t *Twin) Draw(ctx context.Context, use func(row []Value) error) error {
	table, err := t.plan()
	if err != nil {
		return err
	}
	row := make([]Value, len(table.Columns))
	return table.Draw(ctx, func(drawn []twin.Value) error {
		for j, value := range drawn {
			row[j] = Value(value)
		}
		return use(row)
	})
}
