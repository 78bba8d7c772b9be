package core

import (
	"math"
	"math/bits"
	"slices"
)

// largest returns the positions of the count largest scores, largest first.
// Scores that agree to about nine digits may count as equal.
func largest(scores []float64, count int) []int {
	// Sorting plain numbers is several times faster than sorting pairs, so each
	// position takes the place of its score's lowest bits.
	keys := make([]uint64, len(scores))
	mask := uint64(1)<<bits.Len(uint(len(scores))) - 1
	for at, score := range scores {
		// As whole numbers, the bits of negative floats rise as the floats fall. Flipping
		// those of the others, bar the sign, puts them in falling order too, and first.
		key := math.Float64bits(score)
		if !math.Signbit(score) {
			key ^= math.MaxInt64
		}
		keys[at] = key&^mask | uint64(at)
	}
	positions := make([]int, min(count, len(scores)))
	const mostScans = 16 // up to so many, a scan for each is faster than a sort
	if len(positions) <= mostScans {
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
