package polygon

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/selfit-dev/selfit/core"
)

// middles returns a number between each two of some, which it sorts.
func middles(numbers []*big.Rat) (between []*big.Rat) {
	slices.SortFunc(numbers, (*big.Rat).Cmp)
	for k := 1; k < len(numbers); k++ {
		if numbers[k-1].Cmp(numbers[k]) != 0 {
			sum := new(big.Rat).Add(numbers[k-1], numbers[k])
			between = append(between, sum.Quo(sum, big.NewRat(2, 1)))
		}
	}
	return between
}

// setsByBruteForce returns every set of shapes, as bits, that has some area to itself. It cuts the
// plane wherever two lines cross, and tests a point between each two lines in each slab.
func setsByBruteForce(shapes []shape) map[int]bool {
	var exact []exactShape
	var lines []line
	for _, s := range shapes {
		exact = append(exact, s.exactly())
		lines = append(lines, slices.Concat(s.exactly()...)...)
	}
	var cuts []*big.Rat
	for k, l := range lines {
		cuts = append(cuts, l.start, l.end)
		for _, m := range lines[:k] {
			if closing := new(big.Rat).Sub(l.slope, m.slope); closing.Sign() != 0 {
				if x := closing.Quo(new(big.Rat).Sub(m.offset, l.offset), closing); l.spans(x) && m.spans(x) {
					cuts = append(cuts, x)
				}
			}
		}
	}
	sets := map[int]bool{0: true}
	for _, x := range middles(cuts) {
		var heights []*big.Rat
		for _, l := range lines {
			if l.spans(x) {
				heights = append(heights, l.at(x))
			}
		}
		for _, y := range middles(heights) {
			set := 0
			for i, s := range exact {
				if s.holds(x, y) {
					set |= 1 << i
				}
			}
			sets[set] = true
		}
	}
	return sets
}

func mustProve(t testing.TB, f *family, weights []float64) core.DepthAnswer {
	t.Helper()
	answer, err := f.Deepest(t.Context(), core.DepthQuery{Weights: weights, Oracle: core.OracleExact, Prove: true})
	if err != nil {
		t.Fatal(err)
	}
	return answer
}

// hasSet asks the oracle whether some point is in just the given regions.
func hasSet(t *testing.T, f *family, set int) bool {
	weights := make([]float64, f.Len())
	var best float64
	for i := range weights {
		weights[i] = float64(2*(set>>i&1) - 1)
		best += max(weights[i], 0)
	}
	return mustProve(t, f, weights).Bound >= best
}

func TestBoundsCoverJustTheCellsThatExist(t *testing.T) {
	const count = 4
	seeds := 60
	if testing.Short() {
		seeds = 10
	}
	for seed := range uint64(seeds) {
		random := rand.New(rand.NewPCG(seed, 0))
		corner := tenths(random)
		if seed%3 == 0 { // edges that miss each other by a last bit
			corner = func() point {
				p := tenths(random)()
				return point{math.Nextafter(p.x+1, float64(random.IntN(2)*2)), p.y + 1}
			}
		}
		shapes := randomShapes(random, count, corner)
		shapes[0] = shapes[1][:1] // so that some sets are surely missing
		want := setsByBruteForce(shapes)
		f := mustRead(t, []core.ReadOptions{projected, inDegrees}[seed%2], textsOf(shapes)...)
		for set := range 1 << count {
			if hasSet(t, f, set) != want[set] {
				t.Fatalf("seed %d: whether a point is in just the shapes %04b should be %v; they are %v", seed, set, want[set], shapes)
			}
		}
	}
}

func TestACrossingLiesBetweenItsFloats(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 0))
	for range 2000 {
		// Edges of many lengths and slopes, near the origin and far from it.
		offset := math.Pow(1000, float64(random.IntN(3))) - 1
		width, height := math.Ldexp(1, -random.IntN(20)), math.Ldexp(1, -random.IntN(40))
		y := func(level float64) float64 { return 1 + height*(level+random.Float64()) }
		left, right := offset+width*random.Float64(), offset+width*(1+random.Float64())
		rising := &segment{edge: edge{point{left, y(0)}, point{right, y(2)}}}
		falling := &segment{edge: edge{point{left, y(2)}, point{right, y(0)}}}
		if c := newCrossing(rising, falling); fraction(c.least).Cmp(c.exactX()) > 0 || fraction(c.most).Cmp(c.exactX()) < 0 {
			t.Fatalf("%v and %v do not cross between %v and %v", rising.edge, falling.edge, c.least, c.most)
		}
	}
}

