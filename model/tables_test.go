package model_test

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
)

// crossTab is a full table over the columns a, b, c and so on, whose last changes fastest.
type crossTab struct {
	sizes []int
	rows  []float64
	// banded has the columns that are bands of numbers, and not categories.
	banded string
}

func randomTab(seed uint64, least, most int, sizes ...int) crossTab {
	rng, count := rand.New(rand.NewPCG(seed, 1)), 1
	for _, size := range sizes {
		count *= size
	}
	tab := crossTab{sizes: sizes, rows: make([]float64, count)}
	for cell := range tab.rows {
		tab.rows[cell] = float64(max(least+rng.IntN(most-least+1), 0))
	}
	return tab
}

// condition is that of a cell's place in the margin over some columns.
func (tab crossTab) condition(cell int, columns string) string {
	var terms []string
	for j, size := range slices.Backward(tab.sizes) {
		name, k := 'a'+rune(j), cell%size
		switch cell /= size; {
		case !strings.ContainsRune(columns, name):
		case strings.ContainsRune(tab.banded, name):
			terms = append(terms, fmt.Sprintf("%c >= %d.5 AND %[1]c < %[3]d.5", name, 10*k, 10*k+10))
		default:
			terms = append(terms, fmt.Sprintf("%c = 'v%d'", name, k))
		}
	}
	return strings.Join(terms, " AND ")
}

func (tab crossTab) sums(rows []float64, columns string) map[string]float64 {
	sums := make(map[string]float64)
	for cell, count := range rows {
		sums[tab.condition(cell, columns)] += count
	}
	return sums
}

func (tab crossTab) margins(margins ...string) *counts {
	c := &counts{total: tab.sums(tab.rows, "")[""]}
	for _, columns := range margins {
		sums := tab.sums(tab.rows, columns)
		for _, condition := range slices.Sorted(maps.Keys(sums)) {
			c.add(sums[condition], "%s", condition)
		}
	}
	return c
}

// proportional is the result of iterative proportional fitting.
func (tab crossTab) proportional(margins ...string) []float64 {
	fitted := slices.Repeat([]float64{1}, len(tab.rows))
	for _, columns := range slices.Repeat(margins, 15) {
		want, got := tab.sums(tab.rows, columns), tab.sums(fitted, columns)
		for cell := range fitted {
			fitted[cell] *= want[tab.condition(cell, columns)] / got[tab.condition(cell, columns)]
		}
	}
	return fitted
}

func TestMarginsGiveProportionalFitting(t *testing.T) {
	for _, c := range []struct {
		sizes   []int
		margins []string
	}{
		{[]int{12, 4, 5}, []string{"ab", "ac"}},
		{[]int{6, 4, 5}, []string{"ab", "ac", "bc"}},
		{[]int{3, 4, 3, 4}, []string{"ab", "bc", "cd", "ad"}},
		{[]int{3, 4, 5}, []string{"ab", "c"}},
	} {
		tab := randomTab(1, 5, 400, c.sizes...)
		m := tab.margins(c.margins...).fit(t, quick)
		for cell, want := range tab.proportional(c.margins...) {
			wantRows(t, m, tab.condition(cell, "abcd"), want-0.01, want+0.01)
		}
	}
}

// wantPopulation draws the whole table, and counts its rows in each of the workload's ranges. It
// requires the population's own account of its misses to be true, and no row where the count is 0.
func wantPopulation(t *testing.T, m *model.Model, c *counts) (model.Population, core.Points) {
	t.Helper()
	p, err := m.Population(t.Context(), m.TotalRows, 1)
	if err != nil {
		t.Fatal(err)
	}
	var rows core.Points
	for row := range p.Rows {
		rows.Append(row)
	}
	got, err := core.Selectivities(t.Context(), conditions(t, m.Space, c.conditions...), rows, slices.Repeat([]float64{1}, rows.Len()))
	if err != nil {
		t.Fatal(err)
	}
	missed, worst := 0, 0.0
	for i, want := range c.rows {
		if got[i] != want {
			missed, worst = missed+1, max(worst, math.Abs(got[i]-want))
		}
		if want == 0 && got[i] > 0 {
			t.Errorf("%s has %v rows, want none", c.conditions[i], got[i])
		}
	}
	if rows.Len() != int(c.total) || p.Counts != len(c.rows) || p.Missed != missed || float64(p.WorstMiss) != worst {
		t.Errorf("%d of %v rows miss %d of %d counts by up to %v, but the population says %+v", rows.Len(), c.total, missed, len(c.rows), worst, p)
	}
	return p, rows
}

