package main

import (
	"context"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/reading/guess"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/postgres/catalog"
	"github.com/selfit-dev/selfit/ranges/sql"
)

// serverTypes has PostgreSQL's types whose values selfit can compare.
var serverTypes = map[string]core.Axis{
	"int2": {Type: core.Integer}, "int4": {Type: core.Integer}, "int8": {Type: core.Integer}, "oid": {Type: core.Integer},
	"float4": {Subtype: core.Float4}, "float8": {Subtype: core.Float8}, "numeric": {Subtype: core.Numeric},
	"bool": {Type: core.Boolean}, "date": {Type: core.Date},
	"timestamp": {Type: core.Timestamp, Subtype: core.LocalTime}, "timestamptz": {Type: core.Timestamp},
	"text": {Type: core.Text}, "varchar": {Type: core.Text}, "name": {Type: core.Text},
	"bpchar": {Type: core.Text, Subtype: core.Char}, "uuid": {Type: core.Text, Subtype: core.UUID},
}

var integerLimits = map[string]core.Interval{"int2": {Min: math.MinInt16, Max: math.MaxInt16}, "int4": {Min: math.MinInt32, Max: math.MaxInt32}}

// knownColumns returns the types of a catalog's columns, for [core.ReadOptions].
// A nil catalog has none.
func knownColumns(table *catalog.Table) core.Space {
	if table == nil {
		return nil
	}
	known := make(core.Space, len(table.Columns))
	for k, column := range table.Columns {
		switch axis, ok := serverTypes[column.Type]; {
		case len(column.Enum) > 0:
			known[k] = guess.Column(column.Name, core.Text, core.Enum)
			known[k].Categories = column.Enum
		case ok && axis.Type == core.Text && axis.Subtype == 0 && column.ByteOrder:
			known[k] = guess.Column(column.Name, core.Text, core.Bytewise)
		case ok && !column.Nondeterministic:
			known[k] = guess.Column(column.Name, axis.Type, axis.Subtype)
		default:
			known[k] = guess.Column(column.Name, core.Text, core.Opaque)
		}
	}
	return known
}

// constrainedColumns is knownColumns, with NOT NULL and what the CHECKs allow.
func constrainedColumns(ctx context.Context, table *catalog.Table) core.Space {
	known := knownColumns(table)
	for k := range known {
		if limits, ok := integerLimits[table.Columns[k].Type]; ok {
			known[k].Domain = limits
		}
		for _, check := range table.Columns[k].Checks {
			applyCheck(ctx, &known[k], check)
		}
		known[k].Nullable = !table.Columns[k].NotNull
	}
	return known
}

// applyCheck narrows a column to the values that pass a CHECK: a list for text, and
// their extent for other types. Ignoring one that cannot be read is always safe.
func applyCheck(ctx context.Context, column *core.Axis, check string) {
	ranges, err := sql.New(ctx, []string{"(" + check + ") IS NOT FALSE"}, core.ReadOptions{Known: core.Space{*column}})
	if err != nil || !slices.Equal(ranges.Space().Names(), []string{column.Name}) {
		return
	}
	axis := &ranges.Space()[0]
	cutter, _ := core.As[core.LineCutter](ranges)
	spans, err := cutter.CutLine(ctx, nil, nil, []float64{0}, 0)
	if err != nil {
		return
	}
	extent := core.Interval{Min: math.Inf(1), Max: math.Inf(-1)}
	for _, span := range spans {
		if values := coord.Values(axis, span.Interval); !values.Empty() {
			extent = core.Interval{Min: min(extent.Min, values.Min), Max: max(extent.Max, values.Max)}
		}
	}
	switch {
	case extent.Empty():
	case axis.Type != core.Text:
		if axis.Subtype == core.Float4 { // to a family of shapes, it is the decimal that it prints as
			extent = core.Interval{Min: min(extent.Min, literal.Decimal(float32(extent.Min))), Max: max(extent.Max, literal.Decimal(float32(extent.Max)))}
		}
		// The coordinates of big integers depend on the workload.
		if !coord.IsBig(extent.Min) {
			column.Domain.Min = max(column.Domain.Min, extent.Min)
		}
		if !coord.IsBig(extent.Max) {
			column.Domain.Max = min(column.Domain.Max, extent.Max)
		}
	case axis.Subtype != core.Enum && axis.Subtype != core.Bytewise && extent.Max < float64(len(axis.Categories)):
		column.Categories = nil
		for k, name := range axis.Categories {
			if slices.ContainsFunc(spans, func(span core.Span) bool { return span.Holds(float64(k)) }) {
				column.Categories = append(column.Categories, name)
			}
		}
	}
}

// overrideColumns returns the known columns with other types for some.
func overrideColumns(known core.Space, types ...core.Axis) core.Space {
	known = slices.Clone(known)
	for _, axis := range types {
		k := known.Index(axis.Name)
		if k < 0 {
			known = append(known, axis)
			continue
		}
		axis.Name, axis.Nullable = known[k].Name, known[k].Nullable
		known[k] = axis
	}
	return known
}
