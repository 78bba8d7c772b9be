package twin

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/guess"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/model"
	"github.com/selfit-dev/selfit/postgres/catalog"
)

// draw returns a twin's columns, with NULL as the empty string.
func draw(t testing.TB, m *model.Model, options Options) ([][]string, error) {
	t.Helper()
	options.Points = m.Rows(options.Seed)
	table, err := New(m, options)
	if err != nil {
		return nil, err
	}
	columns := make([][]string, len(table.Columns))
	return columns, table.Draw(t.Context(), func(row []Value) error {
		for j, value := range row {
			columns[j] = append(columns[j], value.Text)
		}
		return nil
	})
}

// pointsOn is a model of one column, with equal weight on each coordinate.
func pointsOn(axis core.Axis, coordinates ...float64) *model.Model {
	m := &model.Model{Space: core.Space{axis}}
	m.Points, m.Weights = core.Points{Dim: 1, Coords: coordinates}, slices.Repeat([]float64{1 / float64(len(coordinates))}, len(coordinates))
	return m
}

func optionsFor(rows int64, known core.Axis, name, declared string, indexes ...catalog.Index) Options {
	return Options{Rows: rows, Known: core.Space{known}, Catalog: &catalog.Table{Columns: []catalog.Column{{Name: "x", Type: name, Declared: declared}}, Indexes: indexes}}
}

var uniqueX = catalog.Index{Definition: "USING btree (x)", Keys: []string{"x"}, Unique: true}

func distinct(values []string) []string { return slices.Compact(slices.Sorted(slices.Values(values))) }

func TestValuesSuitTheirTypes(t *testing.T) {
	const day = 86400e6
	for _, c := range []struct {
		from, to       core.Type
		name, declared string
		x              float64
		want           string
	}{
		{core.Real, core.Integer, "int2", "smallint", 1e9, "32767"},
		{core.Real, core.Integer, "int4", "integer", -2.6, "-3"},
		{core.Integer, core.Integer, "int8", "bigint", 1e30, "9223372036854775807"},
		{core.Real, core.Real, "numeric", "numeric(4,2)", -0.054, "-0.05"},
		{core.Real, core.Real, "numeric", "numeric(4,2)", 99.996, "99.99"},
		{core.Real, core.Real, "numeric", "numeric(4,2)", literal.MinusInfinity, "-99.99"},
		{core.Real, core.Real, "numeric", "numeric(4,2)", literal.NotANumber, "NaN"},
		{core.Real, core.Real, "numeric", "numeric(2,4)", 0.5, "0.0099"},
		{core.Integer, core.Real, "numeric", "numeric(2,-2)", 1260, "1300"},
		{core.Real, core.Real, "numeric", "numeric(40,20)", 1234567.89, "1234567.89000000"},
		{core.Real, core.Real, "numeric", "numeric(30)", 3e25, "30000000000000000000000000"},
		{core.Real, core.Real, "float4", "real", -1e300, "-3.4028235e+38"},
		{core.Real, core.Real, "float4", "real", 1e-300, "0"},
		{core.Real, core.Real, "float4", "real", literal.MinusInfinity, "-Infinity"},
		{core.Real, core.Real, "float4", "real", literal.NotANumber, "NaN"},
		{core.Real, core.Real, "float8", "double precision", literal.PlusInfinity, "Infinity"},
		{core.Date, core.Timestamp, "timestamp", "timestamp", -1, "1969-12-31 00:00:00"},
		{core.Timestamp, core.Date, "date", "date", -day / 2, "1969-12-31"},
		{core.Timestamp, core.Timestamp, "timestamp", "timestamp(1) without time zone", 1_290_000, "1970-01-01 00:00:01.2"},
		{core.Date, core.Date, "date", "date", -1e9, "-infinity"},
	} {
		axis := guess.Column("x", c.from, 0)
		if math.Abs(c.x) < 1e100 {
			axis.Window = core.Interval{Min: -math.Abs(c.x), Max: math.Abs(c.x)}
		} else {
			axis.Window = core.Interval{}
		}
		got, err := draw(t, pointsOn(axis, c.x), optionsFor(1, guess.Column("x", c.to, 0), c.name, c.declared))
		if err != nil || got[0][0] != c.want {
			t.Errorf("%v as %s: got %q, %v; want %s", c.x, c.declared, got, err, c.want)
		}
	}
}

