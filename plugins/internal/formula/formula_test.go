package formula

import (
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/member"
)

func testAxis(name string) (int, error) {
	if j := slices.Index(testNames, name); j >= 0 {
		return j, nil
	}
	return 0, errors.New("no such column")
}

func mustParse(t testing.TB, text string, dim int) *Formula {
	t.Helper()
	f, err := Parse(text, testAxis)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	f.Bind(make(core.Space, dim))
	return f
}

// eachRandomFormula checks seeded formulas in one to three dimensions.
func eachRandomFormula(t *testing.T, check func(g generator, f *Formula, want truth)) {
	for seed := range 1500 {
		g := generator{rand.New(rand.NewPCG(uint64(seed), 0)), 1 + seed%3}
		want := g.truth(seed % 4)
		f, err := Parse(want.text, testAxis)
		if errors.Is(err, core.ErrUnsupported) { // too high a degree
			continue
		}
		if err != nil {
			t.Fatalf("%s: %v", want.text, err)
		}
		f.Bind(make(core.Space, g.dim))
		check(g, f, want)
	}
}

func checkPoints(t *testing.T, g generator, f *Formula, want truth, count int) {
	var points core.Points
	for range count {
		points.Append(g.point())
	}
	row := make([]uint64, (count+63)/64)
	f.Fill(member.NewTiles(points), row)
	for p := range count {
		point := points.At(p)
		if filled := row[p/64]>>(p%64)&1 == 1; filled != want.at(point) || f.Holds(point) != filled {
			t.Fatalf("%s at %v: Fill says %v, Holds %v, and plain Go %v", want.text, point, filled, f.Holds(point), want.at(point))
		}
	}
}

func TestEvaluationIsAsWritten(t *testing.T) {
	eachRandomFormula(t, func(g generator, f *Formula, want truth) {
		checkPoints(t, g, f, want, []int{1, 64, 100, 100, 100, 64*batchTiles + 70}[g.IntN(6)])
	})
}

// checkBoxes returns how many boxes were decided.
func checkBoxes(t *testing.T, g generator, f *Formula, want truth, count int) (decided int) {
	for range count {
		box := g.box()
		side := f.Classify(box)
		if side == core.Crossing {
			continue
		}
		decided++
		for range 12 {
			point := g.pointIn(box)
			if want.at(point) != (side == core.Inside) {
				t.Fatalf("%s: the box %v is on side %v, but %v is not", want.text, box, side, point)
			}
		}
	}
	return decided
}

func TestClassifyIsSound(t *testing.T) {
	decided, tried := 0, 0
	eachRandomFormula(t, func(g generator, f *Formula, want truth) {
		decided, tried = decided+checkBoxes(t, g, f, want, 20), tried+20
	})
	if decided < tried/3 {
		t.Errorf("only %d of %d boxes were decided", decided, tried)
	}
}

func TestMostWeightIsSound(t *testing.T) {
	bounded := 0
	eachRandomFormula(t, func(g generator, f *Formula, want truth) {
		other := g.truth(0)
		formulas := []*Formula{f, mustParse(t, other.text, g.dim), mustParse(t, "not ("+want.text+") and "+other.text, g.dim)}
		weights := []float64{g.small(), g.small(), g.small()}
		Link(formulas)
		box := g.box()
		most := MostWeight(formulas, []int{0, 1, 2}, weights, box)
		if !math.IsInf(most, 1) {
			bounded++
		}
		for range 30 {
			point, total := g.pointIn(box), 0.0
			for i, f := range formulas {
				if f.Holds(point) {
					total += weights[i]
				}
			}
			if total > most {
				t.Fatalf("%s with %s: %v weighs %v, above the bound %v", want.text, other.text, point, total, most)
			}
		}
	})
	if bounded < 1000 {
		t.Errorf("only %d boxes got a bound", bounded)
	}
}

func TestCutAgreesWithMembership(t *testing.T) {
	var cutter Cutter
	eachRandomFormula(t, func(g generator, f *Formula, want truth) {
		point, axis := make([]float64, g.dim), g.IntN(g.dim)
		for j := range point {
			point[j] = 6*g.Float64() - 3
		}
		spans := cutter.Cut(f, point, axis)
		for k, span := range spans {
			if span.Empty() || k > 0 && span.Min <= spans[k-1].Max {
				t.Fatalf("%s: the spans %v are not disjoint", want.text, spans)
			}
		}
		for range 30 {
			point[axis] = 10*g.Float64() - 5
			if slices.ContainsFunc(spans, func(v core.Interval) bool { return v.Holds(point[axis]) }) != want.at(point) {
				t.Fatalf("%s: the spans %v along axis %d are wrong at %v", want.text, spans, axis, point)
			}
		}
	})
}

func TestCutIsNotFooledByATouchingPoint(t *testing.T) {
	for _, span := range new(Cutter).Cut(mustParse(t, "(x^2 + y^2)^2 <= 8*(x^2 - y^2)", 2), []float64{0, -4}, 1) {
		if span.Max-span.Min > 1e-3 {
			t.Errorf("the line meets the lemniscate in one point, not in %v", span)
		}
	}
}

