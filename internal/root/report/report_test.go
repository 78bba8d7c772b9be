package report

import (
	"fmt"
	"html"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
)

func TestTypedColumnsShowRealValuesAndMarkupStaysText(t *testing.T) {
	in := inputOf(typedModel(), 50, nearly)
	page := pageOf(t, in)
	if strings.Contains(page, "<script") || strings.Contains(page, "<img src=x") || !strings.Contains(html.UnescapeString(page), "<code>"+markup+"</code>") {
		t.Error("the page does not hold the markup as text")
	}
	texts := slices.Concat(figureTexts(t, page)...)
	for _, want := range []string{clip(markup, 30), "2023", "06:00", "true", "'NY'", "'NULL'", "NULL", "(unnamed)", "'<b>&��'", "'東京 🗼'"} {
		if !slices.Contains(texts, want) {
			t.Errorf("no figure has the text %q", want)
		}
	}
	if again := pageOf(t, in); again != page {
		t.Error("the same input gave two pages")
	}
}

func TestPageStaysUnderTwoMegabytes(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	const columns = 600
	names := make([]string, columns)
	for j := range names {
		names[j] = fmt.Sprint(j, strings.Repeat(`"`, 5000))
	}
	m := modelOf(realAxes(names...), 300, func(rng *rand.Rand) []float64 {
		point := make([]float64, columns)
		for j := range point {
			point[j] = rng.Float64()
		}
		return point
	})
	m.Trace = make([]core.Bracket, 100_000)
	// Noise all over the plot is what compresses worst.
	anywhere := func(rng *rand.Rand, _ float64) float64 { return math.Pow(1e-5, rng.Float64()) }
	in, test := inputOf(m, 1_000_000, anywhere), inputOf(typedModel(), 30_000, anywhere).Workload
	test.Query = func(int) (int, []Cell) { return 1, []Cell{{"where", strings.Repeat(`"`, 1<<20)}} }
	in.Test, in.Workload.Query = &test, test.Query
	page := pageOf(t, in)
	if len(page) >= 2_000_000 {
		t.Errorf("the page has %d bytes", len(page))
	}
	for _, want := range []string{"of 600 columns fit on the page", "9 of the 179,700 pairs", "1,000,000 queries", "Plot: Error and lower bound"} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}

func TestOddColumnsStillDraw(t *testing.T) {
	for name, values := range map[string][]float64{
		"constant":   {7},
		"all NULL":   {core.Null},
		"huge":       {-1.7e308, 0, 1.79e308},
		"tiny":       {0, 5e-324, 1e-320},
		"neighbours": {1e17, 1e17 + 16},
		"near 1e9":   {1e9, 1e9 + 1, 1e9 + 2},
	} {
		for _, kind := range []core.Type{core.Real, core.Integer, core.Date, core.Timestamp, core.Text} {
			t.Run(fmt.Sprint(name, " ", kind), func(t *testing.T) {
				space := realAxes("a", "b")
				space[0].Type, space[0].Nullable = kind, true
				m := modelOf(space, 20, func(rng *rand.Rand) []float64 { return []float64{values[rng.IntN(len(values))], rng.Float64()} })
				cs := newColumns(m)
				for _, f := range []figure{marginalFigure(cs.get(0), 3), densityFigure(pair{cs.get(0), cs.get(1)}, false)} {
					svg, err := f.svg()
					if text := fmt.Sprint(svgTexts(t, []byte(svg)), f.caption); err != nil || strings.Contains(text, "NaN") || strings.Contains(text, "out of view") {
						t.Errorf("got the text %s and the error %v", text, err)
					}
				}
			})
		}
	}
}

func TestOneColumnAndExactEstimates(t *testing.T) {
	m := modelOf(realAxes("age"), 1, func(*rand.Rand) []float64 { return []float64{30} })
	m.Trace = []core.Bracket{{}}
	in := inputOf(m, 1, nearly)
	in.Workload.Truth[0], in.Workload.Estimates[0], m.Error = 0, 0, 0
	page := pageOf(t, in)
	if got := len(figureTexts(t, page)); got != 3 || !strings.Contains(page, "Learned density") || !strings.Contains(page, "is estimated exactly") {
		t.Errorf("want a marginal, a scatter and a bracket, and no worst queries; got %d figures", got)
	}
}

