package model_test

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/model"
	"github.com/selfit-dev/selfit/ranges/sql"
)

// counts is a workload of SQL conditions on a table of some size.
type counts struct {
	total      float64
	conditions []string
	rows       []float64
}

func (c *counts) add(rows float64, format string, args ...any) {
	c.conditions, c.rows = append(c.conditions, fmt.Sprintf(format, args...)), append(c.rows, rows)
}

func conditions(t testing.TB, space core.Space, texts ...string) core.RangeFamily {
	t.Helper()
	family, err := sql.New(t.Context(), texts, core.ReadOptions{Space: space})
	if err != nil {
		t.Fatal(err)
	}
	return family
}

func (c *counts) problem(t testing.TB) core.Problem {
	t.Helper()
	labels := make([]float64, len(c.rows))
	for i, rows := range c.rows {
		labels[i] = rows / c.total
	}
	return core.Problem{Family: conditions(t, nil, c.conditions...), Selectivities: labels}
}

// fit returns the model as its file gives it back, and requires its stated errors to be true.
func (c *counts) fit(t testing.TB, settings model.Settings) *model.Model {
	t.Helper()
	settings.TotalRows = int64(c.total)
	problem := c.problem(t)
	fitted, err := model.Fit(t.Context(), problem, settings)
	if err != nil {
		t.Fatal(err)
	}
	m, err := model.Read(bytes.NewReader(saved(t, fitted)))
	if err != nil {
		t.Fatal(err)
	}
	stated := map[model.Answerer]float64{model.Points: m.Error}
	if densityError, ok := m.DensityError(); ok {
		stated[model.Density] = densityError
	}
	for answerer, want := range stated {
		part, err := m.Using(answerer)
		if err != nil {
			t.Fatal(err)
		}
		estimates := rowsOf(t, part, c.conditions...)
		kernel.Scale(estimates, 1/c.total, 0)
		if got := m.Loss.Of(estimates, problem.Selectivities); math.Abs(got-want) > 1e-10 || m.Certified && got > m.LowerBound+m.Delta {
			t.Fatalf("the error of the %v is %v, but the model says %v, with %+v", answerer, got, want, m.Bracket)
		}
	}
	return m
}

func saved(t testing.TB, m *model.Model) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := m.Write(&file); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func rowsOf(t testing.TB, m *model.Model, texts ...string) []float64 {
	t.Helper()
	estimates, err := m.Estimate(t.Context(), conditions(t, m.Space, texts...))
	if err != nil {
		t.Fatal(err)
	}
	kernel.Scale(estimates, float64(m.TotalRows), 0)
	return estimates
}

// wantRows requires an estimate from low to high.
func wantRows(t *testing.T, m *model.Model, condition string, low, high float64) {
	t.Helper()
	if got := rowsOf(t, m, condition)[0]; !(low <= got && got <= high) {
		t.Errorf("%s has %v rows, want %v to %v", condition, got, low, high)
	}
}

// oddConditions mixes every type and form, with constants that touch, repeat and overflow.
func oddConditions(rng *rand.Rand, count int) []string {
	constants := map[string][]string{
		"n": {"0", "1", "2", "7", "-3", "1000000", "9007199254740993"},
		"x": {"0.0", "0.5", "0.51", "-2.25", "1e-300", "1e300", "-1e308", "0.1234567890123456", "'Infinity'::float8", "'NaN'::float8"},
		"d": {"date '2024-01-01'", "date '2024-01-02'", "date '1969-12-31'", "'infinity'::date"},
		"t": {"timestamp '2024-01-01'", "timestamp '2024-01-01 00:00:00.5'", "timestamp '2024-03-01 12:00'"},
		"s": {"'a'", "'b'", "''", "'c'"},
		"b": {"true", "false"},
	}
	names := []string{"n", "x", "d", "t", "s", "b"}
	rng.Shuffle(len(names), func(a, b int) { names[a], names[b] = names[b], names[a] })
	names = names[:1+rng.IntN(4)]
	for _, name := range names {
		own := slices.Clone(constants[name])
		rng.Shuffle(len(own), func(a, b int) { own[a], own[b] = own[b], own[a] })
		constants[name] = own[:1+rng.IntN(len(own))]
	}
	texts := make([]string, count)
	for i := range texts {
		for k := range 1 + rng.IntN(3) {
			name := names[rng.IntN(len(names))]
			forms := []string{"%s = %s", "%s <> %s", "%[1]s IS NULL", "%s < %s", "%s >= %s", "%s <= %s"}
			if name == "s" || name == "b" {
				forms = forms[:3]
			}
			if k > 0 {
				texts[i] += []string{" AND ", " AND ", " OR "}[rng.IntN(3)]
			}
			texts[i] += fmt.Sprintf(forms[rng.IntN(len(forms))], name, constants[name][rng.IntN(len(constants[name]))])
		}
	}
	return texts
}

