package sql_test

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/guess"
	"github.com/selfit-dev/selfit/ranges/sql"
)

func decomposed(t *testing.T, ranges core.RangeFamily) []core.Decomposition {
	t.Helper()
	decomposer, _ := core.As[core.Decomposer](ranges)
	answers, err := decomposer.Decompose(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	return answers
}

func TestOtherFormsOfOneCondition(t *testing.T) {
	for other, plain := range map[string]string{
		"a BETWEEN 4 AND 4 + 3":                        "a BETWEEN 4 AND 7",
		"a < 7 / 2 AND a > -7 % 4":                     "a < 3 AND a > -3",
		"a = 0.06 + 0.01":                              "a = 0.07",
		"a = 2 / 3.0":                                  "a = 0.66666666666666666667",
		"a = 2024 - 3 - 1":                             "a = 2020",
		"d < DATE '2024-01-31' + INTERVAL '1' MONTH":   "d < TIMESTAMP '2024-02-29'",
		"ts::date = '2023-08-09'":                      "ts >= '2023-08-09 00:00' AND ts < '2023-08-10'",
		"date_trunc('month', ts) > '2024-03-15'":       "ts >= '2024-04-01 00:00'",
		"`Rooms` >= 3 AND [t].[Air Time] < 2":          `rooms >= 3 AND "air time" < 2`,
		"s = '`[a]' AND a = ANY (ARRAY [1]) -- [it's]": "s = '`[a]' AND a = 1",
		`tags[i] = 1 AND "tags"[i] = 1`:                "tags[i] = 1",

		"SELECT count(*) FROM (SELECT t.id FROM t WHERE t.a > 1 OFFSET 0) AS sub":       "a > 1",
		"SELECT count(*) FROM (SELECT a AS b, b AS a FROM t WHERE a > 1) s WHERE b < 5": "a > 1 AND a < 5",

		"returned > due":                   "NOT (t.returned <= t.due)",
		"((note)::text !~~ '%x%'::text)":   "NOT note LIKE '%x%'",
		"lower((name)::text) = 'a'::text":  "LOWER(t.name) = lower('A')",
		"(data ->> 'kind'::text) IS NULL":  "data->>'kind' IS NULL",
		"EXTRACT(YEAR FROM d) IN (1, 2+0)": "extract(year from d) IN (1, 2)",
	} {
		options := core.ReadOptions{MaxDerived: 1}
		if got := decomposed(t, compile(t, options, other, plain)); !reflect.DeepEqual(got[0], got[1]) || len(got[0].Products) == 0 {
			t.Errorf("%s is %v, but %s is %v", other, got[0], plain, got[1])
		}
	}
}

func TestWhatCannotBeDerived(t *testing.T) {
	for condition, reason := range map[string]string{
		"due < 2024-03-01":                     "quote it, as '2024-03-01'",
		"lower(s) = 'a' OR a + b < 01/03/2024": "quote it",
		"due - start < 2024-03-01":             "quote it",
		`state = "NY"`:                         "single quotes",
		`state IN ("ny", "nj")`:                "single quotes",
		`s LIKE "a%"`:                          "single quotes",
		"a < 1 / 0":                            "divides by zero",
		"s < 'm'":                              "--collation C",
		"d > now() - interval '1 day'":         "depend on the time",
		"age(d) > '1 year'":                    "depend on the time",
		"d + 1 > CURRENT_DATE":                 "depends on the time",
		"d + 1 > e + ('today'::date - d)":      "moving time",
		"random() < 0.5 + a":                   `"random"`,
		"a + 1 = $1":                           "$1",
		"a = s.b":                              "join",
		"t.a = s.b":                            "join",
		"a + 1 IN (SELECT 1)":                  "subquery",

		"SELECT count(*) FROM (SELECT count(*) FROM t WHERE a > 1) s":     "number of rows",
		"SELECT count(*) FROM (SELECT unnest(b) FROM t WHERE a > 1) s":    "number of rows",
		"SELECT count(*) FROM (SELECT a FROM t WHERE a > 1 OFFSET 5) s":   "OFFSET",
		"SELECT count(*) FROM (SELECT DISTINCT a FROM t WHERE a > 1) s":   "DISTINCT",
		"SELECT count(*) FROM (SELECT a + 1 AS a FROM t) s WHERE s.a > 1": "subquery computes",
	} {
		if _, err := sql.New(t.Context(), []string{condition}, core.ReadOptions{MaxDerived: 9}); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("%s: got %v, want %q", condition, err, reason)
		}
	}
}

func TestTheMostUsedExpressionsAreKept(t *testing.T) {
	var skipped []int
	ranges := compile(t, core.ReadOptions{MaxDerived: 1, Skip: func(fault *core.RangeError) {
		if errors.Is(fault, sql.ErrTooManyDerived) {
			skipped = append(skipped, fault.Record)
		}
	}}, "a < b", "s LIKE '%x%' AND n > 1", "s NOT LIKE '%x%'")
	space := ranges.Space()
	if !slices.Equal(skipped, []int{0}) || !slices.Equal(space.Names(), []string{"n", "s LIKE '%x%'"}) || len(space.Visible()) != 1 {
		t.Errorf("skipped %v, and kept %+v", skipped, space)
	}
	if _, err := sql.New(t.Context(), []string{"s LIKE '%X%'"}, core.ReadOptions{Space: space}); !errors.Is(err, core.ErrUnsupported) {
		t.Errorf("another pattern gave %v", err)
	}
}

func TestUnseenStringsStandForTheirGap(t *testing.T) {
	space := compile(t, core.ReadOptions{OrderText: true}, "s < 'c'", "s = 'm'").Space()
	// The coordinates are c, m, and the strings before, between and after them.
	points, weights := core.Points{Dim: 1, Coords: []float64{0, 1, 2, 3, 4, core.Null}}, []float64{1, 2, 4, 8, 16, 32}
	for condition, want := range map[string]float64{"s <= 'c'": 5, "s > 'c'": 26, "s <> 'm'": 29, "s <= 'e'": 13, "s LIKE 'e%'": 8, "s LIKE 'm%'": 18} {
		if got, err := core.Selectivities(t.Context(), compile(t, core.ReadOptions{Space: space}, condition), points, weights); err != nil || got[0] != want {
			t.Errorf("%s: got %v, %v; want %v", condition, got, err, want)
		}
	}
}

func TestUnseenCategoriesAreListed(t *testing.T) {
	space := compile(t, core.ReadOptions{}, "n > 1 AND s = 'NY'").Space()
	lister, _ := core.As[guess.UnseenLister](compile(t, core.ReadOptions{Space: space}, "s = 'NY'", "s IN ('ny', 'NY', '(other 1)', 'TX') OR s <> 'ny'"))
	if got, want := lister.Unseen(1), []guess.Unseen{{Axis: 1, Name: "ny"}, {Axis: 1, Name: "TX"}}; !slices.Equal(got, want) || lister.Unseen(0) != nil {
		t.Errorf("got %v, want %v", got, want)
	}
}