func TestAPopulationHasThePublishedCounts(t *testing.T) {
	banded := randomTab(2, 0, 5, 8, 6, 3)
	banded.banded = "ab"
	andMore := randomTab(3, 0, 9, 70, 4, 3).margins("ab", "ac")
	andMore.add(100, "b = 'v1' AND d > 5")
	andMore.add(3000, "c = 'v1' OR d <= 7")
	for name, c := range map[string]*counts{
		"one table":      randomTab(1, -3, 9, 10, 6).margins("ab", "a", "b"),
		"a tree":         randomTab(1, -2, 6, 20, 4, 5).margins("ab", "ac"),
		"a triangle":     randomTab(1, -2, 4, 20, 4, 5).margins("ab", "ac", "bc"),
		"a square":       randomTab(1, -4, 2, 5, 4, 5, 4).margins("ab", "bc", "cd", "ad"),
		"bands":          banded.margins("ab", "ac", "bc"),
		"and some other": andMore,
	} {
		t.Run(name, func(t *testing.T) {
			m := c.fit(t, quick)
			if p, _ := wantPopulation(t, m, c); p.Missed > 0 {
				t.Errorf("got %+v", p)
			}
			for i, got := range rowsOf(t, m, c.conditions...) {
				if math.Abs(got-c.rows[i]) > 0.02 || c.rows[i] == 0 && got != 0 {
					t.Errorf("%s has %v rows, want %v", c.conditions[i], got, c.rows[i])
				}
			}
		})
	}
}

func TestALargeTableIsMetToTheRow(t *testing.T) {
	c := randomTab(1, 0, 3000, 300, 12).margins("ab", "a", "b")
	for i, got := range rowsOf(t, c.fit(t, quick), c.conditions...) {
		if math.Abs(got-c.rows[i]) > 0.02 {
			t.Fatalf("%s has %v rows, want %v", c.conditions[i], got, c.rows[i])
		}
	}
}

func TestAWholeTableLeavesNoRowsForTheCellsThatItOmits(t *testing.T) {
	c := &counts{total: 10}
	c.add(3, "a = 'x' AND b BETWEEN 0 AND 9")
	c.add(7, "a = 'y' AND b BETWEEN 10 AND 19")
	c.add(7, "a = 'y' AND b BETWEEN 0 AND 19") // a subtotal
	wantRows(t, c.fit(t, quick), "a = 'x' AND b >= 10 OR a = 'y' AND b < 10 OR b > 19 OR a IS NULL", 0, 0)
}

func TestContradictoryTablesSayHowFarOffTheirPopulationIs(t *testing.T) {
	for _, wrong := range []float64{1, 60} {
		c := randomTab(1, 1, 30, 5, 4).margins("ab", "a", "b")
		c.rows[len(c.rows)-1] += wrong
		m := c.fit(t, quick)
		if p, _ := wantPopulation(t, m, c); p.Missed == 0 || float64(p.WorstMiss) > wrong || !m.Certified {
			t.Errorf("with a total that is %v off: got %+v and %+v", wrong, p, m.Bracket)
		}
		wantRows(t, m, c.conditions[3], c.rows[3]-1, c.rows[3]+1)
	}
}

