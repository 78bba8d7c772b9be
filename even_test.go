package selfit_test

import (
	"math"
	"testing"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
)

// Where a workload says no more than that a shape holds some rows, each part of the shape gets
// its share by area.
func TestShapesAreFilledEvenly(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	const discs, caps, boxes = "x,y,radius", "lat,lng,radius_km", "x_min,x_max,y_min,y_max"
	quarters := []string{discs, "0,0,1", "1,0,1", "0,-1,1"}
	for name, c := range map[string]struct {
		family, askedIn   string
		workload, queries []string
		want              float64
	}{
		"a disc":             {"ball", "ball", []string{discs + ",selectivity", "0,0,2,1"}, quarters, 0.25},
		"a plugin's disc":    {"disc", "disc", []string{discs + ",selectivity", "0,0,2,1"}, quarters, 0.25},
		"the halves of one":  {"ball", "rect", []string{discs + ",selectivity", "0,0,1,0.4", "7,0.8,1,0.6"}, []string{boxes, "-1,1,0,1", "-1,0,-1,1"}, 0.2},
		"a cap near a pole":  {"geocap", "geocap", []string{caps + ",selectivity", "70,20,800,1"}, []string{caps, "70,20,400", "73.59,20,400", "66.41,20,400"}, 0.25},
		"a square's density": {"rect", "rect", []string{boxes + ",selectivity", "-2,2,-2,2,1"}, []string{boxes, "-1,1,-1,1", "0,2,0,2"}, 0.25},
		"a square's points":  {"rect", "ball", []string{boxes + ",selectivity", "-2,2,-2,2,1"}, quarters, math.Pi / 16},
	} {
		for seed := range uint64(3) {
			m := fit(t, selfit.Options{Family: c.family}, model.Settings{Settings: core.Settings{Seed: 1 + seed}}, text(c.workload...))
			for i, answer := range must(m.EstimateFile(t.Context(), selfit.Options{Family: c.askedIn}, text(c.queries...))).Answers {
				if math.Abs(answer.Estimate-c.want) > 0.01 || !m.Certified || m.PriorKind != core.EvenPrior {
					t.Errorf("%s, seed %d: under the %v prior, %s holds %v, for %v", name, 1+seed, m.PriorKind, c.queries[i+1], answer.Estimate, c.want)
				}
			}
		}
	}
}
