package postgres

import (
	"context"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/internal/reading/guess"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/postgres/catalog"
	"github.com/selfit-dev/selfit/ranges/sql"
)

// KnownColumns returns the types of a catalog's columns, in its order, for
// [core.ReadOptions.Known]. A column whose values selfit cannot compare, such as one of
// jsonb, has the subtype [core.Opaque]. A nil catalog has no columns.
func KnownColumns(table *catalog.Table) core.Space {
	if table == nil {
		return nil
	}
	known := make(core.Space, len(table.Columns))
	for k := range table.Columns {
		known[k] = axisOf(&table.Columns[k])
	}
	return known
}

func axisOf(column *catalog.Column) core.Axis {
	if len(column.Enum) > 0 {
		axis := guess.Column(column.Name, core.Text, core.Enum)
		axis.Categories = column.Enum
		return axis
	}
	t := pgsql.TypeNamed(column.Type)
	switch {
	case t.Modelled && t.Axis == core.Text && t.Subtype == 0 && column.ByteOrder:
		return guess.Column(column.Name, core.Text, core.Bytewise)
	case t.Modelled && !column.Nondeterministic:
		return guess.Column(column.Name, t.Axis, t.Subtype)
	}
	return guess.Column(column.Name, core.Text, core.Opaque)
}

// ConstrainedColumns is like [KnownColumns], but each column allows only the values that the
// table can hold: those within its type's limits that pass NOT NULL and its CHECK constraints.
// A fit then puts no rows anywhere else.
func ConstrainedColumns(ctx context.Context, table *catalog.Table) core.Space {
	known := KnownColumns(table)
	for k := range known {
		column := &table.Columns[k]
		if limits, ok := pgsql.TypeNamed(column.Type).Domain(); ok {
			known[k].Domain = limits
		}
		for _, check := range column.Checks {
			applyCheck(ctx, &known[k], check)
		}
		known[k].Nullable = !column.NotNull
	}
	return known
}

// applyCheck narrows a column to the values that pass a CHECK. Text gets their list, and other
// types get the interval from the least to the greatest, so IN (1, 5) allows 1 to 5.
//
// It ignores a CHECK that it cannot read. That is safe, since the column then allows too much.
func applyCheck(ctx context.Context, column *core.Axis, check string) {
	axis, spans := passing(ctx, column, check)
	extent := core.Interval{Min: math.Inf(1), Max: math.Inf(-1)}
	for _, span := range spans {
		if values := coord.Values(axis, span.Interval); !values.Empty() {
			extent.Min = min(extent.Min, values.Min)
			extent.Max = max(extent.Max, values.Max)
		}
	}
	if extent.Empty() {
		return
	}
	if axis.Type != core.Text {
		narrowDomain(column, extent, axis.Subtype)
		return
	}
	// On ordered text a category's coordinate is its rank, which a shorter list would change.
	ordered := axis.Subtype == core.Enum || axis.Subtype == core.Bytewise
	// The coordinates past the last category stand for all text that the CHECK does not name.
	allowsUnnamed := extent.Max >= float64(len(axis.Categories))
	if ordered || allowsUnnamed {
		return
	}
	column.Categories = nil
	for k, name := range axis.Categories {
		if slices.ContainsFunc(spans, func(span core.Span) bool { return span.Holds(float64(k)) }) {
			column.Categories = append(column.Categories, name)
		}
	}
}

// passing returns the spans of a column's values that pass a CHECK, and the axis that they lie
// on. There are none if the CHECK cannot be read as a condition on that column alone.
func passing(ctx context.Context, column *core.Axis, check string) (*core.Axis, []core.Span) {
	// Unlike WHERE, a CHECK also passes a row for which it is NULL.
	condition := "(" + check + ") IS NOT FALSE"
	ranges, err := sql.New(ctx, []string{condition}, core.ReadOptions{Known: core.Space{*column}})
	if err != nil || !slices.Equal(ranges.Space().Names(), []string{column.Name}) {
		return nil, nil
	}
	cutter, _ := core.As[core.LineCutter](ranges)
	spans, err := cutter.CutLine(ctx, nil, nil, []float64{0}, 0)
	if err != nil {
		return nil, nil
	}
	return &ranges.Space()[0], spans
}

// narrowDomain cuts a column's domain down to an extent.
func narrowDomain(column *core.Axis, extent core.Interval, subtype core.Subtype) {
	if subtype == core.Float4 {
		// SQL compares the float4 0.1 as 0.10000000149, but a family of shapes takes it for the
		// decimal that it prints as. The domain holds both.
		extent.Min = min(extent.Min, literal.Decimal(float32(extent.Min)))
		extent.Max = max(extent.Max, literal.Decimal(float32(extent.Max)))
	}
	// The coordinates of big integers depend on the workload, so the CHECK's own mean nothing there.
	if !coord.IsBig(extent.Min) {
		column.Domain.Min = max(column.Domain.Min, extent.Min)
	}
	if !coord.IsBig(extent.Max) {
		column.Domain.Max = min(column.Domain.Max, extent.Max)
	}
}
