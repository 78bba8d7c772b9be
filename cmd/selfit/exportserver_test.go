package main

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/selfit-dev/selfit/internal/testaid/pgtest"
)

// exportServer is a server, and a folder for the files that selfit makes of its tables.
type exportServer struct {
	*testing.T
	cluster *pgtest.Cluster
	conn    *pgx.Conn
	dir     string
}

func newExportServer(t *testing.T, cluster *pgtest.Cluster, setup string) exportServer {
	t.Helper()
	s := exportServer{t, cluster, cluster.Connect(t), t.TempDir()}
	s.execute("SET max_parallel_workers_per_gather = 0;" + setup)
	return s
}

func (s exportServer) execute(statements string) {
	s.Helper()
	pgtest.Execute(s, s.conn, statements)
}

// text returns a query's one value.
func (s exportServer) text(query string) string {
	s.Helper()
	var text *string
	if err := s.conn.QueryRow(s.Context(), "SELECT ("+query+")::text", pgx.QueryExecModeDescribeExec).Scan(&text); err != nil {
		s.Fatalf("%s: %v", query, err)
	}
	if text == nil {
		return "NULL"
	}
	return *text
}

func (s exportServer) number(query string) float64 {
	s.Helper()
	x, err := strconv.ParseFloat(s.text(query), 64)
	if err != nil {
		s.Fatalf("%s: %v", query, err)
	}
	return x
}

func (s exportServer) expect(query, want string) {
	s.Helper()
	if got := s.text(query); got != want {
		s.Errorf("%s\ngot  %s\nwant %s", query, got, want)
	}
}

func (s exportServer) count(table, condition string) float64 {
	s.Helper()
	return s.number("SELECT count(*) FROM " + table + " WHERE " + condition)
}

// planned returns the planner's estimate.
func (s exportServer) planned(table, condition string) float64 {
	s.Helper()
	var plans []struct {
		Plan struct {
			Rows float64 `json:"Plan Rows"`
		}
	}
	if err := s.conn.QueryRow(s.Context(), "EXPLAIN (FORMAT json) SELECT FROM "+table+" WHERE "+condition, pgx.QueryExecModeDescribeExec).Scan(&plans); err != nil {
		s.Fatalf("%s: %v", condition, err)
	}
	return plans[0].Plan.Rows
}

func (s exportServer) catalog(table string) string {
	s.Helper()
	path := filepath.Join(s.dir, "catalog.json")
	execSelfit(s.T, "", "catalog", "--table", table, "--dsn", s.cluster.DSN(), "-o", path)
	return path
}

// workload counts some conditions on a table, and returns the file.
func (s exportServer) workload(name, table string, conditions []string) string {
	s.Helper()
	records, total := [][]string{{"where", "rows", "total_rows"}}, s.text("SELECT count(*) FROM "+table)
	for i, count := range s.counts(table, conditions) {
		records = append(records, []string{conditions[i], fmt.Sprint(int(count)), total})
	}
	var file strings.Builder
	path := filepath.Join(s.dir, name)
	if err := csv.NewWriter(&file).WriteAll(records); err != nil {
		s.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(file.String()), 0o600); err != nil {
		s.Fatal(err)
	}
	return path
}

// fit returns the model's file.
func (s exportServer) fit(args ...string) string {
	s.Helper()
	path := filepath.Join(s.dir, "model.json")
	execSelfit(s.T, "", append([]string{"fit", "--family", "sql", "-o", path}, args...)...)
	return path
}

// export runs the script of an export, which must succeed, and returns what psql printed.
func (s exportServer) export(model, as, table string, flags ...string) string {
	s.Helper()
	output, err := s.tryExport(model, as, table, flags...)
	if err != nil {
		s.Fatalf("--as %s: %v\n%s", as, err, output)
	}
	return output
}

// tryExport gives psql a variable, and settings under which careless quoting goes wrong.
func (s exportServer) tryExport(model, as, table string, flags ...string) (string, error) {
	s.Helper()
	const awkward = "SET client_encoding = SJIS; SET timezone = 'Asia/Tokyo'; SET datestyle = 'SQL, DMY';\n" +
		"SELECT 'SET standard_conforming_strings = off' WHERE current_setting('server_version_num')::int < 190000 \\gexec\n"
	script := execSelfit(s.T, "", append([]string{"export", model, "--as", as, "--table", table}, flags...)...)
	return s.cluster.Psql(s, awkward+script, "--set", "name=expanded")
}

// unseenQueries is a file of queries, with the density's estimates.
type unseenQueries struct {
	conditions     []string
	truth, density []float64
}

func (s exportServer) estimate(model, workload string) (u unseenQueries) {
	s.Helper()
	records, err := csv.NewReader(strings.NewReader(execSelfit(s.T, "", "estimate", model, workload, "--using", "density"))).ReadAll()
	if err != nil {
		s.Fatal(err)
	}
	for _, record := range records[1:] {
		number := func(column string) float64 {
			x, err := strconv.ParseFloat(record[slices.Index(records[0], column)], 64)
			if err != nil {
				s.Fatal(err)
			}
			return x
		}
		u.conditions = append(u.conditions, record[slices.Index(records[0], "where")])
		u.truth, u.density = append(u.truth, number("rows")), append(u.density, number("estimate")*number("total_rows"))
	}
	return u
}

// q95 returns the 95th percentile of some estimates' q-errors.
func (u unseenQueries) q95(estimates []float64) float64 {
	errors := make([]float64, len(estimates))
	for i, estimate := range estimates {
		errors[i] = math.Exp(math.Abs(math.Log(max(estimate, 1) / max(u.truth[i], 1))))
	}
	slices.Sort(errors)
	below, part := math.Modf(0.95 * float64(len(errors)-1))
	return errors[int(below)]*(1-part) + errors[int(below)+1]*part
}

// counts returns the rows of each condition, from one scan.
func (s exportServer) counts(table string, conditions []string) (counts []float64) {
	s.Helper()
	query := "SELECT ARRAY[count(*) FILTER (WHERE " + strings.Join(conditions, "), count(*) FILTER (WHERE ") + ")]::float8[] FROM " + table
	if err := s.conn.QueryRow(s.Context(), query, pgx.QueryExecModeDescribeExec).Scan(&counts); err != nil {
		s.Fatal(err)
	}
	return counts
}

func (s exportServer) estimates(table string, conditions []string) (estimates []float64) {
	s.Helper()
	for _, condition := range conditions {
		estimates = append(estimates, s.planned(table, condition))
	}
	return estimates
}
