package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestHybridAgainstLoops(t *testing.T) {
	const ranges, points = 700, 5001
	rng := rand.New(rand.NewPCG(1, 1))
	rows := make([][]uint64, ranges)
	for r := range rows {
		rows[r] = make([]uint64, (points+63)/64)
		for range []int{0, 3, 60, 4000}[r%4] {
			p := rng.IntN(points)
			rows[r][p/64] |= 1 << (p % 64)
		}
	}
	random := func(count int) []float64 {
		values := make([]float64, count)
		for i := range values {
			values[i] = rng.NormFloat64()
		}
		return values
	}
	pointWeights, rangeWeights := random(points), random(ranges)

	for _, mostBits := range []int{1 << 30, 20 * points} {
		var m Hybrid
		if err := m.Load(ranges, points, mostBits, func(start, end int) (Rows, error) { return rowList{rows[start:end], points}, nil }); err != nil {
			t.Fatal(err)
		}
		if cramped := mostBits < ranges*points; len(m.listed) == 0 || len(m.packed) == 0 || cramped != (len(m.LeftOut()) > 0) {
			t.Fatalf("%d bits: %d rows are listed, %d packed and %d left out", mostBits, len(m.listed), len(m.packed), len(m.LeftOut()))
		}
		wantMasses, wantDepths := make([]float64, ranges), make([]float64, points)
		for r, row := range rows {
			if slices.Contains(m.LeftOut(), r) {
				if r%4 < 2 {
					t.Errorf("range %d has few points, and is left out", r)
				}
				continue
			}
			for p := range points {
				if row[p/64]>>(p%64)&1 == 1 {
					wantMasses[r] += pointWeights[p]
					wantDepths[p] += rangeWeights[r]
				}
			}
		}
		masses, depths := random(ranges), random(points)
		m.Masses(masses, pointWeights)
		m.Depths(depths, rangeWeights)
		near := func(a, b float64) bool { return math.Abs(a-b) < 1e-3 }
		if !slices.EqualFunc(masses, wantMasses, near) || !slices.EqualFunc(depths, wantDepths, near) {
			t.Errorf("%d bits: the products differ from the loops'", mostBits)
		}
	}
}
