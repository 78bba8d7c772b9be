package sql_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/ranges/sql"
)

func compile(t testing.TB, options core.ReadOptions, conditions ...string) core.RangeFamily {
	t.Helper()
	ranges, err := sql.New(t.Context(), conditions, options)
	if err != nil {
		t.Fatal(err)
	}
	return ranges
}

// holds tests one condition on a row such as "a=1|b=", where nothing is NULL.
func holds(t *testing.T, condition, row string) bool {
	t.Helper()
	ranges := compile(t, core.ReadOptions{}, condition)
	space := ranges.Space()
	point := core.MakePoints(len(space), 1)
	for cell := range strings.SplitSeq(row, "|") {
		name, value, _ := strings.Cut(cell, "=")
		j := space.Index(name)
		var err error
		if point.Coords[j], err = literal.Parse(&space[j], value); err != nil {
			t.Fatal(condition, err)
		}
	}
	inside, err := ranges.Contains(t.Context(), nil, point)
	if err != nil {
		t.Fatal(err)
	}
	return inside.Get(0, 0)
}

func TestMembership(t *testing.T) {
	for _, c := range []struct{ condition, in, out string }{
		{"a > 5", "a=6", "a=5"},
		{"a >= 5", "a=5", "a="},
		{"a < 5", "a=4", "a="},
		{"x > 0.5", "x=0.5000000000000001", "x=0.5"},
		{"x < 0.0", "x=-5e-324", "x=-0"},
		{"NOT a < 5", "a=5", "a="},
		{"a <> 5", "a=4", "a="},
		{"a NOT IN (1, NULL) OR a = 7", "a=7", "a=2"},
		{"a IN (1, NULL)", "a=1", "a=2"},
		{"NOT (a = 1 AND b = 2)", "a=|b=3", "a=|b=2"},
		{"NOT (a = 1 OR b = 2)", "a=0|b=3", "a=|b=3"},
		{"a IS DISTINCT FROM 1", "a=", "a=1"},
		{"(a > 1) IS NOT FALSE", "a=", "a=1"},
		{"a <> ALL ('{}') AND b = 1", "a=|b=1", "a=|b=2"},
		{"5 BETWEEN low AND high", "low=5|high=9", "low=6|high=9"},
		{"'NY' IN (a, b)", "a=|b=NY", "a=TX|b="},
		{"a BETWEEN SYMMETRIC 9 AND 3", "a=3", "a=2"},
		{"1 = 1 AND a = 0x10 AND b < 3_000_000_000", "a=16|b=2999999999", "a=16|b=3000000000"},
		{"state <> 'NY'", "state=ny", "state=NY"},
		{"code = 'ab  '::bpchar", "code=ab", "code=ac"},
		{"mood = 'sad'::public.mood", "mood=sad", "mood=glad"},
		{"d > '2024-02-28'", "d=2024-02-29", "d=2024-02-28"},
		{"d >= '01/03/2024' AND d < '25/03/2024'", "d=2024-03-01", "d=2024-02-01"},
		{"ts < '2024-03-01 12:00+2'", "ts=2024-03-01 09:59:59.999999", "ts=2024-03-01 10:00"},
		{"SELECT count(*) FROM s.people p WHERE p.age > 5 ORDER BY 1; -- young", "age=6", "age=5"},
		{"where age > 5", "age=6", "age=5"},
		{"a\u00a0<\u00a05 AND s\u202f= 'x\u00a0y'", "a=4|s=x\u00a0y", "a=4|s=x y"},
		{"whereabouts = 5", "whereabouts=5", "whereabouts=6"},

		// As plans print them.
		{"(a >= '-5'::integer)", "a=-5", "a=-6"},
		{"(5 < a)", "a=6", "a=5"},
		{"(f < '1e+20'::double precision)", "f=9e19", "f=1e20"},
		{"((a)::numeric < 2.5)", "a=2", "a=3"},
		{`("Mixed Case" > 3)`, "Mixed Case=4", "Mixed Case=3"},
		{"(t.a < 5)", "a=4", "a=5"},
		{"(a = ANY ('{1,2,-3}'::integer[]))", "a=-3", "a=0"},
		{"(a <> ALL ('{1,2}'::integer[]))", "a=3", "a=2"},
		{`((v)::text = ANY ('{s1,"a b",it''s}'::text[]))`, "v=it's", "v=a"},
		{`((v)::text = ANY ((ARRAY['a'::character varying])::text[]))`, "v=a", "v=b"},
		{"flag", "flag=true", "flag="},
		{"(NOT flag)", "flag=false", "flag="},
		{"(n IS NULL)", "n=", "n=x"},
		{"(f < 'Infinity'::double precision)", "f=1e300", "f=inf"},
		{"(f <> 'NaN'::double precision)", "f=inf", "f="},
		{"(d < '01.03.2024'::date)", "d=2024-02-29", "d=2024-03-01"},
		{"(ts > 'Fri Mar 01 12:00:00 2024 CET'::timestamp with time zone)", "ts=2024-03-01 11:00:01", "ts=2024-03-01 11:00"},
	} {
		if !holds(t, c.condition, c.in) || holds(t, c.condition, c.out) {
			t.Errorf("%s must hold %s, and not %s", c.condition, c.in, c.out)
		}
	}
}

