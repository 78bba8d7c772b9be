package member

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/kernel"
)

func TestRanksGiveTheSameAnswers(t *testing.T) {
	const dim = 3
	rng := rand.New(rand.NewPCG(1, 3))
	odd := []float64{math.Inf(-1), core.Null, math.Copysign(0, -1), 0, math.SmallestNonzeroFloat64, math.MaxFloat64, math.Inf(1), math.NaN()}
	value := func() float64 {
		x := tenths(rng, 1)[0]
		return []float64{x, x, math.Nextafter(x, 2), rng.Float64(), odd[rng.IntN(len(odd))]}[rng.IntN(5)]
	}
	boxes := make([][]Limit, 600)
	for i := range boxes {
		for _, j := range rng.Perm(dim)[:rng.IntN(dim+1)] {
			boxes[i] = append(boxes[i], Limit{Axis: j, Interval: core.Interval{Min: value(), Max: value()}})
		}
	}
	points := core.MakePoints(dim, 6001)
	for k := range points.Coords {
		points.Coords[k] = value()
	}
	ruler := NewRuler(dim, boxes)
	for _, box := range boxes {
		ruler.Measure(box)
	}
	atEachLevel(func() {
		family := shapes{dim: dim, list: make([]shape, len(boxes))}
		inside, err := MatrixOfBoxes(t.Context(), family, ruler, nil, points, func(tiles Tiles, row []uint64, i int) {
			if (tiles.ranks != nil) != (kernel.Active != kernel.Portable) {
				t.Errorf("%v: ranks are used only with vector code, and always there", kernel.Active)
			}
			tiles.InBox(row, boxes[i])
		})
		if err != nil {
			t.Fatal(err)
		}
		for i, box := range boxes {
			for p := range points.Len() {
				want := true
				for _, limit := range box {
					want = want && limit.Holds(points.At(p)[limit.Axis])
				}
				if inside.Get(i, p) != want {
					t.Fatalf("%v: %v holds %v: %v", kernel.Active, box, points.At(p), !want)
				}
			}
		}
	})
}

func TestARulerHoldsOnlySoManyMarks(t *testing.T) {
	for count, fits := range map[int]bool{noRank/2 - 1: true, noRank / 2: false, 3 * noRank: false} {
		limits := make([]Limit, count)
		for k := range limits {
			limits[k].Interval = core.Interval{Min: float64(k), Max: float64(k)}
		}
		if ruler := NewRuler(1, [][]Limit{limits}); (ruler != nil) != fits {
			t.Errorf("%d limits: got a ruler: %v", count, !fits)
		}
	}
}
