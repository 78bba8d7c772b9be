package boxes

import (
	"math/bits"

	"github.com/selfit-dev/selfit/internal/base/shortlist"
)

// cursor is a place in a grid that knows which boxes miss it, and on which axes.
// That is all that a move along a line needs, 64 boxes to a word.
type cursor struct {
	*grid
	weights []int64
	cells   []int32
	missed  []bitSet // by axis
	// once and twice are the boxes missed on at least one axis, and on two. Those
	// without weight, and the bits past the last box, are in both.
	once, twice, weightless bitSet
}

func newCursor(g *grid, weights []int64) cursor {
	dim := len(g.axes)
	storage := make(bitSet, (dim+3)*g.words)
	take := func() bitSet {
		set := storage[:g.words:g.words]
		storage = storage[g.words:]
		return set
	}
	w := cursor{
		grid:       g,
		weights:    weights,
		cells:      make([]int32, dim),
		missed:     make([]bitSet, dim),
		once:       take(),
		twice:      take(),
		weightless: take(),
	}
	for b := range int32(64 * g.words) {
		if int(b) >= len(weights) || weights[b] == 0 {
			w.weightless.add(b)
		}
	}
	for j := range w.missed {
		w.missed[j] = take()
		copy(w.missed[j], g.axes[j].snapshots[0])
	}
	w.recount()
	return w
}

func (w *cursor) jump(cells []int32) {
	for j, cell := range cells {
		w.shift(j, cell)
	}
	w.recount()
}

func (w *cursor) move(axis int, cell int32) {
	if cell != w.cells[axis] {
		w.shift(axis, cell)
		w.recount()
	}
}

// shift changes one coordinate, and leaves once and twice out of date.
func (w *cursor) shift(axis int, cell int32) {
	r := &w.axes[axis]
	from, to := r.firstEvent[w.cells[axis]+1], r.firstEvent[cell+1]
	// A long move starts from the nearest snapshot, which leaves fewer events to replay.
	if max(from-to, to-from) > r.stride/2 {
		nearest := min((to+r.stride/2)/r.stride, int32(len(r.snapshots)-1))
		copy(w.missed[axis], r.snapshots[nearest])
		from = nearest * r.stride
	}
	w.missed[axis].replay(r.events[min(from, to):max(from, to)])
	w.cells[axis] = cell
}

func (w *cursor) recount() {
	copy(w.once, w.weightless)
	copy(w.twice, w.weightless)
	for _, missed := range w.missed {
		once, twice := w.once[:len(missed)], w.twice[:len(missed)]
		for k, word := range missed {
			twice[k] |= once[k] & word
			once[k] |= word
		}
	}
}

// moveCost is the effort of a move.
func (w *cursor) moveCost() int64 { return int64(w.words*(len(w.axes)+4)/4 + 16) }

func (w *cursor) depth() int64 {
	var depth int64
	for k, missed := range w.once {
		for word := ^missed; word != 0; word &= word - 1 {
			depth += w.weights[64*k+bits.TrailingZeros64(word)]
		}
	}
	return depth
}

// signature hashes the set of boxes that hold the place.
func (w *cursor) signature() uint64 {
	var hash uint64
	for _, word := range w.once {
		hash = shortlist.Hash(hash ^ word)
	}
	return hash
}

// onLine returns word k of the boxes that meet the line along an axis. Those are the boxes that
// miss the place on no axis, or only on that one.
func (w *cursor) onLine(axis, k int) uint64 {
	return ^w.twice[k] & (^w.once[k] | w.missed[axis][k])
}

// centre writes a point that is in the same boxes as the place, and in the middle
// of them along each axis in turn.
func (w *cursor) centre(point []float64) {
	for j := range point {
		r := &w.axes[j]
		point[j] = r.middle(w.room(j))
		if j+1 < len(point) {
			w.move(j, r.cellOf(point[j]))
		}
	}
}

// room returns the cells along an axis that the place could move to without leaving or entering a box.
func (w *cursor) room(axis int) span {
	r := &w.axes[axis]
	matters := func(e event) bool {
		word, bit := int(e.box()>>6), e.box()&63
		return w.onLine(axis, word)>>bit&1 == 1
	}
	next := int(r.firstEvent[w.cells[axis]+1])
	before, after := next-1, next
	for before >= 0 && !matters(r.events[before]) {
		before--
	}
	for after < len(r.events) && !matters(r.events[after]) {
		after++
	}
	room := span{0, r.cells()}
	if before >= 0 {
		room.lo = r.cellAt(r.events[before])
	}
	if after < len(r.events) {
		room.hi = r.cellAt(r.events[after])
	}
	return room
}

// cellAt returns the cell on entering which an event happens.
func (r *gridAxis) cellAt(e event) int32 {
	if e.ends() {
		return r.spans[e.box()].hi
	}
	return r.spans[e.box()].lo
}
