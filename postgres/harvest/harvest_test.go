package harvest

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/postgres/catalog"
)

// seqScan is a plan that counts a < 5, with its rows as PostgreSQL would print them.
func seqScan(rows, removed string, loops int) string {
	scan := fmt.Sprintf(`{"Node Type": "Seq Scan", "Parallel Aware": %t, "Relation Name": "t", "Alias": "t",
"Actual Rows": %s, "Actual Loops": %d, "Filter": "(a < 5)", "Rows Removed by Filter": %s}`, loops > 1, rows, loops, removed)
	return fmt.Sprintf(`[
{"Plan": {"Node Type": "Gather", "Workers Launched": %d, "Actual Rows": 1, "Actual Loops": 1, "Plans": [
{"Node Type": "Aggregate", "Strategy": "Plain", "Plans": [%s]}]}}
]
`, loops-1, scan)
}

const bitmapScan = `{"Plan": {"Node Type": "Bitmap Heap Scan", "Relation Name": "t", "Alias": "t", "Actual Rows": 7, "Actual Loops": 1, "Recheck Cond": "(b = 1)"}}
`

// partitioned is a plan with a partition of 10 rows for each filter.
func partitioned(where string, filters ...string) string {
	plan := fmt.Sprintf("Query Text: SELECT * FROM t WHERE %s\nAppend (actual rows=%d loops=1)\n", where, 2*len(filters))
	for i, filter := range filters {
		plan += fmt.Sprintf("  ->  Seq Scan on part%d t_%[1]d (actual rows=2 loops=1)\n        Filter: %s\n        Rows Removed by Filter: 8\n", i+1, filter)
	}
	return plan
}

