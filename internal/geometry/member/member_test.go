package member

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/kernel"
)

type shape struct {
	name  string
	fill  func(Tiles, []uint64)
	holds func(point []float64) bool
}

// tenths are inexact in binary, so points fall on boundaries and rounding shows.
func tenths(rng *rand.Rand, count int) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = float64(rng.IntN(11)) / 10
	}
	return values
}

func randomShapes(rng *rand.Rand, dim, limited int) []shape {
	var limits []Limit
	for _, j := range rng.Perm(dim)[:limited] {
		low := []float64{math.Inf(-1), 0.1, 0.3}[rng.IntN(3)]
		limits = append(limits, Limit{Axis: j, Interval: core.Interval{Min: low, Max: 0.3 + tenths(rng, 1)[0]}})
	}
	vector, level := tenths(rng, dim), float64(dim)/5
	sum := func(point []float64, term func(x, v float64) float64) (total float64) {
		for j, x := range point {
			total += float64(term(x, vector[j]))
		}
		return total
	}
	return []shape{
		{"box", func(t Tiles, row []uint64) { t.InBox(row, limits) }, func(point []float64) bool {
			for _, limit := range limits {
				if !limit.Holds(point[limit.Axis]) {
					return false
				}
			}
			return true
		}},
		{"ball", func(t Tiles, row []uint64) { t.InBall(row, vector, level) }, func(point []float64) bool {
			return sum(point, func(x, c float64) float64 { return (x - c) * (x - c) }) <= level
		}},
		{"halfspace", func(t Tiles, row []uint64) { t.InHalfspace(row, vector, level) }, func(point []float64) bool {
			return sum(point, func(x, a float64) float64 { return a * x }) >= level
		}},
	}
}

type shapes struct {
	core.Membership
	dim  int
	list []shape
}

func (s shapes) Space() core.Space { return make(core.Space, s.dim) }
func (s shapes) Len() int          { return len(s.list) }
func (s shapes) fill(tiles Tiles, row []uint64, i int) {
	s.list[i].fill(tiles, row)
}

func atEachLevel(run func()) {
	defer func(best kernel.Level) { kernel.Active = best }(kernel.Active)
	for level := range kernel.Active + 1 {
		kernel.Active = level
		run()
	}
}

func TestEveryLevelMatchesPlainMembership(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 60 {
		dim, count := 1+rng.IntN(9), rng.IntN(1200)
		family := shapes{dim: dim, list: randomShapes(rng, dim, rng.IntN(dim+1))}
		points := core.Points{Dim: dim, Coords: tenths(rng, dim*count)}
		ranges := []int{2, 0, 1, 0}
		atEachLevel(func() {
			inside, err := Matrix(t.Context(), family, ranges, points, family.fill)
			if err != nil {
				t.Fatal(err)
			}
			for r, i := range ranges {
				for p := range 64 * len(inside.Row(r)) {
					if want := p < count && family.list[i].holds(points.At(p)); inside.Get(r, p) != want {
						t.Fatalf("%s in %d-d at %v: point %d of %d should give %v", family.list[i].name, dim, kernel.Active, p, count, want)
					}
				}
			}
		})
	}
}

func TestHullsChangeNoAnswer(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 4))
	points := core.MakePoints(2, 5000)
	for p := range points.Len() {
		copy(points.At(p), []float64{float64(p / 500), float64(rng.IntN(10))})
	}
	points.At(7)[0] = math.NaN()
	boxes := make([][]Limit, 1100)
	for i := range boxes {
		for _, j := range rng.Perm(2)[:rng.IntN(3)] {
			low := float64(rng.IntN(12) - 1)
			boxes[i] = append(boxes[i], Limit{Axis: j, Interval: core.Interval{Min: low, Max: low + float64(rng.IntN(2))}})
		}
	}
	family := shapes{dim: 2, list: make([]shape, len(boxes))}
	inside, err := Matrix(t.Context(), family, nil, points, func(tiles Tiles, row []uint64, i int) {
		if tiles.hull == nil {
			t.Error("so many boxes should be worth a hull")
		}
		tiles.InBox(row, boxes[i])
	})
	if err != nil {
		t.Fatal(err)
	}
	for i, box := range boxes {
		for p := range points.Len() {
			misses := func(limit Limit) bool { return !limit.Holds(points.At(p)[limit.Axis]) }
			if inside.Get(i, p) == slices.ContainsFunc(box, misses) {
				t.Fatalf("%v holds %v: %v", box, points.At(p), inside.Get(i, p))
			}
		}
	}
}

func TestMatrixRefusesBadArguments(t *testing.T) {
	family := shapes{dim: 2, list: randomShapes(rand.New(rand.NewPCG(1, 2)), 2, 2)}
	if _, err := Matrix(t.Context(), family, []int{3}, core.MakePoints(2, 1), family.fill); err == nil {
		t.Error("a range that does not exist was accepted")
	}
	if _, err := Matrix(t.Context(), family, nil, core.MakePoints(3, 1), family.fill); err == nil {
		t.Error("a point of the wrong dimension was accepted")
	}
}

func BenchmarkOneRangeBy384Points(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, dim := range []int{2, 10} {
		tiles, row := NewTiles(core.Points{Dim: dim, Coords: tenths(rng, dim*384)}), make([]uint64, 6)
		for _, s := range randomShapes(rng, dim, dim) {
			atEachLevel(func() {
				b.Run(fmt.Sprintf("%s/%dd/%v", s.name, dim, kernel.Active), func(b *testing.B) {
					for b.Loop() {
						s.fill(tiles, row)
					}
				})
			})
		}
	}
}
