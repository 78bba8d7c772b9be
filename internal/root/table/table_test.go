package table

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/root/augment"
	"github.com/selfit-dev/selfit/ranges/ball"
	"github.com/selfit-dev/selfit/ranges/geocap"
	"github.com/selfit-dev/selfit/ranges/halfspace"
	"github.com/selfit-dev/selfit/ranges/rect"
	"github.com/selfit-dev/selfit/ranges/sql"
)

func label(ctx context.Context, table io.Reader, options Options, kind core.Kind, records *core.Table) ([]float64, error) {
	if kind.Name != "sql" {
		kind = augment.AllowNulls(kind)
	}
	queries := Queries{
		Reread:   func(options core.ReadOptions) (core.RangeFamily, error) { return kind.Read(ctx, records, options) },
		Declared: func(string) bool { return false },
	}
	var err error
	if queries.Ranges, err = queries.Reread(core.ReadOptions{}); err != nil {
		return nil, err
	}
	queries.Columns = queries.Ranges.Space().Names()
	rows, err := Read(ctx, "t", table, queries.Columns, options)
	if err != nil {
		return nil, err
	}
	if Typed(queries.Ranges.Space()) {
		known, err := rows.Types(ctx, queries)
		if err != nil {
			return nil, err
		}
		if queries.Ranges, err = queries.Reread(core.ReadOptions{Known: known}); err != nil {
			return nil, err
		}
	}
	return rows.Count(ctx, queries)
}

// countWhere gives the count as text, or else the error.
func countWhere(table []byte, options Options, where string) string {
	counts, err := label(context.Background(), bytes.NewReader(table), options, sql.Kind(), &core.Table{Header: []string{"where"}, Rows: [][]string{{where}}})
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(counts[0])
}

