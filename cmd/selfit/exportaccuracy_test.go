package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/internal/testaid/pgtest"
)

var (
	exportWorkloads = flag.String("export.workloads", "", "a folder of sql-NAME.train.csv, .test.csv and .stats.csv to measure exports on")
	exportSchemas   = flag.Int("export.schemas", 3, "how many random schemas to make twins of")
)

// mostLoss is how many times the density's 95th-percentile q-error an export's may be.
const mostLoss = 1.25

// tripsTable has routes of very different traffic, each with its own length. They are few, so
// that a short workload meets them all.
const tripsTable = `
SELECT setseed(0.5);
CREATE TABLE trips AS
SELECT id, (abs(a - b) * 150 + 40 + a)::integer AS km, 'p' || 2 * a AS origin, 'p' || 2 * b AS destination, (random() ^ 3 * 120)::integer AS delay
FROM (
	SELECT id, a, (a + 1 + floor(random() ^ 3 * 6)::integer * 5 % 6) % 7 AS b
	FROM (SELECT id, floor(random() ^ 2 * 7)::integer AS a FROM generate_series(1, 10000) id) AS origins
) AS routes;
ANALYZE trips`

// tripConditions are each about a real row.
func tripConditions(s exportServer, count int) []string {
	random := rand.New(rand.NewPCG(1, 2))
	rows := s.text(fmt.Sprintf("SELECT string_agg(concat_ws(' ', origin, destination, km, delay), ',' ORDER BY id) FROM trips WHERE id <= %d", count))
	var conditions []string
	for row := range strings.SplitSeq(rows, ",") {
		var (
			origin, destination string
			km, delay           int
		)
		if _, err := fmt.Sscan(row, &origin, &destination, &km, &delay); err != nil {
			s.Fatal(err)
		}
		from, to := "origin = '"+origin+"'", "destination = '"+destination+"'"
		far := fmt.Sprintf("km BETWEEN %d AND %d", km-random.IntN(200), km+random.IntN(200))
		condition := []string{from + " AND " + to, from + " AND " + far, to + " AND " + far, from + " AND " + to + " AND " + far}[random.IntN(4)]
		if random.IntN(4) == 0 {
			condition += fmt.Sprintf(" AND delay <= %d", delay+random.IntN(20))
		}
		conditions = append(conditions, condition)
	}
	return conditions
}

