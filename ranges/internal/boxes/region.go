package boxes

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

	// No place is deeper than offset plus a ceiling from each axis. See relax.
	offset   int64
	ceilings []int64 // by cell
	bound    int64   // the most that they add up to
	argmax   []int32 // by axis: the cell with the highest ceiling
}

type cell struct {
	height int64
	grid   int32 // the grid's cell that has this height
	root   int32 // the first cell of the root region that this one covers; see divider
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
	r := &region{axes: make([]span, len(v.axes))}
	for j := range v.axes {
		start := int32(len(r.cells))
		r.axes[j] = span{start, start + v.axes[j].cells()}
		for c := range v.axes[j].cells() + 1 {
			r.cells = append(r.cells, cell{grid: c})
		}
	}
	for b, w := range v.weights {
		if w == 0 {
			continue
		}
		for j, axis := range r.axes {
			if g := &v.axes[j]; g.limited.has(int32(b)) {
				cells := span{axis.lo + g.spans[b].lo, axis.lo + g.spans[b].hi}
				r.sides = append(r.sides, side{cells, int32(j)})
			}
		}
		r.live = append(r.live, liveBox{w, int32(len(r.sides))})
	}
	return r
}

// scratch has room for every cell of the whole region.
type scratch struct {
	// steps[c] is a change of height from cell c on. It is all zeros between uses.
	steps []int64
	// ranks[c] is the number that cell c gets when a region is simplified.
	ranks []int32
	// Each cell has an interest, which says how much a tight bound matters there.
	// shares[c] is how much of its axis's interest lies before cell c, out of wholeShare.
	shares []int32
	// gains[c] is what the parts before and after a cut at cell c would gain.
	gains []gain
}

func newScratch(cells int) *scratch {
	return &scratch{
		steps:  make([]int64, cells),
		ranks:  make([]int32, cells),
		shares: make([]int32, cells),
		gains:  make([]gain, cells),
	}
}

const wholeShare = 1 << 24

func (w *scratch) share(cells span) int32 { return w.shares[cells.hi] - w.shares[cells.lo] }

// simplify makes r the part of parent in a window, which is a span of its cells on each axis.
func (r *region) simplify(parent *region, window []span, work *scratch) {
	steps, ranks := work.steps, work.ranks
	for _, cells := range window {
		clear(ranks[cells.lo : cells.hi+1])
		ranks[cells.lo], ranks[cells.hi] = 1, 1
	}
	r.clip(parent, window, work)

	// So far a rank only marks whether a live box begins or ends at its cell. Each marked cell
	// starts a new one, and the others merge into the cell before.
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
func (r *region) clip(parent *region, window []span, work *scratch) {
	live, sides, base := r.live[:0], r.sides[:0], parent.base
	var start int32
boxes:
	for _, box := range parent.live {
		own := parent.sides[start:box.end]
		first := len(sides)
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
		case 0: // it covers the window
			base += box.weight
		case 1: // it is a slab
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

// argmaxDepth returns the true depth where the bound is reached.
func (r *region) argmaxDepth() int64 {
	depth := r.base
	for _, c := range r.argmax {
		depth += r.cells[c].height
	}
	var start int32
boxes:
	for _, box := range r.live {
		own := r.sides[start:box.end]
		start = box.end
		for _, s := range own {
			if !s.holds(r.argmax[s.axis]) {
				continue boxes
			}
		}
		depth += box.weight
	}
	return depth
}

// size is the effort of a pass over the region.
func (r *region) size() int64 { return int64(len(r.sides) + len(r.cells)/2 + 8) }