func TestAPartitionMayShowASimplerCondition(t *testing.T) {
	const query, simpler = "(a IS DISTINCT FROM 0)", "(a <> 0)"
	result, err := harvestText(t, partitioned(query, simpler, query)+partitioned(query, simpler), Options{Table: "t"})
	if !slices.Equal(result.Queries, []Query{{query, 4, 20}}) || !skippedFor(result, simplifiedInPart) {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestCountsAndTotals(t *testing.T) {
	framed := func(left, right string) string {
		return "QUERY PLAN\n-----\n" + left + strings.ReplaceAll(seqScan("2", "8", 1), "\n", right+"\n"+left) + "\n(1 row)\n"
	}
	for _, c := range []struct {
		name, log string
		options   Options
		want      string
	}{
		{"a table that grows", bitmapScan + seqScan("2", "8", 1) + seqScan("3", "17", 1) + bitmapScan, Options{}, "7/10 2/10 3/20 7/20"},
		{"the catalog's size", bitmapScan, Options{Catalog: &catalog.Table{Name: "t", Rows: 70}}, "7/70"},
		{"a scan's size before the catalog's", bitmapScan + seqScan("2", "8", 1), Options{Catalog: &catalog.Table{Name: "t", Rows: 70}}, "7/10 2/10"},
		{"another table's catalog", bitmapScan, Options{Catalog: &catalog.Table{Schema: "x", Name: "u"}}, `the catalog is of "x.u"`},
		{"an exact size beats a rounded one", seqScan("100", "233", 3) + seqScan("300", "700", 1), Options{}, "300/1000 300/1000"},
		{"a small rounded count only gives the size", seqScan("0", "100", 3) + bitmapScan, Options{}, "7/300"},
		{"all rounded counts", seqScan("1", "99", 3), Options{Rounded: KeepAll}, "3/300"},
		{"no rounded counts", seqScan("100", "233", 3) + bitmapScan, Options{Rounded: KeepNone}, "7/999"},
		{"version 18", seqScan("0.33", "333", 3) + seqScan("4.00", "996", 1), Options{Rounded: KeepNone}, "1/1000 4/1000"},
		{"a given size that is near", seqScan("5", "995", 1), Options{TotalRows: 1005}, "5/1005"},
		{"psql", framed(" ", "   +"), Options{}, "2/10"},
		{"psql with borders", framed("│ ", "  ↵│"), Options{}, "2/10"},
		{"psql as CSV", "QUERY PLAN\n\"" + strings.ReplaceAll(seqScan("2", "8", 1), `"`, `""`) + "\"\n", Options{}, "2/10"},
		{"after one that is cut off", "[\n{\"Plan\": {\n" + seqScan("2", "8", 1), Options{}, "2/10"},
		{"beside another encoding", "LOG:  \xe2\xee\xe7\xf0\xe0\xf1\xf2\n" + seqScan("2", "8", 1), Options{}, "2/10"},
		{"a conflict of types", seqScan("2", "8", 1) + strings.Replace(bitmapScan, "(b = 1)", "(a = 'x'::text)", 1), Options{}, "2/10"},

		{"no size", bitmapScan, Options{}, "pass --total-rows"},
		{"a given size that is wrong", seqScan("5", "995", 1), Options{TotalRows: 2000}, "check --total-rows"},
		{"more rows than the table has", bitmapScan, Options{TotalRows: 5}, "check --total-rows"},
		{"no plans", "LOG:  database system is ready\n", Options{}, "there are no plans"},
		{"text plan", " Seq Scan on t  (cost=0.00..1.00 rows=1 width=4)\n", Options{}, "EXPLAIN ANALYZE"},
		{"another table", bitmapScan, Options{Table: `"T"`}, `no plan scans "T", only "t"`},
		{"a date as text", strings.Replace(bitmapScan, "(b = 1)", "((d)::text = '01.03.2024'::text)", 1),
			Options{Catalog: &catalog.Table{Name: "t", Columns: []catalog.Column{{Name: "d", Type: "date"}}}}, string(sessionStyle)},
		{"bounds in the index's collation", "Index Scan using i on t (actual rows=1 loops=1)\n  Index Cond: ((s >= 'a'::text) AND (s < 'b'::text))\n  Filter: (s ~~ 'a%'::text)",
			Options{}, string(patternBounds)},
		{"two letter cases", bitmapScan + strings.Replace(bitmapScan, `"t"`, `"T"`, 1), Options{Table: "T"}, `write --table '"T"'`},
		{"two schemas", strings.Replace(bitmapScan, `"Alias"`, `"Schema": "x", "Alias"`, 1) + strings.Replace(bitmapScan, `"Alias"`, `"Schema": "y", "Alias"`, 1), Options{}, "log:2: the schemas"},
		{"unknown node", strings.Replace(seqScan("2", "8", 1), "Aggregate", "Custom Scan", 1), Options{}, string(underUnknown)},
		{"too many values", `{"Plan": {"Plans": [` + strings.Repeat("{},", maxEntryCommas+1) + "{}]}}", Options{}, "log:1: the plan has more than the limit"},
		{"too long", "duration: 1 ms  plan:\n" + strings.Repeat("\t"+strings.Repeat("x", 1<<20)+"\n", 17), Options{}, "log:1: the entry is longer than the limit"},
	} {
		if c.options.Table == "" {
			c.options.Table = "t"
		}
		result, err := harvestText(t, c.log, c.options)
		if got := countsOf(result); got != c.want && (err == nil || !strings.Contains(err.Error(), c.want)) {
			t.Errorf("%s: got %q, %v; want %s", c.name, got, err, c.want)
		}
	}
}

func FuzzHarvest(f *testing.F) {
	plan := strings.TrimSpace(strings.Replace(strings.ReplaceAll(bitmapScan, "Bitmap Heap", "Index"), `{"Plan"`, `{"Query Text": "SELECT FROM t WHERE b = $$1$$", "Plan"`, 1))
	f.Add(seqScan("100", "233", 3) + bitmapScan)
	f.Add("LOG:  duration: 1.0 ms  plan:\n\t" + plan + "\nCONTEXT:  SQL\n")
	f.Add(fmt.Sprintf(`{"error_severity":"LOG","message":%q}`, "duration: 1 ms  plan:\n"+plan))
	f.Add(`2024-03-01 10:00:00.000 UTC,,,1,,,,,,,,LOG,0,"duration: 1 ms  plan:` + "\n" + strings.ReplaceAll(plan, `"`, `""`) + `",,,,,,,`)
	f.Add(strings.Replace(seqScan("2", "8", 1), "(a < 5)", `(t.d = ANY ('{25/03/2020,\"01.03.2020 10:00:00 CET\"}'::date[]))`, 1))
	for _, wrap := range wrappers {
		f.Add(wrap([]string{planMessage + plan, planMessage + "Query Text: TABLE t\nSeq Scan on t (actual rows=1 loops=1)\n  Filter: (a < 5)"}))
	}
	f.Add("│ Seq Scan on t (actual ro…│\n│…ws=1 loops=1) │\n│   Filter: (a < 5) │\n└──┘")
	f.Fuzz(func(t *testing.T, log string) {
		result, err := harvestText(t, log, Options{Table: "t", Rounded: KeepAll})
		if (err == nil) == (len(result.Queries) == 0) {
			t.Fatalf("%d queries, and the error %v", len(result.Queries), err)
		}
		for _, q := range result.Queries {
			if q.Where == "" || q.Rows < 0 || q.Rows > q.TotalRows || q.TotalRows < 1 {
				t.Fatalf("%+v", q)
			}
		}
	})
}
