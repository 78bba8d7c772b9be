package core

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/selfit-dev/selfit/internal/kernel"
)

func randomWeights(rng *rand.Rand, count int) []float64 {
	weights := make([]float64, count)
	for i := range weights {
		weights[i] = rng.ExpFloat64()
	}
	normalize(weights)
	return weights
}

func TestLargestAgreesWithSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		scores := make([]float64, 1+rng.IntN(60))
		for i := range scores {
			scores[i] = float64(rng.IntN(21)-10) * math.Pow(10, float64(rng.IntN(7)-3))
		}
		count := rng.IntN(70)
		want := slices.Sorted(slices.Values(scores))
		slices.Reverse(want)
		if got := pick(scores, largest(scores, count)); !slices.Equal(got, want[:min(count, len(want))]) {
			t.Fatalf("the %d largest of %v came out as %v", count, scores, got)
		}
	}
}

// A plain sample of 400 points would be off by about 0.02.
func TestStratifyKeepsTheMassOfBoxes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	space := Space{{Window: Interval{0, 1}}, {Window: Interval{0, 1000}}}
	d := Distribution{MakePoints(2, 20000), randomWeights(rng, 20000)}
	for p := range d.Weights {
		copy(d.Points.At(p), []float64{rng.Float64() * rng.Float64(), 1000 * rng.Float64()})
	}
	thinned := stratify(d, space, 400, rng)
	if len(thinned.Weights) > 400 || len(thinned.Weights) < 390 || math.Abs(sum(thinned.Weights)-1) > 1e-9 {
		t.Fatalf("got %d points of total weight %v", len(thinned.Weights), sum(thinned.Weights))
	}
	var squares float64
	for range 100 {
		x, y := rng.Float64(), 1000*rng.Float64()
		var miss float64
		for sign, from := range map[float64]Distribution{1: d, -1: thinned} {
			for p, weight := range from.Weights {
				if point := from.Points.At(p); point[0] < x && point[1] < y {
					miss += sign * weight
				}
			}
		}
		squares += miss * miss / 100
	}
	if math.Sqrt(squares) > 0.006 {
		t.Errorf("boxes are off by %v", math.Sqrt(squares))
	}
}

func TestMovesStayInTheDomainAndInventNoNull(t *testing.T) {
	space := Space{
		{Domain: Everything(), Window: Interval{-1e300, 1e300}, Nullable: true},
		{Type: Integer, Domain: Interval{0, 200}, Window: Interval{0, 200}},
		{Type: Text, Domain: Interval{0, 4}, Window: Interval{0, 4}, Nullable: true},
		{Domain: Interval{-180, 180}, Window: Interval{-180, 180}, Wraps: true},
		{Domain: Interval{7, 7}, Window: Interval{7, 7}},
	}
	peers := Points{Dim: 5, Coords: []float64{math.MaxFloat64, 0, Null, 180, 7, -5, 200, 4, -179, 7, 1e300, 3, 0, 0, 7}}
	m := newMover(space, rand.New(rand.NewPCG(1, 1)))
	m.imitate(peers)
	point := slices.Clone(peers.At(0))
	for range 20000 {
		if m.move(point, 0.3); !space.Holds(point) || point[0] == Null {
			t.Fatalf("moved to %v", point)
		}
	}
}

// plainly hides that a goal is quadratic.
type plainly struct{ objective }

func (plainly) quadratic() bool { return false }

func TestDescentConvergesAlikeWithTheQuadraticShortcut(t *testing.T) {
	const ranges, points = 60, 400
	rng := rand.New(rand.NewPCG(1, 1))
	rows := NewBitMatrix(ranges, points)
	for r := range ranges {
		for p := rng.IntN(points / 2); p < points-3*r; p++ {
			rows.Set(r, p)
		}
	}
	var inside kernel.Incidence
	if err := inside.Load(ranges, points, func(int, int) (kernel.Rows, error) { return rows, nil }); err != nil {
		t.Fatal(err)
	}
	truth, start := make([]float64, ranges), randomWeights(rng, points)
	inside.Masses(truth, randomWeights(rng, points))
	reach := func(goal objective) []float64 {
		var d descent
		if err := d.run(t.Context(), &inside, goal, slices.Clone(start), 30); err != nil {
			t.Fatal(err)
		}
		return d.estimates
	}
	goal := newWhitened(truth, 1e-4)
	slow := L1.Of(reach(goal), truth)
	goal.decorrelate(&inside, start, 15, rng)
	if fast, plain := reach(goal), reach(plainly{goal}); !floats.EqualApprox(fast, plain, 1e-6) || L1.Of(fast, truth) > slow/2 {
		t.Errorf("the error is %v with the shortcut, %v without, and %v with no damping", L1.Of(fast, truth), L1.Of(plain, truth), slow)
	}
}

// Weak duality, over the estimates of random distributions on random cells.
func TestAWitnessNeverExceedsAnError(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	positive := 0
	for trial := range 3000 {
		loss, n := Loss(trial%3), 1+rng.IntN(4)
		y, truth, cell, estimates := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
		for i := range y {
			y[i], truth[i] = rng.NormFloat64(), rng.Float64()
		}
		depth := math.Inf(-1)
		for _, mass := range randomWeights(rng, 1+rng.IntN(3)) {
			for i := range cell {
				cell[i] = float64(rng.IntN(2))
			}
			depth = max(depth, floats.Dot(y, cell))
			floats.AddScaled(estimates, mass, cell)
		}
		bound := newWitness(loss, y, truth).bound(depth)
		if bound > loss.Of(estimates, truth) {
			t.Fatalf("%v: the bound %v is above the error %v", loss, bound, loss.Of(estimates, truth))
		}
		if bound > 0 {
			positive++
		}
	}
	if positive < 500 {
		t.Errorf("only %d bounds were above 0", positive)
	}
}