func TestVerdicts(t *testing.T) {
	for _, c := range []struct {
		name                  string
		miss, bound           float64
		status                core.Status
		foreign               bool
		badge, headline, flag string
	}{
		{"consistent", 0.0005, 0, core.Converged, false, "Certified", "fits the workload", ""},
		{"contradictory", 0.02, 0.0195, core.Converged, false, "Certified", "contradict", "--domain"},
		{"open gap", 0.02, 0.00766, core.EffortSpent, false, "Not certified", "better fit", "--delta 0.013"},
		{"too small", 0.02, 0, core.SizeLimited, false, "Not certified", "better fit", "--max-points"},
		{"timed out", 0.02, 0, core.TimedOut, false, "Not certified", "better fit", "--timeout"},
		{"interrupted", 0.02, 0, core.Interrupted, false, "Not certified", "better fit", "--warm-start"},
		{"another workload", 0.0005, 0, core.Converged, true, "No certificate here", "not the workload", "--test"},
	} {
		in := inputOf(typedModel(), 10, func(_ *rand.Rand, truth float64) float64 { return truth + c.miss })
		in.Model.LowerBound, in.Model.Status, in.Model.Certified = c.bound, c.status, c.status == core.Converged
		if c.foreign {
			in.Workload.Truth[0] += 0.1
		}
		v := verdictOn(in.Model, &in.Workload, nil)
		advised := slices.ContainsFunc(v.Advice, func(a advice) bool { return a.Flag == c.flag })
		if v.Badge != c.badge || !strings.Contains(v.Headline, c.headline) || advised != (c.flag != "") {
			t.Errorf("%s: got %+v", c.name, v)
		}
	}
}

func TestVerdictShowsWhatTheMeanHides(t *testing.T) {
	in := inputOf(typedModel(), 2000, func(_ *rand.Rand, truth float64) float64 { return truth })
	in.Workload.Truth[7], in.Workload.Estimates[7] = 0.5, 0.0001
	in.Model.Error = in.Model.Loss.Of(in.Workload.Estimates, in.Workload.Truth)
	v := verdictOn(in.Model, &in.Workload, &in.Workload)
	if v.Badge != "Certified" || v.Tone != "mixed" || !slices.Contains(v.Facts, fact{"Largest miss", "50%", "of the table"}) || !strings.Contains(v.HeldOut, "2,000 queries") {
		t.Errorf("got %+v", v)
	}
}

func TestWorstQueriesHoldNoRepeats(t *testing.T) {
	w := Workload{Truth: []float64{0.5, 0.5, 0.5, 0.4}, Estimates: []float64{0.1, 0.1, 0.1, 0.1}, Query: func(i int) (int, []Cell) { return i + 2, []Cell{{"where", "x > 1"}} }}
	if worst := assess(&gallery{}, &w, false).Worst; len(worst) != 2 || worst[0].Line != 2 || worst[1].Line != 5 {
		t.Errorf("got %+v", worst)
	}
}

func TestMapsStayOnTheGlobe(t *testing.T) {
	m := modelOf(realAxes("latitude", "longitude"), 2000, func(rng *rand.Rand) []float64 { return []float64{200*rng.Float64() - 100, 400*rng.Float64() - 200} })
	for j, limit := range []float64{90, 180} {
		c := newColumn(m, j)
		if b := c.binning(100, 10, 20); c.view.Min != -limit || c.view.Max != limit || b.slotOf(-limit) != 0 || b.slotOf(limit) != 99 || b.slotOf(limit+1) != -1 {
			t.Errorf("%s is shown from %v to %v", c.axis.Name, c.view.Min, c.view.Max)
		}
	}
}

func TestLargestMatchesASort(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for range 50 {
		scores := make([]float64, rng.IntN(40))
		var want []int
		for i := range scores {
			if scores[i] = float64(rng.IntN(8)); scores[i] > 0 {
				want = append(want, i)
			}
		}
		slices.SortStableFunc(want, func(a, b int) int { return int(scores[b] - scores[a]) })
		if got := largest(len(scores), 10, func(i int) float64 { return scores[i] }, strconv.Itoa); !slices.Equal(got, want[:min(10, len(want))]) {
			t.Fatalf("of %v, got %v", scores, got)
		}
	}
}

func TestCondition(t *testing.T) {
	for want, cells := range map[string][]Cell{
		"1 ≤ Age ≤ 2 AND b ≥ 3 AND c ≤ 4 AND d = 5": {
			{"age_max", "2"}, {"Age_MIN", "1"}, {"b_min", "3"}, {"b_max", ""}, {"c_min", ""}, {"c_max", "4"},
			{"d_min", "5"}, {"d_max", "5"}, {"e_min", ""}, {"e_max", ""},
		},
		"lat = 1, lng = 2, radius_km = 3": {{"lat", "1"}, {"lng", "2"}, {"radius_km", "3"}},
		"a < 1":                           {{"id", "7"}, {"Where", "a < 1"}},
		"(every row)":                     {{"a_min", ""}, {"a_max", ""}},
	} {
		if got := condition(cells); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestNumbersInWords(t *testing.T) {
	for _, c := range [][2]string{
		{brief(0.00098934), "0.000989"}, {brief(1234567.8), "1,234,568"}, {brief(-123456), "-123,456"}, {brief(3e-9), "3e-09"},
		{percent(0.5), "50%"}, {number(2024, 1), "2024"}, {number(0.30000000000000004, 0.1), "0.3"},
		{number(1e9+0.5, 0.5), "1,000,000,000.5"}, {rows(0.001, 3376), "3.4"}, {clip("a\nb\u202ecdef", 5), "a b�…"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
