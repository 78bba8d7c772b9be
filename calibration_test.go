package selfit_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
)

var calibrating = model.Settings{Settings: core.Settings{MaxPoints: 4000}, Calibrate: true}

func TestLookupsSayNothingOfOtherQueries(t *testing.T) {
	lines := []string{"where,rows,total_rows"}
	for k := range 300 {
		lines = append(lines, fmt.Sprintf("id = %d,1,100000", (k*k*k*7919+k)%99991+1))
	}
	settings := calibrating
	settings.Statistics = []model.Statistics{
		{Column: "id", Type: core.Integer, Bounds: []string{"1", "50000", "100000"}, Distinct: 100000},
		{Column: "k", Type: core.Integer, Common: []string{"1"}, Shares: []float64{1}, Distinct: 1},
	}
	m := fit(t, selfit.Options{}, settings, text(lines...))
	queries := func() selfit.File {
		return text("where,rows,total_rows", "id = 77,1,100000", "k = 1,100000,100000", "id <= 50000,50000,100000")
	}
	e := must(m.EstimateFile(t.Context(), selfit.Options{}, queries()))
	e.WriteGuesses = true
	got := strings.Split(written(t, e.WriteCSV), "\n")
	if got[0] != "where,rows,total_rows,guess,low,high,estimate" || !e.Answers[0].HasRange ||
		!strings.Contains(got[2], ",unlike-workload,0,1,") || !mentions(e.Notes, `2 of 3 queries are unlike`) {
		t.Errorf("got %q and %q", got, e.Notes)
	}
	v := must(m.Evaluate(t.Context(), selfit.Options{}, queries()))
	if v.Unlike != 2 || v.Ranges.Queries != 1 || v.QMax > 1.2 || len(v.Warnings) > 0 {
		t.Errorf("got %+v", v)
	}
}

// towns is 4,000 places in 40 tight clusters, within 10 degrees of the equator and of Greenwich.
func towns() [][2]float64 {
	rng := rand.New(rand.NewPCG(1, 1))
	var places [][2]float64
	for range 40 {
		x, y := 10*rng.Float64(), 10*rng.Float64()
		if 3 < x && x < 7 && 3 < y && y < 7 { // a lake
			x -= 3
			y = 3 * rng.Float64()
		}
		for range 100 {
			places = append(places, [2]float64{x + rng.NormFloat64()/5, y + rng.NormFloat64()/5})
		}
	}
	return places
}

// discs returns a workload of small balls or caps about the given centres, with the towns' counts.
func discs(family string, count int, centre func() [2]float64) selfit.File {
	const degrees, kmPerDegree = 0.08, 111.2
	lines, radius := []string{"x,y,radius,rows,total_rows"}, degrees
	if family == "geocap" {
		lines, radius = []string{"lat,lng,radius_km,rows,total_rows"}, degrees*kmPerDegree
	}
	places := towns()
	for range count {
		c, rows := centre(), 0
		for _, p := range places {
			if math.Hypot(p[0]-c[0], p[1]-c[1]) <= degrees {
				rows++
			}
		}
		lines = append(lines, fmt.Sprintf("%v,%v,%v,%d,%d", c[0], c[1], radius, rows, len(places)))
	}
	return text(lines...)
}

func TestDiscsThatAreBlindToTheRowsAreToldFromThoseAroundThem(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	rng, places := rand.New(rand.NewPCG(2, 2)), towns()
	aroundRows := func() [2]float64 { return places[rng.IntN(len(places))] }
	anywhere := func() [2]float64 { return [2]float64{10 * rng.Float64(), 10 * rng.Float64()} }
	lake := func() [2]float64 { return [2]float64{5, 5} }
	for _, family := range []string{"ball", "geocap"} {
		options := selfit.Options{Family: family}
		m := fit(t, options, calibrating, discs(family, 600, aroundRows))
		like := must(m.Evaluate(t.Context(), options, discs(family, 500, aroundRows)))
		if like.Unlike > 10 || len(like.Warnings) > 0 {
			t.Errorf("%s: queries like the workload's give %+v", family, like)
		}
		if one := must(m.Evaluate(t.Context(), options, discs(family, 1, lake))); one.Unlike != 1 || one.QMax > 1 {
			t.Errorf("%s: a query in the lake gives %+v", family, one)
		}
		blind := must(m.Evaluate(t.Context(), options, discs(family, 500, anywhere)))
		if blind.Unlike < 150 || !mentions(blind.Warnings, "look nearly empty") ||
			!mentions(blind.Warnings, "intervals held only") {
			t.Errorf("%s: blind queries give %+v", family, blind)
		}
	}
}

func TestFitSuggestsCalibrationForSmallLonelyQueriesOnly(t *testing.T) {
	if testing.Short() {
		t.Skip("long")
	}
	rng, places := rand.New(rand.NewPCG(2, 2)), towns()
	balls := discs("ball", 200, func() [2]float64 { return places[rng.IntN(len(places))] })
	cells, lookups := []string{"region,band,count"}, []string{"where,rows,total_rows"}
	for k := range 400 {
		cells = append(cells, fmt.Sprintf("r%d,b%d,%d", k/10, k%10, 1+rng.IntN(100)))
		lookups = append(lookups, fmt.Sprintf("id = %d,1,100000", 7*k))
	}
	for _, c := range []struct {
		name, family string
		file         selfit.File
		want         bool
	}{{"balls", "ball", balls, true}, {"a table", "", text(cells...), false}, {"lookups", "", text(lookups...), false}} {
		m := fit(t, selfit.Options{Family: c.family}, model.Settings{}, c.file)
		if mentions(m.Notes, "--calibrate") != c.want {
			t.Errorf("%s: got the notes %q", c.name, m.Notes)
		}
	}
}
