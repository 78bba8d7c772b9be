package core

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/internal/kernel"
)

// resize returns a slice of the given length, on the same storage if it fits.
// Its contents are undefined.
func resize[T any](s []T, length int) []T { return slices.Grow(s[:0], length)[:length] }

// sequence returns the numbers from start up to end.
func sequence(start, end int) []int {
	numbers := make([]int, end-start)
	for i := range numbers {
		numbers[i] = start + i
	}
	return numbers
}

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

// pick returns the entries at the given positions.
func pick[T any](from []T, positions []int) []T {
	picked := make([]T, len(positions))
	for i, at := range positions {
		picked[i] = from[at]
	}
	return picked
}

// largest returns the positions of the count largest scores, largest first.
// Scores that agree to about nine digits may count as equal.
func largest(scores []float64, count int) []int {
	// Sorting plain numbers is several times faster than sorting pairs, so each
	// position takes the place of its score's lowest bits.
	keys := make([]uint64, len(scores))
	mask := uint64(1)<<bits.Len(uint(len(scores))) - 1
	for at, score := range scores {
		key := math.Float64bits(score)
		if !math.Signbit(score) {
			key ^= math.MaxInt64
		}
		keys[at] = key&^mask | uint64(at)
	}
	positions := make([]int, min(count, len(scores)))
	if len(positions) <= 16 {
		for i := range positions {
			positions[i] = int(slices.Min(keys) & mask)
			keys[positions[i]] = math.MaxUint64
		}
		return positions
	}
	slices.Sort(keys)
	for i := range positions {
		positions[i] = int(keys[i] & mask)
	}
	return positions
}

func sum(values []float64) float64 {
	var total float64
	for _, x := range values {
		total += x
	}
	return total
}

// normalize scales weights to sum to 1.
func normalize(weights []float64) { kernel.Scale(weights, 1/sum(weights), 0) }

// systematic appends count positions, in order, each about in proportion to its
// weight. One random offset serves all, so every run of neighbours gets its
// share to within one draw.
func systematic(dst []int, weights []float64, count int, rng *rand.Rand) []int {
	stride := sum(weights) / float64(count)
	offset := rng.Float64()
	at, reached := 0, weights[0]
	for draw := range count {
		for target := (float64(draw) + offset) * stride; reached <= target && at < len(weights)-1; {
			at++
			reached += weights[at]
		}
		dst = append(dst, at)
	}
	return dst
}
