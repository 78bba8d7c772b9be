package core_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/testaid/optimum"
	"github.com/selfit-dev/selfit/ranges/rect"
)

// bumpBoxes are random boxes in the plane, labelled by a Gaussian at (centre, 1).
func bumpBoxes(count int, centre float64, seed uint64) boxWorkload {
	const spread = 0.3
	w := contradictoryBoxes(2, count, 0, seed)
	w.domain = core.Everything()
	for i, box := range w.boxes {
		w.truth[i] = 1
		for j, mean := range []float64{centre, 1} {
			w.truth[i] *= (math.Erf((box[j].Max-mean)/spread/math.Sqrt2) - math.Erf((box[j].Min-mean)/spread/math.Sqrt2)) / 2
		}
	}
	return w
}

func (w boxWorkload) rms(d core.Distribution) float64 {
	return math.Sqrt(optimum.Error(core.L2, w.estimates(d), w.truth))
}

func TestSmoothingHelpsOnUnseenQueries(t *testing.T) {
	train, unseen := bumpBoxes(150, 1, 1), bumpBoxes(200, 1, 2)
	bare, smooth := train.fit(t, core.Settings{SkipSmoothing: true}), train.fit(t, core.Settings{})
	requireGuarantee(t, smooth, 0)
	if before, after := unseen.rms(bare.Distribution), unseen.rms(smooth.Distribution); after > before/2 {
		t.Errorf("smoothing took the error on unseen queries only from %v to %v", before, after)
	}
	if len(smooth.Weights) > 32000+20*len(train.boxes) { // each small query may add some
		t.Errorf("the result has %d points", len(smooth.Weights))
	}
}

func TestSmoothingKeepsTheCertificateAndIgnoresNoise(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	const noise = 0.02
	train, unseen, random := bumpBoxes(300, 1, 1), bumpBoxes(200, 1, 2), rand.New(rand.NewPCG(1, 1))
	for i := range train.truth {
		train.truth[i] = min(max(train.truth[i]+noise*random.NormFloat64(), 0), 1)
	}
	for _, loss := range guaranteedLosses {
		bare := train.fit(t, core.Settings{Loss: loss, SkipSmoothing: true})
		smooth := train.fit(t, core.Settings{Loss: loss, MaxPoints: 4000})
		before, after := unseen.rms(bare.Distribution), unseen.rms(smooth.Distribution)
		if !smooth.Certified || smooth.LowerBound == 0 || after > min(before, noise) {
			t.Errorf("%v: got %+v, and the error on clean queries went from %v to %v", loss, smooth.Bracket, before, after)
		}
	}
}

func TestSmoothingLeavesAnEmptyRangeEmpty(t *testing.T) {
	w := boxWorkload{boxes: []rect.Box{{{Min: 0, Max: 2}}, {{Min: 0.5, Max: 1.5}}}, truth: []float64{1, 0}, domain: core.Everything()}
	if got := w.estimates(w.fit(t, core.Settings{}).Distribution); got[1] > 1e-7 {
		t.Errorf("the range that matched no row holds %v", got[1])
	}
}

func TestAHardLimitHolds(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	w := bumpBoxes(100, 1, 1)
	for _, skip := range []bool{false, true} {
		for limit, want := range map[int]core.Status{1: core.SizeLimited, 5: core.SizeLimited, 150: core.Converged, 1000: core.Converged} {
			result := w.fit(t, core.Settings{MaxPoints: limit, SkipSmoothing: skip})
			if len(result.Weights) > limit || result.Status != want || result.Certified != (want == core.Converged) {
				t.Errorf("limit %d, unsmoothed %v: got %d points, %v and %+v", limit, skip, len(result.Weights), result.Status, result.Bracket)
			}
		}
	}
}

func TestTheDefaultLimitFollowsDelta(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	for _, skip := range []bool{false, true} {
		result := bumpBoxes(500, 1, 1).fit(t, core.Settings{Delta: 0.2, SkipSmoothing: skip})
		if len(result.Weights) > 100 || !result.Certified {
			t.Errorf("unsmoothed %v: got %d points and %+v", skip, len(result.Weights), result.Bracket)
		}
	}
}

func TestAFewQueriesGiveAFewPoints(t *testing.T) {
	if result := bumpBoxes(3, 1, 1).fit(t, core.Settings{SkipSmoothing: true}); len(result.Weights) > 16 {
		t.Errorf("three boxes make at most 8 cells, but the result has %d points", len(result.Weights))
	}
}

func TestAWarmStartSavesWorkAndFollowsDrift(t *testing.T) {
	var coldWork int
	counting := func(work *int) func(core.Progress) { return func(core.Progress) { *work++ } }
	earlier := bumpBoxes(300, 1, 1).fit(t, core.Settings{Progress: counting(&coldWork)})
	kept := floats.Sum(earlier.Points.Coords) + floats.Max(earlier.Weights)
	for centre, mostWork := range map[float64]int{1.005: coldWork / 2, 0.5: 2 * coldWork} {
		var work int
		result := bumpBoxes(300, centre, 3).fit(t, core.Settings{WarmStart: earlier.Distribution, Progress: counting(&work)})
		requireGuarantee(t, result, 0)
		if rms := bumpBoxes(200, centre, 2).rms(result.Distribution); work > mostWork || rms > 0.006 {
			t.Errorf("centre %v: %d rounds and generations, against %d from cold, left the error %v", centre, work, coldWork, rms)
		}
	}
	if floats.Sum(earlier.Points.Coords)+floats.Max(earlier.Weights) != kept {
		t.Error("the fit changed the warm start")
	}
}
