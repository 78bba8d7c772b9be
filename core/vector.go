package core

import (
	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/internal/base/weighted"
)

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

// normalize scales weights to sum to 1.
func normalize(weights []float64) { kernel.Scale(weights, 1/weighted.Total(weights), 0) }
