package weighted

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAnUrnAgreesWithAListOfItsCopies(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for items := range 40 {
		copies := make([]int64, items)
		var list []int
		for item := range copies {
			copies[item] = rng.Int64N(4)
			list = append(list, slices.Repeat([]int{item}, int(copies[item]))...)
		}
		urn := NewUrn(slices.Clone(copies))
		for len(list) > 0 {
			u := rng.Float64()
			place := u * float64(len(list))
			want := list[int(place)]
			wantAlong := (place - float64(slices.Index(list, want))) / float64(copies[want])
			if got, along := urn.Take(u); got != want || math.Abs(along-wantAlong) > 1e-12 {
				t.Fatalf("at %v of %v: got %d and %v", place, list, got, along)
			}
			copies[want]--
			list = slices.Delete(list, int(place), int(place)+1)
		}
		if urn.Total() != 0 {
			t.Errorf("%d copies are left", urn.Total())
		}
	}
}
