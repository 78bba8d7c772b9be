package harvest

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/selfit-dev/selfit/internal/testaid/pgtest"
	"github.com/selfit-dev/selfit/postgres/catalog"
	"github.com/selfit-dev/selfit/ranges/sql"
)

// server has a session for the truth, whose plans are not logged.
type server struct {
	cluster *pgtest.Cluster
	silent  *pgx.Conn
}

const marker = "end of case: "

func startServer(t *testing.T) *server {
	s := &server{cluster: pgtest.Start(t,
		"logging_collector=on", "log_directory=../log", "log_filename=server.log", "log_rotation_size=0", "log_rotation_age=0", "log_destination=stderr,csvlog,jsonlog",
		"shared_preload_libraries=auto_explain", "auto_explain.log_analyze=on", "auto_explain.log_timing=off",
		"auto_explain.log_format=json", "auto_explain.log_nested_statements=on", "max_parallel_workers_per_gather=0")}
	s.silent = s.cluster.Connect(t)
	pgtest.Execute(t, s.silent, schema)
	return s
}

func (s *server) catalog(t *testing.T, table string) *catalog.Table {
	var file bytes.Buffer
	if _, err := s.silent.PgConn().CopyTo(t.Context(), &file, catalog.Query(table)); err != nil {
		t.Fatal(err)
	}
	facts, err := catalog.Read(t.Context(), table, &file)
	if err != nil {
		t.Fatal(err)
	}
	return facts
}

// run logs some statements, one a line, in a new session, and then the marker with a name.
func (s *server) run(t *testing.T, name, settings, statements string) {
	logged := s.cluster.Connect(t)
	pgtest.Execute(t, logged, "RESET ALL; SET auto_explain.log_min_duration = 0;"+settings)
	for statement := range strings.SplitSeq(statements, "\n") {
		pgtest.Execute(t, logged, statement)
	}
	pgtest.Execute(t, logged, "RESET ALL; DO $$ BEGIN RAISE LOG $m$"+marker+name+".$m$; END $$")
}

// log waits until the collector has written the named marker.
func (s *server) log(t *testing.T, extension, name string) string {
	for range 3000 {
		text, _ := os.ReadFile(filepath.Join(s.cluster.Dir, "log", "server."+extension))
		if bytes.Contains(text, []byte(marker+name+".")) {
			return string(text)
		}
		time.Sleep(10 * time.Millisecond)
	}
	t.Fatalf("the %s log never got to %s", extension, name)
	return ""
}

// latest runs statements, and returns their part of the stderr log.
func (s *server) latest(t *testing.T, settings, statements string) string {
	s.run(t, t.Name(), settings, statements)
	parts := strings.Split(s.log(t, "log", t.Name()), "LOG:  "+marker)
	return parts[len(parts)-2]
}

func (s *server) count(t *testing.T, where string) (rows int64) {
	t.Helper()
	if err := s.silent.QueryRow(t.Context(), "SELECT count(*) FROM t WHERE "+where, pgx.QueryExecModeExec).Scan(&rows); err != nil {
		t.Fatalf("%s: %v", where, err)
	}
	return rows
}

// verify compares every query with count(*). Only those said to be rounded may be
// off, by half of three processes.
func (s *server) verify(t *testing.T, result Result) {
	t.Helper()
	off := 0
	for _, q := range result.Queries {
		want := s.count(t, q.Where)
		if q.Rows != want {
			off++
		}
		if q.Rows < want-1 || q.Rows > want+1 || off > result.Rounded || q.TotalRows != tableRows {
			t.Errorf("%s: %d of %d rows, want %d of %d", q.Where, q.Rows, q.TotalRows, want, tableRows)
		}
	}
}

func harvestText(t testing.TB, log string, options Options) (Result, error) {
	options.Family = sql.Kind()
	h := New(options)
	if err := h.Read(t.Context(), "log", strings.NewReader(log)); err != nil {
		return Result{}, err
	}
	return h.Result(t.Context())
}

func skippedFor(result Result, why reason) bool {
	return slices.ContainsFunc(result.Skipped, func(skip Skip) bool { return strings.Contains(skip.Reason, string(why)) })
}

