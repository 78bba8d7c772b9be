package coord

import (
	"cmp"
	"math"
	"math/rand/v2"
	"testing"
)

func TestBigIntegersCompareAsTheirCoordinatesDo(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	draw := func() int64 {
		centres := []int64{1 << 53, 1 << 54, 1234567890123456789, math.MaxInt64 - 8}
		v := centres[random.IntN(len(centres))] + random.Int64N(17) - 8
		if random.IntN(2) == 0 {
			return -v - 1
		}
		return v
	}
	for round := range 300 {
		constants := make([]int64, round%40)
		for i := range constants {
			constants[i] = draw()
		}
		b := NewBigIntegers(KeepBig(constants))
		for range 50 {
			v := draw()
			back, fits := b.Value(b.Place(v))
			for _, c := range constants {
				if want := cmp.Compare(v, c); cmp.Compare(b.Place(v), b.Place(c)) != want || fits && cmp.Compare(back, c) != want {
					t.Fatalf("%d (read back as %d) and %d are at %v and %v", v, back, c, b.Place(v), b.Place(c))
				}
				if b.PlaceFloat(1<<63) <= b.Place(c) {
					t.Fatalf("2^63 is not above %d", c)
				}
			}
		}
	}
}
