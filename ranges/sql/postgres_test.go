package sql_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/internal/testaid/pgtest"
	"github.com/selfit-dev/selfit/ranges/sql"
)

// serverColumn is a column of the test table, the values in its cells, and the
// constants that conditions compare it with.
type serverColumn struct {
	name, declared string
	kind           core.Type
	cells          []string
	constants      []string
}

var serverColumns = []serverColumn{
	{"a", "integer", core.Integer, []string{"-5", "0", "1", "2", "3", "7"},
		[]string{"-5", "0", "1", "+2", "3", "'7'", "2.5", "-0.5", "1e0", "3000000000", "'1'::bigint"}},
	{"Mixed Case", "numeric", core.Real, []string{"-1.5", "0", "0.1", "2.5", "3", "NaN"},
		[]string{"-1.5", "0", "0.1", "0.10", "2.5", "3", "'NaN'", "'2.5'"}},
	{"f", "double precision", core.Real, []string{"-Infinity", "-0.25", "0", "0.1", "1e20", "Infinity", "NaN"},
		[]string{"'-Infinity'", "-0.25", "0", "0.1", "0.1::real", "1e20", "'Infinity'", "'NaN'::float8"}},
	{"d", "date", core.Date, []string{"-infinity", "1969-12-31", "2024-01-03", "2024-03-01", "2024-03-25", "infinity"},
		[]string{"'1969-12-31'", "DATE '2024-01-03'", "'2024-03-01'", "'2024-03-25'", "'2024-03-01 12:00'::timestamp",
			"'infinity'", "'-infinity'"}},
	{"ts", "timestamp", core.Timestamp, []string{"2024-03-01 00:00:00", "2024-03-01 12:00:00", "2024-03-01 12:00:00.000001", "2024-03-25 23:59:59.5"},
		[]string{"'2024-03-01'", "'2024-03-01 12:00'", "'2024-03-01T12:00:00.000001'", "'2024-03-25 23:59:59.5'", "DATE '2024-03-26'",
			"TIMESTAMP '2024-03-01 12:00:00+05'"}},
	{"tz", "timestamptz", core.Timestamp, []string{"2024-03-01 10:00:00+00", "2024-03-01 12:00:00+00", "2024-07-25 06:30:00+00"},
		[]string{"'2024-03-01 12:00:00+02'", "'2024-03-01 12:00:00Z'", "'2024-07-25 12:00+05:30'", "'2024-03-01 05:00:00 EST'"}},
	{"flag", "boolean", core.Boolean, []string{"true", "false"}, []string{"TRUE", "FALSE", "'t'", "'no'"}},
	{"v", "varchar(9)", core.Text, []string{"s1", "a b", "it's", `q"\`, "NULL", "{x,y}", "é", "unasked"},
		[]string{"'s1'", "'S1'", "'a b'", "'it''s'", `E'q"\\'`, "'NULL'", "$${x,y}$$", "'é'", "''", "'nowhere'"}},
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func serverCondition(random *rand.Rand, depth int) string {
	if depth > 0 && random.IntN(4) > 0 {
		a, b := serverCondition(random, depth-1), serverCondition(random, depth-1)
		return "(" + pick(random, a+" AND "+b, a+" OR "+b, a+" AND NOT "+b, "NOT "+a+" OR "+b,
			a+pick(random, " IS TRUE", " IS NOT TRUE", " IS FALSE", " IS NOT FALSE")) + ")"
	}
	column := pick(random, serverColumns...)
	name := pick(random, "", "t.") + pgx.Identifier{column.name}.Sanitize()
	value := func() string {
		if random.IntN(25) == 0 {
			return "NULL"
		}
		return pick(random, column.constants...)
	}
	op, negation := pick(random, " = ", " <> ", " != "), pick(random, "", "NOT ")
	forms := []string{
		name + " IS " + negation + "NULL",
		name + " IS " + negation + "DISTINCT FROM " + value(),
		name + " " + negation + "IN (" + value() + ", " + value() + ", " + value() + ")",
	}
	if column.kind != core.Text {
		op = pick(random, op, " < ", " <= ", " > ", " >= ")
		forms = append(forms, name+" "+negation+"BETWEEN "+pick(random, "", "SYMMETRIC ")+value()+" AND "+value())
	}
	if column.kind == core.Boolean {
		forms = append(forms, name, name+" IS "+negation+"UNKNOWN")
	}
	cells := make([]string, random.IntN(4))
	for i := range cells {
		cells[i] = pick(random, `"`+strings.NewReplacer(`"`, `\"`, `\`, `\\`).Replace(pick(random, column.cells...))+`"`, " null ")
	}
	array := "'{" + strings.ReplaceAll(strings.Join(cells, ","), "'", "''") + "}'"
	forms = append(forms, name+op+value(), value()+op+name, name+op+pick(random, "ANY", "ALL")+" ("+array+")")
	return "(" + pick(random, forms...) + ")"
}

// createTable fills the table t, and returns its cells, with nil for NULL.
func createTable(t *testing.T, conn *pgx.Conn, random *rand.Rand) [][]*string {
	t.Helper()
	script := "CREATE TABLE t (id integer"
	for _, column := range serverColumns {
		script += ", " + pgx.Identifier{column.name}.Sanitize() + " " + column.declared
	}
	script += ");"
	rows := make([][]*string, 150)
	for r := range rows {
		script += fmt.Sprint("INSERT INTO t VALUES (", r)
		for _, column := range serverColumns {
			if random.IntN(5) == 0 {
				rows[r], script = append(rows[r], nil), script+", NULL"
				continue
			}
			cell := pick(random, column.cells...)
			rows[r], script = append(rows[r], &cell), script+", '"+strings.ReplaceAll(cell, "'", "''")+"'"
		}
		script += ");"
	}
	if _, err := conn.Exec(t.Context(), script); err != nil {
		t.Fatal(err)
	}
	return rows
}

// matchingRows returns the rows that the family puts in each range.
func matchingRows(t *testing.T, ranges core.RangeFamily, rows [][]*string) [][]int {
	t.Helper()
	space := ranges.Space()
	points := core.MakePoints(len(space), len(rows))
	for c, column := range serverColumns {
		j := space.Index(column.name)
		axis := space[j]
		axis.Nullable = false
		for r, row := range rows {
			x, err := core.Null, error(nil)
			if row[c] != nil && *row[c] == "NaN" {
				_, err = fmt.Sscan("NaN", &x)
			} else if row[c] != nil {
				x, err = literal.Parse(&axis, *row[c])
			}
			if err != nil {
				t.Fatal(err)
			}
			points.At(r)[j] = x
		}
	}
	inside, err := ranges.Contains(t.Context(), nil, points)
	if err != nil {
		t.Fatal(err)
	}
	matches := make([][]int, ranges.Len())
	for i := range matches {
		for r := range rows {
			if inside.Get(i, r) {
				matches[i] = append(matches[i], r)
			}
		}
	}
	return matches
}

func TestMembershipAgreesWithPostgreSQL(t *testing.T) {
	if testing.Short() {
		t.Skip("starts a server")
	}
	conn := pgtest.Start(t, "timezone=UTC").Connect(t)
	random := rand.New(rand.NewPCG(1, 2))
	rows := createTable(t, conn, random)
	options := core.ReadOptions{Types: make(map[string]core.Type)}
	for _, column := range serverColumns {
		options.Types[column.name] = column.kind
	}
	written, want := make([]string, 1500), make([][]int, 1500)
	for i := range written {
		written[i] = serverCondition(random, i%5)
		query := "SELECT array_agg(id ORDER BY id) FROM t WHERE " + written[i]
		if err := conn.QueryRow(t.Context(), query, pgx.QueryExecModeExec).Scan(&want[i]); err != nil {
			t.Fatal(query, err)
		}
	}
	compare := func(t *testing.T, conditions []string, want [][]int, options core.ReadOptions) {
		ranges, err := sql.New(t.Context(), conditions, options)
		if fault, ok := errors.AsType[*core.RangeError](err); ok {
			t.Fatal(conditions[fault.Record], err)
		} else if err != nil {
			t.Fatal(err)
		}
		for i, got := range matchingRows(t, ranges, rows) {
			if !slices.Equal(got, want[i]) {
				t.Fatalf("%s\nholds rows %v\nthe server's %v", conditions[i], got, want[i])
			}
		}
	}
	t.Run("as written", func(t *testing.T) { compare(t, written, want, options) })

	// Plans show the constants' types, so none is given.
	for _, style := range [][2]string{
		{"ISO", "Asia/Kathmandu"}, {"SQL, MDY", "America/New_York"}, {"SQL, DMY", "Europe/Paris"},
		{"German", "UTC"}, {"Postgres, MDY", "Asia/Kathmandu"}, {"Postgres, DMY", "UTC"},
	} {
		t.Run("as printed in "+style[0], func(t *testing.T) {
			if _, err := conn.Exec(t.Context(), "SET DateStyle = '"+style[0]+"'; SET timezone = '"+style[1]+"'"); err != nil {
				t.Fatal(err)
			}
			var printed []string
			var wanted [][]int
			for i, condition := range written[:400] {
				var plans []struct{ Plan struct{ Filter string } }
				query := "EXPLAIN (VERBOSE, FORMAT JSON) SELECT id FROM t WHERE " + condition
				if err := conn.QueryRow(t.Context(), query, pgx.QueryExecModeExec).Scan(&plans); err != nil {
					t.Fatal(query, err)
				}
				if filter := plans[0].Plan.Filter; filter != "" {
					printed, wanted = append(printed, filter), append(wanted, want[i])
				}
			}
			if len(printed) < 300 {
				t.Fatalf("only %d plans have a filter", len(printed))
			}
			compare(t, printed, wanted, core.ReadOptions{})
		})
	}
}
