package rect_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/conformance"
	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/ranges/rect"
)

func TestConformance(t *testing.T) { conformance.Test(t, rect.Kind()) }

// The seed chooses the examples' dimension, and with it the solver.
func TestConformanceInEachDimension(t *testing.T) {
	for seed := uint64(2); seed <= 4; seed++ {
		results, err := conformance.Run(t.Context(), rect.Kind(), conformance.Options{Seed: seed})
		if err != nil {
			t.Fatal(err)
		}
		for _, result := range results {
			if result.Verdict == conformance.Failed {
				t.Errorf("seed %d: %+v", seed, result)
			}
		}
	}
}

func table(lines ...string) *core.Table {
	t := &core.Table{Header: strings.Split(lines[0], ",")}
	for _, line := range lines[1:] {
		t.Rows = append(t.Rows, strings.Split(line, ","))
	}
	return t
}

// holds returns a 1 or 0 for each point and the first range.
func holds(t *testing.T, family core.RangeFamily, coords ...float64) string {
	t.Helper()
	points := core.Points{Dim: len(family.Space()), Coords: coords}
	inside, err := family.Contains(t.Context(), []int{0}, points)
	if err != nil {
		t.Fatal(err)
	}
	marks := []byte(strings.Repeat("0", points.Len()))
	for p := range marks {
		if inside.Get(0, p) {
			marks[p] = '1'
		}
	}
	return string(marks)
}

func TestReadPairsColumnsInAnyOrderAndCase(t *testing.T) {
	family, err := rect.Kind().Read(t.Context(), table("id,B_MAX,a_min,b_min,a_Max", "x,5,1,5,", "y,inf,-inf,2,3"), core.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	if names := family.Space().Names(); !slices.Equal(names, []string{"B", "a"}) {
		t.Fatalf("the axes are %v", names)
	}
	if got := holds(t, family, 5, 1, 5, 1e300, 5, 0.99, math.Nextafter(5, 6), 2); got != "1100" {
		t.Errorf("got %s", got)
	}
	if window := family.Space()[0].Window; !window.Holds(2) || !window.Holds(5) || window.Max-window.Min > 4 {
		t.Errorf("the window %v does not fit the limits", window)
	}
}

func TestReadAdoptsAModelsSpace(t *testing.T) {
	axis := func(name string) core.Axis {
		return core.Axis{Name: name, Domain: core.Everything(), Window: core.Interval{Max: 9}, Nullable: true}
	}
	options := core.ReadOptions{Space: core.Space{axis("a"), axis("b"), axis("c")}}
	family, err := rect.Kind().Read(t.Context(), table("c_min,c_max,a_min,a_max", ",4,,"), options)
	if err != nil {
		t.Fatal(err)
	}
	const null = core.Null
	if got := holds(t, family, null, null, 4, 0, 0, null, 0, 0, 5, 9, 9, -1e308); got != "1001" {
		t.Errorf("got %s; only a column without limits may be NULL", got)
	}
	answer, err := family.Deepest(t.Context(), core.DepthQuery{Weights: []float64{1}, Prove: true})
	if err != nil || answer.Depth != 1 || answer.Point[2] == null {
		t.Errorf("got %+v (%v)", answer, err)
	}
}

func TestDatesAreReadAndWrittenAsDates(t *testing.T) {
	options := core.ReadOptions{Types: map[string]core.Type{"day": core.Date}}
	family, err := rect.Kind().Read(t.Context(), table("day_min,day_max", "1970-01-03,1970-02-01", ",inf"), options)
	if err != nil {
		t.Fatal(err)
	}
	if got := holds(t, family, 1, 2, 31, 32); got != "0110" {
		t.Errorf("got %s", got)
	}
	drawn, err := rect.Kind().Random(t.Context(), family.Space(), core.Points{Dim: 1, Coords: []float64{2}}, 1, 1)
	if err != nil || !slices.Equal(drawn.Rows[0], []string{"1970-01-03", "1970-01-03"}) {
		t.Errorf("drew %v (%v)", drawn, err)
	}
	for row, want := range map[string]string{"20240101,": "day_min", "2024-02-01,2024-01-01": "the min 2024-02-01 is above"} {
		_, err := rect.Kind().Read(t.Context(), table("day_min,day_max", row), core.ReadOptions{Space: family.Space()})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", row, err)
		}
	}
}

func TestBadInputNamesItsPlace(t *testing.T) {
	for want, records := range map[string]*core.Table{
		"range 2, column a_min: the min 3 is above the max 2": table("a_min,a_max", "1,2", "3,2"),
		"range 1, column a_min: the min is +inf":              table("a_min,a_max", "inf,"),
		"range 1, column a_max: the max is -inf":              table("a_min,a_max", ",-inf"),
		`range 1, column a_max: "NaN" is not a number`:        table("a_min,a_max", "1,NaN"),
		`has "a_min" but no "a_max"`:                          table("a_min,b_min,b_max"),
		`has "a_max" but no "a_min"`:                          table("a_max"),
		`has column "A_MIN" twice`:                            table("a_min,a_max,A_MIN"),
		"no column has limits":                                table("a,b,radius,_min"),
	} {
		if _, err := rect.Kind().Read(t.Context(), records, core.ReadOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	for _, box := range []rect.Box{{}, {{Min: math.NaN(), Max: 1}}, {{Min: 2, Max: 1}}} {
		_, err := rect.New([]string{"a"}, []rect.Box{{{}}, box}, core.ReadOptions{})
		if fault, ok := errors.AsType[*core.RangeError](err); !ok || fault.Record != 1 {
			t.Errorf("%v: got %v", box, err)
		}
	}
	if _, err := rect.New([]string{"a", "a"}, nil, core.ReadOptions{}); err == nil {
		t.Error("a repeated column was accepted")
	}
}

func TestRandomBoxesHoldRows(t *testing.T) {
	space := core.Space{{Name: "tiny"}, {Name: "huge"}, {Name: "whole", Type: core.Integer}, {Name: "fixed"}}
	rows := core.Points{Dim: 4, Coords: []float64{
		1.23456789e-7, 1e9 + 0.5, 3, 7.25,
		9.87654321e-7, 4e9, core.Null, 7.25,
		5e-7, -2e9, 40, 7.25,
	}}
	records, err := rect.Kind().Random(t.Context(), space, rows, 200, 1)
	if err != nil {
		t.Fatal(err)
	}
	family, err := rect.Kind().Read(t.Context(), records, core.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	counts, err := core.Selectivities(t.Context(), family, rows, []float64{1, 1, 1})
	if err != nil || len(counts) != 200 || slices.Min(counts) != 1 {
		t.Errorf("the boxes hold %v rows (%v)", counts, err)
	}
	if _, err := rect.Kind().Random(t.Context(), space, core.Points{}, 1, 1); err == nil {
		t.Error("a table without rows was accepted")
	}
}