func TestIntervalsEncloseTheTrueValue(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	exact := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	for range 2000 {
		a, b := random.NormFloat64(), random.NormFloat64()
		cube := new(big.Rat).Mul(exact(a), exact(a))
		for name, test := range map[string]struct {
			got  core.Interval
			want *big.Rat
		}{
			"sum":      {addIntervals(exactly(a), exactly(b)), new(big.Rat).Add(exact(a), exact(b))},
			"shift":    {sum(column(0), constant(b)).over([]core.Interval{exactly(a)}), new(big.Rat).Add(exact(a), exact(b))},
			"product":  {multiplyIntervals(exactly(a), exactly(b)), new(big.Rat).Mul(exact(a), exact(b))},
			"quotient": {divideInterval(exactly(a), b), new(big.Rat).Quo(exact(a), exact(b))},
			"cube":     {raiseInterval(exactly(a), 3), cube.Mul(cube, exact(a))},
		} {
			if exact(test.got.Min).Cmp(test.want) > 0 || exact(test.got.Max).Cmp(test.want) < 0 || test.got.Max-test.got.Min > 1e-14*math.Abs(test.got.Max) {
				t.Fatalf("the %s of %v and %v is %v, which is no tight enclosure", name, a, b, test.got)
			}
		}
	}
}

// Both products overflow. The formula takes ∞ - ∞ for 0, where a kernel would give NaN.
func TestKernelsAreNotUsedWhereTheyWouldOverflow(t *testing.T) {
	for text, x := range map[string]float64{"4*x - 4*y >= 0": 1e308, "1e300*x - 1e300*y >= 0": 1e100} {
		f := mustParse(t, text, 2)
		point := []float64{x, x}
		row := make([]uint64, 1)
		f.Fill(member.NewTiles(core.Points{Dim: 2, Coords: point}), row)
		if filled := row[0]&1 == 1; !filled || !f.Holds(point) {
			t.Errorf("%s is true at %v, but Fill says %v and Holds %v", text, point, filled, f.Holds(point))
		}
	}
}

func TestNullIsOutsideAndTheNextFloatIsNot(t *testing.T) {
	f, err := Parse("x < 1", testAxis)
	if err != nil {
		t.Fatal(err)
	}
	f.Bind(core.Space{{Nullable: true}})
	for x, want := range map[float64]core.Side{core.Null: core.Outside, nextUp(core.Null): core.Inside} {
		if got := f.Classify([]core.Interval{exactly(x)}); got != want {
			t.Errorf("%v is on side %v, want %v", x, got, want)
		}
	}
}

func TestExactStepsAreNotWidened(t *testing.T) {
	unit := []core.Interval{{Min: 0, Max: 1}, {Min: 0, Max: 1}}
	for text, want := range map[string]core.Side{"x*y >= 0": core.Inside, "x + y <= 2": core.Inside, "x^2 + y^2 > 2": core.Outside, "x + y < 2": core.Crossing} {
		if got := mustParse(t, text, 2).Classify(unit); got != want {
			t.Errorf("%s has the unit square on side %v, want %v", text, got, want)
		}
	}
}

func TestAccuracyFarFromZero(t *testing.T) {
	f := mustParse(t, "0.25 <= (x - 1e9)^2 + (y + 1e9)^2 <= 1", 2)
	for offset, want := range map[float64]bool{0.499: false, 0.5: true, 1: true, 1.001: false} {
		if f.Holds([]float64{1e9 + offset, -1e9}) != want {
			t.Errorf("at a distance of %v, membership is not %v", offset, want)
		}
	}
	if spans := new(Cutter).Cut(f, []float64{0, -1e9}, 0); len(spans) != 2 || math.Abs(spans[1].Min-(1e9+0.5)) > 1e-6 {
		t.Errorf("the line through the centre has the spans %v", spans)
	}
}

func TestUsualShapesGetKernels(t *testing.T) {
	for _, text := range []string{
		"1 <= (x - 2)^2 + (y + 3)^2 <= 2^2", "(1 - y)^2 + x*x - 4 > 0", "0 < x < 1 or not y = 2", "2*x - 3*y + 1 >= 0", "x < y",
	} {
		if mustParse(t, text, 2).general {
			t.Errorf("%s is evaluated without a kernel", text)
		}
	}
}

func TestBounds(t *testing.T) {
	for text, want := range map[string][]core.Interval{
		"(x - 1)^2/4 + y^2 <= 1":           {{Min: -1, Max: 3}, {Min: -1, Max: 1}},
		"x >= 0 and y >= 0 and x + y <= 1": {{Min: 0, Max: 1}, {Min: 0, Max: 1}},
		"x + y <= 1":                       nil,
	} {
		if got := mustParse(t, text, 2).Bounds(); !slices.EqualFunc(got, want, func(a member.Limit, b core.Interval) bool {
			return math.Abs(a.Min-b.Min) < 1e-9 && math.Abs(a.Max-b.Max) < 1e-9
		}) {
			t.Errorf("%s has the bounds %v, want %v", text, got, want)
		}
	}
}
