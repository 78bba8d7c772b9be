package model_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/model"
)

// grades returns ranges on a and b, or on b and c, of 5,000 rows in which a and c are equal.
func grades(seed uint64, count int) *counts {
	rng, c := rand.New(rand.NewPCG(seed, 1)), &counts{total: 5000}
	for k := range count {
		from, width, most := rng.IntN(50), 5+rng.IntN(45), 4+rng.IntN(46)
		c.add(float64(width*(most+1)), "%c BETWEEN %d AND %d AND b <= %d", "ac"[k%2], from, from+width-1, most)
	}
	return c
}

func TestAQueryUnlikeTheWorkloadGetsThePlainEstimateAndNoRange(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	train := grades(1, 200)
	for _, skip := range []bool{false, true} {
		settings := calibrated
		settings.SkipDensity = skip
		m := train.fit(t, settings)
		for condition, reason := range map[string]string{
			"a BETWEEN 10 AND 30 AND c BETWEEN 10 AND 30": `"a" together with "c"`,
			"a = 20 AND b <= 30":                          `"a" in an equality`,
			"a IN (20, 25) AND b <= 30":                   `"a" in a list`,
			"a <> 20 AND b <= 30":                         `"a" in <> or NOT IN`,
			"a IS NOT NULL AND b <= 30":                   `"a" in a test for NULL`,
			"a BETWEEN 10 AND 30 OR b <= 30":              "by OR",
			"b <= 30":                                     "named 1 column",
		} {
			a, plain := answersTo(t, m, condition)[0], answersTo(t, m.Uncalibrated(), condition)[0]
			if !a.Unlike() || !strings.Contains(a.Guesses[0].String(), reason) ||
				a.HasRange || a.Low != 0 || a.High != 1 || a.Estimate != plain.Estimate {
				t.Errorf("%s: got %+v, want %q and the estimate %v", condition, a, reason, plain.Estimate)
			}
		}
		unlike := 0
		answers := answersTo(t, m, append(grades(2, 1000).conditions, train.conditions...)...)
		for _, a := range answers {
			if a.Unlike() {
				unlike++
			}
		}
		if unlike > 5 || m.LookBlind(answers) {
			t.Errorf("without a density %v: %d queries like the workload's are taken for others", skip, unlike)
		}
	}
}

func TestNewPairsAreLikeAWorkloadThatIsFullOfThem(t *testing.T) {
	c := &counts{total: 1000}
	for k := range 40 {
		c.add(250, "x%d <= 5 AND x%d <= 5", k%10, (k+1+k/10)%10)
	}
	if a := answersTo(t, c.fit(t, calibrated), "x0 <= 5 AND x5 <= 5")[0]; !a.HasRange {
		t.Errorf("got %+v", a)
	}
}

func TestRangesFailOnlyIfTheyMissClearlyTooOften(t *testing.T) {
	for r, want := range map[model.RangeMetrics]bool{
		{}: false, {Queries: 10, Held: 0.7}: false, {Queries: 100000, Held: 0.885}: false,
		{Queries: 10, Held: 0.4}: true, {Queries: 500, Held: 0.84}: true,
	} {
		if r.Failed() != want {
			t.Errorf("%+v: want %v", r, want)
		}
	}
}
