package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/selfit-dev/selfit/internal/testaid/pgtest"
	"github.com/selfit-dev/selfit/internal/testaid/pgtest/generate"
)

var (
	differentialPlans = flag.Int("differential.plans", 1500, "go on until this many plans are logged")
	differentialSeed  = flag.Uint64("differential.seed", 1, "the seed of the first schema")
)

const queriesPerLog = 120

// TestDifferential draws schemas and queries, and holds harvest, label and fit to
// the server's own counts, with a catalog and without. Under -artifacts it keeps
// each round's files.
func TestDifferential(t *testing.T) {
	cluster := startLogging(t)
	shares := make(map[string]*share)
	for seed, plans := *differentialSeed, 0; plans < *differentialPlans; seed++ {
		before := plans
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			r := newRound(t, cluster, generate.New(seed), shares)
			plans += r.check()
		})
		if plans == before {
			t.Fatal("the round came to no end")
		}
	}
	// Skipping everything would also be right.
	for _, suffix := range []string{"", withCatalog} {
		for _, floor := range floors {
			shares[floor.name+suffix].check(t, floor.name+suffix, floor.least)
		}
	}
}

// startLogging starts a server that can log its plans, and that finds parallel ones cheap.
func startLogging(t *testing.T) *pgtest.Cluster {
	return pgtest.Start(t, "shared_preload_libraries=auto_explain", "auto_explain.log_analyze=on", "auto_explain.log_timing=off",
		"auto_explain.log_format=json", "auto_explain.log_nested_statements=on", "max_parallel_workers_per_gather=0",
		"parallel_setup_cost=0", "parallel_tuple_cost=0", "min_parallel_table_scan_size=0", "min_parallel_index_scan_size=0")
}

const withCatalog = ", with a catalog"

// floors are well below the shares of a long run, since a short one has few schemas.
var floors = []struct {
	name  string
	least float64
}{{"rows harvested for all plans", 0.3}, {"ordinary plans kept", 0.65}, {"ordinary plans kept, of those that sql can model", 0.7}, {"conditions labelled", 0.45}}

type share struct{ part, whole int }

func (s *share) check(t *testing.T, name string, least float64) {
	t.Logf("%s: %d of %d, %.1f%%", name, s.part, s.whole, 100*float64(s.part)/float64(s.whole))
	if float64(s.part) < least*float64(s.whole) {
		t.Errorf("%s: fewer than %.0f%%", name, 100*least)
	}
}

// round is the test on one schema.
type round struct {
	*testing.T
	*generate.Database
	cluster *pgtest.Cluster
	dir     string
	// judge is a session that logs nothing, and truths has its counts by query.
	judge  *pgx.Conn
	truths map[string]string
	shares map[string]*share
}

func newRound(t *testing.T, cluster *pgtest.Cluster, database *generate.Database, shares map[string]*share) *round {
	r := &round{T: t, Database: database, cluster: cluster, dir: t.ArtifactDir(), judge: cluster.Connect(t), truths: make(map[string]string), shares: shares}
	r.write("setup.sql", []byte(r.Setup))
	pgtest.Execute(t, r.judge, r.Setup)
	var table bytes.Buffer
	if _, err := r.judge.PgConn().CopyTo(t.Context(), &table, "COPY (TABLE "+r.Table+") TO STDOUT (FORMAT csv, HEADER)"); err != nil {
		t.Fatal(err)
	}
	r.write("table.csv", table.Bytes())
	r.mustRun("catalog", "--table", r.Table, "--dsn", cluster.DSN(), "-o", r.path("catalog.json"))
	return r
}

