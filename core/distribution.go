package core

import (
	"math"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/kernel"
)

// Distribution is a weighted point set. Its weights are positive and sum to 1.
type Distribution struct {
	Points  Points
	Weights []float64
}

// uniformOn gives each point the same weight.
func uniformOn(points Points) Distribution {
	return Distribution{points, slices.Repeat([]float64{1 / float64(points.Len())}, points.Len())}
}

// pick keeps the points at the given positions, and scales their weights to sum to 1.
func (d Distribution) pick(positions []int) Distribution {
	picked := Distribution{d.Points.pick(positions), pick(d.Weights, positions)}
	normalize(picked.Weights)
	return picked
}

// mix returns the distribution that is other with probability share, and else d.
func (d Distribution) mix(other Distribution, share float64) Distribution {
	weights := slices.Concat(d.Weights, other.Weights)
	kernel.Scale(weights[:len(d.Weights)], 1-share, 0)
	kernel.Scale(weights[len(d.Weights):], share, 0)
	return Distribution{d.Points.join(other.Points), weights}
}

// compact merges equal points, and drops those that weigh no more than least.
func (d Distribution) compact(least float64) Distribution {
	merged := slices.Clone(d.Weights)
	first := make(map[uint64]int, len(merged))
	for p := range merged {
		point := d.Points.At(p)
		key := hashPoint(point)
		if q, seen := first[key]; !seen {
			first[key] = p
		} else if slices.Equal(point, d.Points.At(q)) {
			merged[q] += merged[p]
			merged[p] = 0
		}
	}
	least = min(least, slices.Max(merged)/2) // the heaviest point always stays
	kept := make([]int, 0, len(first))
	for p, weight := range merged {
		if weight > least {
			kept = append(kept, p)
		}
	}
	return Distribution{d.Points, merged}.pick(kept)
}

func hashPoint(point []float64) uint64 {
	var hash uint64
	for _, x := range point {
		hash = mixHash(hash, math.Float64bits(x))
	}
	return hash
}

// mixHash folds a word into a hash. The multiplier is 2⁶⁴ over the golden ratio.
func mixHash(hash, word uint64) uint64 {
	hash = (hash ^ word) * 0x9e3779b97f4a7c15
	return hash ^ hash>>32
}

// movedInto returns a copy whose points all lie in the domain.
func (d Distribution) movedInto(space Space) Distribution {
	moved := d.pick(sequence(0, len(d.Weights)))
	for at, x := range moved.Points.Coords {
		if axis := &space[at%len(space)]; !axis.Holds(x) {
			if x == Null {
				x = axis.Window.Min
			}
			moved.Points.Coords[at] = axis.Nearest(x)
		}
	}
	return moved
}
