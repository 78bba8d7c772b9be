package shapetest

import (
	"math"
	"slices"
	"testing"

	"github.com/selfit-dev/selfit/core"
)

// Draw samples one range, and checks that it gives so many points of its own.
func Draw(t testing.TB, family core.RangeFamily, i, count int) core.Points {
	t.Helper()
	// In small draws, as a fit makes them.
	const each = 4
	points := core.Points{Dim: len(family.Space())}
	draws := slices.Repeat([]core.Draw{{Range: i, Count: each}}, count/each)
	for _, sample := range Must(family.Sample(t.Context(), draws, 1)) {
		points.Coords = append(points.Coords, sample.Coords...)
	}
	if points.Len() != count {
		t.Fatalf("range %d gave %d points, not %d", i, points.Len(), count)
	}
	for p := range count {
		if !family.Space().Holds(points.At(p)) || i != core.Anywhere && !Holds(t, family, i, points.At(p)...) {
			t.Fatalf("the sample %v is outside range %d or the domain", points.At(p), i)
		}
	}
	return points
}

// Even checks that a function of the points is spread evenly from 0 to 1.
func Even(t testing.TB, what string, points core.Points, share func(point []float64) float64) {
	t.Helper()
	shares := make([]float64, points.Len())
	for p := range shares {
		shares[p] = share(points.At(p))
	}
	slices.Sort(shares)
	count := float64(len(shares))
	// This is Kolmogorov's test, which even points fail about once in 100,000 times.
	for p, got := range shares {
		if want := (float64(p) + 0.5) / count; !(math.Abs(got-want) <= 2.5/math.Sqrt(count)) {
			t.Fatalf("%s is uneven: a share %.3f of the points is below %.3f", what, want, got)
		}
	}
}