// oddWorkload has the labels of a random table, or every third time random ones.
func oddWorkload(t *testing.T, seed uint64) *counts {
	t.Helper()
	rng := rand.New(rand.NewPCG(seed, 1))
	c := &counts{total: 1000, conditions: oddConditions(rng, 1+rng.IntN(12))}
	family := conditions(t, nil, c.conditions...)
	var table core.Points
	for i := range family.Len() + 1 {
		points, err := family.Sample(t.Context(), []core.Draw{{Range: i - 1, Count: rng.IntN(3) + max(1-i, 0)}}, seed)
		if err != nil {
			t.Fatal(err)
		}
		table = core.Points{Dim: len(family.Space()), Coords: append(table.Coords, points[0].Coords...)}
	}
	weights := make([]float64, table.Len())
	for range int(c.total) {
		weights[int(float64(len(weights))*rng.Float64()*rng.Float64())]++
	}
	var err error
	if c.rows, err = core.Selectivities(t.Context(), family, table, weights); err != nil {
		t.Fatal(err)
	}
	for i := 0; i < len(c.rows) && seed%3 == 0; i++ {
		c.rows[i] = float64(rng.IntN(5)) * c.total / 4
	}
	return c
}

func TestOddWorkloadsGiveCertifiedDensitiesWhoseRowsAgree(t *testing.T) {
	const draws = 4000
	densities, trials := 0, 30
	if testing.Short() {
		trials = 6
	}
	for seed := range uint64(trials) {
		c := oddWorkload(t, seed)
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Log(strings.Join(c.conditions, "\n"), c.rows)
			m := c.fit(t, model.Settings{Settings: core.Settings{Loss: core.Loss(seed / 3 % 3), MaxPoints: 300, Seed: seed}})
			if m.Answerer() == model.Density {
				densities++
			}
			rows := m.Draw(draws, seed)
			for p := range draws {
				if !m.Space.Holds(rows.Points.At(p)) {
					t.Fatalf("the row %v is outside the domain", rows.Points.At(p))
				}
			}
			sampled, err := core.Selectivities(t.Context(), conditions(t, m.Space, c.conditions...), rows.Points, rows.Weights)
			if err != nil {
				t.Fatal(err)
			}
			for i, estimate := range rowsOf(t, m, c.conditions...) {
				if math.Abs(sampled[i]-estimate/c.total) > 0.025 {
					t.Errorf("%s holds %v of the rows, but its estimate is %v", c.conditions[i], sampled[i], estimate/c.total)
				}
			}
		})
	}
	if densities < trials*3/4 {
		t.Errorf("only %d of %d models have a density", densities, trials)
	}
}

func TestOneSeedGivesOneFileAtAnyThreadCountAndVectorLevel(t *testing.T) {
	defer func(threads int, level kernel.Level) { runtime.GOMAXPROCS(threads); kernel.Active = level }(runtime.GOMAXPROCS(0), kernel.Active)
	c, _ := orders(1, 70)
	settings := model.Settings{Settings: core.Settings{SkipSmoothing: true, Seed: 5}, Calibrate: true}
	runtime.GOMAXPROCS(4)
	fast := saved(t, c.fit(t, settings))
	runtime.GOMAXPROCS(1)
	if !testing.Short() {
		kernel.Active = kernel.Portable
	}
	if !bytes.Equal(fast, saved(t, c.fit(t, settings))) {
		t.Error("the files differ")
	}
}

func TestAFitThatIsCutShortKeepsWhatItHas(t *testing.T) {
	c, _ := orders(1, 40)
	for step, want := range map[core.Step]model.Answerer{core.Smoothing: model.Points, core.Refining: model.Points, core.Calibrating: model.Density} {
		ctx, cancel := context.WithCancel(t.Context())
		m, err := model.Fit(ctx, c.problem(t), model.Settings{Calibrate: true, Settings: core.Settings{MaxPoints: 300, Progress: func(p core.Progress) {
			if p.Step == step {
				cancel()
			}
		}}})
		cancel()
		if err != nil || m.Status != core.Interrupted || m.Answerer() != want || len(m.Particles.Weights) > 0 {
			t.Fatalf("cut short while %v: got %v and %+v", step, err, m)
		}
		saved(t, m)
	}
}

func TestTooManyOrsLeaveThePointsToAnswer(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	var terms []string
	for k := range 16 {
		terms = append(terms, fmt.Sprintf("(a%d > 0 OR b%d > 0)", k, k))
	}
	intricate, c := strings.Join(terms, " AND "), &counts{total: 1000}
	for _, term := range terms {
		c.add(990, "%s", term)
	}
	settings := model.Settings{Settings: core.Settings{MaxPoints: 500}}
	m := c.fit(t, settings)
	points, _ := m.Using(model.Points)
	if got, want := rowsOf(t, m, terms[0], intricate), rowsOf(t, points, terms[0], intricate); m.Answerer() != model.Density || got[1] != want[1] || got[0] == want[0] {
		t.Errorf("the %v gives %v, and the points %v", m.Answerer(), got, want)
	}
	if c.add(900, "%s", intricate); c.fit(t, settings).Answerer() != model.Points {
		t.Error("the model has a density whose error cannot be measured")
	}
}