func TestAgainstPostgreSQL(t *testing.T) {
	s := startServer(t)
	facts := s.catalog(t, "t")
	for _, c := range traps {
		t.Run(c.name, func(t *testing.T) { s.checkTrap(t, c, facts) })
	}
	t.Run("every format", s.checkFormats)
	t.Run("ordinary queries", s.checkOrdinaryQueries)
	t.Run("explain", s.checkExplain)
	t.Run("date order", func(t *testing.T) {
		log := s.latest(t, "SET datestyle = 'SQL, DMY';", "SELECT count(*) FROM t WHERE day < '2024-03-01' AND tz > '2024-02-01 10:00'")
		result, err := harvestText(t, log, Options{Table: "t", DateOrder: DayFirst})
		if err != nil || result.Queries[0].Rows != s.count(t, "day < '2024-03-01' AND tz > '2024-02-01 10:00'") {
			t.Fatal(result, err)
		}
		s.verify(t, result)
	})
	t.Run("parts of tables", s.checkParts)
	t.Run("partial fetches", func(t *testing.T) {
		log := s.latest(t, indexOnly, "SELECT * FROM t WHERE a < 9\nSELECT * FROM t WHERE a < 0\nSELECT count(*) FROM t WHERE a < 5")
		result, err := harvestText(t, log, Options{Table: "t", TotalRows: tableRows})
		if err != nil || len(result.Queries) != 3 || !strings.Contains(fmt.Sprint(result.Assumptions), "--partial-fetches") {
			t.Error(result, err)
		}
		result, err = harvestText(t, log, Options{Table: "t", TotalRows: tableRows, PartialFetches: true})
		if err != nil || len(result.Queries) != 2 || !skippedFor(result, underClient) || len(result.Assumptions) > 0 {
			t.Error(result, err)
		}
	})
}

// checkParts has tables whose rows are 1 to 10: parent holds them twice.
func (s *server) checkParts(t *testing.T) {
	for _, c := range []struct{ table, statements, want, withCatalog string }{
		{"parent", "SELECT count(*) FROM parent WHERE a < 5", "8/20", "8/20"},
		{"parent", "SELECT count(*) FROM parent\nSELECT count(*) FROM ONLY parent WHERE a < 5", string(onlyParent), string(partOfTable)},
		{"parent", "SELECT count(*) FROM parent JOIN s ON a = id WHERE a < 5", string(unknownBranch), "8/20"},
		{"parted", "SELECT count(*) FROM parted p WHERE a < 7", "6/10", "6/10"},
		{"parted", "SELECT count(*) FROM parted WHERE a < 3\nSELECT count(*) FROM parted WHERE a > 1", "2/10 9/10", "2/10 9/10"},
		{"parted", "SELECT count(*) FROM parted_low WHERE a > 1", "parted_low", string(partOfTable)},
		{"parted_low", "SELECT count(*) FROM parted WHERE a < 7", string(unknownBranch), "4/4"},
	} {
		t.Run(c.table, func(t *testing.T) {
			log := s.latest(t, hashJoin, c.statements)
			for facts, want := range map[*catalog.Table]string{nil: c.want, s.catalog(t, c.table): c.withCatalog} {
				result, err := harvestText(t, log, Options{Table: c.table, Catalog: facts})
				if got := countsOf(result); got != want && (err == nil || !strings.Contains(fmt.Sprint(result.Skipped, err), want)) {
					t.Errorf("%s, catalog %t: got %q, %v; want %s", c.statements, facts != nil, got, err, want)
				}
			}
		})
	}
}

func countsOf(result Result) string {
	var counts []string
	for _, q := range result.Queries {
		counts = append(counts, fmt.Sprint(q.Rows, "/", q.TotalRows))
	}
	return strings.Join(counts, " ")
}

func (s *server) checkTrap(t *testing.T, c trap, facts *catalog.Table) {
	log := s.latest(t, c.settings, c.statement)
	if !strings.Contains(log, c.shows) {
		t.Fatalf("the plan does not show %s:\n%s", c.shows, log)
	}
	s.checkOutcome(t, c, log, nil)
	if c.skip = cmp.Or(c.withCatalog, c.skip); c.means != "" {
		c.skip = ""
	}
	s.checkOutcome(t, c, log, facts)
}

func (s *server) checkOutcome(t *testing.T, c trap, log string, facts *catalog.Table) {
	result, err := harvestText(t, log, Options{Table: "t", TotalRows: tableRows, Catalog: facts})
	if c.skip != "" {
		if len(result.Queries) > 0 || !skippedFor(result, c.skip) {
			t.Fatalf("got %+v, %v; want a skip because %s\n%s", result, err, c.skip, log)
		}
		return
	}
	means := []string{c.means}
	if c.alone != "" && (facts != nil || strings.Contains(log, "Bitmap")) {
		means = append(means, c.alone)
	}
	if len(result.Queries) != len(means) {
		t.Fatalf("got %+v, %v\n%s", result, err, log)
	}
	s.verify(t, result)
	for i, q := range result.Queries {
		if s.count(t, fmt.Sprintf("(%s) IS TRUE <> ((%s) IS TRUE)", q.Where, means[i])) != 0 {
			t.Errorf("%s does not mean %s", q.Where, means[i])
		}
	}
}

