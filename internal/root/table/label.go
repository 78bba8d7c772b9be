package table

import (
	"context"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// Queries are ranges whose rows are to be counted.
type Queries struct {
	Ranges core.RangeFamily
	// Reread builds the same ranges under other options.
	Reread func(core.ReadOptions) (core.RangeFamily, error)
	// Columns names the table's column for each axis.
	Columns []string
	// Declared says whether a catalog or the user gave an axis its type.
	Declared func(axis string) bool
}

// Typed reports whether a space is that of a family that knows types and NULL.
func Typed(space core.Space) bool {
	return slices.ContainsFunc(space, func(axis core.Axis) bool { return axis.Nullable })
}

// Count returns the number of the table's rows in each range.
//
// A [Typed] family must have been read with the types of [Table.Types]. Any other is
// read again with nullable axes, if the table has missing values.
func (t *Table) Count(ctx context.Context, queries Queries) ([]float64, error) {
	ranges := queries.Ranges
	space := slices.Clone(ranges.Space())
	typed := Typed(space)
	coordinates := make([][]float64, len(space))
	for j := range space {
		axis := &space[j]
		c, err := t.find(queries.Columns[j])
		if err != nil {
			return nil, err
		}
		cells, err := t.columnAs(ctx, c, axis.Type)
		if err != nil {
			return nil, err
		}
		switch declared := queries.Declared(axis.Name); {
		case axis.Type == core.Text:
			coordinates[j], err = t.placeText(cells, axis, declared)
			if err != nil {
				return nil, t.Locate(err)
			}
		case typed:
			coordinates[j] = t.placeValues(c, cells, axis, declared)
		default:
			coordinates[j] = placeNumbers(cells, axis)
			t.warnOutsideDomain(cells, axis)
			axis.Nullable = slices.Contains(coordinates[j], core.Null)
		}
	}
	t.hasMissing = !typed && Typed(space)
	if t.hasMissing {
		var err error
		ranges, err = queries.Reread(core.ReadOptions{Space: space})
		if err != nil {
			return nil, err
		}
	}
	return count(ctx, ranges, coordinates, t.Len())
}

// warnOutsideDomain catches columns in the wrong order, such as longitudes for latitudes.
func (t *Table) warnOutsideDomain(c *column, axis *core.Axis) {
	outside := func(x float64) bool { return x != core.Null && !math.IsNaN(x) && !axis.Domain.Holds(x) }
	if i := slices.IndexFunc(c.values, outside); i >= 0 && !axis.Wraps {
		t.warnf("column %q has %v, but %q runs from %v to %v; check the order of --columns",
			c.Name, c.values[i], axis.Name, axis.Domain.Min, axis.Domain.Max)
	}
}

// coordinates returns a column's values. Integers that are too large for a float get the
// coordinates that keep them in order with the axis's own.
func (c *column) coordinates(axis *core.Axis) []float64 {
	values := slices.Clone(c.values)
	if len(axis.BigIntegers) == 0 {
		return values
	}
	big := coord.NewBigIntegers(axis.BigIntegers)
	for row, x := range values {
		switch {
		case c.big != nil && c.big[row] != 0:
			values[row] = big.Place(c.big[row])
		case x != core.Null:
			values[row] = big.PlaceFloat(x)
		}
	}
	return values
}

// placeNumbers gives a family of shapes finite coordinates. NaN has no place among
// them, so it is missing.
func placeNumbers(c *column, axis *core.Axis) []float64 {
	values := c.coordinates(axis)
	for row, x := range values {
		switch {
		case x == core.Null || math.IsNaN(x):
			values[row] = core.Null
		case math.Abs(x) >= math.MaxFloat64:
			values[row] = math.Copysign(math.MaxFloat64/2, x)
		case c.Subtype == core.Float4:
			values[row] = literal.Decimal(float32(x))
		}
	}
	return values
}

// placeValues gives a typed family the values that a database's column would hold.
func (t *Table) placeValues(c int, cells *column, axis *core.Axis, declared bool) []float64 {
	values := cells.coordinates(axis)
	if !declared && !t.source.typed() && slices.ContainsFunc(values, math.IsNaN) {
		t.warnf("column %q has NaN, which as in PostgreSQL is not NULL but above every number; "+
			"leave a cell empty for NULL", cells.Name)
	}
	for row, x := range values {
		switch {
		case x == core.Null:
		case math.IsNaN(x) && axis.Type != core.Real:
			values[row] = core.Null // as pandas writes a missing integer
		case axis.Subtype == core.Float4:
			values[row] = float64(float32(x))
		case axis.Subtype == core.Numeric && (cells.big == nil || cells.big[row] == 0):
			// 0.10000000000000000001 rounds to the same float as 0.1, but must still compare as larger.
			if excess := t.source.excess(c, row, x); excess != 0 {
				values[row] = math.Nextafter(x, math.Inf(excess))
			}
		}
	}
	return values
}

// MatchColumns names the table's column for each axis. That is the axis's own
// name, unless the user chose as many columns as there are axes, under other names.
func MatchColumns(space core.Space, chosen []string) []string {
	names := space.Names()
	isNew := func(name string) bool {
		_, err := sheet.Find(chosen, name)
		return err != nil
	}
	if len(chosen) == len(names) && slices.ContainsFunc(names, isNew) {
		return chosen
	}
	return names
}
