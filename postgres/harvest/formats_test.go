package harvest

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/internal/testaid/pgtest"
)

// textPlan counts kg < limit, of 1,000 rows. Its list makes a line that syslog must split.
func textPlan(limit int) string {
	return fmt.Sprintf(`Aggregate  (cost=20.00..20.01 rows=1 width=8) (actual time=0.083..0.084 rows=1 loops=1)
  ->  Seq Scan on crate c  (cost=0.00..19.50 rows=200 width=0) (actual time=0.010..0.072 rows=%d loops=1)
        Filter: (%s)
        Rows Removed by Filter: %d`, limit, longCondition(limit), 1000-limit)
}

func longCondition(limit int) string {
	return fmt.Sprintf("(kg < %d)", limit) + strings.Repeat(" AND (kg <> 2000)", 60)
}

func loggedText(limit int) string {
	return fmt.Sprintf("Query Text: SELECT count(*)\n\tFROM crate c -- it's\n\nWHERE %s\n%s", longCondition(limit), textPlan(limit))
}

func loggedJSON(limit int) string {
	return fmt.Sprintf(`{
  "Query Text": "SELECT * FROM crate WHERE %s",
  "Plan": {
    "Node Type": "Seq Scan", "Relation Name": "crate", "Actual Rows": %d, "Actual Loops": 1,
    "Filter": "(%[1]s)",
    "Rows Removed by Filter": %[3]d
  }
}`, longCondition(limit), limit, 1000-limit)
}

const planMessage = "duration: 0.103 ms  plan:\n"

func tabbed(message string) string { return strings.ReplaceAll(message, "\n", "\n\t") }

// syslogChunks splits a message as the server does: by line, and at a space before 900 bytes.
func syslogChunks(message string) (chunks []string) {
	for line := range strings.SplitSeq(message, "\n") {
		for len(line) > 900 {
			cut := strings.LastIndex(line[:900], " ")
			chunks, line = append(chunks, line[:cut]), line[cut:]
		}
		chunks = append(chunks, line)
	}
	return chunks
}

// interleave writes the messages of several processes, a chunk of each in turn.
func interleave(format, tab string, messages []string) string {
	var log strings.Builder
	for i := range 20 {
		for process, message := range messages {
			if chunks := syslogChunks(tabbed(message)); i < len(chunks) {
				fmt.Fprintf(&log, format+"\n", 400+process, i+1, strings.ReplaceAll(chunks[i], "\t", tab))
			}
		}
	}
	return log.String()
}

func asJSON(value any, indent string) string {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetIndent("", indent)
	_ = encoder.Encode(value) // maps of strings cannot fail
	return text.String()
}

// wrappers write messages from auto_explain as each service does.
var wrappers = map[string]func(messages []string) string{
	"stderr":              each(func(m string) string { return "2025-03-04 10:00:00 UTC [411]: [1-1] LOG:  " + tabbed(m) + "\n" }),
	"client":              each(func(m string) string { return "LOG:  " + m + "\n count\n-------\n   200\n(1 row)\n\n" }),
	"rsyslog":             syslog("Mar  4 10:00:00 db1 postgres[%d]: [7-%d] %s", "#011"),
	"journal":             syslog("Mar 04 10:00:00 db1 postgres[%d]: [7-%d] %s", "        "),
	"no sequence numbers": syslog("Mar  4 10:00:00 db1 postgres[%d]: [%d] %s", "#011"),
	"RFC 5424":            syslog("<134>1 2025-03-04T10:00:00Z db1 postgres %d - - [7-%d] %s", "\t"),
	"Heroku":              syslog("2025-03-04T10:00:00+00:00 app[postgres.%d]: [DB2] [7-%d] %s", "\t"),
	"unsplit": each(func(m string) string {
		return "Mar  4 10:00:00 db1 postgres[411]: [7] LOG:  " + strings.NewReplacer("\n", "#012", "\t", "#011").Replace(tabbed(m)) + "\n"
	}),
	"Cloud SQL":           each(func(m string) string { return asJSON(cloudRecord(m), "") }),
	"Cloud SQL with tabs": each(func(m string) string { return asJSON(cloudRecord(tabbed(m)), "") }),
	"Cloud SQL as a list": func(messages []string) string {
		return asJSON([]any{cloudRecord("checkpoint starting"), cloudRecord(messages[0]), cloudRecord(messages[1])}, "  ")
	},
	"CloudNativePG":           each(func(m string) string { return "[pod/db-1/postgres] " + asJSON(operatorRecord(m), "") }),
	"CloudNativePG, indented": each(func(m string) string { return asJSON(operatorRecord(m), "  ") }),
}

