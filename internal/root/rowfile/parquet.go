package rowfile

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/postgres"
)

// A group of rows is held in memory until it is written.
const valuesPerRowGroup = 1 << 22

func writeParquet(ctx context.Context, w io.Writer, table *postgres.Twin) error {
	schema := orderedGroup{Group: parquet.Group{}}
	parsers := make([]parser, len(table.Columns))
	for j, c := range table.Columns {
		var node parquet.Node
		node, parsers[j] = parquetType(c)
		schema.Group[c.Name] = parquet.Optional(node)
		schema.names = append(schema.names, c.Name)
	}
	out := parquet.NewWriter(w, parquet.NewSchema("row", schema), parquet.Compression(&parquet.Snappy),
		parquet.MaxRowsPerRowGroup(int64(valuesPerRowGroup/len(parsers))))
	rows := []parquet.Row{make(parquet.Row, len(parsers))}
	err := table.Draw(ctx, func(row []postgres.Value) error {
		// A value's levels are its repetition, 1 unless it is NULL, and its column.
		for j, value := range row {
			if value.Null {
				rows[0][j] = parquet.NullValue().Level(0, 0, j)
				continue
			}
			parsed, err := parsers[j](value.Text)
			if err != nil {
				return fmt.Errorf("column %.80q: %w", table.Columns[j].Name, err)
			}
			rows[0][j] = parsed.Level(0, 1, j)
		}
		_, err := out.WriteRows(rows)
		return err
	})
	if err != nil {
		return err
	}
	return out.Close()
}

// orderedGroup keeps its fields in the table's order, where a Group sorts them by name.
type orderedGroup struct {
	parquet.Group
	names []string
}

func (g orderedGroup) Fields() []parquet.Field {
	fields := g.Group.Fields()
	slices.SortFunc(fields, func(a, b parquet.Field) int {
		return slices.Index(g.names, a.Name()) - slices.Index(g.names, b.Name())
	})
	return fields
}

// parser reads the text of a value that is not NULL.
type parser func(text string) (parquet.Value, error)

// parquetType returns a column's type, and what reads its values.
func parquetType(c postgres.TwinColumn) (parquet.Node, parser) {
	switch c.Type {
	case core.Boolean:
		return parquet.Leaf(parquet.BooleanType), func(text string) (parquet.Value, error) {
			return parquet.BooleanValue(text == "true"), nil
		}
	case core.Integer:
		return parquet.Int(64), func(text string) (parquet.Value, error) {
			n, err := strconv.ParseInt(text, 10, 64)
			return parquet.Int64Value(n), err
		}
	case core.Real:
		if c.Subtype == core.Float4 {
			return parquet.Leaf(parquet.FloatType), func(text string) (parquet.Value, error) {
				x, err := strconv.ParseFloat(text, 32)
				return parquet.FloatValue(float32(x)), err
			}
		}
		return parquet.Leaf(parquet.DoubleType), func(text string) (parquet.Value, error) {
			x, err := strconv.ParseFloat(text, 64)
			return parquet.DoubleValue(x), err
		}
	case core.Date:
		return parquet.Date(), func(text string) (parquet.Value, error) {
			days, err := parseTime(text, dates.MicrosPerDay, math.MaxInt32)
			return parquet.Int32Value(int32(days)), err
		}
	case core.Timestamp:
		inUTC := c.Subtype != core.LocalTime
		return parquet.TimestampAdjusted(parquet.Microsecond, inUTC), func(text string) (parquet.Value, error) {
			micros, err := parseTime(text, 1, math.MaxInt64)
			return parquet.Int64Value(micros), err
		}
	}
	return parquet.String(), func(text string) (parquet.Value, error) {
		return parquet.ByteArrayValue([]byte(text)), nil
	}
}

// parseTime counts units of so many microseconds since 1970. Parquet has no infinite times, so
// those become the largest number and its negative.
func parseTime(text string, unit, largest int64) (int64, error) {
	switch text {
	case "infinity":
		return largest, nil
	case "-infinity":
		return -largest, nil
	}
	moment, ok := dates.ParseFar(text)
	switch {
	case !ok:
		return 0, fmt.Errorf("%q is not a time", text)
	case unit == dates.MicrosPerDay: // the microseconds of the last dates would overflow
		return moment.Unix() / (unit / 1e6), nil
	}
	return moment.UnixMicro() / unit, nil
}
