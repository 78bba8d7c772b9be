package model_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
)

func answersTo(t *testing.T, m *model.Model, texts ...string) []model.Answer {
	t.Helper()
	answers, err := m.Answers(t.Context(), conditions(t, m.Space, texts...))
	if err != nil {
		t.Fatal(err)
	}
	return answers
}

// townRows is from 40 to 160, and 100 on average.
func townRows(k int) float64 { return 100 + 6*math.Round(10*math.Sin(float64(k-40)*2*math.Pi*7/60)) }

// towns has each town in one county, and asks about the first half of those pairs.
func towns() *counts {
	c := &counts{total: 6000}
	for k := range 60 {
		rows := townRows(k)
		c.add(rows, "town = 't%d'", k)
		c.add(rows, "county = 'c%d'", k)
		for repeat := 0; repeat < 3 && k < 30; repeat++ {
			c.add(rows, []string{"town = 't%d' AND county = 'c%d'", "county IN ('c%d') AND town = 't%d'"}[repeat%2], k, k)
		}
	}
	return c
}

var calibrated = model.Settings{Settings: core.Settings{MaxPoints: 2000}, Calibrate: true}

func TestCalibrationLearnsThatPeopleAskAboutWhatExists(t *testing.T) {
	m := towns().fit(t, calibrated)
	// Repeats that were split between folds would have hidden the plain estimates' error.
	if h, ok := m.HeldOut(); !ok || !h.Corrected || h.Metrics.Queries != 150 || h.Plain.Q95 < 20 || h.Metrics.Q95 > 3 {
		t.Errorf("got %+v", h)
	}
	plain := rowsOf(t, m.Uncalibrated(), "town = 't40' AND county = 'c40'", "town = 't4' AND county = 'c4'")
	answers := answersTo(t, m, "town = 't40' AND county = 'c40'", "county = 'c4' AND town = 't4'", "town = 't1' AND town = 't2'")
	if a := answers[0]; plain[0] > 20 || !a.HasRange || a.Estimate*6000 < 40 {
		t.Errorf("a new pair has %v rows, and then %+v", plain[0], a)
	}
	held := 0
	for k := 30; k < 60; k++ {
		a := answersTo(t, m, fmt.Sprintf("town = 't%d' AND county = 'c%d'", k, k))[0]
		if a.Low*6000 <= townRows(k) && townRows(k) <= a.High*6000 {
			held++
		}
	}
	if held < 24 {
		t.Errorf("the 90%% ranges hold %d of 30 new pairs", held)
	}
	if a := answers[1]; math.Abs(a.Estimate*6000-plain[1]) > 1e-9 || a.High > 1.02*a.Low {
		t.Errorf("a pair that the workload answers has %v rows, and then %+v", plain[1], a)
	}
	if a := answers[2]; a.High != 0 {
		t.Errorf("an impossible condition has %+v", a)
	}
}

func TestRangesHoldNineInTenWithAndWithoutADensity(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	train, _ := orders(1, 400)
	unseen, _ := orders(2, 1000)
	for _, skip := range []bool{false, true} {
		settings := calibrated
		settings.SkipDensity = skip
		m := train.fit(t, settings)
		got := model.EvaluateRanges(answersTo(t, m, unseen.conditions...), unseen.problem(t).Selectivities, m.TotalRows)
		if got.Queries != 1000 || got.Held < 0.85 || got.Held > 0.98 || got.MedianWidth > 1.3 {
			t.Errorf("without a density %v: got %+v", skip, got)
		}
	}
}

func TestNoCorrectionWhereItDoesNotHelpAndNoRangesFromAFewQueries(t *testing.T) {
	rng, c := rand.New(rand.NewPCG(1, 1)), &counts{total: 1e6}
	for k := range 90 {
		c.add(math.Round(1000*math.Exp(rng.NormFloat64()/4)), "sku = 's%d'", k)
	}
	if h, ok := c.fit(t, calibrated).HeldOut(); !ok || h.Corrected || h.Metrics != h.Plain {
		t.Errorf("got %+v", h)
	}
	few := &counts{total: 1000}
	for k := range 100 {
		few.add(50, "sku = 's%d'", k%10)
	}
	if m := few.fit(t, calibrated); m.Answerer() != model.Density {
		t.Errorf("ten different queries gave a %v model", m.Answerer())
	}
}

