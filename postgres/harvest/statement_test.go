package harvest

import (
	"fmt"
	"strings"
	"testing"
)

func TestNamesAreResolved(t *testing.T) {
	for query, want := range map[string]string{
		`SELECT FROM api.t, ONLY "U" AS x (b, a) FOR UPDATE OF x`:             "[{api t t false false} { U x true true}]",
		`WITH t AS (TABLE t), u AS (TABLE t) SELECT FROM t, u, public.u`:      "[{ t t false false} {public u u false false}]",
		`WITH RECURSIVE t AS (SELECT 1 UNION TABLE t) TABLE t`:                "[]",
		`SELECT FROM (WITH t AS (SELECT) TABLE t) q WHERE EXISTS (TABLE t)`:   "[{ t t false false}]",
		`WITH u AS (TABLE t) UPDATE v SET a = 1 FROM u; EXPLAIN TABLE "a""b"`: `[{ t t false false} { v v false false} { a"b a"b false false}]`,
	} {
		if got := fmt.Sprint(readStatement(query).references); got != want {
			t.Errorf("%s: got %s, want %s", query, got, want)
		}
	}
}

func TestShowsWholeQuery(t *testing.T) {
	for _, c := range []struct {
		query, shown string
		want         bool
	}{
		{"SELECT FROM t x WHERE x.a BETWEEN 1 AND 2e3 AND 1 = 1", "((a >= 1) AND ((a)::numeric <= '2000'::numeric))", true},
		{"SELECT FROM t WHERE NOT (a = 1 OR b NOT BETWEEN 1 AND 2)", "(b >= 1) AND (b <= 2) AND (a <> 1)", true},
		{"SELECT FROM t WHERE (a = 1 OR a = $1) AND flag", "(a = ANY (ARRAY[1, 2])) AND (flag = true)", true},
		{"BEGIN; SELECT count(*) FROM (SELECT FROM t WHERE d > DATE '2024-01-01' + 1) q HAVING count(*) > 1", "(d > '2024-01-02'::date)", true},

		{"SELECT FROM t WHERE a > 1 AND a < 5", "(a < 5)", false},
		{"SELECT FROM t WHERE a < 5", "((a < 5) AND flag)", false},
		{"SELECT FROM t WHERE a <> 1 AND a <> 2 OR a <> 1 AND a <> 3", "((a <> 2) OR (a <> 3))", false},
		{"SELECT FROM t WHERE inlined(a)", "(a < 5)", false},
		{"SELECT FROM t WHERE (a > 1 AND a < 5) = true", "(a < 5)", false},
		{"SELECT FROM t WHERE (a, a) = (1, 1)", "(a = 1)", false},
		{"SELECT FROM t WHERE a NOT IN (b, b + 1)", "(a <> b)", false},
		{"SELECT FROM (SELECT * FROM t WHERE a < 5) q WHERE flag", "(a < 5)", false},
		{"SELECT FROM t WHERE a < 5; SELECT FROM t WHERE a < 5 AND flag", "(a < 5)", false},
		{"DELETE FROM t WHERE a < 5", "(a < 5)", false},
	} {
		if got := readStatement(c.query).showsWholeQuery(new(common).analyze(c.shown)); got != c.want {
			t.Errorf("%s, shown as %s: got %t", c.query, c.shown, got)
		}
	}
}

// The parser would take years over the first two, and overflow its stack on the others.
func TestHostileNestingIsNotParsed(t *testing.T) {
	for _, query := range []string{
		"SELECT " + strings.Repeat("((SELECT ", 60) + "1" + strings.Repeat(") + 1)", 60),
		"SELECT " + strings.Repeat(strings.Repeat("(", 20)+"SELECT ", 8),
		"SELECT /* /* */ ' */ " + strings.Repeat("(", 500_000),
		"SELECT " + strings.Repeat("NOT ", 250_000) + "a",
	} {
		if !readStatement(query).unparsed {
			t.Errorf("%.40s… was parsed", query)
		}
	}
}
