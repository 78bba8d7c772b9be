package main

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/internal/testaid/pgtest"
)

// The server's tables are empty and the model's are large, so a plan shows whose estimate it has.
const (
	hintedTables = `CREATE TABLE users (id int PRIMARY KEY, age int); CREATE TABLE posts (owner int); ANALYZE`
	hintedCounts = `where,rows
SELECT count(*) FROM users,1000
SELECT count(*) FROM posts,50000
SELECT count(*) FROM users WHERE age > 30,400
SELECT count(*) FROM users u JOIN posts p ON p.owner = u.id,45000
SELECT count(*) FROM users u JOIN posts p ON p.owner = u.id WHERE u.age > 30,31000
SELECT count(*) FROM posts p JOIN posts q ON p.owner = q.owner,7000000
`
)

// TestTheServerTakesOurHints runs only where the extension pg_hint_plan is installed.
func TestTheServerTakesOurHints(t *testing.T) {
	cluster := pgtest.Start(t)
	conn := cluster.Connect(t)
	if err := conn.PgConn().Exec(t.Context(), "LOAD 'pg_hint_plan'").Close(); err != nil {
		t.Skip("pg_hint_plan is not installed: ", err)
	}
	pgtest.Execute(t, conn, hintedTables+"; SET join_collapse_limit = 1") // which keeps a query's order of joins
	r := &round{T: t, dir: t.TempDir()}
	r.write("counts.csv", []byte(hintedCounts))
	r.mustRun("fit", r.path("counts.csv"), "--joins", "--key", "users.id", "-o", r.path("model.json"))

	// explain returns a query's text with hints, and the rows that the server then plans for its joins.
	explain := func(before, query string) (hinted string, planned []string) {
		r.write("query.sql", []byte(before+"EXPLAIN (FORMAT JSON) "+query+";\n"))
		hinted, _ = r.mustRun("hint", r.path("model.json"), r.path("query.sql"))
		results, err := conn.PgConn().Exec(t.Context(), hinted).ReadAll()
		if err != nil || len(results) != 1 {
			t.Fatalf("%s: %d results, %v", hinted, len(results), err)
		}
		var plans []struct{ Plan plannedNode }
		if err := json.Unmarshal(results[0].Rows[0][0], &plans); err != nil {
			t.Fatal(err)
		}
		return hinted, plans[0].Plan.joinRows()
	}
	joinAs := func(alias string) string {
		return fmt.Sprintf("SELECT * FROM users %s JOIN posts ON posts.owner = %[1]s.id WHERE %[1]s.age > 30", alias)
	}
	takesHint := func(before, query string) {
		hinted, planned := explain(before, query)
		hint := regexp.MustCompile(` #(\d{4,})\)\n\*/`).FindStringSubmatch(hinted)
		if hint == nil || planned[0] != hint[1] {
			t.Errorf("%s: the server plans %v rows", hinted, planned)
		}
	}

	for _, alias := range []string{
		"u", "Posts", "a b", `q"t`, "it's", "a)b", "(x", "#5", "1st", "select", "Rows", "größe", `c\d`, "two\nlines",
		"*", "/", "--", "$$", "a;b", strings.Repeat("long", 20), strings.Repeat("ö", 40),
	} {
		takesHint("", joinAs(pgsql.QuoteName(alias)))
	}
	takesHint("", joinAs("Folded"))
	takesHint("", joinAs(`U&"\0061b"`))
	for _, comment := range []string{"/* the report */ ", "-- who's there? (a report)\n"} {
		takesHint(comment, joinAs("u"))
	}

	// The query only implies the join of p with q, which comes first.
	hinted, planned := explain("", "SELECT * FROM posts p CROSS JOIN posts q JOIN users u ON u.id = p.owner AND u.id = q.owner")
	if len(planned) != 2 || !strings.Contains(hinted, "Rows(p q u #"+planned[0]+")") || !strings.Contains(hinted, "Rows(p q #"+planned[1]+")") {
		t.Errorf("%s: the server plans %v rows", hinted, planned)
	}

	// No hint can name these, and the query must still run.
	for _, alias := range []string{"a*/b", "a/*b"} {
		if hinted, planned := explain("", joinAs(pgsql.QuoteName(alias))); strings.Contains(hinted, "Rows(") || planned[0] != "1" {
			t.Errorf("%s: the server plans %v rows", hinted, planned)
		}
	}
}

type plannedNode struct {
	JoinType string      `json:"Join Type"`
	Rows     json.Number `json:"Plan Rows"`
	Plans    []plannedNode
}

// joinRows lists the estimates of a plan's joins, from the top down.
func (n plannedNode) joinRows() (rows []string) {
	if n.JoinType != "" {
		rows = append(rows, n.Rows.String())
	}
	for _, child := range n.Plans {
		rows = append(rows, child.joinRows()...)
	}
	return rows
}