func each(wrap func(string) string) func([]string) string {
	return func(messages []string) string { return wrap(messages[0]) + wrap(messages[1]) }
}

func syslog(format, tab string) func([]string) string {
	return func(messages []string) string {
		return interleave(format, tab, []string{"LOG:  " + messages[0], "LOG:  statement: SELECT\n1", "LOG:  " + messages[1]})
	}
}

func cloudRecord(message string) any {
	return map[string]any{"resource": map[string]string{"type": "cloudsql_database"}, "textPayload": "[411]: [7-1] db=shop,user=app LOG:  " + message, "timestamp": "2025"}
}

func operatorRecord(message string) any {
	return map[string]any{"logger": "postgres", "record": map[string]string{"process_id": "411", "error_severity": "LOG", "message": message}}
}

func TestWrappedLogs(t *testing.T) {
	want := []Query{{"(" + longCondition(20) + ")", 20, 1000}, {"(" + longCondition(30) + ")", 30, 1000}}
	for name, wrap := range wrappers {
		for _, format := range []func(int) string{loggedText, loggedJSON} {
			log := wrap([]string{planMessage + format(20), planMessage + format(30)})
			if result, err := harvestText(t, log, Options{Table: "crate"}); err != nil || !slices.Equal(result.Queries, want) || result.Plans != 2 {
				t.Errorf("%s: got %+v, %v from\n%s", name, result, err, log)
			}
		}
	}
}

func TestWhatWrappersMayLose(t *testing.T) {
	const format = "Mar  4 10:00:00 db1 postgres[%d]: [7-%d] %s"
	whole := interleave(format, "#011", []string{"LOG:  " + planMessage + loggedText(20)})
	nested := "LOG:  " + planMessage + loggedJSON(20)
	context := "CONTEXT:  SQL function \"f\" statement 1"
	for name, c := range map[string]struct {
		log  string
		want reason
	}{
		"a chunk":           {strings.Replace(whole, "[7-4]", "lost", 1), brokenPlan},
		"a tab":             {strings.Replace(whole, "Filter: (", "Filter: ((s = 'a#011b') AND ", 1), unescaped},
		"the end of a line": {"LOG:  " + tabbed(planMessage+strings.TrimSuffix(loggedText(20), "0")), brokenPlan},
		"syslog's context": {
			interleave(format, "#011", []string{nested}) + fmt.Sprintf(format, 400, len(syslogChunks(tabbed(nested)))+1, context), underCursor,
		},
		"Cloud SQL's context": {
			asJSON(map[string]string{"textPayload": "[411]: [8-1] " + context}, "") + asJSON(cloudRecord(planMessage+loggedJSON(20)), ""), underFunction,
		},
	} {
		if result, _ := harvestText(t, c.log, Options{Table: "crate"}); len(result.Queries) > 0 || !skippedFor(result, c.want) {
			t.Errorf("%s: got %+v, want %s", name, result, c.want)
		}
	}
	// A statement that stores another server's records is not one of them.
	for _, record := range []any{cloudRecord(planMessage + loggedJSON(20)), operatorRecord(planMessage + loggedJSON(20))} {
		if result, _ := harvestText(t, "[411] LOG:  statement: INSERT INTO logs VALUES ('"+asJSON(record, ""), Options{Table: "crate"}); result.Plans > 0 {
			t.Errorf("a statement gave %+v", result)
		}
	}
}