// checkFormats reads the whole of each log, and takes the table's size from it.
func (s *server) checkFormats(t *testing.T) {
	// A statement in the log that looks like a plan is not one.
	forged := `{"Plan": {"Node Type": "Seq Scan", "Relation Name": "t", "Filter": "(a < 1)", "Actual Rows": 20000, "Actual Loops": 1}}`
	logged := s.cluster.Connect(t)
	pgtest.Execute(t, logged, "SET log_statement = 'all'")
	pgtest.Execute(t, logged, "SELECT $$\nLOG:  duration: 1.0 ms  plan:\n"+forged+"\n$$")
	s.run(t, "all", "", "SELECT 1")

	facts, want := s.catalog(t, "t"), 0
	for _, c := range traps {
		if c.means != "" {
			want++
		}
		if c.alone != "" {
			want++
		}
	}
	var first Result
	for i, extension := range []string{"log", "csv", "json"} {
		log := s.log(t, extension, "all")
		var packed bytes.Buffer
		zip := gzip.NewWriter(&packed)
		fmt.Fprint(zip, log)
		zip.Close()
		for _, text := range []string{log, packed.String(), strings.ReplaceAll(log, "\n", "\r\n")} {
			result, err := harvestText(t, text, Options{Table: "public.T", Catalog: facts})
			if err != nil || len(result.Queries) != want {
				t.Fatalf("%s: %d queries, want %d; %v; %+v", extension, len(result.Queries), want, err, result.Skipped)
			}
			if i == 0 {
				first = result
			}
			sameCount := func(a, b Skip) bool { return a.Reason == b.Reason && a.Count == b.Count }
			if !slices.Equal(result.Queries, first.Queries) || !slices.EqualFunc(result.Skipped, first.Skipped, sameCount) {
				t.Errorf("%s gives\n%+v, and stderr\n%+v", extension, result, first)
			}
		}
	}
	s.verify(t, first)
}

func (s *server) checkExplain(t *testing.T) {
	var saved strings.Builder
	logged := s.cluster.Connect(t)
	pgtest.Execute(t, logged, indexOnly)
	for _, where := range []string{"a < 40 AND n = 1", "p < 25 AND flag", "flag"} {
		var plan string
		if err := logged.QueryRow(t.Context(), "EXPLAIN (ANALYZE, FORMAT JSON) SELECT count(*) FROM t WHERE "+where).Scan(&plan); err != nil {
			t.Fatal(err)
		}
		saved.WriteString(plan + "\n")
	}
	options := Options{Table: "t", TotalRows: tableRows}
	result, err := harvestText(t, saved.String(), options)
	if err != nil || !slices.Equal(result.UncheckedIndexes, []string{"t_a", "t_partial"}) {
		t.Fatal(result, err)
	}
	if result, err = harvestText(t, saved.String(), Options{Catalog: s.catalog(t, "t"), TotalRows: tableRows}); err != nil || len(result.Queries) != 4 || result.UncheckedIndexes != nil {
		t.Fatal(result, err)
	}
	s.verify(t, result)
	options.SkipIndexes = []string{"t_partial"}
	if result, err = harvestText(t, saved.String(), options); err != nil || len(result.Queries) != 1 {
		t.Fatal(result, err)
	}
	s.verify(t, result)
}

// checkOrdinaryQueries leaves the plans to the planner, and wants them all kept.
func (s *server) checkOrdinaryQueries(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	terms := []string{
		"id < %d", "a BETWEEN 100 AND %d", "b IN (1, 7, %d)", "f < %d.5", "(n IS NULL OR a > %d)", "NOT (p = %d)",
		"day >= DATE '2024-01-01' + %d", `"Mixed Case" <> %d`, "(v = 'a b' OR id = %d)",
	}
	statements := make([]string, 60)
	for i := range statements {
		var where []string
		for _, term := range random.Perm(len(terms))[:1+i%3] {
			where = append(where, fmt.Sprintf(terms[term], 100+random.IntN(200)))
		}
		statements[i] = "SELECT count(*) FROM t WHERE " + strings.Join(where, " AND ")
	}
	log := s.latest(t, "SET max_parallel_workers_per_gather = 2; SET parallel_setup_cost = 100; SET min_parallel_table_scan_size = 0;", strings.Join(statements, "\n"))
	result, err := harvestText(t, log, Options{Table: "t", TotalRows: tableRows, Rounded: KeepAll})
	if err != nil || len(result.Queries) < len(statements) || len(result.Skipped) > 0 {
		t.Fatalf("kept %d of %d: %v, %+v", len(result.Queries), len(statements), err, result.Skipped)
	}
	s.verify(t, result)
}
