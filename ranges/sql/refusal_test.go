package sql_test

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/ranges/sql"
)

func TestRefusals(t *testing.T) {
	check := func(condition, reason string, unsupported bool) {
		_, err := sql.New(t.Context(), []string{"SELECT * FROM t WHERE n > 1", condition}, core.ReadOptions{})
		fault, ok := errors.AsType[*core.RangeError](err)
		if !ok || fault.Record != 1 || errors.Is(err, core.ErrUnsupported) != unsupported ||
			!strings.Contains(err.Error(), reason) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%.60s: got %v, want one line on %q, unsupported: %v", condition, err, reason, unsupported)
		}
	}
	for condition, reason := range map[string]string{
		"s LIKE 'a%'":                              "LIKE",
		"(s ~~ 'a%'::text)":                        "LIKE",
		"s SIMILAR TO 'a'":                         "pattern",
		"s < 'm'":                                  "ordering the text",
		"s BETWEEN '1' AND '5'":                    "--type",
		"lower(s) = 'a'":                           `function "lower"`,
		"d > CURRENT_DATE":                         "function",
		"d > 'today'::date":                        "moving time",
		"ts > '2024-03-01 12:00 IST'":              "time zone",
		"n + 1 > 2":                                "computing with +",
		"n = m":                                    "two columns",
		"a.n = 1 AND b.m = 2":                      "join",
		"n = $1":                                   "$1",
		"n IN (SELECT 1)":                          "subquery",
		"(f)::integer = 1":                         "can change its values",
		"f::numeric(4, 1) = 1":                     "can change its values",
		"f::real = 1":                              "can change its values",
		"n::text = '1'":                            "casting the integer column",
		`s = 'ab'::"char"`:                         "can change its value",
		"l = '0/a'::pg_lsn":                        `type "pg_lsn"`,
		"r = '{[1,2]}'::int4multirange":            `type "int4multirange"`,
		"app.date(d) = '2024-03-01'":               `function "date"`,
		"n = 2.5::text":                            "can change its value",
		"n = 90071992547409930000":                 "neighbours",
		"i = '1 day'::interval":                    "interval",
		"1 = ANY (tags)":                           "array column",
		"tags @> '{a}'":                            "@>",
		`s = 'a' COLLATE "C"`:                      "neither a column nor a constant",
		"SELECT * FROM t JOIN u USING (n)":         "join",
		"SELECT * FROM t, u":                       "join",
		"SELECT * FROM u WHERE n = 1":              "second table",
		"SELECT * FROM t WHERE n = 1 LIMIT 5":      "LIMIT",
		"n = 1 GROUP BY m":                         "GROUP BY",
		"n = 1 UNION SELECT":                       "UNION",
		"DELETE FROM t WHERE n = 1":                "other than SELECT",
		"SELECT * FROM t TABLESAMPLE SYSTEM (1)":   "plain table",
		"SELECT * FROM t AS u (m, n) WHERE n > 12": "plain table",

		// The parser would never finish these.
		strings.Repeat("substring/**/(", 60) + "s": "function",
		strings.Repeat("((VALUES(", 30) + "1":      "VALUES",
		strings.Repeat("((SELECT ", 40) + "1":      "subquery",
	} {
		check(condition, reason, true)
	}
	for condition, reason := range map[string]string{
		"":                         "empty",
		"n >":                      "character 4",
		"é = 1 AND AND":            "character 11",
		"SELECT * FROM t WHER n=1": `near "n"`,
		"s = 'a\nb":                "unterminated",
		"n = 1; SELECT 2":          "2 statements",
		"n = 'x'":                  "'x' is not a number",
		"n = DATE '2024-03-01'":    "--type",
		"5":                        "not a condition",
		"d > '2024-02-30'":         "not a date",
		"d > '01/03/2020'":         "either way round",
		"n = ANY ('{1,,2}')":       "not an array",
		"s = '\xff'":               "UTF-8",
		strings.Repeat("(", 5000):  "nested",

		strings.Repeat("NOT ", 200) + "flag":             "nested",
		"n = " + strings.Repeat("- ", 100_000) + "1":     "nested",
		"n IN (1" + strings.Repeat(", 1", 400_000) + ")": "longer",
	} {
		check(condition, reason, false)
	}
}

func TestSkippedConditionsLeaveNoTrace(t *testing.T) {
	var skipped []int
	options := core.ReadOptions{Skip: func(fault *core.RangeError) { skipped = append(skipped, fault.Record) }}
	got := compile(t, options, "s < 'm' AND a > 0.5 AND gone", "s = 'x'", "s LIKE 'y'", "a > 1")
	if want := compile(t, core.ReadOptions{}, "s = 'x'", "a > 1"); got.Len() != 2 || !reflect.DeepEqual(got.Space(), want.Space()) {
		t.Errorf("got %d ranges in %+v, want 2 in %+v", got.Len(), got.Space(), want.Space())
	}
	if !slices.Equal(skipped, []int{0, 2}) {
		t.Errorf("skipped %v", skipped)
	}
	if _, err := sql.New(t.Context(), []string{"a > 1", "a >"}, options); err == nil {
		t.Error("a syntax error was skipped")
	}
}