func TestConditionsMeetTheTablesOwnTypes(t *testing.T) {
	for _, c := range []struct {
		table, where, want string
		options            Options
	}{
		{table: "a\n4.5\n5\n5.5\n", where: "a > 4 AND a < 6", want: "3"},
		{table: "a\n2024-03-01 10:00\n2024-03-01\n", where: "a > '2024-03-01'", want: "1"},
		{table: "a\n5.0\n6\n", where: "a = '5'", want: "1"},
		{table: "a\n01234\n1234\n", where: "a = '01234'", want: "1"},
		{table: "a\n01\n12\n", where: "a < 5", want: "1"},
		{table: "a\n5\n6\n", where: "a IN ('5', 'x')", want: "1"},
		{table: "a,b\n1,T\n0,true\n1,f\n", where: "a AND b", want: "1"},
		{table: "a\nyes\nno\n", where: "NOT a", want: "1"},
		{table: "a\nF\nF\n", where: "a <> 'M'", want: "2"},
		{table: "a,b\n,1\nNA,1\n\\N,1\n3,1\n", where: "a IS NULL OR a > 5", want: "3"},
		{table: "a,b\n,1\n3,1\n", where: "a < 5 OR a >= 5", want: "1"},
		{table: "a,b\nNA,1\nUS,1\n,1\n", where: "a <> 'US'", want: "1"},
		{table: "a,b\n\"\",1\n,1\n\" \",1\n", where: "a = ''", want: "1"},
		{table: "\"a\",\"b\"\n\"\",\"1\"\n\" x \",\"1\"\n", where: "a IS NULL OR a = 'x'", want: "2"},
		{table: "a,b\n\"\",\"\"\n,\nx,1\n", where: "a IS NULL", want: "1"},
		{table: "a,b\n,\nx,1\n", where: "a IS NULL", want: "1", options: Options{KeepBlankRows: true}},
		{table: "a\n'=1+1\nKo\u0308ln\n", where: "a IN ('=1+1', 'Köln')", want: "2"},
		{table: "a\n-inf\ninf\n1\n", where: "a < 0", want: "1"},
		{table: `{"a": "", "b": {}}` + "\n" + `{"a": null}` + "\n{}\n{\"a\": \"x\"}", where: "a IS NULL", want: "2"},
		{table: "Flights\n\nDay;Air Time\n01/03/2020;1.000,5\n25/03/2020;2\n", where: `day = '2020-03-01' AND air_time > 1000`, want: "1"},
		{table: "a\n01/03/2020\n", where: "a = '2020-01-03'", want: "1", options: Options{DateOrder: dates.MonthFirst}},
		{table: "a\n0.1\n0.1\n0.7\n", where: "a = '0.1'::real", want: "2"},
		{table: "a\n0.1\n0.123456789012\n", where: "a = '0.1'::real", want: "0"},
		{table: "a\n0.30000000000000004\n0.3\n0.31\n", where: "a::numeric = 0.3", want: "2"},
		{table: "a\nNaN\nInfinity\n7\n1\n", where: "a > 5 AND a IS NOT NULL", want: "3"},
		{table: "a\n1.1\n1.10\n1.10\n", where: "a = '1.10'", want: "2"},
		{table: "a\n1.1\n1.10\n1.10\n", where: "a = 1.1", want: "3"},
		{table: "a\n1e4\n10000\n", where: "a = '10000'", want: "1"},
		{table: "a\nT\nt\nNA\n", where: "a IS NULL OR a = 'T'", want: "1"},
		{table: "a\nt\nf\nt\n", where: "a::text = 'true'", want: "2"},
		{table: "a\nt\nf\nt\n", where: "a::text = 't'", want: "2"},
		{table: "a\nab   \nabc  \n", where: "a = 'ab '", want: "1"},
		{table: "a\nab \nab\n", where: "a = 'ab '", want: "1"},
		{table: "b,a\n1, Paris\n2, Oslo\n", where: "a = 'Oslo'", want: "1"},
		{table: "b , a\n1 , Paris \n2 , Oslo\n", where: "a = 'Paris'", want: "1"},
		{table: "a\n'-x\ny\n", where: "a = '''-x'", want: "1"},
		{table: "a\n'-x\n-x\n", where: "a = '-x'", want: "1"},
		{table: "a\nKo\u0308ln\nKöln\n", where: "a = 'Köln'", want: "1"},
		{table: "a\na0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11\n", where: "a = '{A0EEBC999C0B4EF8BB6D6BB9BD380A11}'", want: "1"},
		{table: "a\n9007199254740993\n9007199254740992\n", where: "a = 9007199254740993", want: "1"},
		{table: "a\n9999-12-31 23:59:59.999999\ninfinity\n", where: "a > '9999-12-31 23:59:59.999998'", want: "2"},
		{table: "a\n2024-03-01 11:00:00\n", where: "a < '2024-03-01 12:00+02'", want: "1"},
		{table: "a\n2024-03-01 11:00:00+00\n", where: "a < '2024-03-01 12:00+02'", want: "0"},
		{table: "a\n25.03.2024 12:00:00 CET\n", where: "a = '2024-03-25 01:00 PM +02'", want: "1"},
		{table: "a\n2024-03-01\ninfinity\n", where: "a < 'infinity'", want: "1"},
		{table: "t,paid,shipped\n1,f,t\n2,t,t\n", where: "t > 1", want: "1"},
		{table: ",t,paid\nx,t,t\ny,f,t\n", where: "t", want: "1"},

		{table: "a\n01/03/2020\n", where: "a = '2020-01-03'", want: `t:2, column a: "01/03/2020" is ambiguous: pass --date-order`},
		{table: "a\n25/03/2020\n03/25/2020\n", where: "a IS NULL", want: `t:3, column a: "03/25/2020" has its day and month the other way round`},
		{table: "a\n1,234\n", where: "a IS NULL", want: `t:2, column a: "1,234" is ambiguous: pass --table-decimal`, options: Options{FlagPrefix: "table-"}},
		{table: "a\n1\n1\noops\n", where: "a = 5", want: `t:4, column a: "oops" is not a number`},
		{table: "a\n2020-01-01\n2020-01-01\nsoon\n", where: "a < '2021-01-01'", want: `t:4, column a: "soon" is not a`},
		{table: "b,c\n1,2\n", where: "a < 5", want: `t: there is no column "a" among "b", "c"`},
		{table: "1,2\n3,4\n", where: "a < 5", want: "t:1: there is no header"},
	} {
		if got := countWhere([]byte(c.table), c.options, c.where); got != c.want && (len(c.want) < 3 || !strings.HasPrefix(got, c.want)) {
			t.Errorf("%s in %q: got %s; want %s", c.where, c.table, got, c.want)
		}
	}
}

