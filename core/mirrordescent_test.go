package core

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/selfit-dev/selfit/internal/base/kernel"
)

func randomWeights(rng *rand.Rand, count int) []float64 {
	weights := make([]float64, count)
	for i := range weights {
		weights[i] = rng.ExpFloat64()
	}
	normalize(weights)
	return weights
}

// plainly hides that an objective is quadratic.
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
	reach := func(f objective) []float64 {
		var d descent
		if err := d.run(t.Context(), &inside, f, slices.Clone(start), 30); err != nil {
			t.Fatal(err)
		}
		return d.estimates
	}
	objective := newWhitened(truth, 1e-4)
	slow := L1.Of(reach(objective), truth)
	objective.decorrelate(&inside, start, 15, rng)
	if fast, plain := reach(objective), reach(plainly{objective}); !floats.EqualApprox(fast, plain, 1e-6) || L1.Of(fast, truth) > slow/2 {
		t.Errorf("the error is %v with the shortcut, %v without, and %v with no damping", L1.Of(fast, truth), L1.Of(plain, truth), slow)
	}
}
