package core_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/testaid/optimum"
	"github.com/selfit-dev/selfit/ranges/rect"
)

// sparseBoxes have random labels, and limit up to three of their columns on a coarse grid.
func sparseBoxes(seed uint64, count, dim int) boxWorkload {
	rng := rand.New(rand.NewPCG(seed, 7))
	w := boxWorkload{domain: core.Everything(), integer: seed%2 == 0}
	if seed%3 == 0 {
		w.domain = core.Interval{Min: 0, Max: 2}
	}
	for range count {
		box := slices.Repeat(rect.Box{core.Everything()}, dim)
		for _, j := range rng.Perm(dim)[:rng.IntN(4)] {
			if box[j].Max = float64(rng.IntN(5)) / 2; rng.IntN(2) == 0 {
				box[j].Min = box[j].Max - float64(rng.IntN(2))
			}
		}
		w.boxes, w.truth = append(w.boxes, box), append(w.truth, rng.Float64())
	}
	return w
}

func groupBound(t *testing.T, problem core.Problem, loss core.Loss) (float64, core.Proof) {
	t.Helper()
	bound, proof, err := core.BoundByGroups(t.Context(), problem, loss, 1)
	if err != nil {
		t.Fatal(err)
	}
	return bound, proof
}

func TestBoundByGroupsIsTrueAndNearTheOptimum(t *testing.T) {
	links := 0
	for seed := range uint64(12) {
		w := sparseBoxes(seed, 16, 3+int(seed%4/3))
		for _, loss := range guaranteedLosses {
			bound, proof := groupBound(t, w.problem(t), loss)
			if least := w.optimum(t, loss); bound > least+optimum.Accuracy || bound < 0.7*least {
				t.Errorf("seed %d, %v: the bound is %v, and the optimum %v", seed, loss, bound, least)
			}
			if again, err := proof.Check(t.Context(), w.problem(t), loss, bound); again != bound || err != nil {
				t.Errorf("seed %d, %v: the proof of %v gives %v, %v", seed, loss, bound, again, err)
			}
			for _, group := range proof.Groups {
				links += len(group.Links)
			}
		}
	}
	if links == 0 {
		t.Error("no proof had a link")
	}
}

// Whatever is moved between the tables, the proof may claim no more than its weights allow.
func TestNoTransferMakesAProofFalse(t *testing.T) {
	for seed := range uint64(12) {
		w, rng := sparseBoxes(seed, 24, 4), rand.New(rand.NewPCG(seed, 8))
		problem := w.problem(t)
		_, proof := groupBound(t, problem, core.L1)
		depth, target := math.Inf(-1), 0.0
		for _, cell := range w.cells() {
			var sum float64
			for i, y := range proof.Weights {
				sum += y * cell[i]
			}
			depth = max(depth, sum)
		}
		for i, y := range proof.Weights {
			target += y * w.truth[i]
		}
		most := (target - depth) / (24 * max(slices.Max(proof.Weights), -slices.Min(proof.Weights)))
		for range 40 {
			if bound, err := proof.Check(t.Context(), problem, core.L1, 1); bound > most || err != nil {
				t.Fatalf("seed %d: got %v, %v, but the weights prove only %v", seed, bound, err, most)
			}
			group, change := proof.Groups[rng.IntN(len(proof.Groups))], math.Round(1e4*rng.NormFloat64())
			if group.Transfers[rng.IntN(len(group.Transfers))] += change; len(group.Links) > 0 {
				group.Links[rng.IntN(len(group.Links))].Weight -= change
			}
		}
	}
}

func TestCheckRefusesADamagedProof(t *testing.T) {
	problem := sparseBoxes(1, 24, 4).problem(t)
	for name, damage := range map[string]func(p *core.Proof){
		"a weight too few":       func(p *core.Proof) { p.Weights = p.Weights[1:] },
		"no number":              func(p *core.Proof) { p.Weights[0] = math.NaN() },
		"a fraction":             func(p *core.Proof) { p.Groups[0].Transfers[0] += 0.5 },
		"a huge transfer":        func(p *core.Proof) { p.Groups[0].Transfers[0] = 1e17 },
		"a transfer too few":     func(p *core.Proof) { p.Groups[0].Transfers = p.Groups[0].Transfers[1:] },
		"a range twice":          func(p *core.Proof) { p.Groups[0].Ranges = p.Groups[1].Ranges },
		"an unknown range":       func(p *core.Proof) { p.Groups[0].Ranges = []int{24} },
		"a range left out":       func(p *core.Proof) { p.Weights[p.Groups[0].Ranges[0]], p.Groups[0].Ranges = 5, p.Groups[0].Ranges[1:] },
		"a link to itself":       func(p *core.Proof) { p.Groups[0].Links = []core.Link{{Factors: [2]int{0, 1}}} },
		"a link to a far factor": func(p *core.Proof) { p.Groups[0].Links = []core.Link{{Factors: [2]int{0, 9}, From: 1}} },
	} {
		_, proof := groupBound(t, problem, core.L1)
		damage(&proof)
		if bound, err := proof.Check(t.Context(), problem, core.L1, 1); err == nil {
			t.Errorf("%s: got the bound %v", name, bound)
		}
	}
}

// BenchmarkManyColumns fits 5,000 boxes that each limit up to four of 15 columns, with the counts
// of a skewed table, and with 2% noise on each count.
func BenchmarkManyColumns(b *testing.B) {
	const dim, rows = 15, 20000
	rng, table := rand.New(rand.NewPCG(1, 9)), core.MakePoints(dim, rows)
	for at := range table.Coords {
		table.Coords[at] = math.Floor(rng.ExpFloat64() * float64(1+at%dim) / float64(1+at/dim%3))
	}
	boxes := make([]rect.Box, 5000)
	for i := range boxes {
		row := table.At(rng.IntN(rows))
		boxes[i] = slices.Repeat(rect.Box{core.Everything()}, dim)
		for _, j := range rng.Perm(dim)[:1+rng.IntN(4)] {
			boxes[i][j] = core.Interval{Min: row[j] - float64(rng.IntN(j+1)), Max: row[j] + float64(rng.IntN(j+1))}
		}
	}
	family, err := rect.New(strings.Split("abcdefghijklmno", ""), boxes, core.ReadOptions{Types: map[string]core.Type{core.AllColumns: core.Integer}})
	if err != nil {
		b.Fatal(err)
	}
	for _, noise := range []float64{0, 0.02} {
		labels, err := core.Selectivities(b.Context(), family, table, slices.Repeat([]float64{1.0 / rows}, rows))
		for i := range labels {
			labels[i] = min(labels[i]*(1+noise*rng.NormFloat64()), 1)
		}
		b.Run(fmt.Sprint("noise=", noise), func(b *testing.B) {
			var result core.Result
			for b.Loop() && err == nil {
				result, err = core.Fit(b.Context(), core.Problem{Family: family, Selectivities: labels}, core.Settings{})
			}
			if err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(result.Error, "error")
			b.ReportMetric(result.LowerBound, "bound")
		})
	}
}
