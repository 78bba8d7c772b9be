package polygon

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/selfit-dev/selfit/core"
)

// shareIn returns how many of the points of some draws from region 0 are in region 1.
func shareIn(t *testing.T, f *family, draws, count int, seed uint64) float64 {
	t.Helper()
	samples, err := f.Sample(t.Context(), slices.Repeat([]core.Draw{{Range: 0, Count: count}}, draws), seed)
	if err != nil {
		t.Fatal(err)
	}
	var points core.Points
	for _, sample := range samples {
		for p := range sample.Len() {
			points.Append(sample.At(p))
		}
	}
	sums, err := core.Selectivities(t.Context(), f, points, slices.Repeat([]float64{1}, points.Len()))
	if err != nil || sums[0] != float64(draws*count) {
		t.Fatalf("%v of %d points are in their region: %v", sums, draws*count, err)
	}
	return sums[1] / sums[0]
}

func TestSamplesAreEvenByArea(t *testing.T) {
	for name, c := range map[string]struct {
		options     core.ReadOptions
		whole, part string
		want        float64
	}{
		"a triangle":        {projected, "POLYGON ((0 0, 4 0, 0 4))", "POLYGON ((0 0, 2 0, 2 2, 0 2))", 0.5},
		"a hole":            {projected, "POLYGON ((0 0, 3 0, 3 3, 0 3), (1 1, 2 1, 2 2, 1 2))", "POLYGON ((0 0, 3 0, 3 1, 0 1))", 3.0 / 8},
		"overlapping parts": {projected, "MULTIPOLYGON (((0 0, 2 0, 2 1, 0 1)), ((1 0, 3 0, 3 1, 1 1)))", "POLYGON ((1 0, 2 0, 2 1, 1 1))", 1.0 / 3},
		"a bow tie":         {projected, "POLYGON ((0 0, 3 2, 3 0, 0 1))", "POLYGON ((-1 -1, 1 -1, 1 3, -1 3))", 0.2},
		"a sliver":          {projected, "POLYGON ((0 0, 1000 1000, 1000 1000.000001))", "POLYGON ((0 -1, 500 -1, 500 900, 0 900))", 0.25},
		"a polar cap":       {inDegrees, "POLYGON ((0 0, 120 0, -120 0))", "POLYGON ((0 30, 120 30, -120 30))", 0.5},
		"the antimeridian":  {inDegrees, "POLYGON ((170 0, -150 0, -150 60, 170 60))", "POLYGON ((170 0, 180 0, 180 90, 170 90))", 0.25},
		// The area under lat = lng, from 0 to an angle a, is 1 - cos a.
		"a slanted edge": {inDegrees, "POLYGON ((0 0, 90 0, 90 90))", "POLYGON ((0 0, 60 0, 60 90, 0 90))", 0.5},
	} {
		f := mustRead(t, c.options, c.whole, c.part)
		// Independent points would be off by 0.0035, give or take.
		for _, count := range []int{1, 20000} {
			if got := shareIn(t, f, 20000/count, count, 1); math.Abs(got-c.want) > 0.012 {
				t.Errorf("%s: draws of %d put %v in the part, want %v", name, count, got, c.want)
			}
		}
	}
}

func TestAScribbleIsRefusedByName(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	scribble := make([]point, 1000)
	for k := range scribble {
		scribble[k] = point{random.Float64(), random.Float64()}
	}
	f := mustRead(t, projected, small, shape{{scribble}}.String())
	_, err := f.Sample(t.Context(), []core.Draw{{Range: 0, Count: 1}, {Range: 1, Count: 1}}, 1)
	if fault, ok := errors.AsType[*core.RangeError](err); !ok || fault.Record != 1 || !errors.Is(err, errTangled) {
		t.Errorf("got %v", err)
	}
}

// Independent points would be off by 0.03.
func TestOneDrawIsStratified(t *testing.T) {
	f := mustRead(t, projected, "POLYGON ((0 0, 4 0, 0 4))", "POLYGON ((0 0, 2 0, 2 2, 0 2))")
	var squares float64
	for seed := range uint64(50) {
		squares += math.Pow(shareIn(t, f, 1, 256, seed)-0.5, 2) / 50
	}
	if math.Sqrt(squares) > 0.01 {
		t.Errorf("the share is off by %v", math.Sqrt(squares))
	}
}