// Each pair of three columns agrees in half of two rows. Quarters of a row can do that, and
// whole rows cannot.
func TestAPopulationSaysIfNoRoundingIsFound(t *testing.T) {
	c := crossTab{sizes: []int{2, 2, 2}, rows: slices.Repeat([]float64{0.25}, 8)}.margins("a", "b", "c")
	for _, pair := range []string{"ab", "ac", "bc"} {
		c.add(1, "%c = 'v0' AND %c = 'v0' OR %[1]c = 'v1' AND %[2]c = 'v1'", pair[0], pair[1])
	}
	if p, _ := wantPopulation(t, c.fit(t, quick), c); p.Missed == 0 || p.WorstMiss != 1 {
		t.Errorf("got %+v", p)
	}
}

func TestThePopulationOfAPriorIsItsOwnRows(t *testing.T) {
	c := randomTab(1, 0, 12, 6, 4, 3).margins("ab", "c")
	space, rng := c.problem(t).Family.Space(), rand.New(rand.NewPCG(1, 1))
	var settings model.Settings
	settings.SkipDensity = true
	own := make(map[[3]float64]bool)
	for len(own) < 60 {
		var row [3]float64
		// Every pair of a and b has a row, and not every triple does.
		row[space.Index("a")], row[space.Index("b")], row[space.Index("c")] = float64(len(own)%6), float64(len(own)/6%4), float64(rng.IntN(3))
		if !own[row] {
			own[row] = true
			settings.Prior.Points.Append(row[:])
			settings.Prior.Weights = append(settings.Prior.Weights, 1.0/60)
		}
	}
	p, rows := wantPopulation(t, c.fit(t, settings), c)
	for k := range rows.Len() {
		if !own[[3]float64(rows.At(k))] || p.Missed > 0 {
			t.Fatalf("got the row %v, and %+v", rows.At(k), p)
		}
	}
}

func TestAMixtureSaysHowFarOffItsPopulationIs(t *testing.T) {
	c := randomTab(1, 1, 9, 4, 3).margins("a", "b")
	settings := quick
	settings.Prior = core.Distribution{Points: core.Points{Dim: 2, Coords: []float64{0, 0, 1, 2}}, Weights: []float64{0.5, 0.5}}
	m := c.fit(t, settings)
	if !bytes.Contains(saved(t, m), []byte(`"multipliers"`)) {
		t.Fatal("the density is no mixture")
	}
	wantPopulation(t, m, c)
}

func TestOtherSizesAreProportional(t *testing.T) {
	c := randomTab(1, -5, 30, 6, 4, 3).margins("ab", "ac")
	m := c.fit(t, quick)
	p, err := m.Population(t.Context(), 3*m.TotalRows, 1)
	if err != nil || p.Counts != 0 {
		t.Fatalf("got %+v: %v", p, err)
	}
	var rows core.Points
	for row := range p.Rows {
		rows.Append(row)
	}
	got, err := core.Selectivities(t.Context(), conditions(t, m.Space, c.conditions...), rows, slices.Repeat([]float64{1}, rows.Len()))
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range c.rows {
		if math.Abs(got[i]-3*want) > min(want, 8) {
			t.Errorf("%s has %v rows, want %v", c.conditions[i], got[i], 3*want)
		}
	}
}

func TestASquaresDensityAndPointsAreBothEven(t *testing.T) {
	c := &counts{total: 1000}
	c.add(1000, "x BETWEEN -1.0 AND 1.0 AND y BETWEEN -1.0 AND 1.0")
	m := c.fit(t, model.Settings{})
	points, _ := m.Using(model.Points)
	for condition, want := range map[string]float64{"x BETWEEN -0.5 AND 0.5 AND y BETWEEN -0.5 AND 0.5": 250, "x > 0.8": 100} {
		wantRows(t, m, condition, want-1, want+1)
		wantRows(t, points, condition, want-15, want+15)
	}
}

