package main

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/internal/testaid/pgtest"
	"github.com/selfit-dev/selfit/internal/testaid/pgtest/generate"
)

var differentialJoins = flag.Int("differential.joins", 400, "go on until this many plans with joins are logged")

// TestDifferentialJoins draws schemas and joins, and holds each label of harvest --joins to the
// server's own answer to that label's text, with catalogs and without.
func TestDifferentialJoins(t *testing.T) {
	cluster := startLogging(t)
	shares := make(map[string]*share)
	plans := 0
	for seed := *differentialSeed; plans < *differentialJoins; seed++ {
		before := plans
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			plans += newJoinRound(t, cluster, seed, shares).check()
		})
		if plans == before {
			t.Fatal("the round came to no end")
		}
	}
	t.Logf("%d plans with joins", plans)
	// Skipping everything would also be right.
	for name, least := range map[string]float64{
		"joins harvested for ordinary plans":               0.2,
		"joins harvested for ordinary plans" + withCatalog: 0.8,
		"joins harvested for other plans":                  0.08,
		"joins harvested for other plans" + withCatalog:    0.3,
	} {
		shares[name].check(t, name, least)
	}
}

// joinRound is the test of joins on one schema.
type joinRound struct {
	*round
	joined *generate.Joined
	// catalogs are the flags that pass one for each table.
	catalogs []string
}

func newJoinRound(t *testing.T, cluster *pgtest.Cluster, seed uint64, shares map[string]*share) *joinRound {
	joined := generate.NewJoined(seed)
	r := &joinRound{round: newRound(t, cluster, joined.Database, shares), joined: joined}
	for i, table := range joined.Tables {
		path := r.path(fmt.Sprint("catalog", i, ".json"))
		r.mustRun("catalog", "--table", table, "--dsn", cluster.DSN(), "-o", path)
		r.catalogs = append(r.catalogs, "--catalog", path)
	}
	return r
}

// check returns the number of plans with joins.
func (r *joinRound) check() (plans int) {
	ordinary, traps := make([]generate.Query, queriesPerLog/2), make([]generate.Query, queriesPerLog)
	for i := range ordinary {
		ordinary[i], traps[2*i], traps[2*i+1] = r.joined.Ordinary(), r.joined.Trap(), r.joined.Trap()
	}
	const few = queriesPerLog / 10 // starting workers is slow
	r.log("ordinary.log", ordinary, "")
	r.log("text.log", ordinary, "SET auto_explain.log_format = text;")
	r.log("traps.log", traps[:len(traps)/2], "")
	r.log("text-traps.log", traps[len(traps)/2:], "SET auto_explain.log_format = text;")
	r.log("parallel.log", slices.Concat(ordinary[:few], traps[:few]), "SET max_parallel_workers_per_gather = 2;")
	others := []string{"traps.log", "text-traps.log", "parallel.log"}
	plans = r.plansWithJoins(others...)

	for suffix, flags := range map[string][]string{"": nil, withCatalog: r.catalogs} {
		fromJSON := r.harvestJoins(flags, "ordinary.log")
		if fromText := r.harvestJoins(flags, "text.log"); !slices.Equal(fromText, fromJSON) {
			r.Errorf("harvest%s: JSON plans give %d joins, and text plans %d others", suffix, len(fromJSON), len(fromText))
		}
		r.tally("joins harvested for ordinary plans"+suffix, len(fromJSON), len(ordinary))
		r.tally("joins harvested for other plans"+suffix, len(r.harvestJoins(flags, others...)), plans)
	}
	r.fitJoins(append(others, "ordinary.log"))
	return plans + r.plansWithJoins("ordinary.log") // the text plans are the same ones
}

// fitJoins checks that a fit takes every label.
func (r *joinRound) fitJoins(logs []string) {
	workload, _ := r.runHarvest(r.catalogs, logs)
	r.write("joins.csv", []byte(workload))
	r.mustRun(append([]string{"fit", "--joins", r.path("joins.csv"), "-o", r.path("model.json")}, r.catalogs...)...)
}

func (r *joinRound) runHarvest(flags, logs []string) (workload, account string) {
	args := append([]string{"harvest", "--joins", "--rounded", "none"}, flags...)
	for _, log := range logs {
		args = append(args, r.path(log))
	}
	return r.mustRun(args...)
}

func (r *joinRound) plansWithJoins(logs ...string) (plans int) {
	for _, log := range logs {
		for _, message := range r.messagesOf(log) {
			if strings.Contains(message.text, "Nested Loop") || strings.Contains(message.text, " Join") {
				plans++
			}
		}
	}
	return plans
}

// harvestJoins checks all the labels that some logs give. It returns those of joins, but for any
// with a line break, which only JSON plans keep.
func (r *joinRound) harvestJoins(flags []string, logs ...string) (joins []string) {
	stdout, stderr := r.runHarvest(flags, logs)
	r.write(fmt.Sprint("skips-", len(flags), "-", logs[0]), []byte(stderr))
	for _, row := range r.readCSV(stdout) {
		if want := r.answer(row[0]); row[1] != want {
			r.Errorf("harvest of %v with %d catalogs: %s: %s, want %s", logs, len(flags)/2, row[0], row[1], want)
		}
		if from, _, _ := strings.Cut(row[0], " WHERE "); strings.Contains(from, ", ") && !strings.Contains(row[0], "\n") {
			joins = append(joins, row[0])
		}
	}
	return joins
}
