package core

import (
	"cmp"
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

// pick returns the entries at the given positions.
func pick[T any](from []T, positions []int) []T {
	picked := make([]T, len(positions))
	for i, at := range positions {
		picked[i] = from[at]
	}
	return picked
}

// largest returns the positions of the count largest scores, largest first.
func largest(scores []float64, count int) []int {
	type entry struct {
		score float64
		at    int
	}
	entries := make([]entry, len(scores))
	for at, score := range scores {
		entries[at] = entry{score, at}
	}
	slices.SortFunc(entries, func(a, b entry) int {
		if a.score > b.score {
			return -1
		}
		if a.score < b.score {
			return 1
		}
		return cmp.Compare(a.at, b.at)
	})
	positions := make([]int, min(count, len(scores)))
	for i := range positions {
		positions[i] = entries[i].at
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
