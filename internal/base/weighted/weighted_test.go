package weighted

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestEachItemCoversItsWeight(t *testing.T) {
	c := Of([]int64{0, 2, 0, 1, 0})
	for position, want := range []int{1, 1, 3, 3, 3} {
		if got := c.At(int64(position)); got != want {
			t.Errorf("position %d gives item %d, not %d", position, got, want)
		}
	}
	c.Reset()
	if c.Add(5); c.Total() != 5 || c.Pick(0.99) != 0 {
		t.Errorf("after Reset and Add(5), the total is %d and the pick %d", c.Total(), c.Pick(0.99))
	}
}

func TestStratifiedPicksFollowTheWeights(t *testing.T) {
	c := Of([]float64{0.25, 0, 0.5, 0.25})
	if got, want := c.Stratified(8, rand.New(rand.NewPCG(1, 2))), []int{0, 0, 2, 2, 2, 2, 3, 3}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
