package core

import (
	"math/rand/v2"

	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// fork returns a generator for another goroutine.
func fork(rng *rand.Rand) *rand.Rand { return rand.New(rand.NewPCG(rng.Uint64(), rng.Uint64())) }

// choose returns count different numbers below total, at random and in order.
func choose(total, count int, rng *rand.Rand) []int {
	chosen := make([]int, 0, count)
	for i := 0; len(chosen) < count; i++ {
		if rng.IntN(total-i) < count-len(chosen) {
			chosen = append(chosen, i)
		}
	}
	return chosen
}

// systematic appends count positions, in order, each about in proportion to its
// weight. This is systematic sampling: the weights are laid end to end, and the draws
// fall at even strides from one random offset. So every run of neighbours gets its
// share to within one draw.
func systematic(dst []int, weights []float64, count int, rng *rand.Rand) []int {
	stride := weighted.Total(weights) / float64(count)
	offset := rng.Float64()
	at, reached := 0, weights[0]
	for draw := range count {
		target := (float64(draw) + offset) * stride
		for reached <= target && at < len(weights)-1 {
			at++
			reached += weights[at]
		}
		dst = append(dst, at)
	}
	return dst
}
