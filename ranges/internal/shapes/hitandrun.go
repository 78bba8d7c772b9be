package shapes

import (
	"math/bits"
	"math/rand/v2"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// Separable is ranges that hold a point when the costs of its coordinates, added in order, are
// within a budget. For a ball, a cost is (x - centre)² and the budget is radius². The sum must
// round exactly as in Contains, and each cost must be convex.
type Separable interface {
	Budget(i int) float64
	Cost(i, axis int, x float64) float64
	// Affordable is about where the cost is at most the given one.
	Affordable(i, axis int, cost float64) core.Interval
	// Cheapest is a place of least cost, which may be infinite.
	Cheapest(i, axis int) float64
}

// These counts are empirical. Each sweep redraws every coordinate, and about halves
// the correlation with the point before.
const (
	sweepsAtStart  = 6
	sweepsPerPoint = 2
)

// walker samples by coordinate hit-and-run: it redraws one coordinate at a time,
// uniformly among the values that keep the point in the range. Unlike rejection,
// this costs the same however little of the window a range takes up.
type walker struct {
	ranges Separable
	space  core.Space
	box    []core.Interval
	anchor []float64 // the cheapest point of the box
	point  []float64
	order  []int // of the axes in the last sweep
}

// NewWalker returns a filler whose points are close to uniform on the part of a
// range in the window, or else near the window. It finds points in every range
// that has any in the domain.
func NewWalker(ranges Separable, space core.Space) Filler {
	dim := len(space)
	w := &walker{
		ranges: ranges,
		space:  space,
		box:    make([]core.Interval, dim),
		anchor: make([]float64, dim),
		point:  make([]float64, dim),
		order:  make([]int, dim),
	}
	for j := range w.order {
		w.order[j] = j
	}
	return w.fill
}

func (w *walker) fill(dst core.Points, i int, source *rand.PCG) int {
	if i == core.Anywhere {
		for k := range dst.Coords {
			dst.Coords[k] = coord.Random(&w.space[k%dst.Dim], core.Everything(), Uniform(source))
		}
		return dst.Len()
	}
	if !w.chooseBox(i) {
		return 0
	}
	copy(w.point, w.anchor)
	w.walk(i, sweepsAtStart, source)
	for p := range dst.Len() {
		w.walk(i, sweepsPerPoint, source)
		// Rounding can carry the point just over the edge. The anchor is inside, so take its
		// coordinates, one at a time, until the point is too.
		for j := 0; w.spare(i, w.point) < 0; j++ {
			w.point[w.order[j]] = w.anchor[w.order[j]]
		}
		copy(dst.At(p), w.point)
	}
	return dst.Len()
}

// chooseBox picks the box to walk in: the window, widened until it cuts into the
// range. It reports whether the range meets the domain.
func (w *walker) chooseBox(i int) bool {
	inWindow := w.widen(i, 0)
	if inWindow > 0 {
		return true
	}
	const everything = 0x1p1023 // a growth that takes in the whole domain
	switch inDomain := w.widen(i, everything); {
	case inDomain < 0:
		return false
	case inDomain == inWindow: // widening gains nothing, and the range only touches the window
		return w.widen(i, 0) == 0
	}
	growth := 0.25
	for growth < everything/4 && w.widen(i, growth) < 0 {
		growth *= 2
	}
	// That box may only touch the range, so go twice as far for some room.
	w.widen(i, 2*growth)
	return w.spare(i, w.anchor) >= 0 || w.widen(i, everything) >= 0
}

// widen sets the box to the window and so many of its widths on each side, and
// returns the budget that is left at its cheapest point.
func (w *walker) widen(i int, growth float64) float64 {
	for j := range w.space {
		axis := &w.space[j]
		margin := min(growth*(axis.Window.Max-axis.Window.Min), Farthest)
		w.box[j] = coord.Values(axis, core.Interval{Min: axis.Window.Min - margin, Max: axis.Window.Max + margin})
		w.anchor[j] = axis.Nearest(min(max(w.ranges.Cheapest(i, j), w.box[j].Min), w.box[j].Max))
	}
	return w.spare(i, w.anchor)
}

// Farthest is beyond every ball, and a halfspace sees no difference between
// coordinates past it.
const Farthest = 0x1p700

// spare is the budget that a point leaves. It is negative outside the range.
func (w *walker) spare(i int, point []float64) float64 {
	budget := w.ranges.Budget(i)
	sum := 0.0
	for j, x := range point {
		sum += w.ranges.Cost(i, j, x)
	}
	if sum == budget { // even if both are infinite
		return 0
	}
	return budget - sum
}

func (w *walker) walk(i, sweeps int, source *rand.PCG) {
	spare := w.spare(i, w.point)
	for range sweeps {
		for k := range w.order {
			// The axes are shuffled as it goes, since a fixed order would pass budget only between
			// neighbours, and mix slowly. One random word picks the axis, and what is left of it
			// picks the new value.
			pick, rest := bits.Mul64(source.Uint64(), uint64(len(w.order)-k))
			j := w.order[k+int(pick)]
			w.order[k], w.order[k+int(pick)] = j, w.order[k]

			room := spare + w.ranges.Cost(i, j, w.point[j])
			chord := w.ranges.Affordable(i, j, room).Intersect(w.box[j])
			if w.space[j].Type != core.Real {
				chord = coord.Values(&w.space[j], chord)
			}
			if !chord.Empty() {
				w.point[j] = coord.At(&w.space[j], chord, toShare(rest))
				spare = room - w.ranges.Cost(i, j, w.point[j])
			}
		}
	}
}