func TestAnEmptyCellIsInNoRangeThatLimitsItsColumn(t *testing.T) {
	for _, c := range []struct {
		kind    core.Kind
		table   string
		queries []string
		want    []float64
	}{
		{rect.Kind(), "a,b\n1,1\n,1\n1,\n\"\",\"\"\n", []string{"a_min,a_max,b_min,b_max", ",,,", "0,,,", ",,,5", "0,,,5", "-inf,inf,1,1"}, []float64{4, 2, 2, 1, 2}},
		{halfspace.Kind(), "a,b\n1,1\n,1\n\"\",\"\"\n", []string{"a,b,offset", "0,1,0", "1,-1,0", "0,0,-1"}, []float64{2, 1, 3}},
		{ball.Kind(), "a,b\n1,1\n,1\ninf,1\n", []string{"a,b,radius", "0,0,1e9"}, []float64{1}},
		{geocap.Kind(), "lat,lng\n1,1\n,1\n1,\n", []string{"lat,lng,radius_km", "0,0,19000"}, []float64{1}},
	} {
		queries := &core.Table{Header: strings.Split(c.queries[0], ",")}
		for _, row := range c.queries[1:] {
			queries.Rows = append(queries.Rows, strings.Split(row, ","))
		}
		if got, err := label(t.Context(), strings.NewReader(c.table), Options{}, c.kind, queries); err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, %v; want %v", c.kind.Name, got, err, c.want)
		}
	}
}

func TestCountsOfRandomBoxesAreExactAcrossBatches(t *testing.T) {
	random, text := rand.New(rand.NewPCG(1, 0)), []byte("id,a,b\n")
	points := make([][2]float64, 70_000)
	for i := range points {
		points[i] = [2]float64{float64(random.IntN(50)), random.NormFloat64()}
		if i%11 == 0 {
			points[i][random.IntN(2)] = math.NaN()
		}
		text = fmt.Appendf(text, "%d,%v,%v\n", i, points[i][0], points[i][1])
	}
	rows, err := Read(t.Context(), "t", bytes.NewReader(text), []string{"A", "b"}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	space, sample, err := rows.Sample(t.Context(), []string{"A", "b"}, nil, 1)
	if err != nil || space[0].Name != "a" || space[0].Type != core.Integer || space[0].Window != (core.Interval{Min: 0, Max: 49}) || sample.Len() != sampleSize {
		t.Fatal(space, err)
	}
	boxes, err := rect.Kind().Random(t.Context(), space, sample, 40, 1)
	if err != nil {
		t.Fatal(err)
	}
	counts, err := label(t.Context(), bytes.NewReader(text), Options{}, rect.Kind(), boxes)
	if err != nil {
		t.Fatal(err)
	}
	var limits [4][]float64
	for c := range limits {
		limits[c], _ = boxes.Numbers(boxes.Header[c])
	}
	for r, got := range counts {
		holds := func(j int, x float64) bool {
			low, high := limits[2*j][r], limits[2*j+1][r]
			return (math.IsNaN(low) || low <= x) && (math.IsNaN(high) || x <= high)
		}
		want := 0.0
		for _, point := range points {
			if holds(0, point[0]) && holds(1, point[1]) {
				want++
			}
		}
		if got != want {
			t.Errorf("box %v: got %v, want %v", boxes.Rows[r], got, want)
		}
	}
}

func TestMatchColumns(t *testing.T) {
	space := core.Space{{Name: "lat"}, {Name: "lng"}}
	for chosen, want := range map[string]string{"": "[lat lng]", "LNG lat": "[lat lng]", "north east": "[north east]", "a b c": "[lat lng]"} {
		if got := fmt.Sprint(MatchColumns(space, strings.Fields(chosen))); got != want {
			t.Errorf("%q: got %s, want %s", chosen, got, want)
		}
	}
}

// All three decimals round to one float, but PostgreSQL's numeric tells them apart.
func TestLongDecimalsKeepTheirOrder(t *testing.T) {
	const file = "a\n0.09999999999999999999\n0.1\n0.10000000000000000001\n"
	rows, err := Read(t.Context(), "t", strings.NewReader(file), []string{"a"}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	known := core.Space{{Name: "a", Subtype: core.Numeric, Domain: core.Everything(), Nullable: true}}
	ranges, err := sql.New(t.Context(), []string{"a < 0.1", "a = 0.1", "a > 0.1"}, core.ReadOptions{Known: known})
	if err != nil {
		t.Fatal(err)
	}
	counts, err := rows.Count(t.Context(), Queries{Ranges: ranges, Columns: []string{"a"}, Declared: func(string) bool { return true }})
	if err != nil || !slices.Equal(counts, []float64{1, 1, 1}) {
		t.Errorf("got %v, %v, want one row each", counts, err)
	}
}
