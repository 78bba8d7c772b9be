package main

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/selfit-dev/selfit/internal/testaid/pgtest"
)

// awkwardColumn has values that are easily confused, and constants that confuse them.
type awkwardColumn struct {
	name, declared string
	// The lists are separated by |. Operands are ways to write the column.
	cells, operands, constants string
	ordered                    bool
}

var awkwardColumns = []awkwardColumn{
	{"r", "real", "0.1|0.7|0.2|16777216|NaN|-Infinity", "r|r|r::float8|r::numeric", "0.1|'0.1'|0.7|'0.7'::real|0.2::float8|16777217|'16777217'|'NaN'", true},
	{"f", "float8", "0.30000000000000004|0.3|NaN|Infinity|-0|9007199254740992", "f|f|f::numeric", "'NaN'::real|0.3|'0.30000000000000004'|0.3::real|'NaN'|0|9007199254740993", true},
	{"n", "numeric", "1.10|1.1|0.30000000000000000001|0.3|NaN|9007199254740993|9007199254740992", "n", "1.1|'1.100'|0.3|9007199254740993|'NaN'", true},
	{"big", "bigint", "5|9007199254740992|9007199254740993|1234567890123456789|1234567890123456790|-9223372036854775808|9223372036854775807", "big|big::numeric",
		"5|5.0000000000000000001|9007199254740992|9007199254740993|'1234567890123456789'|1234567890123456791|-9223372036854775807|9223372036854775807", true},
	{"c", "char(5)", "ab|abc|| x", "c|c|c::text", "'ab'|'ab '|'ab   '::bpchar|'ab '::text|''|' x'", false},
	{"s", "text", `ab|ab | ab||'-x|-x|\N|NA|1.10|1.1|t|true`, "s", `'ab'|'ab '|'ab '::bpchar|''|'''-x'|'-x'|'\N'|'NA'|'1.1'|'t'`, false},
	{"u", "uuid", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11|b0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11", "u|u|u::text",
		"'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11'|'a0eebc999c0b4ef8bb6d6bb9bd380a11'::uuid|'b0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'", false},
	{"m", "mood", "sad|ok|happy", "m", "'sad'|'ok'::mood|'happy'", true},
	{"flag", "boolean", "t|f", "flag|flag::text", "'true'|'t'|'fal'|TRUE|'false'", false},
	{"d", "date", "2024-03-01|2024-03-02|infinity|-infinity|9999-12-31", "d|d|d::timestamp",
		"'2024-03-01'|'2024-03-01 12:00'|'2024-03-01 12:00'::timestamp|'9999-12-31 00:00:00.000001'::timestamp|'infinity'", true},
	{"ts", "timestamp", "2024-03-01|2024-03-01 11:00|2024-03-01 13:00|9999-12-31 23:59:59.999999|0001-01-01 00:00:00.000001|infinity", "ts",
		"DATE '2024-03-01'|'2024-03-01 12:00+02'|'2024-03-01 01:00 PM +02'|'2024-03-01 13:00+02'::timestamptz|'9999-12-31 23:59:59.99999'|'0001-01-01'|'infinity'", true},
	{"tz", "timestamptz", "2024-03-01 10:00+00|2024-03-01 11:00+00|-infinity", "tz", "'2024-03-01 12:00+02'|'2024-03-01 01:00 PM +02'|'2024-03-01 11:00 CET'|'2024-03-01 11:00'", true},
}

func oneOf(random *rand.Rand, list string) string {
	items := strings.Split(list, "|")
	return items[random.IntN(len(items))]
}

func awkwardCondition(random *rand.Rand) string {
	column := awkwardColumns[random.IntN(len(awkwardColumns))]
	operand, value := oneOf(random, column.operands), func() string { return oneOf(random, column.constants) }
	switch form := random.IntN(8); {
	case form == 0:
		return column.name + oneOf(random, " IS NULL| IS NOT NULL")
	case form == 1:
		return operand + oneOf(random, " IN (| NOT IN (") + value() + ", " + value() + ")"
	case form == 2 && column.ordered:
		return operand + oneOf(random, " = ANY | > ALL ") + "(ARRAY[" + value() + ", " + value() + "])"
	case form < 6 && column.ordered:
		return operand + oneOf(random, " < | <= | > | >= ") + value()
	}
	return operand + oneOf(random, " = | <> ") + value()
}

// serverTable is a table t on a server, with its rows and its catalog saved as files.
type serverTable struct {
	conn               *pgx.Conn
	dir, rows, catalog string
}

