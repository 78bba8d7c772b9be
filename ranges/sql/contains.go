package sql

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/member"
	"github.com/selfit-dev/selfit/internal/reading/literal"
)

func (f *family) Contains(ctx context.Context, ranges []int, points core.Points) (*core.BitMatrix, error) {
	return member.MatrixOfBoxes(ctx, f, f.ruler, ranges, finite(points), func(tiles member.Tiles, row []uint64, i int) {
		formula := &f.formulas[i]
		if formula.isBox() {
			tiles.InBox(row, formula.limits)
			return
		}
		for start := 0; start < len(row); start += len(words{}) {
			end := min(start+len(words{}), len(row))
			formula.fill(tiles.Slice(start, end), row[start:end])
		}
	})
}

// appendLimits appends each list of limits that the formula tests. It makes those of its tests.
func (f *formula) appendLimits(lists [][]member.Limit) [][]member.Limit {
	lists = append(lists, f.limits)
	for i := range f.tests {
		t := &f.tests[i]
		t.limits = make([]member.Limit, len(t.set))
		for k, v := range t.set {
			t.limits[k] = member.Limit{Axis: t.axis, Interval: v}
		}
		lists = append(lists, t.limits)
	}
	for i := range f.parts {
		lists = f.parts[i].appendLimits(lists)
	}
	return lists
}

// finite replaces a table's infinities and NaNs with their sentinels.
func finite(points core.Points) core.Points {
	nonFinite := func(x float64) bool { return !(math.Abs(x) <= math.MaxFloat64) }
	if slices.ContainsFunc(points.Coords, nonFinite) {
		points.Coords = slices.Clone(points.Coords)
		for k, x := range points.Coords {
			if nonFinite(x) {
				points.Coords[k] = literal.Sentinel(x)
			}
		}
	}
	return points
}

// words is room on the stack for part of a row of the bit matrix.
type words [16]uint64

// fill sets row, of at most len(words) tiles, to the points where f holds.
func (f *formula) fill(tiles member.Tiles, row []uint64) {
	var buffer words
	term := buffer[:len(row)]
	if f.isOr {
		clear(row)
		for i := range f.limits {
			tiles.InBox(term, f.limits[i:i+1])
			unite(row, term)
		}
	} else {
		tiles.InBox(row, f.limits)
	}
	for i := range f.tests {
		t := &f.tests[i]
		if !f.isOr {
			t.keep(tiles, row)
			continue
		}
		// Only the points that no earlier term holds need the test.
		for k, word := range row {
			term[k] = ^word
		}
		t.keep(tiles, term)
		unite(row, term)
	}
	for i := range f.parts {
		f.parts[i].fill(tiles, term)
		if f.isOr {
			unite(row, term)
			continue
		}
		for k, word := range term {
			row[k] &= word
		}
	}
}

func unite(row, other []uint64) {
	for k, word := range other {
		row[k] |= word
	}
}

// keep clears the bits of the points that fail the test. A short list is tried
// on all points, an interval at a time, and a long one searched for each point
// that is left.
func (t *test) keep(tiles member.Tiles, row []uint64) {
	left := 0
	for _, word := range row {
		left += bits.OnesCount64(word)
	}
	// The cost of searching, in tests of one interval on one tile. Without a bitmap it bisects.
	cost := left / lookupsPerTile
	if t.lookup.bits == nil {
		cost *= bits.Len(uint(len(t.set)))
	}
	if cost > len(t.set)*len(row) {
		var passed, term words
		for k := range t.limits {
			tiles.InBox(term[:len(row)], t.limits[k:k+1])
			unite(passed[:], term[:len(row)])
		}
		for k := range row {
			row[k] &= passed[k]
		}
		return
	}
	for k, word := range row {
		var passed uint64
		coords := tiles.Axis(k, t.axis)
		for ; word != 0; word &= word - 1 { // each bit that is set
			var bit uint64 // set without a branch, which would be unpredictable
			p := bits.TrailingZeros64(word) % 64
			if t.holds(coords[p]) {
				bit = 1
			}
			passed |= bit << p
		}
		row[k] = passed
	}
}

// lookup has a bit for each whole number from first on, which says whether a set
// holds it. The zero value covers no number.
type lookup struct {
	first float64
	bits  []uint64
}

// newLookup covers the inner ends of a long set, if they are close enough together.
func newLookup(axis *core.Axis, s set) lookup {
	first, last := s[0].Max, s[len(s)-1].Min
	if first == core.Null {
		first = s[1].Min
	}
	// Past this size, the loop below could come to floats that are more than 1 apart.
	const largestStart = 1 << 52
	tooWide := last-first > mostLookupBitsEach*float64(len(s))
	if axis.Type == core.Real || len(s) < fewestLookupIntervals || tooWide || max(-first, last) > largestStart {
		return lookup{}
	}
	l := lookup{first: first, bits: make([]uint64, int(last-first)/64+1)}
	end := first + float64(64*len(l.bits)-1)
	for _, v := range s {
		for x := max(v.Min, first); x <= min(v.Max, end); x++ {
			k := int(x - first)
			l.bits[k/64] |= 1 << (k % 64)
		}
	}
	return l
}

// holds uses the bitmap if x is a whole number that it covers.
func (t *test) holds(x float64) bool {
	k := uint64(int64(x - t.lookup.first)) // huge if x lies before the first
	if k/64 < uint64(len(t.lookup.bits)) && float64(int64(k))+t.lookup.first == x {
		return t.lookup.bits[k/64]>>(k%64)&1 == 1
	}
	return t.set.holds(x)
}
