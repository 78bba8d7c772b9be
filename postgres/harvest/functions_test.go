package harvest

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/postgres/catalog"
	"github.com/selfit-dev/selfit/ranges/sql"
)

var functionCatalog = &catalog.Table{Name: "t", Columns: []catalog.Column{
	{Name: "x", Type: "int4"}, {Name: "day", Type: "date"}, {Name: "days", Type: "_date"}, {Name: "tags", Type: "_text"},
}}

// harvestAlone harvests one scan without a family, so that only harvest's own rules apply.
func harvestAlone(t *testing.T, filter string, facts *catalog.Table) Result {
	t.Helper()
	h := New(Options{Table: "t", Catalog: facts})
	plan := fmt.Sprintf("Seq Scan on t (actual rows=2 loops=1)\n  Filter: %s\n  Rows Removed by Filter: 8\n", filter)
	if err := h.Read(t.Context(), "log", strings.NewReader(plan)); err != nil {
		t.Fatal(err)
	}
	result, _ := h.Result(t.Context()) // to keep nothing is an error
	return result
}

func fitTakes(t *testing.T, filter string) bool {
	_, err := sql.New(t.Context(), []string{filter}, core.ReadOptions{MaxDerived: 1})
	return err == nil
}

func TestFitAndHarvestTreatEveryFunctionAlike(t *testing.T) {
	functions := append(slices.Collect(pgsql.Functions()), pgsql.Function{Name: "unheard_of"}, pgsql.Function{Name: "timeofday"})
	for _, f := range functions {
		for _, schema := range []string{"", "pg_catalog.", "app."} {
			// The constant is there for the functions that make a timestamptz: beside another, it needs no zone.
			filter := fmt.Sprintf(`(%s"%s"(x, 'a'::text) > '2024-03-01 00:00:00+00'::timestamp with time zone)`, schema, f.Name)
			fit, kept := fitTakes(t, filter), len(harvestAlone(t, filter, functionCatalog).Queries) == 1
			want := f.Input == pgsql.OneRow && (schema != "app." || f.Origin != pgsql.BuiltIn)
			// Only fit reads other dialects. In a plan, such a name is a user's function.
			if fit != want || kept != (want && f.Origin != pgsql.OtherDialect) {
				t.Errorf("%s: fit takes it: %t, harvest keeps it: %t", filter, fit, kept)
			}
		}
	}
}

func TestNoLabelDependsOnTheSession(t *testing.T) {
	for _, c := range []struct {
		filter            string
		skip, withCatalog reason
	}{
		{"(cbrt((x)::double precision) > '2'::double precision)", "", ""},
		{"(age(day) > '1 year'::interval)", notOfOneRow, notOfOneRow},
		{"(to_tsvector('english'::regconfig, s) @@ '''a'''::tsquery)", "", ""},
		{"(to_tsvector(s) @@ '''a'''::tsquery)", sessionSetting, sessionSetting},
		{"(unaccent(s) = 'a'::text)", sessionSetting, sessionSetting},
		{"(to_char(x, '999'::text) = 'a'::text)", possibleZone, ""},
		{"(to_char(day, 'YYYY-MM-DD'::text) = 'a'::text)", possibleZone, ""},
		{"(to_char(x, '9G999'::text) = 'a'::text)", sessionSetting, sessionSetting},
		{"(to_char(day, 'TMMonth'::text) = 'a'::text)", sessionSetting, sessionSetting},
		{"(to_number(s, pattern) > '1'::numeric)", sessionSetting, sessionSetting},
		{"(concat(x, '-') = 'a'::text)", possibleStyle, ""},
		{"(array_to_string(tags, ','::text) = 'a'::text)", possibleStyle, ""},
		{"(array_to_string(days, ','::text) = 'a'::text)", possibleStyle, sessionSetting},
		{"(concat(x, day) = 'a'::text)", possibleStyle, sessionSetting},
		{"(concat(x, '2024-03-01'::date) = 'a'::text)", sessionSetting, sessionSetting},
		{"(concat(make_date(x, 1, 1)) = 'a'::text)", sessionSetting, sessionSetting},
	} {
		for facts, want := range map[*catalog.Table]reason{nil: c.skip, functionCatalog: c.withCatalog} {
			result := harvestAlone(t, c.filter, facts)
			if kept := len(result.Queries) == 1; kept != (want == "") || !kept && !skippedFor(result, want) {
				t.Errorf("%s, with a catalog: %t: got %+v, want %q", c.filter, facts != nil, result, want)
			}
		}
	}
}