func exportTable(t *testing.T, script string) serverTable {
	t.Helper()
	s := serverTable{conn: pgtest.Start(t).Connect(t), dir: t.TempDir()}
	s.rows, s.catalog = filepath.Join(s.dir, "t.csv"), filepath.Join(s.dir, "t.json")
	if _, err := s.conn.Exec(t.Context(), script); err != nil {
		t.Fatal(err)
	}
	var rows bytes.Buffer
	if _, err := s.conn.PgConn().CopyTo(t.Context(), &rows, "COPY t TO STDOUT (FORMAT csv, HEADER)"); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(s.rows, rows.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	execSelfit(t, "", "catalog", "--table", "t", "--dsn", s.conn.Config().ConnString(), "-o", s.catalog)
	return s
}

// label has selfit count those of the conditions that the server accepts, and compares.
// It returns the workload's path, and the share that selfit did not refuse.
func (s serverTable) label(t *testing.T, conditions []string, flags ...string) (string, float64) {
	t.Helper()
	want, records := make(map[string]int), [][]string{{"where"}}
	for _, condition := range conditions {
		var count int
		if err := s.conn.QueryRow(t.Context(), "SELECT count(*) FROM t WHERE "+condition, pgx.QueryExecModeExec).Scan(&count); err == nil {
			want[condition], records = count, append(records, []string{condition})
		}
	}
	queries, labelled := s.save(t, "queries.csv", records), filepath.Join(s.dir, "workload.csv")
	execSelfit(t, "", append([]string{"label", s.rows, queries, "--family", "sql", "--skip-unsupported", "-o", labelled}, flags...)...)
	text, err := os.ReadFile(labelled)
	if err != nil {
		t.Fatal(err)
	}
	got, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range got[1:] {
		if row[1] != strconv.Itoa(want[row[0]]) {
			t.Errorf("%s: got %s rows, and the server %d", row[0], row[1], want[row[0]])
		}
	}
	return labelled, float64(len(got)-1) / float64(len(records)-1)
}

func (s serverTable) save(t *testing.T, name string, records [][]string) string {
	t.Helper()
	var text bytes.Buffer
	path := filepath.Join(s.dir, name)
	if err := cmp.Or(csv.NewWriter(&text).WriteAll(records), os.WriteFile(path, text.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}
	return path
}

// fitExactly fits true counts, which no bound may call contradictory.
func (s serverTable) fitExactly(t *testing.T, workload string, flags ...string) string {
	t.Helper()
	path := filepath.Join(s.dir, "model.json")
	var summary fitSummary
	if err := json.Unmarshal([]byte(execSelfit(t, "", append([]string{"fit", workload, "--family", "sql", "--smooth=false", "--json", "-o", path}, flags...)...)), &summary); err != nil {
		t.Fatal(err)
	}
	if summary.LowerBound != 0 || !summary.Certified {
		t.Errorf("%+v", summary)
	}
	return path
}

func TestValuesMeanWhatTheyDoInPostgreSQL(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	var definitions, rows []string
	for _, column := range awkwardColumns {
		definitions = append(definitions, column.name+" "+column.declared)
	}
	for range 200 {
		var cells []string
		for _, column := range awkwardColumns {
			cells = append(cells, "'"+strings.ReplaceAll(oneOf(random, column.cells), "'", "''")+"'")
			if random.IntN(8) == 0 {
				cells[len(cells)-1] = "NULL"
			}
		}
		rows = append(rows, "("+strings.Join(cells, ",")+")")
	}
	s := exportTable(t, "CREATE TYPE mood AS ENUM ('sad', 'ok', 'happy'); CREATE TABLE t ("+strings.Join(definitions, ",")+"); INSERT INTO t VALUES "+strings.Join(rows, ","))
	conditions := make([]string, 1000)
	for i := range conditions {
		conditions[i] = awkwardCondition(random)
	}
	workload, kept := s.label(t, conditions, "--catalog", s.catalog)
	if kept < 0.97 {
		t.Errorf("only %.3f of the conditions were counted", kept)
	}
	// The server must accept the model's rows.
	sample := execSelfit(t, "", "sample", s.fitExactly(t, workload, "--catalog", s.catalog), "-n", "2000")
	header, _, _ := strings.Cut(sample, "\n")
	if _, err := s.conn.Exec(t.Context(), "ALTER TABLE t ALTER c TYPE bpchar"); err != nil {
		t.Fatal(err)
	}
	if _, err := s.conn.PgConn().CopyFrom(t.Context(), strings.NewReader(sample), "COPY t ("+header+") FROM STDIN (FORMAT csv, HEADER)"); err != nil {
		t.Error(err)
	}
}
