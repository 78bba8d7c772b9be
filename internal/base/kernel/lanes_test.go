package kernel

import (
	"math/rand/v2"
	"reflect"
	"testing"
)

// The portable routines are plain loops, so they are the reference.
func TestLaneRoutinesAgreeExactlyAtEachLevel(t *testing.T) {
	for _, count := range []int{0, 1, 7, 40} {
		var portable map[string]any
		atEachLevel(func() {
			got := runLaneRoutines(rand.New(rand.NewPCG(1, 2)), count)
			if Active == Portable {
				portable = got
			}
			for name := range got {
				if !reflect.DeepEqual(got[name], portable[name]) {
					t.Errorf("%s of %d at level %v differs from the portable result", name, count, Active)
				}
			}
		})
	}
}

func runLaneRoutines(rng *rand.Rand, count int) map[string]any {
	random := func(shift float32) []Lanes {
		x := make([]Lanes, count)
		for i := range count * Width {
			x[i/Width][i%Width] = rng.Float32() - shift
		}
		return x
	}
	var (
		terms, byRow []Term
		lists        Lists
	)
	table, sum := randomVector(rng, 200), []Summand{{0, 1}}
	for row := range int32(count) {
		for range 1 + rng.IntN(4) {
			byRow = append(byRow, Term{row, rng.Int32N(int32(count)), rng.Float32()})
		}
		terms = append(terms, Term{rng.Int32N(int32(count)), rng.Int32N(int32(count)), rng.Float32()})
		for range 1 + rng.IntN(80) { // enough to reach leastProduct
			lists.Items = append(lists.Items, rng.Int32N(int32(count)))
		}
		lists.Ends = append(lists.Ends, int32(len(lists.Items)))
		sum = append(sum, Summand{rng.IntN(100), rng.NormFloat64()})
	}
	p, dots, sums := random(0), make([]float32, count), make([]float32, count)
	forth, back, products, spread, scaled, centred := random(0.5), random(0.5), random(0), random(0), random(0.5), random(0.5)
	stepped, mean, square, wide := random(0), random(0.5), random(0), randomVector(rng, 2*Width)
	Accumulate(forth, forth, terms)
	c := Combination{random(0), p, byRow, random(0.5), back, make([]float32, len(byRow)), int32(count / 2), 0.1}
	Combine(c.Rows, p, byRow)
	c.Backward()
	Dots(dots, forth, p)
	Multiply(products, sums, p, lists)
	Distribute(spread, p, dots, lists)
	ScaleRows(scaled, dots)
	Normalize(p, 0.01)
	SoftmaxGradient(centred, p)
	(&Adam{0.9, 0.1, 0.99, 0.01, 1e-3, 0.2}).Step(stepped, mean, square, centred)
	MultiplyBySum(wide, table, sum)
	return map[string]any{
		"Accumulate": forth, "Combine and Backward": c, "Dots": dots, "Multiply": products, "Multiply's sums": sums, "Distribute": spread,
		"ScaleRows": scaled, "Normalize": p, "SoftmaxGradient": centred, "Adam": [][]Lanes{stepped, mean, square}, "MultiplyBySum": wide,
	}
}
