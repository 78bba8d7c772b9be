// Package boxes is a whole range family for ranges that are unions of disjoint
// boxes. The rect and sql families are readers on top of it.
//
// The boxes are sorted once, and each axis is cut into cells where a box begins and just after one
// ends. The solvers compare cell numbers and add weights in fixed point. Open ends, x = 5, touching
// boxes, whole-number columns, NULL and a gap of a single float are therefore exact. A returned
// point lies in the middle of its cell.
//
//   - One or two dimensions: a sweep with a segment tree, in O(n log n). It also returns the
//     deepest cells of up to 64 tiles of the plane, which saves the fit most of its rounds.
//   - Three or more: simplify and divide, from Chan's "Klee's Measure Problem Made Easy": boxes
//     that cross a region on one axis fold into that axis, cells merge, and the rest is cut in two.
//     A region is dropped when a bound from relaxing its boxes to slabs rules it out.
//   - Search: coordinate ascent with an exact line search. It starts from the hints, from points of
//     heavy boxes, and from the best points moved into heavy boxes.
//
// Cuts follow the weights instead of Chan's fixed rotation of axes. That prunes much more, but
// gives up his O(n^(d/2)) worst case. The problem is hard in high dimensions either way.
package boxes

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/member"
)

// Box is the points that meet every limit. It names an axis at most once.
// [core.Null] is a coordinate like any other, so a limit holds it if it reaches
// that far down, and one that starts at coord.Lowest does not.
type Box []member.Limit

// Set is a list of ranges. It is a [core.RangeFamily], a [core.LineCutter] and a
// [core.BoxClassifier] once the last range has been added.
type Set struct {
	space      core.Space
	limits     []member.Limit
	firstLimit []int32      // box b has the limits from firstLimit[b] up to firstLimit[b+1]
	firstBox   []int32      // range i has the boxes from firstBox[i] up to firstBox[i+1]
	whole      func() *grid // of every range, built on first use
	// measured is a copy of the limits that a ruler has measured, made on first use.
	measured func() ([]member.Limit, *member.Ruler)
}

// New returns a set with no ranges.
func New(space core.Space) *Set {
	s := &Set{space: space, firstLimit: []int32{0}, firstBox: []int32{0}}
	s.whole = sync.OnceValue(func() *grid { return newGrid(s, nil) })
	s.measured = sync.OnceValues(s.measure)
	return s
}

func (s *Set) measure() ([]member.Limit, *member.Ruler) {
	ruler := member.NewRuler(len(s.space), [][]member.Limit{s.limits})
	if ruler == nil {
		return s.limits, nil
	}
	limits := slices.Clone(s.limits) // others may be reading the set's own
	ruler.Measure(limits)
	return limits, ruler
}

// Grow makes room for so many more limits, which spares copying them as a large set is built.
func (s *Set) Grow(limits int) { s.limits = slices.Grow(s.limits, limits) }

// Add appends one range, the union of boxes that share no point. With no boxes
// it is empty. It keeps none of its arguments, and must not be called after the
// set has answered a question.
func (s *Set) Add(union ...Box) {
	for _, box := range union {
		start := len(s.limits)
		for _, limit := range box {
			if limit.Interval == core.Everything() {
				continue
			}
			// The most selective limit goes first, so that tests end early.
			at := len(s.limits)
			share := s.share(limit)
			s.limits = append(s.limits, limit)
			for ; at > start && s.share(s.limits[at-1]) > share; at-- {
				s.limits[at] = s.limits[at-1]
			}
			s.limits[at] = limit
		}
		s.firstLimit = append(s.firstLimit, int32(len(s.limits)))
	}
	s.firstBox = append(s.firstBox, int32(len(s.firstLimit)-1))
}

// share is the part of its axis's window that a limit holds.
func (s *Set) share(limit member.Limit) float64 {
	axis := &s.space[limit.Axis]
	part := limit.Intersect(axis.Window)
	if part.Empty() {
		return 0
	}
	step := math.SmallestNonzeroFloat64 // the width of a single value
	if axis.Type != core.Real {
		step = 1
	}
	return (part.Max - part.Min + step) / (axis.Window.Max - axis.Window.Min + step)
}

func (s *Set) box(b int32) Box { return s.limits[s.firstLimit[b]:s.firstLimit[b+1]] }

// Space describes the coordinates of a point.
func (s *Set) Space() core.Space { return s.space }

// Len is the number of ranges.
func (s *Set) Len() int { return len(s.firstBox) - 1 }

// Contains implements [core.Membership].
func (s *Set) Contains(ctx context.Context, ranges []int, points core.Points) (*core.BitMatrix, error) {
	limits, ruler := s.measured()
	return member.MatrixOfBoxes(ctx, s, ruler, ranges, points, func(tiles member.Tiles, row []uint64, i int) {
		starts := s.firstLimit[s.firstBox[i] : s.firstBox[i+1]+1] // of each box, and past the last
		if len(starts) > 1 {
			tiles.InBox(row, limits[starts[0]:starts[1]])
		}
		if len(starts) > 2 {
			addBoxes(tiles, row, limits, starts[1:])
		}
	})
}

// addBoxes sets the bits of the points in some boxes. Box b has the limits from starts[b] up to starts[b+1].
func addBoxes(tiles member.Tiles, row []uint64, limits []member.Limit, starts []int32) {
	var buffer [64]uint64
	for start := 0; start < len(row); start += len(buffer) {
		words := buffer[:min(len(buffer), len(row)-start)]
		part := tiles.Slice(start, start+len(words))
		for b, end := range starts[1:] {
			part.InBox(words, limits[starts[b]:end])
			for k, word := range words {
				row[start+k] |= word
			}
		}
	}
}