func TestUniqueTextFillsItsTypeAndNoMore(t *testing.T) {
	axis := core.Axis{Name: "x", Type: core.Text, Categories: []string{"A", "too long"}, Domain: core.Interval{Max: 2}}
	m, text := pointsOn(axis, 0, 1, 2), guess.Column("x", core.Text, 0)
	got, err := draw(t, m, optionsFor(62, text, "varchar", "character varying(1)", uniqueX))
	if err != nil || len(distinct(got[0])) != 62 || len(strings.Join(got[0], "")) != 62 {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := draw(t, m, optionsFor(63, text, "varchar", "character varying(1)", uniqueX)); err == nil || !strings.Contains(err.Error(), "too few values") {
		t.Errorf("got %v", err)
	}
}

func TestMadeUpTextStaysInItsGap(t *testing.T) {
	names := []string{"", "NY", "NY!", "OH", "é"}
	axis := core.Axis{Name: "x", Type: core.Text, Subtype: core.Bytewise, Categories: names, Domain: core.Interval{Max: 10}}
	for _, declared := range []string{"character varying", "character varying(4)"} {
		for gap := 1; gap <= len(names); gap++ {
			if gap == 2 && declared != "character varying" {
				continue // just "NY " and a character
			}
			got, err := draw(t, pointsOn(axis, float64(len(names)+gap)), optionsFor(100, guess.Column("x", core.Text, 0), "varchar", declared, uniqueX))
			if err != nil {
				t.Fatal(err)
			}
			values := distinct(got[0])
			if len(values) != 100 || values[0] <= names[gap-1] || gap < len(names) && values[99] >= names[gap] {
				t.Errorf("%s after %q: %q", declared, names[gap-1], values)
			}
		}
	}
}

func TestAnyNumberOfRowsStartsAtOnce(t *testing.T) {
	axis := core.Axis{Name: "x", Type: core.Text, Subtype: core.Bytewise, Categories: []string{"m"}, Domain: core.Interval{Max: 2}}
	m, options := pointsOn(axis, 0, 1, 2), optionsFor(math.MaxInt64, guess.Column("x", core.Text, 0), "text", "text", uniqueX)
	options.Points = m.Rows(0)
	table, err := New(m, options)
	if err == nil {
		err = table.Draw(t.Context(), func([]Value) error { return io.EOF })
	}
	if !errors.Is(err, io.EOF) {
		t.Errorf("got %v", err)
	}
}

func ofStatistics(t testing.TB, rows int64) *model.Model {
	t.Helper()
	m, err := model.Fit(t.Context(), core.Problem{}, model.Settings{TotalRows: rows, Statistics: []model.Statistics{
		{Column: "id", Type: core.Integer, Bounds: []string{"1", fmt.Sprint(rows)}, Distinct: float64(rows)},
		{Column: "owner", Type: core.Integer, Bounds: []string{"0", "5000", "1000000"}, Distinct: 900},
		{Column: "town", Type: core.Text, Common: []string{"(other 2)", "Ulm"}, Shares: []float64{0.2, 0.3}, Distinct: 345},
		{Column: "sex", Type: core.Text, Common: []string{"f", "m"}, Shares: []float64{0.5, 0.5}, Distinct: 2},
		{Column: "token", Type: core.Text, Subtype: core.UUID, Distinct: float64(rows)},
	}})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestDistinctValuesFollowTheStatistics(t *testing.T) {
	const rows = mostBlockRows + 1001 // two blocks
	columns, err := draw(t, ofStatistics(t, rows), Options{Rows: rows})
	if err != nil {
		t.Fatal(err)
	}
	for j, want := range []float64{rows, 900, 345, 2, rows} {
		slack := 0.0
		if j == 1 {
			slack = 0.02 * want
		}
		if got := float64(len(distinct(columns[j]))); math.Abs(got-want) > slack || len(columns[j]) != rows {
			t.Errorf("column %d has %v values in %d rows, want %v", j, got, len(columns[j]), want)
		}
	}
	// The ids are as dense as they can be, and so have to be nearly the real ones.
	outside := 0
	for _, text := range columns[0] {
		if id, _ := strconv.Atoi(text); id < 1 || id > rows {
			outside++
		}
	}
	if outside > rows/100 {
		t.Errorf("%d ids lie outside the real ones' range", outside)
	}
}

func TestMadeUpColumnsAreIndependent(t *testing.T) {
	m, err := model.Fit(t.Context(), core.Problem{}, model.Settings{TotalRows: 2000, Statistics: []model.Statistics{
		{Column: "a", Type: core.Text, Distinct: 10}, {Column: "b", Type: core.Text, Distinct: 10},
	}})
	if err != nil {
		t.Fatal(err)
	}
	columns, err := draw(t, m, Options{Rows: 2000})
	if err != nil {
		t.Fatal(err)
	}
	for i := range columns[0] {
		columns[0][i] += columns[1][i]
	}
	if pairs := len(distinct(columns[0])); pairs != 100 {
		t.Errorf("there are %d of the 100 pairs", pairs)
	}
}

func BenchmarkDraw(b *testing.B) {
	const rows = 1_000_000
	m := ofStatistics(b, rows)
	for b.Loop() {
		table, err := New(m, Options{Rows: rows, Points: m.Rows(0)})
		if err == nil {
			err = table.Draw(b.Context(), func([]Value) error { return nil })
		}
		if err != nil {
			b.Fatal(err)
		}
	}
}
