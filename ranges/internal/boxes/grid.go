package boxes

import (
	"sort"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
)

// grid is some boxes in rank space. Each axis of the domain is cut into cells at
// every value where a box begins and just after every value where one ends. So no
// cell is empty, a box is a whole number of cells, and the solvers compare only
// integers: open ends, flat boxes and gaps of one float need no special care.
//
// For example, the sides 2 to 5 and 4 to 4 cut an axis of whole numbers into five cells, which
// start at the lowest value, 2, 4, 5 and 6. The first side is cells 1 to 3, and the other cell 2.
type grid struct {
	owners []int32    // the range of each box; boxes that miss the domain are left out
	axes   []gridAxis // in the order of the space
	words  int        // in a bit set of boxes
}

// span is the cells from lo up to, but not including, hi.
type span struct{ lo, hi int32 }

// holds needs only one comparison, since a cell below lo wraps round to a huge number.
func (s span) holds(cell int32) bool { return uint32(cell-s.lo) < uint32(s.hi-s.lo) }

// event is a box beginning or ending: twice its number, plus one for an end.
type event int32

func (e event) box() int32 { return int32(e >> 1) }
func (e event) ends() bool { return e&1 == 1 }

// gridAxis is one axis of a grid.
type gridAxis struct {
	axis   *core.Axis
	starts []float64 // the first value of each cell; Null has a cell to itself
	spans  []span    // of each box
	// events are in order along the axis. Those from firstEvent[c] up to
	// firstEvent[c+1] happen on entering cell c. The axis's own ends have none.
	events     []event
	firstEvent []int32
	limited    bitSet // the boxes that have an event
	// snapshots[k] is the boxes that miss the place just after the first k*stride events.
	snapshots []bitSet
	stride    int32
}

// newGrid ranks the boxes of the listed ranges, in which nil means all.
func newGrid(s *Set, ranges []int) *grid {
	g := &grid{owners: make([]int32, 0, validate.Count(ranges, s.Len())), axes: make([]gridAxis, len(s.space))}
	marks := make([][]mark, len(s.space))
	for _, i := range validate.Listed(ranges, s.Len()) {
		for b := s.firstBox[i]; b < s.firstBox[i+1]; b++ {
			if !s.box(b).meets(s.space) {
				continue
			}
			for _, limit := range s.box(b) {
				j := limit.Axis
				marks[j] = appendMarks(marks[j], &s.space[j], limit.Interval, event(2*len(g.owners)))
			}
			g.owners = append(g.owners, int32(i))
		}
	}
	g.words = (len(g.owners) + 63) / 64
	for j := range g.axes {
		g.axes[j] = newGridAxis(&s.space[j], sortMarks(marks[j]), len(g.owners))
		g.axes[j].takeSnapshots(g.words)
		marks[j] = nil
	}
	return g
}

// mark is an event and the value, as a [coord.Rank], at which it happens.
type mark struct {
	rank  int64
	event event
}

// appendMarks appends where a box begins and ends on an axis, unless that is where the axis does.
func appendMarks(marks []mark, axis *core.Axis, side core.Interval, begin event) []mark {
	all, values := coord.Values(axis, core.Everything()), coord.Values(axis, side)
	if values.Empty() { // so it holds only Null
		return append(marks, mark{coord.Rank(all.Min), begin + 1})
	}
	if values.Min > all.Min || (axis.Nullable && !side.Holds(core.Null)) {
		marks = append(marks, mark{coord.Rank(values.Min), begin})
	}
	if values.Max < all.Max {
		marks = append(marks, mark{coord.Rank(coord.Next(axis, values.Max)), begin + 1})
	}
	return marks
}