func TestRowsDoNotPileUpAtTheLastConstant(t *testing.T) {
	c := &counts{total: 1000}
	c.add(700, "age >= 18")
	m := c.fit(t, quick)
	wantRows(t, m, "age = 18", 1, 80)
	wantRows(t, m, "age < 10", 30, 200)

	c = &counts{total: 3000}
	c.add(1000, "id <= 1000")
	c.add(500, "id >= 2500")
	m = c.fit(t, quick)
	for _, condition := range []string{"id = 1000", "id = 2500", "id = 2501"} {
		wantRows(t, m, condition, 0.9, 1.1)
	}
	wantRows(t, m, "id < 500", 480, 520)
}

func TestALabelMakesNoRareValueCommon(t *testing.T) {
	settings := quick
	for _, column := range []string{"name", "phone"} {
		settings.Statistics = append(settings.Statistics, model.Statistics{Column: column, Type: core.Text, Distinct: 1000})
	}
	for condition, rows := range map[string]float64{"name <> 'ann' AND phone = '555'": 0, "name = 'ann' AND phone = '555'": 1} {
		c := &counts{total: 1000}
		c.add(rows, "%s", condition)
		m := c.fit(t, settings)
		wantRows(t, m, "name = 'ann'", 0.8, 1.2)
		wantRows(t, m, "name = 'bob'", 0.8, 1.2)
	}
}

// These files stand for the models that users have saved. Never change them.
const savedNetwork, savedProof = "testdata/format2/network.json", "testdata/format1/proven.json"

// savedWorkload is what both were fitted to. Its last total is 6 rows too high.
func savedWorkload() *counts {
	c := &counts{total: 100}
	c.add(10, "age < 18 AND region = 'North'")
	c.add(20, "age < 18 AND region = 'South'")
	c.add(30, "age >= 18 AND region = 'North'")
	c.add(40, "age >= 18 AND region = 'South'")
	c.add(8, "region = 'North' AND pay > 10.5")
	c.add(45, "region = 'South' AND pay > 10.5")
	c.add(40, "region = 'North'")
	c.add(60, "region = 'South'")
	c.add(36, "age < 18")
	return c
}

func TestSavedModelsKeepTheirAnswersAndProofs(t *testing.T) {
	for path, want := range map[string]float64{savedNetwork: 35.8697, savedProof: 33.4838} {
		m, err := model.Load(path)
		if err != nil {
			t.Fatal(err)
		}
		wantRows(t, m, "age >= 18 AND pay > 10.5", want-1e-4, want+1e-4)
		problem := savedWorkload().problem(t)
		problem.Family = conditions(t, m.Space, savedWorkload().conditions...)
		if v, err := m.Verify(t.Context(), problem); err != nil || v.Faults != nil || v.Unchecked != nil || !v.Certified || v.LowerBound == 0 {
			t.Errorf("%s: got %+v: %v", path, v, err)
		}
	}
}

func TestOnlyANetworkNeedsFormat2(t *testing.T) {
	m, err := model.Load(savedNetwork)
	if err != nil {
		t.Fatal(err)
	}
	wantPopulation(t, m, savedWorkload())
	points, _ := m.Using(model.Points)
	if !bytes.Contains(saved(t, m), []byte(`"format": 2,`)) || !bytes.Contains(saved(t, points), []byte(`"format": 1,`)) {
		t.Error("got another format")
	}
}

func TestAModelWhoseEstimatesComeFromANetworkReportsAnEvenPrior(t *testing.T) {
	c := &counts{total: 1000}
	for column, rows := range []float64{300, 450} {
		c.add(rows, "x%d = 'yes'", column)
		c.add(1000-rows, "x%d = 'no'", column)
	}
	problem := c.problem(t)
	result, err := core.Fit(t.Context(), problem, quick.ForPoints(problem.Family))
	if err != nil {
		t.Fatal(err)
	}
	result.PriorKind = core.LearnedPrior // as it can be for the points of large tables
	m, err := model.Complete(t.Context(), problem, len(c.rows), result, quick)
	if err != nil {
		t.Fatal(err)
	}
	if m.PriorKind != core.EvenPrior {
		t.Errorf("the prior is %v", m.PriorKind)
	}
}
