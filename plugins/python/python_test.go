package python_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/testaid/pythontest"
	"github.com/selfit-dev/selfit/oracles"
	"github.com/selfit-dev/selfit/plugins"
	"github.com/selfit-dev/selfit/workload"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func start(t *testing.T, path string) core.Kind {
	t.Helper()
	pythontest.Need(t)
	plugin, err := plugins.Start(t.Context(), path, plugins.Options{})
	must(t, err)
	t.Cleanup(plugin.Close)
	return plugin.Kind()
}

// startClass serves a class of testdata/families.py.
func startClass(t *testing.T, class string) core.Kind {
	t.Helper()
	path := filepath.Join(t.TempDir(), "plugin")
	script := fmt.Sprintf("#!/bin/sh\nPYTHONPATH=. exec %s testdata/families.py %s\n", pythontest.Interpreter, class)
	must(t, os.WriteFile(path, []byte(script), 0o755))
	return start(t, path)
}

// read takes the text of a file w.csv.
func read(t *testing.T, kind core.Kind, text string, options core.ReadOptions) (core.RangeFamily, error) {
	t.Helper()
	file, err := workload.Read(t.Context(), "w.csv", strings.NewReader(text), workload.Options{})
	must(t, err)
	family, err := kind.Read(t.Context(), file, options)
	return family, file.Locate(err)
}

func TestAFamilyThatShowsNoPlaceSaysSo(t *testing.T) {
	kind := startClass(t, "Placeless")
	for _, domains := range []map[string]core.Interval{nil, {"x": {Min: 900, Max: 1100}}} {
		family, err := read(t, kind, "middle\n1000\n", core.ReadOptions{Domains: domains})
		must(t, err)
		guesser, ok := core.As[core.Guesser](family)
		if says := ok && len(guesser.Guesses()) > 0; says != (domains == nil) {
			t.Errorf("with the domains %v, it tells of a guess: %v", domains, says)
		}
	}
}

func TestAFailureHasItsLineAndTraceback(t *testing.T) {
	kind := startClass(t, "Faulty")
	for record, want := range map[string][]string{
		"0,refuse,":      {"w.csv:4, column lon: that will not do"},
		",none,":         {"w.csv:4, column lon: the cell is empty"},
		"0,,":            {"w.csv:4, column fault: the cell is empty"},
		"inf,none,":      {"w.csv:4, column lon: the cell is infinite"},
		"0,none,2.5":     {"w.csv:4, column sides: the cell has a fraction"},
		"0,construct,":   {"w.csv:4: Traceback", "in __post_init__", "return 1 / 0", "ZeroDivisionError"},
		"0,flat-bounds,": {"w.csv:4: TypeError: bounds gave [0.0, 1.0]"},
		"0,raise,":       {"w.csv:4: plugin ", "Contains", "Traceback", "families.py", "in contains", "KeyError: 'cheese'"},
		"0,exit,":        {"w.csv:4: plugin ", "SystemExit: no cheese"},
		"0,write,":       {"w.csv:4: plugin ", "x -= 1", "read-only"},
		"0,floats,":      {"w.csv:4: plugin ", "contains gave float64 in the shape (3,), not 3 bools"},
		"0,short,":       {"w.csv:4: plugin ", "contains gave bool in the shape (2,)"},
		"0,flat-sample,": {"w.csv:4: plugin ", "Sample", "return an array for each axis"},
		"0,both,":        {"w.csv:4: plugin ", "Deepest", "both inside and outside"},
	} {
		family, err := read(t, kind, "lon,fault,sides\n0,none,4\n\n"+record+"\n", core.ReadOptions{})
		if err == nil {
			_, inContains := family.Contains(t.Context(), nil, core.MakePoints(1, 3))
			_, inSample := family.Sample(t.Context(), []core.Draw{{Range: 1, Count: 3}}, 1)
			_, inProof := family.Deepest(t.Context(), core.DepthQuery{Weights: []float64{1, -1}, Prove: true, Effort: 1})
			err = errors.Join(inContains, inSample, inProof)
		}
		message := fmt.Sprint(err)
		for _, part := range want {
			if !strings.Contains(message, part) {
				t.Errorf("the error of %q lacks %q:\n%s", record, part, message)
			}
		}
		if strings.Contains(message, "selfit_family/") {
			t.Errorf("the error of %q has the package's own frames:\n%s", record, message)
		}
	}
}

