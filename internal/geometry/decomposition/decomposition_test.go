package decomposition

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/selfit-dev/selfit/core"
)

func factor(axis int, ends ...float64) core.Factor {
	f := core.Factor{Axis: axis}
	for pair := range slices.Chunk(ends, 2) {
		f.Intervals = append(f.Intervals, core.Interval{Min: pair[0], Max: pair[1]})
	}
	return f
}

func TestCheckRefusesEachMalformedProduct(t *testing.T) {
	for name, product := range map[string]core.Product{
		"negative axis": {factor(-1, 0, 1)}, "missing axis": {factor(2, 0, 1)},
		"falling axes": {factor(1, 0, 1), factor(0, 0, 1)}, "repeated axis": {factor(0, 0, 1), factor(0, 2, 3)},
		"no interval": {factor(0)}, "empty interval": {factor(0, 1, 0)}, "NaN": {factor(0, math.NaN(), 1)},
		"touching intervals": {factor(0, 0, 1, 1, 2)}, "falling intervals": {factor(0, 2, 3, 0, 1)},
	} {
		if Check(core.Decomposition{Products: []core.Product{product}}, 2) == nil {
			t.Errorf("%s: accepted", name)
		}
	}
	good := core.Decomposition{Products: []core.Product{nil, {factor(0, math.Inf(-1), 0, 1, 1), factor(1, core.Null, core.Null)}}}
	if err := Check(good, 2); err != nil {
		t.Error(err)
	}
	if good.Declined = true; Check(good, 2) == nil {
		t.Error("accepted products in a declined range")
	}
}

func TestCommonPointMatchesEnumeration(t *testing.T) {
	grid := core.Axis{Type: core.Integer, Domain: core.Interval{Min: 0, Max: 4}, Window: core.Interval{Min: 0, Max: 4}, Nullable: true}
	space, values := core.Space{grid, grid}, []float64{core.Null, 0, 1, 2, 3, 4}
	ends := []float64{core.Null, -1, 0, 0.2, 0.8, 1, 2, 2.5, 3, 4, 6}
	random := rand.New(rand.NewPCG(1, 2))
	draw := func() (product core.Product) {
		for j := range space {
			picks := slices.Sorted(slices.Values(random.Perm(len(ends))[:2*random.IntN(3)]))
			var chosen []float64
			for _, k := range picks {
				chosen = append(chosen, ends[k])
			}
			if chosen != nil {
				product = append(product, factor(j, chosen...))
			}
		}
		return product
	}
	for range 2000 {
		pair, overlap := core.Decomposition{Products: []core.Product{draw(), draw()}}, false
		for _, x := range values {
			for _, y := range values {
				overlap = overlap || Count(pair, []float64{x, y}) == 2
			}
		}
		point := CommonPoint(space, pair.Products[0], pair.Products[1], random.Float64())
		if overlap != (point != nil) || overlap && (!space.Holds(point) || Count(pair, point) != 2) {
			t.Fatalf("%v overlap: %v, but the common point is %v", pair.Products, overlap, point)
		}
	}
}
