package harvest

import (
	"fmt"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/postgres/catalog"
)

// prepared is a run as auto_explain logs it from version 16.
func prepared(query, parameters, filter string) string {
	return "LOG:  " + tabbed(fmt.Sprintf(planMessage+`Query Text: %s
Query Parameters: %s
Limit (actual rows=2 loops=1)
  InitPlan 1 (returns $3)
    ->  Result (actual rows=1 loops=1)
  ->  Seq Scan on t (actual rows=2 loops=1)
        Filter: %s
        Rows Removed by Filter: 8`, query+" LIMIT $9", parameters+", $9 = '3'", filter)) + "\n"
}

func TestParametersBecomeConstants(t *testing.T) {
	const query = "SELECT * FROM t"
	facts := &catalog.Table{Name: "t", Columns: []catalog.Column{{Name: "a", Type: "int2"}, {Name: "r", Type: "float4"}, {Name: "d", Type: "date"}}}
	for name, c := range map[string]struct {
		log   string
		facts *catalog.Table
		want  string
	}{
		"declared": {
			log:  prepared("PREPARE q (int, varchar(1)[]) AS "+query, `$1 = '7', $2 = '{it''s,"$1 = x"}'`, "((t.a = $1) AND (s = ANY ($2)) AND (s <> '$1'::text))"),
			want: `((a = 7) AND (s = ANY ('{it''s,"$1 = x"}'::varchar[])) AND (s <> '$1'::text))`,
		},
		"from a custom plan": {
			log:  prepared(query, "$1 = '0.3'", "(r < '0.3'::double precision)") + prepared(query, "$1 = '0.1'", "(r < $1)"),
			want: "(r < '0.1'::float8)",
		},
		"from the catalog": {
			log:   prepared(query, "$1 = '-7', $2 = '2024-03-01 10:00:00'", "((a = ANY (ARRAY[$1, 2])) AND ($2 < d))"),
			facts: facts, want: "((a = ANY (ARRAY['-7'::int8, 2])) AND ('2024-03-01 10:00:00'::timestamp < d))",
		},
		"from a cast": {log: prepared(query, "$1 = '2.5'", "((a)::numeric < $1)"), facts: facts, want: "((a)::numeric < '2.5'::numeric)"},
		"any type":    {log: prepared(query, "$1 = 'NY', $2 = NULL", "((s = $1) OR (a = $2))"), want: "((s = 'NY') OR (a = NULL))"},

		"another text's plan": {
			log:  prepared(query+" x", "$1 = '0.3'", "(r ~ '0.3'::real)") + prepared(query, "$1 = '0.1'", "(r < $1)"),
			want: string(untypedParameter),
		},
		"a real would round it": {log: prepared(query, "$1 = '0.1'", "(r < $1)"), facts: facts, want: string(untypedParameter)},
		"a time":                {log: prepared(query, "$1 = '2024-03-01 10:00:00'", "(d < $1)"), want: string(untypedParameter)},
		"in arithmetic":         {log: prepared(query, "$1 = '7'", "(a < ($1 / 2))"), facts: facts, want: string(untypedParameter)},
		"in a list":             {log: prepared(query, "$1 = '7'", "(a = ANY (ARRAY[$1]))"), want: string(untypedParameter)},
		"cut short":             {log: prepared(query, "$1 = 'New Y...'", "(s = $1)"), want: string(cutParameter)},
		"not logged":            {log: prepared(query, "$1 = '1'", "(a = $2)"), want: string(hasParameter)},
		"a subquery's result":   {log: prepared(query, "$3 = '1'", "(a = $3)"), want: string(hasSubquery)},
		"the limit is reached":  {log: strings.Replace(prepared(query, "$1 = '1'", "(a = $1)"), "$9 = '3'", "$9 = '2'", 1), want: string(underLimit)},
	} {
		result, err := harvestText(t, c.log, Options{Table: "t", Catalog: c.facts})
		if (err != nil || result.Queries[len(result.Queries)-1] != Query{c.want, 2, 10}) && !skippedFor(result, reason(c.want)) {
			t.Errorf("%s: got %+v, %v; want %s", name, result, err, c.want)
		}
	}
}
