package core_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/testaid/optimum"
	"github.com/selfit-dev/selfit/ranges/rect"
)

var guaranteedLosses = []core.Loss{core.L1, core.L2, core.LInf}

func (w boxWorkload) problem(t *testing.T) core.Problem {
	t.Helper()
	options := core.ReadOptions{Domains: map[string]core.Interval{core.AllColumns: w.domain}}
	if w.integer {
		options.Types = map[string]core.Type{core.AllColumns: core.Integer}
	}
	family, err := rect.New([]string{"a", "b", "c", "d", "e"}[:w.dim()], w.boxes, options)
	if err != nil {
		t.Fatal(err)
	}
	return core.Problem{Family: family, Selectivities: w.truth}
}

// fit returns a result that has been checked.
func (w boxWorkload) fit(t *testing.T, settings core.Settings) core.Result {
	t.Helper()
	result, err := core.Fit(t.Context(), w.problem(t), settings)
	if err != nil {
		t.Fatal(err)
	}
	w.check(t, settings.Loss, result)
	if proven, err := result.Proof.Check(t.Context(), w.problem(t), settings.Loss, result.LowerBound); proven < (1-1e-9)*result.LowerBound || err != nil {
		t.Fatalf("the proof of %v gives %v, %v", result.LowerBound, proven, err)
	}
	return result
}

// check requires a distribution in the domain, whose error is the reported one.
func (w boxWorkload) check(t *testing.T, loss core.Loss, result core.Result) {
	t.Helper()
	if len(result.Weights) != result.Points.Len() || floats.Min(result.Weights) <= 0 || math.Abs(floats.Sum(result.Weights)-1) > 1e-9 {
		t.Fatalf("the weights of %d points are no distribution: %v", result.Points.Len(), result.Weights)
	}
	for _, x := range result.Points.Coords {
		if !w.allows(x) {
			t.Fatalf("the coordinate %v is outside the domain", x)
		}
	}
	if measured := optimum.Error(loss, w.estimates(result.Distribution), w.truth); math.Abs(measured-result.Error) > 1e-9 {
		t.Fatalf("the error is %v, but is reported as %v", measured, result.Error)
	}
	if result.Certified != (result.Error-result.LowerBound <= result.Delta) {
		t.Fatalf("certified is %v for %+v and delta %v", result.Certified, result.Bracket, result.Delta)
	}
}

func requireGuarantee(t *testing.T, result core.Result, least float64) {
	t.Helper()
	if !result.Certified || result.LowerBound > least+optimum.Accuracy || result.Error > least+result.Delta+optimum.Accuracy {
		t.Errorf("got %+v and the status %v, for the optimum %v and delta %v", result.Bracket, result.Status, least, result.Delta)
	}
}

// contradictoryBoxes have random labels. With steps, their ends lie on a grid of
// halves, so that they touch, repeat and collapse, and some ends are open.
func contradictoryBoxes(dim, count, steps int, seed uint64) boxWorkload {
	random := rand.New(rand.NewPCG(seed, uint64(dim)))
	w := boxWorkload{domain: core.Interval{Min: 0, Max: 2}}
	end := func() float64 {
		if steps > 0 {
			return float64(random.IntN(steps+1)) / 2
		}
		return 2 * random.Float64()
	}
	for range count {
		box := make(rect.Box, dim)
		for j := range box {
			a, b := end(), end()
			box[j] = core.Interval{Min: min(a, b), Max: max(a, b)}
			if steps > 0 && random.IntN(4) == 0 {
				box[j].Max = math.Inf(1)
			}
		}
		w.boxes, w.truth = append(w.boxes, box), append(w.truth, random.Float64())
	}
	return w
}

func TestGuaranteeAgainstBruteForce(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	for seed := range uint64(2) {
		unbounded, whole := contradictoryBoxes(2, 14, 4, seed+10), contradictoryBoxes(3, 14, 4, seed+20)
		unbounded.domain, whole.integer = core.Everything(), true
		for name, w := range map[string]boxWorkload{
			"1d":          contradictoryBoxes(1, 16, 0, seed),
			"2d":          contradictoryBoxes(2, 14, 0, seed),
			"2d touching": contradictoryBoxes(2, 16, 4, seed),
			"3d":          contradictoryBoxes(3, 10, 0, seed),
			"4d touching": contradictoryBoxes(4, 12, 4, seed),
			"unbounded":   unbounded,
			"integer":     whole,
		} {
			for k, loss := range guaranteedLosses {
				t.Run(fmt.Sprintf("%s/%v/seed=%d", name, loss, seed), func(t *testing.T) {
					optimum := w.optimum(t, loss)
					if optimum <= 2*loss.DefaultDelta() {
						t.Fatalf("the optimum %v is too small to need a proof", optimum)
					}
					requireGuarantee(t, w.fit(t, core.Settings{Loss: loss, Seed: seed, SkipSmoothing: (int(seed)+k)%2 == 0}), optimum)
				})
			}
		}
	}
}

func TestGuaranteeUnderEveryOracle(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	for dim := 2; dim <= 3; dim++ {
		w := contradictoryBoxes(dim, 10, 0, 3)
		for _, loss := range guaranteedLosses {
			optimum := w.optimum(t, loss)
			for _, oracle := range []core.Oracle{core.OracleAuto, core.OracleExact, core.OracleSampled, core.OracleSearch} {
				t.Run(fmt.Sprintf("%dd/%v/%v", dim, loss, oracle), func(t *testing.T) {
					result := w.fit(t, core.Settings{Loss: loss, Oracle: oracle, SkipSmoothing: true})
					if oracle != core.OracleSearch {
						requireGuarantee(t, result, optimum)
					} else if result.Certified || result.LowerBound != 0 || result.Error > optimum+result.Delta {
						t.Errorf("a search proves nothing but should find the optimum %v; got %+v", optimum, result.Bracket)
					}
				})
			}
		}
	}
}

func TestGuaranteeUnderTheTheorySchedule(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	w := boxWorkload{
		boxes:  []rect.Box{{{Min: 0, Max: 2}}, {{Min: 0.5, Max: 1}}, {{Min: 1, Max: 1.5}}},
		truth:  []float64{0, 1, 1},
		domain: core.Interval{Min: 0, Max: 3},
	}
	for _, loss := range guaranteedLosses {
		t.Run(loss.String(), func(t *testing.T) {
			settings := core.Settings{Loss: loss, Delta: 0.2, Schedule: core.Theory, SkipSmoothing: true}
			result := w.fit(t, settings)
			requireGuarantee(t, result, w.optimum(t, loss))
			if rounds := int(512 * math.Log(2*3+1) / (0.2 * 0.2)); result.Round < rounds {
				t.Errorf("ran %d rounds, but one probe of the paper's has %d", result.Round, rounds)
			}
		})
	}
}

func TestGuaranteeIsTheSameAtAnyThreadCount(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for dim := 2; dim <= 3; dim++ {
		w := contradictoryBoxes(dim, 300, 0, 1)
		settings := core.Settings{Loss: guaranteedLosses[dim-2], Delta: 0.003, Seed: 7}
		runtime.GOMAXPROCS(1)
		alone := w.fit(t, settings)
		runtime.GOMAXPROCS(4)
		if together := w.fit(t, settings); !reflect.DeepEqual(alone, together) {
			t.Errorf("%dd: one thread gave %+v, and four gave %+v or other points", dim, alone.Bracket, together.Bracket)
		}
	}
}
