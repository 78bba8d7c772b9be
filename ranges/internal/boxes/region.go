package boxes

import "math"

// region is a box of the grid, with the problem inside it made as small as it can
// be, as in Chan's "Klee's Measure Problem Made Easy". Ranges that cover the
// region add to base. Slabs, which cross it on just one axis, add to that axis's
// heights. Neighbouring cells that no other box tells apart merge into one, of
// the greatest height. The depth of a place is then base, plus a height from each
// axis, plus the live boxes that hold it.
//
// The cells of all axes share one numbering. Each axis is followed by an unused
// cell, so that the end of a span is an index too.
type region struct {
	axes  []span // the cells of each axis
	cells []cell
	base  int64
	live  []liveBox
	sides []side // of each live box in turn

	// The rest is set by relax.
	bound    int64   // on the depth
	ceilings []int64 // by cell: its share of the bound
	summits  []int32 // by axis: the cell with the highest ceiling
}

type cell struct {
	height int64
	grid   int32 // the grid's cell that has this height
	root   int32 // the first cell of the root region that this one covers
}

// liveBox crosses its region on two axes or more.
type liveBox struct {
	weight int64
	end    int32 // of its sides
}

// side confines a live box on one axis.
type side struct {
	span
	axis int32
}

// wholeRegion returns the entire grid, not yet simplified.
func (v *solver) wholeRegion() *region {
	r := &region{axes: make([]span, len(v.rulers))}
	for j := range v.rulers {
		start := int32(len(r.cells))
		r.axes[j] = span{start, start + v.rulers[j].cells()}
		for c := range v.rulers[j].cells() + 1 {
			r.cells = append(r.cells, cell{grid: c})
		}
	}
	for b, w := range v.weights {
		if w == 0 {
			continue
		}
		for j, axis := range r.axes {
			if ruler := &v.rulers[j]; ruler.limited.has(int32(b)) {
				r.sides = append(r.sides, side{span{axis.lo + ruler.spans[b].lo, axis.lo + ruler.spans[b].hi}, int32(j)})
			}
		}
		r.live = append(r.live, liveBox{w, int32(len(r.sides))})
	}
	return r
}

// scratch has room for every cell of the whole region. Steps is zero between uses.
type scratch struct {
	steps []int64
	ranks []int32
}

// simplify makes r the part of parent in a window, one span of its cells an axis.
func (r *region) simplify(parent *region, window []span, work scratch) {
	steps, ranks := work.steps, work.ranks
	for _, cells := range window {
		clear(ranks[cells.lo : cells.hi+1])
		ranks[cells.lo], ranks[cells.hi] = 1, 1
	}
	r.clip(parent, window, work)

	// Until now a rank only said whether a live box begins or ends at its cell.
	r.axes, r.cells = r.axes[:0], r.cells[:0]
	for _, cells := range window {
		start := int32(len(r.cells))
		var lift int64
		for c := cells.lo; c <= cells.hi; c++ {
			lift += steps[c]
			steps[c] = 0
			old := parent.cells[c]
			old.height += lift
			if ranks[c] != 0 {
				ranks[c] = int32(len(r.cells))
				r.cells = append(r.cells, old)
			} else if merged := &r.cells[len(r.cells)-1]; old.height > merged.height {
				merged.height, merged.grid = old.height, old.grid
			}
		}
		r.axes = append(r.axes, span{start, int32(len(r.cells) - 1)})
	}
	for k := range r.sides {
		s := &r.sides[k]
		s.lo, s.hi = ranks[s.lo], ranks[s.hi]
	}
}

// clip sorts the parent's live boxes into those that miss the window, cover it,
// are slabs, and stay live.
func (r *region) clip(parent *region, window []span, work scratch) {
	live, sides, base := r.live[:0], r.sides[:0], parent.base
	var start int32
boxes:
	for _, box := range parent.live {
		own, first := parent.sides[start:box.end], len(sides)
		start = box.end
		for _, s := range own {
			cells := window[s.axis]
			s.span = span{max(s.lo, cells.lo), min(s.hi, cells.hi)}
			if s.lo >= s.hi {
				sides = sides[:first]
				continue boxes
			}
			if s.span != cells {
				sides = append(sides, s)
			}
		}
		switch len(sides) - first {
		case 0:
			base += box.weight
		case 1:
			work.steps[sides[first].lo] += box.weight
			work.steps[sides[first].hi] -= box.weight
			sides = sides[:first]
		default:
			for _, s := range sides[first:] {
				work.ranks[s.lo], work.ranks[s.hi] = 1, 1
			}
			live = append(live, liveBox{box.weight, int32(len(sides))})
		}
	}
	r.live, r.sides, r.base = live, sides, base
}

// relax bounds the depth by a sum of one function an axis, whose maximum is easy.
// A positive box grows into the slab of its narrowest side. A negative box that
// fills most of the region is paid in full, and refunded for each side that a
// place is outside; any other is dropped.
func (r *region) relax(work scratch, inverses []float32) {
	steps := work.steps
	for j, cells := range r.axes {
		inverses[j] = 1 / float32(cells.hi-cells.lo)
	}
	r.bound = r.base
	var start int32
	for _, box := range r.live {
		own := r.sides[start:box.end]
		start = box.end
		narrowest, least, outside := own[0].span, float32(2), float32(0)
		for _, s := range own {
			share := float32(float32(s.hi-s.lo) * inverses[s.axis]) // the conversion forbids fusing
			outside += 1 - share
			if share < least {
				narrowest, least = s.span, share
			}
		}
		if box.weight > 0 {
			steps[narrowest.lo] += box.weight
			steps[narrowest.hi] -= box.weight
		} else if outside < 1 && len(own) <= mostRefunds {
			r.bound -= box.weight * int64(len(own)-1)
			for _, s := range own {
				steps[s.lo] += box.weight
				steps[s.hi] -= box.weight
			}
		}
	}
	r.ceilings, r.summits = r.ceilings[:0], r.summits[:0]
	for _, cells := range r.axes {
		lift, top, summit := int64(0), int64(math.MinInt64), cells.lo
		for c := cells.lo; c < cells.hi; c++ {
			lift += steps[c]
			steps[c] = 0
			ceiling := r.cells[c].height + lift
			r.ceilings = append(r.ceilings, ceiling)
			if ceiling > top {
				top, summit = ceiling, c
			}
		}
		steps[cells.hi] = 0
		r.ceilings, r.summits = append(r.ceilings, 0), append(r.summits, summit)
		r.bound += top
	}
}

// mostRefunds keeps the sums of relax from overflowing.
const mostRefunds = 8

// summitDepth returns the true depth where the bound is reached.
func (r *region) summitDepth() int64 {
	depth := r.base
	for _, c := range r.summits {
		depth += r.cells[c].height
	}
	var start int32
boxes:
	for _, box := range r.live {
		own := r.sides[start:box.end]
		start = box.end
		for _, s := range own {
			if !s.holds(r.summits[s.axis]) {
				continue boxes
			}
		}
		depth += box.weight
	}
	return depth
}

// boundAt bounds the depth of the places that have cell c on an axis.
func (r *region) boundAt(axis int, c int32) int64 {
	return r.bound - r.ceilings[r.summits[axis]] + r.ceilings[c]
}

// size is the effort of a pass over the region.
func (r *region) size() int64 { return int64(len(r.sides) + len(r.cells)/2 + 8) }
