package harvest

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// loggedPlan is as auto_explain writes a count, in 1.1 kB.
const loggedPlan = `2026-03-04 10:00:00.000 UTC [411] LOG:  duration: 0.103 ms  plan:
	{
	  "Query Text": "SELECT count(*) FROM crate WHERE kg < %d AND port = 'p%d' AND day >= '2024-03-%02d'",
	  "Plan": {
	    "Node Type": "Aggregate",
	    "Strategy": "Plain",
	    "Partial Mode": "Simple",
	    "Parallel Aware": false,
	    "Async Capable": false,
	    "Startup Cost": 20.00,
	    "Total Cost": 20.01,
	    "Plan Rows": 1,
	    "Plan Width": 8,
	    "Actual Rows": 1,
	    "Actual Loops": 1,
	    "Plans": [
	      {
	        "Node Type": "Seq Scan",
	        "Parent Relationship": "Outer",
	        "Parallel Aware": false,
	        "Async Capable": false,
	        "Relation Name": "crate",
	        "Alias": "crate",
	        "Startup Cost": 0.00,
	        "Total Cost": 19.50,
	        "Plan Rows": 200,
	        "Plan Width": 0,
	        "Actual Rows": 200,
	        "Actual Loops": 1,
	        "Filter": "((kg < %[1]d) AND (port = 'p%[2]d'::text) AND (day >= '2024-03-%02[3]d'::date))",
	        "Rows Removed by Filter": 800
	      }
	    ]
	  }
	}
`

// BenchmarkHarvest has no two conditions alike, and keeps them all.
func BenchmarkHarvest(b *testing.B) {
	const plans = 50_000
	random := rand.New(rand.NewPCG(1, 0))
	var log strings.Builder
	for i := range plans {
		fmt.Fprintf(&log, loggedPlan, i, random.IntN(100), 1+random.IntN(28))
	}
	b.SetBytes(int64(log.Len()))
	for b.Loop() {
		if result, err := harvestText(b, log.String(), Options{Table: "crate"}); len(result.Queries) != plans {
			b.Fatal(len(result.Queries), err)
		}
	}
	b.ReportMetric(float64(b.N)*plans/b.Elapsed().Seconds(), "plans/s")
}
