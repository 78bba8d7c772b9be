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

// A lower bound holds only for tables within the domain, so a value that passes the CHECK must
// lie inside it, both as the float4 that is stored and as the decimal that it prints as.
func TestDomainOfFloat4HoldsItsLimitsAsPrinted(t *testing.T) {
	known := postgres.ConstrainedColumns(t.Context(), &catalog.Table{Columns: []catalog.Column{
		{Name: "f", Type: "float4", Checks: []string{"((f >= '0.1'::real) AND (f <= '0.7'::real))"}},
	}})
	// The float4 0.1 is above the decimal, and 0.7 is below it.
	for x, want := range map[float64]bool{0.1: true, float64(float32(0.1)): true, 0.7: true, float64(float32(0.7)): true, 0.0999: false, 0.7001: false} {
		if known[0].Domain.Holds(x) != want {
			t.Errorf("the domain is %v; holding %v should be %v", known[0].Domain, x, want)
		}
	}
}

// Past 2⁵³ a coordinate depends on the other integers of the workload, so it can be no limit.
func TestBigLimitsLeaveTheDomainOpen(t *testing.T) {
	known := postgres.ConstrainedColumns(t.Context(), &catalog.Table{Columns: []catalog.Column{
		{Name: "n", Type: "int8", Checks: []string{"((n >= 5) AND (n <= '9007199254740993'::bigint))"}},
		{Name: "m", Type: "int8", Checks: []string{"((m >= '-9007199254740993'::bigint) AND (m <= 5))"}},
	}})
	if got, want := fmt.Sprint(known[0].Domain, known[1].Domain), "{5 +Inf} {-Inf 5}"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
