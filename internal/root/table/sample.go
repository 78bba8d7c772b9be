package table

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// sampleSize is how many rows random ranges are placed on.
const sampleSize = 50_000

// Sample returns the space of the named columns, and rows for a Kind's Random to
// place ranges on: all of a small table, or a random part of a large one. Types
// overrides those of columns.
func (t *Table) Sample(
	ctx context.Context, names []string, types map[string]core.Type, seed uint64,
) (core.Space, core.Points, error) {
	rows := core.MakePoints(len(names), min(t.Len(), sampleSize))
	picks := make([]int, rows.Len())
	random := rand.New(rand.NewPCG(seed, sampleSize))
	for p := range picks {
		picks[p] = p
		if t.Len() > sampleSize {
			picks[p] = random.IntN(t.Len())
		}
	}
	space := make(core.Space, len(names))
	for j, name := range names {
		space[j].Name = name
	}
	chosen := make(map[int]core.Type)
	for name, as := range types {
		chosen[space.Index(name)] = as
	}
	for j, name := range names {
		c, err := t.find(name)
		if err != nil {
			return nil, core.Points{}, err
		}
		var cells *column
		if as, ok := chosen[j]; ok {
			cells, err = t.columnAs(ctx, c, as)
		} else {
			cells, err = t.column(ctx, c)
		}
		if err != nil {
			return nil, core.Points{}, err
		}
		values := make([]float64, len(picks))
		for p, row := range picks {
			values[p] = cells.values[row]
		}
		space[j] = cells.describe(values, t.options.FromServer)
		for p, x := range values {
			rows.At(p)[j] = x
		}
	}
	return space, rows, nil
}

// Rows returns all the rows and columns. A column that the given space has too gets its kind of
// type from there, since only the queries tell that the code 007 is text.
func (t *Table) Rows(ctx context.Context, like core.Space) (core.Space, core.Points, error) {
	space := make(core.Space, len(t.Header()))
	rows := core.MakePoints(len(space), t.Len())
	for c, name := range t.Header() {
		cells, err := t.column(ctx, c)
		if j := like.Index(name); err == nil && j >= 0 && coord.Class(like[j].Type) != coord.Class(cells.Type) {
			cells, err = t.columnAs(ctx, c, like[j].Type)
		}
		if err != nil {
			return nil, core.Points{}, err
		}
		values := slices.Clone(cells.values)
		space[c] = cells.describe(values, t.options.FromServer)
		space[c].Name = name
		for p, x := range values {
			rows.At(p)[c] = x
		}
	}
	return space, rows, nil
}

// describe returns an axis for a sample of a column's values, and rewrites them as its coordinates.
// The axis names only the categories in the sample. Infinities and NaN become NULL.
func (c *column) describe(values []float64, verbatim bool) core.Axis {
	axis := core.Axis{Name: c.Name, Type: c.Type, Subtype: c.Subtype, Domain: core.Everything()}
	switch c.Type {
	case core.Text:
		texts := slices.Clone(c.Categories)
		if !verbatim {
			undoFileHabits(texts, nil, c.mayBeGuarded)
		}
		sampled := newTextColumn(c.Name, len(values))
		for p, code := range values {
			if code != core.Null {
				sampled.add(texts[int(code)])
				values[p] = sampled.values[len(sampled.values)-1]
			}
		}
		axis.Categories = sampled.Categories
		axis.Domain = core.Interval{Min: 0, Max: float64(len(axis.Categories))}
	case core.Boolean:
		axis.Domain = core.Interval{Min: 0, Max: 1}
	}
	axis.Window = core.Interval{Min: math.Inf(1), Max: math.Inf(-1)}
	for p, x := range values {
		if math.Abs(x) < math.MaxFloat64 {
			axis.Window = core.Interval{Min: min(axis.Window.Min, x), Max: max(axis.Window.Max, x)}
		} else {
			values[p] = core.Null
		}
	}
	if axis.Window.Empty() {
		axis.Window = core.Interval{}
	}
	axis.Nullable = slices.Contains(values, core.Null)
	return axis
}
