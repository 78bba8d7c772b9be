// Package shortlist keeps the deepest few of the points that a search meets. It keeps one
// for each cell: points that lie in the same ranges are alike to a fit.
package shortlist

import (
	"cmp"
	"slices"
)

// Size is the most points that a list keeps. As many fill one word of a bit
// matrix, so measuring them all costs little more than measuring one.
const Size = 64

// Entry is a point with coordinates of type C and a depth of type D.
type Entry[C any, D cmp.Ordered] struct {
	Point []C
	Depth D
	// Cell is a hash of the ranges that hold the point.
	Cell uint64
}

// List holds entries, deepest first and then oldest first.
type List[C any, D cmp.Ordered] []Entry[C, D]

// Wants reports whether a point of that depth would make the list.
func (l List[C, D]) Wants(depth D) bool { return len(l) < Size || depth > l[Size-1].Depth }

// Offer adds a copy of the point, unless it is too shallow or its cell is listed.
func (l *List[C, D]) Offer(point []C, depth D, cell uint64) {
	list := *l
	if !list.Wants(depth) {
		return
	}
	at := 0
	for k := range list {
		if list[k].Cell == cell {
			return
		}
		if list[k].Depth >= depth {
			at = k + 1
		}
	}
	var storage []C
	if len(list) == Size {
		// Drop the shallowest entry, and reuse its point's storage.
		storage = list[Size-1].Point[:0]
		list = list[:Size-1]
	}
	entry := Entry[C, D]{Point: append(storage, point...), Depth: depth, Cell: cell}
	*l = slices.Insert(list, at, entry)
}

// Hash scrambles x, so that sums of hashes tell sets apart.
func Hash(x uint64) uint64 {
	for range 2 {
		x = (x + 1) * 0x9e3779b97f4a7c15 // 2⁶⁴ over the golden ratio
		x ^= x >> 32
	}
	return x
}