func TestPastedText(t *testing.T) {
	plan := textPlan(20)
	indented := " " + strings.ReplaceAll(plan, "\n", "\n ")
	for name, c := range map[string]struct{ text, want string }{
		"two in a row":          {plan + "\n" + textPlan(30), "20/1000 30/1000"},
		"amid prose":            {"It is slow (why?)\n\n" + indented + "\nThanks,\n  Ann", "20/1000"},
		"first indent lost":     {indented[1:], "20/1000"},
		"double spaced":         {strings.ReplaceAll(plan, "\n", "\n\n"), "20/1000"},
		"from pgAdmin":          {`"QUERY PLAN"` + "\n\"" + strings.ReplaceAll(plan, "\n", "\"\n\"") + `"`, "20/1000"},
		"from a web page":       {strings.ReplaceAll(plan, "  ", "\u00a0 "), "20/1000"},
		"without costs":         {"Seq Scan on crate (actual rows=2.00 loops=1)\n  Filter: (kg < 2)\n  Rows Removed by Filter: 8\n", "2/10"},
		"a name without quotes": {strings.Replace(plan, "\n", "\n  CTE it's\n    ->  Result (never executed)\n          Replaces: Scan on q\"t\n", 1), "20/1000"},
		"a line broken":         {strings.Replace(plan, "        Filter", "        Output: kg,\nid\n        Filter", 1), string(brokenPlan)},
		"a node's line broken":  {strings.Replace(plan, " rows=20 ", "\n        rows=20 ", 1), string(brokenPlan)},
		"indentation flattened": {strings.Replace(plan, "\n", "\n  ->  Limit  (actual rows=20 loops=1)\n", 1), string(brokenPlan)},
		"a partition lost":      {"Append (actual rows=50 loops=1)\n  ->  Seq Scan on a crate_1 (actual rows=20 loops=1)\n        Filter: (kg < 2)", string(brokenPlan)},
	} {
		result, err := harvestText(t, c.text, Options{Table: "crate"})
		if got := countsOf(result); got != c.want && !skippedFor(result, reason(c.want)) {
			t.Errorf("%s: got %q, %v; want %s", name, got, err, c.want)
		}
	}
}

func TestEveryFormatOfPsql(t *testing.T) {
	cluster := pgtest.Start(t)
	if _, err := exec.LookPath("psql"); err != nil {
		t.Skip("psql is not installed")
	}
	pgtest.Execute(t, cluster.Connect(t), `CREATE TABLE "a on b" AS SELECT i % 50 AS kg, 'x' AS s FROM generate_series(1, 1000) i`)
	const query = `SELECT count(*), (SELECT 1) FROM "a on b" "using" WHERE kg < 10 AND s <> 'a | "b".  c +';`
	want := Query{`((kg < 10) AND (s <> 'a | "b".  c +'::text))`, 200, 1000}
	var styles []string
	for _, format := range []string{"aligned", "wrapped"} {
		for _, lines := range []string{"ascii", `unicode \pset unicode_border_linestyle single`, `unicode \pset unicode_border_linestyle double \pset unicode_column_linestyle double`} {
			for i := range 6 {
				if format == "wrapped" && i == 0 { // nothing then marks the rest of a line
					continue
				}
				styles = append(styles, fmt.Sprintf(`\pset format %s \pset linestyle %s \pset border %d \x %t`, format, lines, i/2, i%2 == 1))
			}
		}
	}
	styles = append(styles, `\x off \pset format unaligned`, `\x on`, `\x off \pset format csv`, `\pset format aligned \t on`)
	script := `\pset columns 60`
	for _, style := range styles {
		script += fmt.Sprintf("\n%s\n\\echo ====style\nEXPLAIN (ANALYZE, VERBOSE, BUFFERS) %s\nEXPLAIN (ANALYZE, FORMAT JSON) %[2]s", style, query)
	}
	psql := exec.CommandContext(t.Context(), "psql", "-Xq", cluster.DSN()+" client_encoding=UTF8")
	psql.Stdin = strings.NewReader(script)
	output, err := psql.CombinedOutput()
	outputs := strings.Split(string(output), "====style\n")[1:]
	if err != nil || len(outputs) != len(styles) {
		t.Fatalf("%v\n%s", err, output)
	}
	for i, text := range outputs {
		if result, err := harvestText(t, text, Options{Table: "a on b"}); !slices.Equal(result.Queries, []Query{want, want}) {
			t.Errorf("%s: got %+v, %v from\n%s", styles[i], result, err, text)
		}
	}
}

func FuzzTextPlan(f *testing.F) {
	f.Add(textPlan(20)[:200])
	f.Add("Query Text: SELECT $1\nQuery Parameters: $1 = 'a'\nHash Right Join (never executed)\n  InitPlan 1 (returns $0)\n    ->  Result (cost=1..2 rows=1)\n" +
		"  ->  Parallel Index Scan Backward using i on s.\"a b\" x (actual rows=1.50 loops=2)\n        Index Cond: (a = 'x\ny')\n  ->  Custom Scan (x) on t (never executed)")
	f.Fuzz(func(t *testing.T, text string) {
		p, fault := decodeText(text)
		if (p == nil) == (fault == "") {
			t.Fatalf("the plan %v, and the fault %q", p, fault)
		}
		if p == nil {
			return
		}
		walk(p.Root, position{}, func(n *node, _ position) {
			if n.Type == "" || n.Rows != nil && !(n.Rows.value >= 0) || (n == p.Root) != (n.Relationship == "") {
				t.Fatalf("%+v", n)
			}
		})
	})
}
