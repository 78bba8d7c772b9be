package postgres_test

import (
	"fmt"
	"testing"

	"github.com/selfit-dev/selfit/postgres"
	"github.com/selfit-dev/selfit/postgres/catalog"
)

func TestChecksLimitTheDomain(t *testing.T) {
	known := postgres.ConstrainedColumns(t.Context(), &catalog.Table{Columns: []catalog.Column{
		{Name: "age", Type: "int4", NotNull: true, Checks: []string{"((age > 0) AND (age <= 120))", "((age % 2) = 0)", "(age <> 7)"}},
		{Name: "size", Type: "varchar", Checks: []string{"((size)::text = ANY ((ARRAY['s'::character varying, 'm'::character varying])::text[]))"}},
		{Name: "note", Type: "text", Checks: []string{"(note <> ''::text)"}},
		{Name: "n", Type: "int8", Checks: []string{"(n = ANY (ARRAY[1, NULL::integer]))"}},
	}})
	got := fmt.Sprint(known[0].Domain, known[0].Nullable, known[1].Categories, known[2].Categories, known[3].Domain, known[3].Nullable)
	if want := "{1 120} false [m s] [] {-Inf +Inf} true"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