func TestTypeInference(t *testing.T) {
	for conditions, want := range map[string]core.Type{
		"x > 5|x < '9'":                                core.Integer,
		"x > 5|x < 9.0":                                core.Real,
		"x > '5'::numeric":                             core.Real,
		"x > 0 AND x < 1":                              core.Real,
		"x > 0 AND x < 2":                              core.Integer,
		"(x)::numeric < 2.5|x > 0":                     core.Integer,
		"(x)::numeric < 2":                             core.Real,
		"x = '02139'":                                  core.Text,
		"x = '2024-03-01'|x < 'infinity'":              core.Date,
		"x = '2024-03-01'|x = 'never'":                 core.Text,
		"x = '01/03/2024'":                             core.Text,
		"x = '2024-03-01'::text":                       core.Text,
		"x > '2024-03-01'|x < '2024-04-01 00:00'":      core.Timestamp,
		"x > '2024-03-01' AND x < '2024-03-02'":        core.Timestamp,
		"x > DATE '2024-03-01'|x < DATE '2024-04-01'":  core.Date,
		"x < TIMESTAMP '2024-03-01'|x >= '2024-01-01'": core.Timestamp,
		"x|x = 'f'":                                    core.Boolean,
		"x IS UNKNOWN":                                 core.Boolean,
		"x IS NULL":                                    core.Text,
	} {
		if got := compile(t, core.ReadOptions{}, strings.Split(conditions, "|")...).Space()[0].Type; got != want {
			t.Errorf("%s: got %v, want %v", conditions, got, want)
		}
	}
}

func TestSpace(t *testing.T) {
	conditions := []string{"zip IN (2139, 10001)", "state = 'NY' AND age > 30", "state = 'CA' OR pay < 'Infinity' AND pay > 1.5", "pay IS NULL"}
	options := core.ReadOptions{
		Types:   map[string]core.Type{"ZIP": core.Text, core.AllColumns: core.Real},
		Domains: map[string]core.Interval{core.AllColumns: {Min: 0, Max: 120}},
	}
	numbers, categories := core.Interval{Min: 0, Max: 120}, core.Interval{Min: 0, Max: 5}
	want := core.Space{
		{Name: "age", Domain: numbers, Window: numbers},
		{Name: "pay", Domain: numbers, Window: numbers, Nullable: true},
		{Name: "state", Type: core.Text, Domain: categories, Window: categories, Categories: []string{"CA", "NY"}, Nullable: true},
		{Name: "zip", Type: core.Text, Domain: categories, Window: categories, Categories: []string{"10001", "2139"}, Nullable: true},
	}
	for range 2 {
		if got := compile(t, options, conditions...).Space(); !reflect.DeepEqual(got, want) {
			t.Errorf("got  %+v\nwant %+v", got, want)
		}
		slices.Reverse(conditions)
	}
	if window := compile(t, core.ReadOptions{}, conditions...).Space()[1].Window; window.Max > 10 {
		t.Errorf("Infinity stretched the window to %v", window)
	}
	options.Domains = map[string]core.Interval{"state": numbers}
	if _, err := sql.New(t.Context(), conditions, options); err == nil {
		t.Error("a text column took a domain")
	}
}

