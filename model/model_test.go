package model

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/ranges/rect"
)

func rectangles(t testing.TB, m *Model, intervals [][]core.Interval) core.RangeFamily {
	t.Helper()
	var boxes []rect.Box
	for _, box := range intervals {
		boxes = append(boxes, box)
	}
	ranges, err := rect.New(m.Space.Names(), boxes, core.ReadOptions{Space: m.Space})
	if err != nil {
		t.Fatal(err)
	}
	return ranges
}

func TestEstimateMatchesPlainLoop(t *testing.T) {
	m := clustered(3, 1500)
	for _, count := range []int{0, 10, 6000} { // the last is enough to be indexed
		boxes := centredBoxes(m, count)
		ranges := rectangles(t, m, boxes)
		estimates, err := m.Estimate(t.Context(), ranges)
		if err != nil || len(estimates) != count {
			t.Fatalf("got %d of %d estimates, %v", len(estimates), count, err)
		}
		for i := 0; i < count; i += 7 {
			if want := weightIn(m.Distribution, boxes[i]); !near(estimates[i], want) || estimates[i] > 1 {
				t.Fatalf("box %v: got %v, want %v", boxes[i], estimates[i], want)
			}
		}
	}
}

func TestEstimateRefusesOtherColumns(t *testing.T) {
	ranges, err := rect.New([]string{"x1", "x0"}, nil, core.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := clustered(2, 5).Estimate(t.Context(), ranges); err == nil {
		t.Error("swapped columns were accepted")
	}
}

func TestSampleFollowsWeightsAndSeed(t *testing.T) {
	const draws = 50_000
	m := typed()
	take := func(seed uint64) (points []int) {
		for p := range m.Sample(seed) {
			if points = append(points, p); len(points) == draws {
				break
			}
		}
		return points
	}
	points := take(1)
	if !slices.Equal(points, take(1)) || slices.Equal(points, take(2)) {
		t.Error("the rows do not follow the seed")
	}
	counts := make([]float64, len(m.Weights))
	for _, p := range points {
		counts[p]++
	}
	for p, weight := range m.Weights {
		if math.Abs(counts[p]-draws*weight) > 4*math.Sqrt(draws*weight) {
			t.Errorf("point %d of weight %v was drawn %v times", p, weight, counts[p])
		}
	}
}

func TestEvaluate(t *testing.T) {
	estimates, truth := []float64{0.5, 0.2, 0.1, 0}, []float64{0.5, 0.1, 0.4, 0.1}
	got := Evaluate(estimates, truth, 100) // q-errors of 1, 2, 4 and 10
	for name, pair := range map[string][2]float64{
		"l1": {got.L1, 0.125}, "l2": {got.L2, 0.0275}, "rms": {got.RMS, math.Sqrt(0.0275)}, "linf": {got.LInf, 0.3},
		"q50": {got.Q50, 3}, "q95": {got.Q95, 9.1}, "q99": {got.Q99, 9.82}, "qmax": {got.QMax, 10},
		"qmax of an unknown total": {Evaluate(estimates, truth, 0).QMax, 1e4},
		"qmax of no queries":       {Evaluate(nil, nil, 0).QMax, 1},
	} {
		if !near(pair[0], pair[1]) {
			t.Errorf("%s is %v, want %v", name, pair[0], pair[1])
		}
	}
}

func TestWarmStartMatchesByName(t *testing.T) {
	m := typed()
	small := core.Interval{Min: 0, Max: 2}
	space := core.Space{
		{Name: "STATE", Type: core.Text, Domain: small, Window: small, Nullable: true, Categories: []string{"NJ", "NY"}},
		{Name: "new", Domain: core.Everything(), Window: core.Interval{Min: 10, Max: 11}},
		{Name: "age", Domain: core.Interval{Min: 5, Max: 50}, Window: core.Interval{Min: 20, Max: 21}},
	}
	start, err := m.WarmStart(space)
	if err != nil || !slices.Equal(start.Weights, m.Weights) {
		t.Fatalf("got %v, %v", start, err)
	}
	column := func(j int) (values []float64) {
		for p := range start.Points.Len() {
			if !space.Holds(start.Points.At(p)) {
				t.Errorf("%v is outside the domain", start.Points.At(p))
			}
			values = append(values, start.Points.At(p)[j])
		}
		return values
	}
	if state := column(0); state[0] != 1 || state[1] != 2 || state[2] == 1 || state[3] != core.Null {
		t.Errorf("NY, a dropped category, an unnamed one and NULL became %v", state[:4])
	}
	if added := column(1); slices.Min(added) < 10 || slices.Max(added) > 11 || added[0] == added[1] {
		t.Errorf("the new column is not spread over its window: %v", added)
	}
	if age := column(2); age[0] != 30 || !space[2].Window.Holds(age[1]) || age[2] != 5 || age[3] != 50 {
		t.Errorf("30, NULL, 0 and 1e22 became %v", age[:4])
	}
}

func TestWarmStartRefusesAnotherTable(t *testing.T) {
	for want, axis := range map[string]core.Axis{
		"include none": {Name: "price"},
		`"day" is date in the model, but timestamp`: {Name: "day", Type: core.Timestamp},
	} {
		if _, err := typed().WarmStart(core.Space{axis}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestBoxesCanBeIndexed(t *testing.T) {
	if _, ok := core.As[boxLister](rectangles(t, clustered(1, 1), nil)); !ok {
		t.Error("rect does not list its boxes, so estimates never use the index")
	}
}

func BenchmarkEstimate(b *testing.B) {
	for _, dim := range []int{2, 10} {
		m := clustered(dim, 20_000)
		for _, count := range []int{1000, 30_000} {
			ranges := rectangles(b, m, centredBoxes(m, count))
			boxes, _ := core.As[boxLister](ranges)
			b.Run(fmt.Sprintf("%d-d/%d boxes/scan", dim, count), func(b *testing.B) {
				for b.Loop() {
					_, _ = core.Selectivities(b.Context(), ranges, m.Points, m.Weights)
				}
			})
			b.Run(fmt.Sprintf("%d-d/%d boxes/index", dim, count), func(b *testing.B) {
				for b.Loop() {
					_, _ = NewIndex(m.Distribution).weighAll(b.Context(), boxes)
				}
			})
		}
	}
}