func TestNoPointBeatsTheBoundOnTheGlobe(t *testing.T) {
	var places []point
	for k := range 49 * 25 {
		places = append(places, point{7.5*float64(k%49) - 180, 7.5*float64(k/49) - 90})
	}
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 1))
		corner := func() point { return point{float64(60*random.IntN(7) - 180), float64(45*random.IntN(5) - 90)} }
		options := inDegrees
		options.Domains = []map[string]core.Interval{
			nil, {"lng": {Min: 120, Max: 240}}, {"lat": {Min: 45, Max: 90}, "lng": {Min: 0, Max: 180}}, {"lng": {Min: 60, Max: 60}},
		}[seed%4]
		f := mustRead(t, options, textsOf(randomShapes(random, 4, corner))...)
		inside := f.contains(t, places...)
		seen := make(map[int]bool)
		for k, p := range places {
			set := 0
			for i := range f.Len() {
				if inside.Get(i, k) {
					set |= 1 << i
				}
			}
			if inDomain := f.domain().holds(p) || f.domain().holds(point{p.x + 360, p.y}); inDomain && !seen[set] {
				seen[set] = true
				if !hasSet(t, f, set) {
					t.Fatalf("seed %d: the bound misses %v, which is in the shapes %04b", seed, p, set)
				}
			}
		}
	}
}

func TestTheBoundIsReachedAmongManyNeighbours(t *testing.T) {
	f := mustRead(t, inDegrees, patchwork(24)...)
	random := rand.New(rand.NewPCG(1, 2))
	weights := make([]float64, f.Len())
	for i := range weights {
		weights[i] = random.NormFloat64()
	}
	want := 0.0
	for i := range 24 * 24 {
		want = max(want, weights[i]+weights[24*24+i/24/8*3+i%24/8])
	}
	if answer := mustProve(t, f, weights); answer.Depth != want || answer.Bound != want {
		t.Errorf("got the depth %v and the bound %v, want %v", answer.Depth, answer.Bound, want)
	}
}

func TestNeighboursCannotBothHoldMostRows(t *testing.T) {
	for _, texts := range [][]string{
		{"POLYGON ((0 0, 1 0, 1 1, 0 1))", "POLYGON ((1 0, 2 0, 2 1, 1 1))"},
		{"POLYGON ((0 0, 1 3, 0 3))", "POLYGON ((0 0, 1 0, 1 3, 0.1 0.3))"},
		{"POLYGON ((170 0, -170 10, 170 10))", "POLYGON ((170 0, 190 0, 190 10))"},
	} {
		problem := core.Problem{Family: mustRead(t, inDegrees, texts...), Selectivities: []float64{0.6, 0.6}}
		result, err := core.Fit(t.Context(), problem, core.Settings{MaxPoints: 200})
		if err != nil {
			t.Fatal(err)
		}
		if !result.Certified || result.LowerBound > 0.1 || result.LowerBound < 0.1-result.Delta {
			t.Errorf("%q: got the bound %v and the error %v, want 0.1", texts, result.LowerBound, result.Error)
		}
	}
}

func TestTooManyCellsLeaveAValidBound(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 0))
	texts := textsOf(randomShapes(random, 6, func() point { return point{random.Float64(), random.Float64()} }))
	weights := []float64{1, -2, 3, 1, -1, 2}
	want := mustProve(t, mustRead(t, projected, texts...), weights)
	f := mustRead(t, projected, texts...)
	f.arrangement.Store(&arrangement{tangled: true})
	if got := mustProve(t, f, weights); got.Depth != want.Depth || got.Bound < want.Bound {
		t.Errorf("got the depth %v and the bound %v, want %v", got.Depth, got.Bound, want.Bound)
	}
}

func BenchmarkArrange(b *testing.B) {
	f := mustRead(b, inDegrees, patchwork(56)...)
	for b.Loop() {
		f.arrangement.Store(nil)
		if _, err := f.arrange(b.Context()); err != nil {
			b.Fatal(err)
		}
	}
}
