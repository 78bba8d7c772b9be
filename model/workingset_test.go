package model_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
	"github.com/selfit-dev/selfit/ranges/rect"
)

// The density is refined on only some of a large workload's queries, and must still meet the
// few that are all that is known of their columns.
func TestLoneQueriesAmongVeryManyAreMet(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	const many = 120_000
	rng := rand.New(rand.NewPCG(1, 1))
	all := core.Everything()
	var boxes []rect.Box
	var truth []float64
	for range many {
		a, b := rng.Float64(), rng.Float64()
		boxes = append(boxes, rect.Box{{Min: min(a, b), Max: max(a, b)}, all, all})
		truth = append(truth, math.Abs(a*a-b*b))
	}
	boxes = append(boxes, rect.Box{all, {Min: 0, Max: 0.1}, all}, rect.Box{all, {Min: 0.5, Max: 1}, all}, rect.Box{all, all, {Min: 0.2, Max: 0.9}})
	truth = append(truth, 0.7, 0.02, 0.1)
	family, err := rect.New([]string{"x", "y", "z"}, boxes, core.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	m, err := model.Fit(t.Context(), core.Problem{Family: family, Selectivities: truth}, model.Settings{})
	if err != nil || !m.Certified || m.Answerer() != model.Density {
		t.Fatalf("got %+v, %v", m.Bracket, err)
	}
	for i := many; i < len(boxes); i++ {
		if got := model.NewEstimator(m).Estimate(boxes[i]); math.Abs(got/truth[i]-1) > 0.02 {
			t.Errorf("%v holds %v, for %v", boxes[i], got, truth[i])
		}
	}
}