func TestNewCategoriesShareTheUnnamedMass(t *testing.T) {
	space := compile(t, core.ReadOptions{}, "s = 'NY'", "s = 'NJ'").Space()
	points := core.Points{Dim: 1, Coords: []float64{0, 1, 2, 3, 4, 5, core.Null}}
	weights := []float64{20, 30, 10, 10, 10, 10, 10}
	want := map[string]float64{
		"s = 'TX'": 10, "s <> 'TX'": 80, "s IN ('TX', 'NY')": 40, "s IN ('TX', 'TX')": 10, "s = '(other 2)'": 10,
		"s IN ('a', 'b', 'c', 'd', 'e', 'f')": 40,
	}
	for name := range 20 { // enough that some hash alike
		want[fmt.Sprintf("s IN ('TX', '%d')", name)] = 20
		want[fmt.Sprintf("s = 'TX' AND s = '%d'", name)] = 0
	}
	for condition, share := range want {
		got, err := core.Selectivities(t.Context(), compile(t, core.ReadOptions{Space: space}, condition), points, weights)
		if err != nil || got[0] != share {
			t.Errorf("%s: got %v, %v; want %v", condition, got, err, share)
		}
	}
}

func TestConditionsOnAModelOfBoxes(t *testing.T) {
	options := core.ReadOptions{Space: core.Space{
		{Name: "Y", Domain: core.Everything(), Window: core.Interval{Min: 0, Max: 9}},
		{Name: "Age", Type: core.Integer, Domain: core.Everything(), Window: core.Interval{Min: 0, Max: 9}},
	}}
	points := core.Points{Dim: 2, Coords: []float64{1.5, 2, 2, 3, math.Nextafter(2, 3), 3}}
	got, err := core.Selectivities(t.Context(), compile(t, options, "age > 2.5 AND y <= 2", "y IS NULL", "SELECT * FROM t"), points, []float64{1, 2, 4})
	if err != nil || !slices.Equal(got, []float64{2, 0, 7}) {
		t.Errorf("got %v, %v", got, err)
	}
	if _, err := sql.New(t.Context(), []string{"z > 1"}, options); err == nil || !strings.Contains(err.Error(), "Y, Age") {
		t.Errorf("an unknown column gave %v", err)
	}
}

func TestRandomConditionsReadBackWithTheirTypes(t *testing.T) {
	space := core.Space{
		{Name: `A "b"`, Type: core.Text, Categories: []string{"2024-03-01", "2024-03-02"}},
		{Name: "order", Type: core.Real}, {Name: "s", Type: core.Text, Categories: []string{"it's", `\`}},
		{Name: "ts", Type: core.Timestamp}, {Name: "user", Type: core.Date},
	}
	rows := core.Points{Dim: 5, Coords: []float64{0, 1, 0, 0, 0, 1, 7, 1, 1.7e15, 19_000, core.Null, math.Inf(1), 2, core.Null, core.Null}}
	table, err := sql.Kind().Random(t.Context(), space, rows, 200, 1)
	if err != nil {
		t.Fatal(err)
	}
	ranges, err := sql.Kind().Read(t.Context(), table, core.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	if !slices.EqualFunc(ranges.Space(), space, func(a, b core.Axis) bool { return a.Name == b.Name && a.Type == b.Type }) {
		t.Errorf("got %+v", ranges.Space())
	}
}
