package polygon

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
)

const (
	small    = "POLYGON ((0 0, 4 0, 0 3, 0 0))"
	inMetres = "POLYGON ((500000 4000000, 500400 4000000, 500000 4000300, 500000 4000000))"
)

func modelOf(names ...string) core.ReadOptions {
	var options core.ReadOptions
	for _, name := range names {
		options.Space = append(options.Space, core.Axis{Name: name, Domain: core.Everything(), Window: core.Interval{Max: 1}})
	}
	return options
}

func columns(names ...string) core.ReadOptions { return core.ReadOptions{Columns: names} }

func TestAxesAreChosenAndGuessesTold(t *testing.T) {
	for _, c := range []struct {
		text    string
		options core.ReadOptions
		want    axisNames
		guess   string
	}{
		{small, core.ReadOptions{}, onGlobe, "--columns x,y"},
		{"SRID=4326;" + small, core.ReadOptions{}, onGlobe, ""},
		{`{"type": "Polygon", "coordinates": [[[0, 0], [4, 0], [0, 3]]]}`, core.ReadOptions{}, onGlobe, ""},
		{inMetres, core.ReadOptions{}, onPlane, ""},
		{small, projected, onPlane, ""},
		{small, columns("north", "east"), axisNames{x: "north", y: "east"}, ""},
		{small, columns("pickup_latitude", "pickup_longitude"), axisNames{"pickup_longitude", "pickup_latitude", true}, ""},
		{small, modelOf("age", "latitude", "lon"), axisNames{"lon", "latitude", true}, ""},
		{small, modelOf("INTPTLAT", "INTPTLON"), axisNames{"INTPTLON", "INTPTLAT", true}, ""},
		{small, modelOf("y", "x"), onPlane, ""},
		{"POLYGON ((179 0, -179 0, -179 2))", inDegrees, onGlobe, "antimeridian"},
	} {
		f := mustRead(t, c.options, c.text)
		if got := (axisNames{f.space[f.x].Name, f.space[f.y].Name, f.degrees}); got != c.want {
			t.Errorf("%s with %v: got the axes %v, want %v", c.text, c.options, got, c.want)
		}
		if told := strings.Join(f.Guesses(), "\n"); (told == "") != (c.guess == "") || !strings.Contains(told, c.guess) {
			t.Errorf("%s with %v: got the guesses %q, want %q", c.text, c.options, told, c.guess)
		}
	}
}

func TestAHopelessShapeIsNamed(t *testing.T) {
	for _, c := range []struct{ first, second, want string }{
		{small, "POLYGON ((0 0, 4 0, 0 3", "is not WKT"},
		{small, "POLYGON ((0 0, 4, 0 3))", "is not WKT"},
		{small, "POLYGON ((0 0, 4 0, 0 1e200))", "no place"},
		{small, "POINT (1 2)", "no area"},
		{small, "", "without a shape"},
		{small, `{"type": "LineString", "coordinates": [[0, 0], [1, 1]]}`, "no area"},
		{small, `{"type": "Feature"}`, "no type"},
		{small, `{"type": "Polygon", "coordinates": [[0, 0], [4, 0], [0, 3]]}`, "list of rings"},
		{small, `{"type": "Polygon", "coordinates": [[[0, null], [4, 0], [0, 3]]]}`, "list of rings"},
		{small, `{"type": "Polygon", "coordinates": [[[0], [4, 0], [0, 3]]]}`, "fewer than two"},
		{small, `{"type": "Polygon", "coord`, "no GeoJSON"},
		{small, "POLYGON ((40 -100, 41 -100, 40 -99))", "longitude first"},
		{small, "POLYGON ((-200 0, 200 0, 0 3))", "one turn"},
		{inMetres, small, "seems to be in degrees"},
		{inMetres, "SRID=4326;" + inMetres, "marked as longitude"},
		{"SRID=3857;" + inMetres, "SRID=32633;" + inMetres, "SRID is 32633"},
	} {
		_, err := read(t.Context(), records(c.first, c.second), core.ReadOptions{})
		fault, ok := errors.AsType[*core.RangeError](err)
		if !ok || fault.Record != 1 || fault.Column != "WKT" || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want an error in record 1 with %q", c.second, err, c.want)
		}
	}
	if _, err := read(t.Context(), records(inMetres), modelOf("lat", "lng")); err == nil {
		t.Error("a model in degrees accepted a shape in metres")
	}
}

func TestRecordsWithoutAPolygonCanBeSkipped(t *testing.T) {
	var skipped []int
	options := core.ReadOptions{Skip: func(fault *core.RangeError) { skipped = append(skipped, fault.Record) }}
	if f := mustRead(t, options, "POINT (1 2)", small, ""); f.Len() != 1 || !slices.Equal(skipped, []int{0, 2}) {
		t.Errorf("kept %d, and skipped %v", f.Len(), skipped)
	}
}

func FuzzRead(f *testing.F) {
	for seed := range uint64(2) {
		table, _ := examples(f.Context(), seed)
		for _, row := range table.Rows[:8] {
			f.Add(row[0])
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		ranges, err := read(t.Context(), records(text), core.ReadOptions{})
		if err != nil {
			return
		}
		samples, err := ranges.Sample(t.Context(), []core.Draw{{Range: 0, Count: 1}}, 1)
		if err != nil {
			t.Fatal(err)
		}
		if answer := mustProve(t, ranges.(*family), []float64{1}); answer.Bound < float64(samples[0].Len()) {
			t.Errorf("the bound is %v, but %v is inside", answer.Bound, samples[0])
		}
	})
}
