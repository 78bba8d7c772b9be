// Package weighted picks items at random in proportion to their weights, by
// inverting the running totals.
package weighted

import (
	"math/rand/v2"
	"sort"
)

// Choice is a list of weights, none of them negative. The zero value is empty.
type Choice[W int64 | float64] struct{ totals []W }

// WithRoom returns an empty list that has storage for count items.
func WithRoom[W int64 | float64](count int) Choice[W] { return Choice[W]{make([]W, 0, count)} }

// Of returns the choice among the given weights.
func Of[W int64 | float64](weights []W) Choice[W] {
	c := WithRoom[W](len(weights))
	for _, w := range weights {
		c.Add(w)
	}
	return c
}

// Reset empties the list, and keeps its storage.
func (c *Choice[W]) Reset() { c.totals = c.totals[:0] }

// Add appends an item.
func (c *Choice[W]) Add(weight W) { c.totals = append(c.totals, c.Total()+weight) }

// Total is the sum of the weights.
func (c *Choice[W]) Total() W {
	if len(c.totals) == 0 {
		return 0
	}
	return c.totals[len(c.totals)-1]
}

// At lays the weights end to end from 0, and returns the item that covers a
// position. With the weights 2, 0 and 3, item 0 covers [0, 2) and item 2 covers [2, 5).
// At or past the total, it returns the last item that has weight.
func (c *Choice[W]) At(position W) int {
	total := c.Total()
	return sort.Search(len(c.totals), func(k int) bool { return c.totals[k] > position || c.totals[k] == total })
}

// Pick maps a uniform u in [0, 1) to an item. The list must not be empty.
func (c *Choice[W]) Pick(u float64) int { return c.At(W(u * float64(c.Total()))) }

// Stratified picks count items, with replacement and in order: one from each equal
// share of the total, which varies less than independent picks do.
func (c *Choice[W]) Stratified(count int, random *rand.Rand) []int {
	picks := make([]int, count)
	for k := range picks {
		picks[k] = c.Pick((float64(k) + random.Float64()) / float64(count))
	}
	return picks
}