func TestEveryModelSaysWhenItGuesses(t *testing.T) {
	c := &counts{total: 1000}
	c.add(300, "state = 'NY' AND ticket BETWEEN 1 AND 500")
	c.add(200, "state = 'Illinois' AND ticket > 1000")
	c.add(10, "fee IS NULL")
	beyond := model.Guess{Kind: model.BeyondWorkload, Column: "ticket", From: "1", To: "1001"}
	unseen := func(value, suggestion string) []model.Guess {
		return []model.Guess{{Kind: model.UnseenCategory, Column: "state", Value: value, Suggestion: suggestion}}
	}
	for _, skip := range []bool{false, true} {
		m := c.fit(t, model.Settings{Settings: core.Settings{SkipSmoothing: true}, SkipDensity: skip})
		for condition, want := range map[string][]model.Guess{
			"state = 'ny'": unseen("ny", "NY"), "state <> 'Ilinois'": unseen("Ilinois", "Illinois"), "state IN ('NY', 'NJ')": unseen("NJ", ""),
			"ticket > 1010": {beyond}, "ticket < 0 OR ticket > 2000": {beyond},
			"ticket > 1000": nil, "ticket BETWEEN 600 AND 700": nil, "ticket IS NULL": nil, "ticket IS NOT NULL": nil, "fee IS NOT NULL": nil,
		} {
			if got := answersTo(t, m, condition)[0].Guesses; !reflect.DeepEqual(got, want) {
				t.Errorf("%s: got %v, want %v", condition, got, want)
			}
		}
	}
}

// This file stands for the models that users have saved. Never change it.
const savedCalibrated = "testdata/format1/calibrated.json"

func TestASavedCalibratedModelKeepsItsAnswers(t *testing.T) {
	m, err := model.Load(savedCalibrated)
	if err != nil {
		t.Fatal(err)
	}
	for condition, want := range map[string][3]float64{
		"town = 't20' AND county = 'c20'":    {0.0400004278, 0.0422989655, 0.0797828626},
		"town = 't2' AND county = 'c2'":      {0.0416219767, 0.0416306372, 0.041662779},
		"price = 7.25":                       {0.0411819937, 0.0435480757, 0.0821334665},
		"price > 30 OR town IN ('t3', 't9')": {0.0416252217, 0.048287814, 0.0573653666},
	} {
		a := answersTo(t, m, condition)[0]
		for k, got := range []float64{a.Low, a.Estimate, a.High} {
			if math.Abs(got-want[k]) > 1e-6*want[k] {
				t.Errorf("%s: got %+v, want %v", condition, a, want)
			}
		}
	}
}

func TestDamagedPartsAreRefused(t *testing.T) {
	whole, err := os.ReadFile(savedCalibrated)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ old, damaged, want string }{
		{`"point_share":0`, `"point_share":2`, "share of the points"},
		{`"density": {"error":`, `"density": {"error":1,"was":`, "marked as certified"},
		{`"density": {`, `"was": {`, "which the model lacks"},
		{`"starts":[`, `"starts":[-1.7976931348623157e308,`, "one entry for each cell"},
		{`"masses":[0`, `"masses":[-1,0`, "each cell"},
		{`"groups":[0`, `"groups":[1`, "from 0 up"},
		{`"multipliers":[[`, `"multipliers":[[1,`, "for each component"},
		{`"features":[`, `"features":[999,`, "wrong shape"},
		{`"kinds":[`, `"kinds":[{"low":1},`, "must hold the estimate"},
		{`"asked":"`, `"asked":"?`, "keys"},
		{`"covered": [`, `"covered": [[1],`, "two ends"},
	} {
		if _, err := model.Read(strings.NewReader(strings.Replace(string(whole), c.old, c.damaged, 1))); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %s: got %v, want %q", c.damaged, err, c.want)
		}
	}
}
