// Package shapetest holds the slow, plain checks that the tests of balls,
// halfspaces and caps share.
package shapetest

import (
	"flag"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/selfit-dev/selfit/core"
)

// Must stops a test at an error that no case expects.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Within limits every column.
func Within(low, high float64) core.ReadOptions {
	return core.ReadOptions{Domains: map[string]core.Interval{core.AllColumns: {Min: low, Max: high}}}
}

// Holds asks whether range i holds one point.
func Holds(t testing.TB, family core.Membership, i int, point ...float64) bool {
	return Must(family.Contains(t.Context(), []int{i}, core.Points{Dim: len(point), Coords: point})).Get(0, 0)
}

// SameAtAnyThreads checks that proofs and samples do not depend on GOMAXPROCS.
func SameAtAnyThreads(t testing.TB, family core.RangeFamily) {
	t.Helper()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	query := core.DepthQuery{Weights: Weights(rand.New(rand.NewPCG(1, 1)), family.Len()), Prove: true}
	var results [2][]float64
	for k, threads := range []int{1, 4} {
		runtime.GOMAXPROCS(threads)
		answer := Must(family.Deepest(t.Context(), query))
		results[k] = slices.Concat(answer.Point, answer.Others.Coords, []float64{answer.Depth, answer.Bound})
		for _, sample := range Must(family.Sample(t.Context(), drawEach(family, 8), 1)) {
			results[k] = append(results[k], sample.Coords...)
		}
	}
	if !slices.Equal(results[0], results[1]) {
		t.Fatal("the results differ between 1 and 4 threads")
	}
}

func drawEach(family core.Membership, count int) []core.Draw {
	draws := make([]core.Draw, family.Len())
	for i := range draws {
		draws[i] = core.Draw{Range: i, Count: count}
	}
	return draws
}

// Benchmark times a family as a fit calls it.
func Benchmark(b *testing.B, family core.RangeFamily) {
	weights := Weights(rand.New(rand.NewPCG(1, 1)), family.Len())
	draws := drawEach(family, 4)
	points := Must(family.Sample(b.Context(), []core.Draw{{Range: core.Anywhere, Count: 4096}}, 1))[0]
	run := func(name string, call func()) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				call()
			}
		})
	}
	run("contains", func() { Must(family.Contains(b.Context(), nil, points)) })
	run("sample", func() { Must(family.Sample(b.Context(), draws, 1)) })
	run("search", func() { Must(family.Deepest(b.Context(), core.DepthQuery{Weights: weights, Effort: 300_000})) })
	run("prove", func() { Must(family.Deepest(b.Context(), core.DepthQuery{Weights: weights, Prove: true})) })
}

var longer = flag.Int("longer", 1, "run this many times as many random cases")

// Rounds is how many random cases to run, given the usual number.
func Rounds(usual int) int { return usual * *longer }
