package postgres_test

import (
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/postgres"
	"github.com/selfit-dev/selfit/postgres/harvest"
)

func TestHarvestKeepsWhatAFitCanRead(t *testing.T) {
	for _, c := range []struct {
		filter          string
		orderText, kept bool
	}{
		{"(age > 65)", false, true},
		{"(lower(plan) = 'free'::text)", false, true},
		{"(plan < 'g'::text)", true, true},
		{"(random() < '0.1'::double precision)", false, false},
	} {
		plan := "Seq Scan on people  (cost=0.00..17.50 rows=333 width=8) (actual time=0.010..0.100 rows=120 loops=1)\n" +
			"  Filter: " + c.filter + "\n  Rows Removed by Filter: 880\n"
		h := postgres.NewHarvester(postgres.HarvestOptions{Options: harvest.Options{Catalog: people()}, OrderText: c.orderText})
		if err := h.Read(t.Context(), "plan.txt", strings.NewReader(plan)); err != nil {
			t.Fatal(err)
		}
		var out strings.Builder
		queries, result, err := postgres.WriteWorkload(t.Context(), &out, h)
		kept := err == nil && queries == 1 && strings.HasSuffix(out.String(), ",120,1000\n")
		skipped := err != nil && queries == 0 && out.Len() == 0 && len(result.Skipped) == 1
		if kept != c.kept || skipped == c.kept {
			t.Errorf("%s: got %d queries, %q, %+v, %v", c.filter, queries, &out, result.Skipped, err)
		}
	}
}
