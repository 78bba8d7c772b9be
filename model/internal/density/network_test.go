package density

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/weighted"
	"github.com/selfit-dev/selfit/internal/geometry/decomposition"
)

// grid has so many columns with the whole numbers from 0 up to, but without, a size.
func grid(columns, size int) core.Space {
	domain := core.Interval{Max: float64(size - 1)}
	return slices.Repeat(core.Space{{Type: core.Integer, Domain: domain, Window: domain}}, columns)
}

// randomRange is a product of intervals on about two of five columns of four values.
func randomRange(rng *rand.Rand) core.Decomposition {
	var product core.Product
	for j := range 5 {
		if low := float64(rng.IntN(4)); rng.IntN(5) < 2 {
			product = append(product, core.Factor{Axis: j, Intervals: []core.Interval{{Min: low, Max: low + float64(rng.IntN(3))}}})
		}
	}
	return core.Decomposition{Products: []core.Product{product}}
}

func evenProblem(space core.Space, ranges []core.Decomposition, labels []float64) Problem {
	return Problem{
		Space: space, Ranges: ranges, Selectivities: labels, PointEstimates: labels, Tables: FindTables(ranges, labels),
		Allowed: 1, PriorKind: core.EvenPrior, Progress: func(float64) {},
	}
}

func TestANetworkIsTheProjectionOverAllThePoints(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	const count = 4 * 4 * 4 * 4 * 4
	points := core.MakePoints(5, count)
	for at := range points.Coords {
		points.Coords[at] = float64(at / 5 >> (2 * (at % 5)) % 4)
	}
	massOf := func(r core.Decomposition, weights []float64) (mass float64) {
		for p, weight := range weights {
			mass += weight * float64(decomposition.Count(r, points.At(p)))
		}
		return mass / weighted.Total(weights)
	}
	for trial := range 20 {
		// Any reweighting by ranges is the projection onto its own masses in them.
		weights := slices.Repeat([]float64{1}, count)
		ranges, labels := make([]core.Decomposition, 1+trial), make([]float64, 1+trial)
		for i := range ranges {
			ranges[i] = randomRange(rng)
			factor := math.Exp(rng.NormFloat64())
			for p := range weights {
				weights[p] *= math.Pow(factor, float64(decomposition.Count(ranges[i], points.At(p))))
			}
		}
		for i, r := range ranges {
			labels[i] = massOf(r, weights)
		}
		d, err := fitNetwork(t.Context(), evenProblem(grid(5, 4), ranges, labels))
		if err != nil {
			t.Fatal(err)
		}
		for _, c := range d.columns {
			c.Distinct = nil // the guess for unasked equalities is no part of the projection
		}
		const draws = 10000
		drawn, sampler, row := make([]float64, count), d.NewSampler(1), make([]float64, 5)
		for range draws {
			sampler.Next(row)
			drawn[int(row[0]+4*row[1]+16*row[2]+64*row[3]+256*row[4])]++
		}
		for range 30 {
			r := randomRange(rng)
			got, want := d.Mass(r.Products...), massOf(r, weights)
			if math.Abs(got-want) > 1e-6 || math.Abs(massOf(r, drawn)-want) > 0.007 {
				t.Fatalf("%v has the mass %v and %v of the draws, want %v", r.Products, got, massOf(r, drawn), want)
			}
		}
	}
}

func TestTooManyProbabilitiesAreRefused(t *testing.T) {
	ranges, labels := pairs(2, [2]int{0, 1})
	d, err := fitNetwork(t.Context(), evenProblem(grid(2, 2), ranges, labels))
	if err != nil {
		t.Fatal(err)
	}
	d.record.Network[1].Probabilities = make([]float64, mostProbabilities)
	if _, err := New(d.space, d.record); err == nil || !strings.Contains(err.Error(), "more than the limit") {
		t.Errorf("got %v", err)
	}
}

// pairs asks for each value of the first column of each pair, with the same value of the second.
func pairs(size int, columns ...[2]int) (ranges []core.Decomposition, labels []float64) {
	for _, pair := range columns {
		for x := range size {
			value := []core.Interval{{Min: float64(x), Max: float64(x)}}
			product := core.Product{{Axis: pair[0], Intervals: value}, {Axis: pair[1], Intervals: value}}
			ranges, labels = append(ranges, core.Decomposition{Products: []core.Product{product}}), append(labels, 1e-4)
		}
	}
	return ranges, labels
}

func TestATreeOfPairsFitsTheBudgetWhereACycleDoesNot(t *testing.T) {
	ranges, labels := pairs(100, [2]int{0, 1}, [2]int{1, 2}, [2]int{2, 3}, [2]int{0, 3})
	if _, err := fitNetwork(t.Context(), evenProblem(grid(4, 100), ranges[:300], labels[:300])); err != nil {
		t.Error(err)
	}
	if _, err := fitNetwork(t.Context(), evenProblem(grid(4, 100), ranges, labels)); !errors.Is(err, errNoNetwork) {
		t.Errorf("got %v", err)
	}
}
