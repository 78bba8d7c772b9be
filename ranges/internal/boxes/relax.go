package boxes

import (
	"math"
	"math/bits"
	"slices"
)

// relax bounds a region's depth by a sum of functions of one axis each, the ceilings. The
// maximum of such a sum is easy: take the highest ceiling on each axis. It treats every cell as
// of equal interest.
func (r *region) relax(work *scratch) {
	for _, cells := range r.axes {
		each := wholeShare << 32 / int64(cells.hi-cells.lo) // with 32 bits after the point
		for c := cells.lo; c <= cells.hi; c++ {
			work.shares[c] = int32(int64(c-cells.lo) * each >> 32)
		}
	}
	r.ceilings = slices.Grow(r.ceilings[:0], len(r.cells))[:len(r.cells)]
	r.argmax = slices.Grow(r.argmax[:0], len(r.axes))[:len(r.axes)]
	r.mixInSlabs(work, 0)
}

// refine tries to lower a bound that is too high by excess. It relaxes again, with
// an interest only in the cells near each maximum, and moves a quarter of the way
// there: a mixture of bounds is a bound.
func (r *region) refine(work *scratch, excess int64) {
	reach := excess/4 + 1
	coarse := uint(max(bits.Len64(uint64(reach))-16, 0)) // so that sums stay small
	for j, cells := range r.axes {
		// A cell's interest is how far its ceiling rises above this level.
		level := r.ceilings[r.argmax[j]] - reach
		ceilings, shares := r.ceilings[cells.lo:cells.hi], work.shares[cells.lo:cells.hi+1]
		var total, sum int64
		for _, ceiling := range ceilings {
			total += max(ceiling-level, 0) >> coarse
		}
		scale := wholeShare / float64(total)
		for k, ceiling := range ceilings {
			shares[k] = int32(float64(sum) * scale)
			sum += max(ceiling-level, 0) >> coarse
		}
		shares[len(ceilings)] = wholeShare
	}
	r.mixInSlabs(work, 2)
}

// mixInSlabs moves the ceilings, by 2^-shift of the way and rounding up, to those
// that come from replacing each live box by slabs. A shift of 0 goes all the way. The shifted
// difference rounds down and is subtracted, which is what rounds the result up.
func (r *region) mixInSlabs(work *scratch, shift uint) {
	steps := work.steps
	r.offset -= (r.offset - r.base - r.replaceBySlabs(work)) >> shift
	r.bound = r.offset
	for j, cells := range r.axes {
		var lift int64
		top, argmax := int64(math.MinInt64), cells.lo
		for c := cells.lo; c < cells.hi; c++ {
			lift += steps[c]
			steps[c] = 0
			ceiling := r.ceilings[c]
			ceiling -= (ceiling - r.cells[c].height - lift) >> shift
			r.ceilings[c] = ceiling
			if ceiling > top {
				top, argmax = ceiling, c
			}
		}
		steps[cells.hi] = 0
		r.argmax[j] = argmax
		r.bound += top
	}
}

// mostBonferroniSides keeps the sums in replaceBySlabs from overflowing.
const mostBonferroniSides = 8

// replaceBySlabs writes steps, and returns a constant, that add up to no less than
// the live boxes anywhere. A positive box grows into the slab of its narrowest side.
// A negative box that fills most of the region is bounded by Bonferroni's inequality:
// the indicator of a box of k sides is at least the sum of theirs, less k - 1. Any
// other negative box is dropped. The shares steer only these choices, so their
// rounding cannot make a bound false.
func (r *region) replaceBySlabs(work *scratch) (constant int64) {
	steps := work.steps
	var start int32
	for _, box := range r.live {
		own := r.sides[start:box.end]
		start = box.end
		// Each side's share goes in the high half of a word, and its number in the low half. One
		// minimum then finds the narrowest side, without a branch.
		least := int64(math.MaxInt64)
		var outside int64 // the total of the shares that the sides leave out
		for k, s := range own {
			share := int64(work.share(s.span))
			least = min(least, share<<32|int64(k))
			outside += wholeShare - share
		}
		if box.weight > 0 {
			narrowest := own[uint32(least)]
			steps[narrowest.lo] += box.weight
			steps[narrowest.hi] -= box.weight
		} else if outside < wholeShare && len(own) <= mostBonferroniSides {
			constant -= box.weight * int64(len(own)-1)
			for _, s := range own {
				steps[s.lo] += box.weight
				steps[s.hi] -= box.weight
			}
		}
	}
	return constant
}

// boundUnder bounds the depth of the places that have a given ceiling on an axis.
func (r *region) boundUnder(axis int, ceiling int64) int64 {
	return r.bound - r.ceilings[r.argmax[axis]] + ceiling
}
