package core_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/ranges/ball"
	"github.com/selfit-dev/selfit/ranges/rect"
)

func disc(x, y, radius float64) ball.Ball { return ball.Ball{Centre: []float64{x, y}, Radius: radius} }

func ballFamily(t *testing.T, balls []ball.Ball) core.RangeFamily {
	t.Helper()
	names := make([]string, len(balls[0].Centre))
	for j := range names {
		names[j] = fmt.Sprint("x", j)
	}
	family, err := ball.New(names, balls, core.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return family
}

// fitBalls returns a certified fit.
func fitBalls(t *testing.T, balls []ball.Ball, truth []float64, settings core.Settings) core.Result {
	t.Helper()
	result, err := core.Fit(t.Context(), core.Problem{Family: ballFamily(t, balls), Selectivities: truth}, settings)
	if err != nil || !result.Certified {
		t.Fatalf("got %+v, %v", result.Bracket, err)
	}
	return result
}

func massesIn(t *testing.T, d core.Distribution, balls ...ball.Ball) []float64 {
	t.Helper()
	masses, err := core.Selectivities(t.Context(), ballFamily(t, balls), d.Points, d.Weights)
	if err != nil {
		t.Fatal(err)
	}
	return masses
}

func massWhere(d core.Distribution, holds func(point []float64) bool) (mass float64) {
	for p, weight := range d.Weights {
		if holds(d.Points.At(p)) {
			mass += weight
		}
	}
	return mass
}

func TestRowsSpreadEvenlyOverADisc(t *testing.T) {
	for seed := range uint64(3) {
		result := fitBalls(t, []ball.Ball{disc(0, 0, 1)}, []float64{1}, core.Settings{Seed: seed})
		got := massesIn(t, result.Distribution, disc(0, 0, 0.5), disc(0.5, 0, 0.5), disc(0, -0.5, 0.5))
		if result.PriorKind != core.EvenPrior || !floats.EqualApprox(got, []float64{0.25, 0.25, 0.25}, 0.01) {
			t.Errorf("seed %d: under the %v prior, discs of a quarter of the area hold %v", seed, result.PriorKind, got)
		}
	}
}

func TestADiscIsEvenInAVeryWideWindow(t *testing.T) {
	result := fitBalls(t, []ball.Ball{disc(0, 0, 1), disc(0, 0, 2), disc(1e5, 0, 1)}, []float64{0.2, 0.8, 0.2}, core.Settings{})
	for x := -1.75; x < 2; x += 0.5 {
		if got := massesIn(t, result.Distribution, disc(x, 0, 0.25))[0]; math.Abs(got/0.0125-1) > 0.25 {
			t.Errorf("the disc at %v holds %v, for 0.0125", x, got)
		}
	}
}

// Where two ranges overlap, the answer depends on the areas of all four cells: the odds ratio
// of the result is that of the prior.
func TestOverlapsKeepTheOddsOfTheirAreas(t *testing.T) {
	w := boxWorkload{
		boxes:  []rect.Box{{{Min: 0, Max: 0.2}, {Min: 0, Max: 0.5}}, {{Min: 0.1, Max: 0.7}, {Min: 0.25, Max: 0.75}}},
		truth:  []float64{0.5, 0.4},
		domain: core.Interval{Min: 0, Max: 1},
	}
	both := massWhere(w.fit(t, core.Settings{}).Distribution, func(p []float64) bool { return floats.Sum(w.column(p)) == 2 })
	got := both * (0.1 + both) / ((0.5 - both) * (0.4 - both))
	if want := 0.025 * 0.625 / (0.075 * 0.275); math.Abs(got/want-1) > 0.1 {
		t.Errorf("the odds ratio is %v, for %v", got, want)
	}
}

// However many regions there are, none says anything of the inside of another.
func TestATilingStaysEvenInsideItsTiles(t *testing.T) {
	var discs, middles []ball.Ball
	var truth []float64
	for k := range 400 {
		x, y := float64(k%20), float64(k/20)
		discs, middles = append(discs, disc(x, y, 0.49)), append(middles, disc(x, y, 0.245))
		truth = append(truth, math.Exp(-x/3))
	}
	floats.Scale(1/floats.Sum(truth), truth)
	result := fitBalls(t, discs, truth, core.Settings{})
	if inner := floats.Sum(massesIn(t, result.Distribution, middles...)); result.PriorKind != core.EvenPrior || math.Abs(inner-0.25) > 0.015 {
		t.Errorf("under the %v prior, the inner quarters hold %v", result.PriorKind, inner)
	}
	for i, mass := range massesIn(t, result.Distribution, discs...) {
		if math.Abs(mass/truth[i]-1) > 0.001 {
			t.Fatalf("disc %d holds %v, for %v", i, mass, truth[i])
		}
	}
}

func TestAPartitionGetsMorePointsUnlessTheUserLimitsThem(t *testing.T) {
	discs, truth := []ball.Ball{disc(6, 0, 1)}, []float64{0.5}
	for k := range 20 {
		discs, truth = append(discs, disc(-3*float64(k), 0, 1)), append(truth, 0.025)
	}
	for _, c := range []struct{ limit, fewest, most int }{{0, 39000, 41000}, {5000, 4000, 5000}} {
		result := fitBalls(t, discs, truth, core.Settings{MaxPoints: c.limit})
		inner := massesIn(t, result.Distribution, disc(6, 0, 0.5))[0]
		if size := len(result.Weights); size < c.fewest || size > c.most || math.Abs(inner-0.125) > 0.015 {
			t.Errorf("limit %d: there are %d points, and a quarter of the first disc holds %v", c.limit, size, inner)
		}
	}
}

func TestATilingIsKnownWithFewerPointsThanTiles(t *testing.T) {
	var discs []ball.Ball
	for k := range 1000 {
		discs = append(discs, disc(float64(k), 0, 0.49))
	}
	if got := fitBalls(t, discs, slices.Repeat([]float64{0.001}, 1000), core.Settings{Delta: 0.2}).PriorKind; got != core.EvenPrior {
		t.Errorf("got the %v prior", got)
	}
}

// labelled draws balls around rows, and counts the rows in them.
func labelled(t *testing.T, rows core.Distribution, count int, radius float64, rng *rand.Rand) ([]ball.Ball, []float64) {
	var balls []ball.Ball
	for range count {
		balls = append(balls, ball.Ball{Centre: rows.Points.At(rng.IntN(len(rows.Weights))), Radius: radius * (0.2 + rng.Float64())})
	}
	truth := massesIn(t, rows, balls...)
	for i := range truth {
		truth[i] = min(truth[i], 1)
	}
	return balls, truth
}

func tableOf(count, dim int, coordinate func(point []float64, j int) float64) core.Distribution {
	rows := core.Distribution{Points: core.MakePoints(dim, count), Weights: slices.Repeat([]float64{1 / float64(count)}, count)}
	for p := range count {
		for j := range dim {
			rows.Points.At(p)[j] = coordinate(rows.Points.At(p), j)
		}
	}
	return rows
}

// onALine is rows near the diagonal of the unit cube.
func onALine(count, dim int, rng *rand.Rand) core.Distribution {
	return tableOf(count, dim, func(point []float64, j int) float64 {
		if j == 0 {
			return rng.Float64()
		}
		return point[0] + 0.01*rng.NormFloat64()
	})
}

func TestLeftOutQueriesChooseThePrior(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	even := tableOf(50_000, 3, func([]float64, int) float64 { return rng.Float64() })
	for want, rows := range map[core.PriorKind]core.Distribution{core.EvenPrior: even, core.LearnedPrior: onALine(5000, 3, rng)} {
		balls, truth := labelled(t, rows, 60, 0.2, rand.New(rand.NewPCG(2, 2)))
		if got := fitBalls(t, balls, truth, core.Settings{}).PriorKind; got != want {
			t.Errorf("got the %v prior, for the %v", got, want)
		}
	}
}

func TestEverySmallQueryGetsItsRows(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	rng := rand.New(rand.NewPCG(1, 1))
	rows := onALine(20_000, 5, rng)
	balls, truth := labelled(t, rows, 500, 0.015, rng)
	for limit, factor := range map[int]float64{0: 1.1, 6000: 1.5} {
		result := fitBalls(t, balls, truth, core.Settings{MaxPoints: limit})
		for i, mass := range massesIn(t, result.Distribution, balls...) {
			if ratio := mass / truth[i]; max(ratio, 1/ratio) > factor {
				t.Fatalf("limit %d: ball %d holds %v, for %v", limit, i, mass, truth[i])
			}
		}
		if limit > 0 && len(result.Weights) > limit {
			t.Errorf("there are %d points, past the limit of %d", len(result.Weights), limit)
		}
	}
}

// margins is the workload of the two margins of a table on whole numbers.
func margins(rows, columns []float64) boxWorkload {
	w := boxWorkload{truth: slices.Concat(rows, columns), domain: core.Interval{Min: 0, Max: 2}, integer: true}
	for j, margin := range [][]float64{rows, columns} {
		for k := range margin {
			box := rect.Box{core.Everything(), core.Everything()}
			box[j] = core.Interval{Min: float64(k), Max: float64(k)}
			w.boxes = append(w.boxes, box)
		}
	}
	return w
}

func cellOf(d core.Distribution, x, y float64) float64 {
	return massWhere(d, func(p []float64) bool { return p[0] == x && p[1] == y })
}

func TestAGivenPriorKeepsItsOdds(t *testing.T) {
	prior := core.Distribution{Points: core.Points{Dim: 2, Coords: []float64{0, 0, 0, 1, 1, 0, 1, 1}}, Weights: []float64{0.4, 0.1, 0.1, 0.4}}
	for _, skip := range []bool{false, true} {
		result := margins([]float64{0.7, 0.3}, []float64{0.2, 0.8}).fit(t, core.Settings{Prior: prior, SkipSmoothing: skip})
		d := result.Distribution
		odds := cellOf(d, 0, 0) * cellOf(d, 1, 1) / (cellOf(d, 0, 1) * cellOf(d, 1, 0))
		if result.PriorKind != core.GivenPrior || math.Abs(odds-16) > 0.01 || result.Error > 1e-6 || len(d.Weights) != 4 {
			t.Errorf("under the %v prior, %d points have the odds ratio %v and the error %v", result.PriorKind, len(d.Weights), odds, result.Error)
		}
	}
	if prior.Weights[0] != 0.4 {
		t.Error("the fit changed the prior")
	}
}

func TestOnlyALabelOverrulesAGivenPrior(t *testing.T) {
	diagonal := core.Distribution{Points: core.Points{Dim: 2, Coords: []float64{0, 0, 1, 1}}, Weights: []float64{0.5, 0.5}}
	for name, c := range map[string]struct {
		rows, columns []float64
		want          [3][2]float64
	}{
		"zeros that can stay":       {[]float64{0.3, 0.7}, []float64{0.3, 0.7}, [3][2]float64{{0.3, 0}, {0, 0.7}}},
		"a cell that must open":     {[]float64{0.3, 0.7}, []float64{0.1, 0.9}, [3][2]float64{{0.1, 0.2}, {0, 0.7}}},
		"a value that it never has": {[]float64{0.3, 0.5, 0.2}, []float64{0.4, 0.6}, [3][2]float64{{0.3, 0}, {0, 0.5}, {0.1, 0.1}}},
	} {
		d := margins(c.rows, c.columns).fit(t, core.Settings{Prior: diagonal}).Distribution
		for x, row := range c.want {
			for y, want := range row {
				if got := cellOf(d, float64(x), float64(y)); math.Abs(got-want) > 1e-4 {
					t.Errorf("%s: cell (%d, %d) holds %v, for %v", name, x, y, got, want)
				}
			}
		}
	}
}

func TestContradictoryLabelsStillSpreadEvenly(t *testing.T) {
	result := fitBalls(t, []ball.Ball{disc(0, 0, 1), disc(5, 0, 1)}, []float64{0.6, 0.6}, core.Settings{})
	got := massesIn(t, result.Distribution, disc(0, 0, 0.5), disc(5.5, 0, 0.5))
	if math.Abs(floats.Sum(got)-0.25) > 0.01 || result.LowerBound < 0.099 {
		t.Errorf("a quarter of each disc holds %v, with %+v", got, result.Bracket)
	}
}

func TestABadPriorIsRefused(t *testing.T) {
	prior := core.Distribution{Points: core.Points{Dim: 1, Coords: []float64{0}}, Weights: []float64{1}}
	_, err := core.Fit(t.Context(), margins([]float64{1}, []float64{1}).problem(t), core.Settings{Prior: prior})
	if err == nil || err.Error() != "the prior must have 2 coordinates and one weight for each point" {
		t.Errorf("got %v", err)
	}
}