func TestExportStatistics(t *testing.T) {
	t.Parallel()
	s := newExportServer(t, pgtest.Start19(t), tripsTable)
	conditions := tripConditions(s, 600)
	model := s.fit(s.workload("train.csv", "trips", conditions[:400]), "--catalog", s.catalog("trips"))
	unseen := s.estimate(model, s.workload("test.csv", "trips", conditions[400:]))
	density, plain := unseen.q95(unseen.density), unseen.q95(s.estimates("trips", unseen.conditions))

	s.export(model, "table", "twin")
	if output := s.export(model, "statistics", "trips"); output != "" {
		t.Errorf("psql printed %s", output)
	}
	twin, installed := unseen.q95(s.counts("twin", unseen.conditions)), unseen.q95(s.estimates("trips", unseen.conditions))
	t.Logf("density %.2f, twin %.2f, planner %.2f, with the statistics %.2f", density, twin, plain, installed)
	if twin > mostLoss*density || installed > mostLoss*density || plain < 2*density {
		t.Error("an export is too far from the density, or the planner needs no help")
	}
	s.expect("SELECT count(DISTINCT id) FROM twin", "10000")

	const (
		objects = "SELECT count(*) FROM pg_statistic_ext WHERE stxrelid = 'trips'::regclass"
		items   = "SELECT string_agg(most_common_freqs::text, '' ORDER BY statistics_name) FROM pg_stats_ext WHERE tablename = 'trips'"
	)
	// A short list leaves the rest to the planner, and replaces the longer ones.
	const rare = "origin = 'p10' AND destination = 'p6'"
	s.export(model, "statistics", "trips", "--groups", "0")
	s.expect(objects, "0")
	unaided := s.planned("trips", rare)
	s.export(model, "statistics", "trips", "--groups", "2", "--items", "5")
	s.expect("SELECT (count(*), max(cardinality(most_common_freqs))) FROM pg_stats_ext WHERE tablename = 'trips'", "(2,5)")
	if got := s.planned("trips", rare); got != unaided || got < 5 {
		t.Errorf("a route that is not listed is planned as %v rows, and without the lists as %v", got, unaided)
	}

	// ANALYZE erases them unless they are pinned, and the script puts them back.
	ours := s.text(items)
	s.execute("ANALYZE trips")
	if s.text(items) == ours {
		t.Error("ANALYZE left the statistics")
	}
	s.export(model, "statistics", "trips", "--groups", "2", "--items", "5", "--pin")
	s.execute("ANALYZE trips")
	s.expect(items, ours)

	// The user's own statistics are never dropped, and a failure changes nothing.
	s.execute(`CREATE STATISTICS own ON id, km FROM trips;
		CREATE TABLE narrow AS SELECT origin, km FROM trips; CREATE TABLE parted (LIKE trips) PARTITION BY RANGE (id);
		CREATE TABLE typed AS SELECT origin::varchar(2), destination, km, delay FROM trips`)
	if output := s.export(model, "statistics", "trips", "--groups", "1", "--items", "5"); !strings.Contains(output, "already had: own") {
		t.Errorf("psql printed %q", output)
	}
	for table, want := range map[string]string{"narrow": "column destination", "parted": "partition", "absent": "does not exist"} {
		if output, err := s.tryExport(model, "statistics", table, "--items", "5"); err == nil || !strings.Contains(output, want) {
			t.Errorf("%s: %v\n%s", table, err, output)
		}
	}
	s.expect("SELECT count(*) FROM pg_statistic_ext", "2")
	if output := s.export(model, "statistics", "typed", "--items", "200"); !strings.Contains(output, "are left out") || !strings.Contains(output, "Run ANALYZE") {
		t.Errorf("psql printed %q", output)
	}
}

// TestExportOnWorkloads has no real table, so the twin also stands in for it under the statistics.
func TestExportOnWorkloads(t *testing.T) {
	if *exportWorkloads == "" {
		t.Skip("it needs -export.workloads")
	}
	workloads, err := filepath.Glob(filepath.Join(*exportWorkloads, "sql-*.train.csv"))
	if err != nil || len(workloads) == 0 {
		t.Fatalf("%s has no sql-*.train.csv: %v", *exportWorkloads, err)
	}
	for _, train := range workloads {
		name := strings.TrimSuffix(train, ".train.csv")
		for variant, flags := range map[string][]string{"plain": nil, "stats": {"--stats", name + ".stats.csv"}} {
			t.Run(filepath.Base(name)+"/"+variant, func(t *testing.T) {
				s := newExportServer(t, pgtest.Start19(t, "shared_buffers=512MB"), "")
				model := s.fit(append(flags, train)...)
				unseen := s.estimate(model, name+".test.csv")
				s.export(model, "table", "t")
				plain := unseen.q95(s.estimates("t", unseen.conditions))
				s.export(model, "statistics", "t")
				density, twin := unseen.q95(unseen.density), unseen.q95(s.counts("t", unseen.conditions))
				installed := unseen.q95(s.estimates("t", unseen.conditions))
				t.Logf("density %.2f, twin %.2f, planner on the twin %.2f, with the statistics %.2f", density, twin, plain, installed)
				if twin > mostLoss*density {
					t.Error("the twin is too far from the density")
				}
				if strings.HasSuffix(name, "flights") && installed > mostLoss*density {
					t.Error("the planner is too far from the density")
				}
			})
		}
	}
}
