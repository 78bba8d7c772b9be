package weighted

import "math/bits"

// Urn has a number of copies of each item, and gives each copy out once. It is a Fenwick tree:
// counting from 1, entry k has the copies of the last k&-k items up to item k.
type Urn []int64

// NewUrn makes an urn in the storage of a list, which has the copies of each item.
func NewUrn(copies []int64) Urn {
	for k := 1; k <= len(copies); k++ {
		if above := k + k&-k; above <= len(copies) {
			copies[above-1] += copies[k-1]
		}
	}
	return copies
}

// Total is the number of copies that are left.
func (urn Urn) Total() (total int64) {
	for k := len(urn); k > 0; k -= k & -k {
		total += urn[k-1]
	}
	return total
}

// Take maps a uniform u in [0, 1) to a copy, and takes that out. It returns the item, and how far
// along the item's copies u fell, from 0 to 1. The urn must not be empty.
func (urn Urn) Take(u float64) (item int, along float64) {
	total := urn.Total()
	place := u * float64(total)
	wanted := min(int64(place), total-1)
	// Each step passes over a block of items, or else narrows the search to that block.
	var passed int64
	inBlock := total
	for size := 1 << (bits.Len(uint(len(urn))) - 1); size > 0; size /= 2 {
		switch end := item + size; {
		case end > len(urn):
		case passed+urn[end-1] <= wanted:
			passed += urn[end-1]
			inBlock -= urn[end-1]
			item = end
		default:
			inBlock = urn[end-1]
			urn[end-1]--
		}
	}
	return item, (place - float64(passed)) / float64(inBlock)
}