// check returns the number of plans.
func (r *round) check() (plans int) {
	ordinary, traps, written := make([]generate.Query, queriesPerLog), make([]generate.Query, 2*queriesPerLog), make([]string, queriesPerLog)
	for i := range queriesPerLog {
		ordinary[i], traps[2*i], traps[2*i+1], written[i] = r.Ordinary(), r.Trap(), r.Trap(), "("+r.Condition()+")"
	}
	r.log("ordinary.log", ordinary, "")
	for range queriesPerLog / 20 {
		traps = append(traps, r.Prepared())
	}
	r.log("traps.log", traps, "")
	r.compareFormats(slices.Concat(ordinary[:queriesPerLog/2], traps[:queriesPerLog/2]))
	const few = queriesPerLog / 10 // starting workers is slow
	r.log("parallel.log", slices.Concat(ordinary[:few], traps[:few]), "SET max_parallel_workers_per_gather = 2;")

	for suffix, flags := range map[string][]string{"": nil, withCatalog: {"--catalog", r.path("catalog.json")}} {
		_, account := r.harvest(flags, "ordinary.log")
		kept := len(ordinary) - sumOf(`skipped (\d+)`, account)
		r.tally("ordinary plans kept"+suffix, kept, len(ordinary))
		r.tally("ordinary plans kept, of those that sql can model"+suffix, kept, len(ordinary)-sumOf(`skipped (\d+): the condition cannot be modelled`, account))
		rows, account := r.harvest(flags, "traps.log", "parallel.log", "ordinary.log")
		plans = sumOf(`from (\d+) plans`, account)
		r.tally("rows harvested for all plans"+suffix, len(rows), plans)

		var conditions []string
		if flags != nil {
			// These lack the casts that tell a real or a char(4) from what a CSV file seems to hold.
			conditions = slices.Clone(written)
		} else {
			rows = slices.DeleteFunc(rows, func(row []string) bool { return r.NeedsCatalog(row[0]) })
		}
		for _, row := range rows {
			conditions = append(conditions, row[0])
		}
		r.tally("conditions labelled"+suffix, r.label(flags, conditions), len(conditions))
		r.fit(flags, rows)
	}
	return plans
}

// log runs queries in new sessions, and saves their part of the server's log.
func (r *round) log(name string, queries []generate.Query, settings string) {
	if err := os.Truncate(r.cluster.StderrPath(), 0); err != nil {
		r.Fatal(err)
	}
	sessions := map[bool]*pgx.Conn{false: r.cluster.Connect(r), true: r.cluster.Connect(r)}
	for _, q := range queries {
		pgtest.Execute(r, sessions[q.CallsFunction], "RESET ALL; SET auto_explain.log_min_duration = 0;"+settings+q.Settings)
		r.execute(sessions[q.CallsFunction], q)
	}
	text, err := os.ReadFile(r.cluster.StderrPath())
	if err != nil {
		r.Fatal(err)
	}
	r.write(name, text)
}

func (r *round) execute(session *pgx.Conn, q generate.Query) {
	if q.Runs == nil {
		for _, statement := range q.Statements {
			pgtest.Execute(r, session, statement)
		}
		return
	}
	conn := session.PgConn()
	_, err := conn.Prepare(r.Context(), "driver", q.Statements[0], nil)
	for i := 0; i < len(q.Runs) && err == nil; i++ {
		var values [][]byte
		for _, value := range q.Runs[i] {
			values = append(values, []byte(value))
		}
		_, err = conn.ExecPrepared(r.Context(), "driver", values, nil, nil).Close()
	}
	if err != nil {
		r.Fatalf("%s: %v", q.Statements[0], err)
	}
	pgtest.Execute(r, session, "DEALLOCATE driver")
}

// sumOf adds up the numbers that a pattern finds.
func sumOf(pattern, text string) (sum int) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		number, _ := strconv.Atoi(match[1])
		sum += number
	}
	return sum
}

// harvest checks and returns the rows that some logs give, and the account of the skips.
func (r *round) harvest(flags []string, logs ...string) (rows [][]string, account string) {
	args := append([]string{"harvest", "--rounded", "none", "--table", r.Table}, flags...)
	if r.HasNamesake {
		args[4] = "public." + r.Table
	}
	for _, log := range logs {
		args = append(args, r.path(log))
	}
	stdout, stderr := r.mustRun(args...)
	rows = r.readCSV(stdout)
	for _, row := range rows {
		if want := []string{row[0], r.truth(row[0]), r.truth("true")}; !slices.Equal(row, want) {
			r.Errorf("harvest %v: %s: %s of %s, want %s of %s", flags, row[0], row[1], row[2], want[1], want[2])
		}
	}
	r.write("skips.txt", []byte(stderr))
	return rows, stderr
}