// sortMarks is a radix sort, several times as fast here as package slices. Its speed
// matters, since a query with few weights sorts its own boxes.
func sortMarks(marks []mark) []mark {
	spare := make([]mark, len(marks))
	for shift := 0; shift < 64; shift += 8 {
		// Flipping the sign bit puts negative ranks first.
		digit := func(m mark) uint8 { return uint8((uint64(m.rank) ^ 1<<63) >> shift) }
		var places [256]int32
		for _, m := range marks {
			places[digit(m)]++
		}
		var before int32
		for k, count := range &places {
			places[k], before = before, before+count
		}
		for _, m := range marks {
			spare[places[digit(m)]] = m
			places[digit(m)]++
		}
		marks, spare = spare, marks
	}
	return marks
}

func newGridAxis(axis *core.Axis, marks []mark, boxes int) gridAxis {
	r := gridAxis{
		axis:       axis,
		starts:     make([]float64, 0, len(marks)+2),
		spans:      make([]span, boxes),
		events:     make([]event, len(marks)),
		firstEvent: make([]int32, 0, len(marks)+3),
	}
	if axis.Nullable {
		r.addCell(core.Null, 0)
	}
	r.addCell(coord.Values(axis, core.Everything()).Min, 0)
	for e, m := range marks {
		if x := coord.Unrank(m.rank); x > r.starts[len(r.starts)-1] {
			r.addCell(x, int32(e))
		}
		r.events[e] = m.event
		if m.event.ends() {
			r.spans[m.event.box()].hi = r.cells() - 1
		} else {
			r.spans[m.event.box()].lo = r.cells() - 1
		}
	}
	r.firstEvent = append(r.firstEvent, int32(len(marks)))
	for b := range r.spans {
		if r.spans[b].hi == 0 { // no event ended it
			r.spans[b].hi = r.cells()
		}
	}
	return r
}

func (r *gridAxis) addCell(start float64, firstEvent int32) {
	r.starts = append(r.starts, start)
	r.firstEvent = append(r.firstEvent, firstEvent)
}

func (r *gridAxis) takeSnapshots(words int) {
	r.stride = int32(max(len(r.events)/snapshotCount, words/2) + 1)
	count := len(r.events)/int(r.stride) + 1
	storage := make(bitSet, (count+2)*words) // for the snapshots, and then missed and limited
	missed := storage[count*words:][:words]
	r.limited = storage[(count+1)*words:]
	for _, e := range r.events {
		r.limited.add(e.box())
		if !e.ends() {
			missed.add(e.box()) // a box that has yet to begin misses the first cell
		}
	}
	r.snapshots = make([]bitSet, count)
	for k := range r.snapshots {
		r.snapshots[k] = storage[k*words:][:words]
		copy(r.snapshots[k], missed)
		missed.replay(r.events[k*int(r.stride) : min((k+1)*int(r.stride), len(r.events))])
	}
}

func (r *gridAxis) cells() int32 { return int32(len(r.starts)) }

func (r *gridAxis) entering(cell int32) []event {
	return r.events[r.firstEvent[cell]:r.firstEvent[cell+1]]
}

// cellOf returns the cell of a coordinate of the domain.
func (r *gridAxis) cellOf(x float64) int32 {
	return int32(sort.Search(len(r.starts), func(c int) bool { return r.starts[c] > x }) - 1)
}

// middle returns a coordinate well inside some cells, and Null only if it must.
func (r *gridAxis) middle(cells span) float64 {
	if r.axis.Nullable && cells.hi == 1 {
		return core.Null
	}
	values := core.Everything()
	values.Min = r.starts[cells.lo]
	if cells.hi < r.cells() {
		values.Max = coord.Previous(r.axis, r.starts[cells.hi])
	}
	return coord.Middle(r.axis, coord.Values(r.axis, values))
}

type bitSet []uint64

func (s bitSet) add(k int32)      { s[k>>6] |= 1 << (k & 63) }
func (s bitSet) has(k int32) bool { return s[k>>6]>>(k&63)&1 == 1 }

// replay flips the box of each event.
func (s bitSet) replay(events []event) {
	for _, e := range events {
		s[e.box()>>6] ^= 1 << (e.box() & 63)
	}
}