func TestSamplesAreEven(t *testing.T) {
	const count = 2000
	for class, ranges := range map[string]string{
		"Ring":        "0,0,1e-6,1e-7\n1e6,0,1,0.5\n", // a speck of the window
		"SampledRing": "0,0,1,1e-12\n1e6,0,1,0.5\n",   // a speck of its own bounds too
	} {
		family, err := read(t, startClass(t, class), "x,y,radius,width\n"+ranges, core.ReadOptions{})
		must(t, err)
		samples, err := family.Sample(t.Context(), []core.Draw{{Range: 0, Count: count}}, 1)
		must(t, err)
		inside, err := family.Contains(t.Context(), []int{0}, samples[0])
		must(t, err)
		var quadrants [4]int
		for p := range samples[0].Len() {
			if point := samples[0].At(p); inside.Get(0, p) {
				quadrants[int(2+2*math.Atan2(point[1], point[0])/math.Pi)%4]++
			}
		}
		// A fair quadrant has 500, give or take 19.
		if quadrants[0]+quadrants[1]+quadrants[2]+quadrants[3] != count || slices.Min(quadrants[:]) < 420 {
			t.Errorf("the quadrants of a %s have %v points", class, quadrants)
		}
	}
}

func TestThinRangesAreLeftToTheHostsSampler(t *testing.T) {
	family, err := read(t, startClass(t, "Ring"), "x,y,radius,width\n0,0,1,1e-5\n", core.ReadOptions{})
	must(t, err)
	draws := []core.Draw{{Range: 0, Count: 20}}
	got, err := family.Sample(t.Context(), draws, 1)
	must(t, err)
	want, err := oracles.Sample(t.Context(), family, draws, 1)
	must(t, err)
	if got[0].Len() == 0 || !slices.Equal(got[0].Coords, want[0].Coords) {
		t.Errorf("got %v, and the host's sampler gives %v", got, want)
	}
}

// On a small grid, the deepest point can be found by trying them all.
func TestProofsAgainstEveryPointOfAGrid(t *testing.T) {
	const side, ranges = 40, 25
	var grid core.Points
	for k := range side * side {
		grid.Append([]float64{float64(k / side), float64(k % side)})
	}
	options := core.ReadOptions{
		Domains: map[string]core.Interval{core.AllColumns: {Min: 0, Max: side - 1}},
		Types:   map[string]core.Type{core.AllColumns: core.Integer},
	}
	kind := startClass(t, "Slab")
	for seed := range uint64(10) {
		random := rand.New(rand.NewPCG(seed, 0))
		text, weights := "a,b,low,high\n1,1,,30\n", []float64{1}
		for len(weights) < ranges {
			low := random.IntN(2*side) - side
			text += fmt.Sprintf("%d,%d,%d,%d\n", random.IntN(5)-2, random.IntN(5)-2, low, low+random.IntN(side))
			weights = append(weights, float64(random.IntN(19)-9))
		}
		family, err := read(t, kind, text, options)
		must(t, err)
		inside, err := family.Contains(t.Context(), nil, grid)
		must(t, err)
		depths := make([]float64, grid.Len())
		for i, weight := range weights {
			for p := range depths {
				if inside.Get(i, p) {
					depths[p] += weight
				}
			}
		}
		deepest := slices.Max(depths)

		query := core.DepthQuery{Weights: weights, Oracle: core.OracleExact, Prove: true}
		answer, err := family.Deepest(t.Context(), query)
		must(t, err)
		if answer.Depth != deepest || answer.Bound != deepest {
			t.Errorf("seed %d: depth %v and bound %v, want both %v", seed, answer.Depth, answer.Bound, deepest)
		}
		query.Effort = 1
		answer, err = family.Deepest(t.Context(), query)
		must(t, err)
		if answer.Bound < deepest {
			t.Errorf("seed %d: with no effort the bound is %v, below the depth %v", seed, answer.Bound, deepest)
		}
	}
}

// No search would find these points, so only the proof keeps the bound true.
func TestProofsMissNoPoint(t *testing.T) {
	kind := startClass(t, "Slab")
	for name, ranges := range map[string]string{
		"a single float":     "1,0,0.3,0.3\n0,1,0.7,0.7\n",
		"far off the window": "1,0,1e200,\n0,1,,-1e100\n",
	} {
		family, err := read(t, kind, "a,b,low,high\n"+ranges, core.ReadOptions{})
		must(t, err)
		answer, err := family.Deepest(t.Context(), core.DepthQuery{Weights: []float64{1, 1}, Oracle: core.OracleExact, Prove: true})
		must(t, err)
		if answer.Depth != 2 || answer.Bound != 2 {
			t.Errorf("%s: depth %v and bound %v at %v, want both 2", name, answer.Depth, answer.Bound, answer.Point)
		}
	}
}

func TestCopiesOfARangeCancelInAProof(t *testing.T) {
	family, err := read(t, startClass(t, "Slab"), "a,b,high\n1,1,0\n1,1,0\n", core.ReadOptions{})
	must(t, err)
	answer, err := family.Deepest(t.Context(), core.DepthQuery{Weights: []float64{3, -2}, Prove: true, Effort: 10_000})
	must(t, err)
	if answer.Depth != 1 || answer.Bound != 1 {
		t.Errorf("depth %v and bound %v, want both 1", answer.Depth, answer.Bound)
	}
}
