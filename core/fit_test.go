package core_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
)

func TestProgressGoesThroughTheStepsAndOnlyWatches(t *testing.T) {
	w := contradictoryBoxes(2, 20, 0, 1)
	var steps []core.Step
	watched := w.fit(t, core.Settings{MaxPoints: 500, Progress: func(p core.Progress) {
		if !(0 <= p.Done && p.Done <= 1) || p.LowerBound > p.Error+1e-6 {
			t.Errorf("got %+v", p)
		}
		steps = append(steps, p.Step)
	}})
	if want := []core.Step{core.Searching, core.Smoothing, core.Thinning, core.Measuring}; !slices.Equal(slices.Compact(steps), want) {
		t.Errorf("the steps were %v", slices.Compact(steps))
	}
	if plain := w.fit(t, core.Settings{MaxPoints: 500}); !slices.Equal(plain.Weights, watched.Weights) {
		t.Error("watching changed the result")
	}
	if !slices.IsSortedFunc(watched.Trace, func(a, b core.Bracket) int { return a.Round - b.Round }) || len(watched.Trace) < 2 {
		t.Errorf("the trace is %v", watched.Trace)
	}
}

func TestAFitThatIsCutShortReturnsItsBestSoFar(t *testing.T) {
	w := contradictoryBoxes(2, 40, 0, 1)
	for _, step := range []core.Step{core.Searching, core.Smoothing, core.Thinning} {
		for _, limit := range []int{0, 3} {
			ctx, cancel := context.WithCancel(t.Context())
			result, err := core.Fit(ctx, w.problem(t), core.Settings{MaxPoints: limit, Progress: func(p core.Progress) {
				if p.Step == step {
					cancel()
				}
			}})
			cancel()
			if err != nil {
				t.Fatal(err)
			}
			w.check(t, core.L1, result)
			keepsCertificate := step != core.Searching && limit == 0
			if result.Status != core.Interrupted || result.Certified != keepsCertificate || limit > 0 && len(result.Weights) > limit {
				t.Errorf("%v, limit %d: got %v, %+v and %d points", step, limit, result.Status, result.Bracket, len(result.Weights))
			}
		}
	}
}

func TestBadProblemsAndSettingsAreErrors(t *testing.T) {
	good := contradictoryBoxes(1, 2, 0, 1).problem(t)
	labelled := func(labels ...float64) core.Problem { return core.Problem{Family: good.Family, Selectivities: labels} }
	for want, c := range map[string]struct {
		problem  core.Problem
		settings core.Settings
	}{
		"no family":                    {},
		"1 selectivities for 2 ranges": {problem: labelled(0.5)},
		"range 2: the selectivity NaN": {problem: labelled(0.5, math.NaN())},
		"delta is -1":                  {good, core.Settings{Delta: -1}},
		"cannot be negative":           {good, core.Settings{MaxPoints: -1}},
		"warm start must have":         {good, core.Settings{WarmStart: core.Distribution{Weights: []float64{1}}}},
	} {
		if _, err := core.Fit(t.Context(), c.problem, c.settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := core.Fit(ended, good, core.Settings{}); !errors.Is(err, context.Canceled) {
		t.Errorf("an ended context gave %v", err)
	}
}

// boastful understates every depth, and so overstates the lower bound.
type boastful struct{ core.RangeFamily }

func (b boastful) Deepest(ctx context.Context, q core.DepthQuery) (core.DepthAnswer, error) {
	answer, err := b.RangeFamily.Deepest(ctx, q)
	answer.Depth--
	answer.Bound = answer.Depth
	return answer, err
}

func TestABoundThatTheResultBeatsIsAnError(t *testing.T) {
	problem := contradictoryBoxes(2, 20, 0, 1).problem(t)
	problem.Family = boastful{problem.Family}
	if _, err := core.Fit(t.Context(), problem, core.Settings{SkipSmoothing: true}); err == nil || !strings.Contains(err.Error(), "false bound") {
		t.Errorf("got %v", err)
	}
}

func TestALargeWorkloadIsFittedInParts(t *testing.T) {
	requireGuarantee(t, bumpBoxes(5000, 1, 1).fit(t, core.Settings{MaxPoints: 1500, SkipSmoothing: true}), 0)
}