// label checks the counts of conditions, and returns how many were not refused.
func (r *round) label(flags, conditions []string) int {
	rows := [][]string{{"where"}}
	for _, condition := range conditions {
		rows = append(rows, []string{condition})
	}
	r.writeCSV("queries.csv", rows)
	stdout, stderr, status := r.run(append([]string{"label", r.path("table.csv"), r.path("queries.csv"), "--family", "sql", "--skip-unsupported", "--counts"}, flags...)...)
	if status != 0 {
		r.Errorf("label %v: %s", flags, stderr)
		return 0
	}
	rows = r.readCSV(stdout)
	for _, row := range rows {
		if want := r.truth(row[0]); row[1] != want || row[2] != r.truth("true") {
			r.Errorf("label %v: %s: %s of %s, want %s", flags, row[0], row[1], row[2], want)
		}
	}
	return len(rows)
}

// fit checks that true counts are not said to contradict each other.
func (r *round) fit(flags []string, rows [][]string) {
	if len(rows) == 0 {
		return
	}
	r.writeCSV("workload.csv", append([][]string{{"where", "rows", "total_rows"}}, rows...))
	// A delta of under a row makes the search prove any contradiction that there is.
	stdout, stderr, status := r.run(append([]string{"fit", r.path("workload.csv"), "--family", "sql", "--smooth=false", "--delta", "0.002", "--json", "-o", r.path("model.json")}, flags...)...)
	var summary struct {
		LowerBound *float64 `json:"lower_bound"`
	}
	if status != 0 || json.Unmarshal([]byte(stdout), &summary) != nil || summary.LowerBound == nil || *summary.LowerBound > 0 {
		r.Errorf("fit %v: %s%s", flags, stdout, stderr)
	}
}

func (r *round) truth(condition string) string {
	return r.answer("SELECT count(*) FROM " + r.Table + " WHERE " + condition)
}

// answer returns the server's count, or its error.
func (r *round) answer(query string) string {
	if _, known := r.truths[query]; !known {
		results, err := r.judge.PgConn().Exec(r.Context(), query).ReadAll()
		if err != nil {
			return err.Error()
		}
		r.truths[query] = string(results[0].Rows[0][0])
	}
	return r.truths[query]
}

func (r *round) tally(name string, part, whole int) {
	if r.shares[name] == nil {
		r.shares[name] = &share{}
	}
	r.shares[name].part += part
	r.shares[name].whole += whole
}

func (r *round) run(args ...string) (stdout, stderr string, status int) {
	var out, errOut strings.Builder
	status = run(r.Context(), args, strings.NewReader(""), &out, &errOut)
	return out.String(), errOut.String(), status
}

func (r *round) mustRun(args ...string) (stdout, stderr string) {
	stdout, stderr, status := r.run(args...)
	if status != 0 {
		r.Fatalf("%v: %s", args, stderr)
	}
	return stdout, stderr
}

func (r *round) path(name string) string { return filepath.Join(r.dir, name) }

func (r *round) write(name string, text []byte) {
	if err := os.WriteFile(r.path(name), text, 0o644); err != nil {
		r.Fatal(err)
	}
}

func (r *round) writeCSV(name string, rows [][]string) {
	var text bytes.Buffer
	if err := csv.NewWriter(&text).WriteAll(rows); err != nil {
		r.Fatal(err)
	}
	r.write(name, text.Bytes())
}

// readCSV leaves out the header.
func (r *round) readCSV(text string) [][]string {
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || len(rows) == 0 {
		r.Fatalf("%v: %s", err, text)
	}
	return rows[1:]
}
