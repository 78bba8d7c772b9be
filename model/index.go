package model

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"sort"
	"sync"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/internal/geometry/member"
)

// Index estimates boxes one at a time, in microseconds, as a query planner needs.
// It is safe for concurrent use, and keeps nothing of the model that it was made
// from.
//
// Each point has one bit in a set. A column ranks the points by value, and keeps the sets
// of those below some evenly spaced ranks. Say that those are 100 apart, and that an
// interval holds the ranks 130 to 379. Its points are the set below 400, less the set
// below 100, less the 50 strays at the two ends. So a limit costs two binary searches,
// one pass over words, and clearing a few bits.
type Index struct {
	columns []rankedColumn
	// step is the distance between the ranks that have a set.
	step int
	// words holds the weights of each 64 bits. Near points get near bits, so a
	// box holds all or none of most words.
	words   []wordWeights
	scratch sync.Pool // of *[]uint64
}

// setsPerColumn trades memory, at one bit a point each, against bits to clear.
const setsPerColumn = 128

type rankedColumn struct {
	values []float64 // ascending
	bits   []uint32  // the bit of the point that has each value
	below  []uint64  // for k = 0, 1, …, the set of the first k·step points
}

type wordWeights struct {
	total float64
	// nibbles[k][pattern] is the weight of a pattern in the k-th four bits.
	nibbles [16][16]float64
}

// NewIndex indexes a distribution. The index takes about 28 bytes a coordinate
// and 32 a point.
func NewIndex(distribution core.Distribution) *Index {
	points := distribution.Points
	count := points.Len()
	index := &Index{
		columns: make([]rankedColumn, points.Dim),
		step:    max(16, (count+setsPerColumn-1)/setsPerColumn),
		words:   make([]wordWeights, (count+63)/64),
	}
	parallel.Each(points.Dim, func(j int) {
		index.columns[j] = rankColumn(points, j)
	})
	bitOf := zOrder(index.columns, count)
	for j := range index.columns {
		index.columns[j].fillSets(bitOf, index.step, len(index.words))
	}
	for p, bit := range bitOf {
		word := &index.words[bit/64]
		word.total += distribution.Weights[p]
		for pattern := range 16 {
			if pattern>>(bit%4)&1 == 1 {
				word.nibbles[bit%64/4][pattern] += distribution.Weights[p]
			}
		}
	}
	index.scratch.New = func() any { return new(make([]uint64, len(index.words))) }
	return index
}

// rankColumn sorts one coordinate, and for now gives each point its own number
// as its bit.
func rankColumn(points core.Points, axis int) rankedColumn {
	type entry struct {
		value float64
		point uint32
	}
	entries := make([]entry, points.Len())
	for p := range entries {
		entries[p] = entry{points.At(p)[axis], uint32(p)}
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.value, b.value) })
	column := rankedColumn{values: make([]float64, len(entries)), bits: make([]uint32, len(entries))}
	for rank, e := range entries {
		column.values[rank], column.bits[rank] = e.value, e.point
	}
	return column
}

// zOrder numbers the points along a Z curve through their ranks, so that near points get near
// numbers. A place on that curve takes the columns' ranks a bit at a time, in turn.
func zOrder(columns []rankedColumn, count int) []uint32 {
	keys := make([]uint64, count) // 32 bits of a place on the curve, and then 32 of the point
	for j, column := range columns {
		for rank, p := range column.bits {
			share := (uint64(rank) << 32 / uint64(count)) << 32 // rank/count, as a binary fraction
			for shift := j; shift < 32; shift += len(columns) {
				topBit := share & (1 << 63)
				keys[p] |= topBit >> shift
				share <<= 1
			}
		}
	}
	for p := range keys {
		keys[p] |= uint64(p)
	}
	slices.Sort(keys)
	bitOf := make([]uint32, count)
	for bit, key := range keys {
		bitOf[uint32(key)] = uint32(bit)
	}
	return bitOf
}

// fillSets gives each point its final bit, and makes the sets.
func (c *rankedColumn) fillSets(bitOf []uint32, step, words int) {
	sets := (len(c.bits)+step-1)/step + 1
	c.below = make([]uint64, sets*words)
	for k := 1; k < sets; k++ {
		set := c.below[k*words:][:words]
		copy(set, c.below[(k-1)*words:])
		for rank := (k - 1) * step; rank < min(k*step, len(c.bits)); rank++ {
			bit := bitOf[c.bits[rank]]
			c.bits[rank] = bit
			set[bit/64] |= 1 << (bit % 64)
		}
	}
}

// Estimate returns the weight in a closed box, which has one interval for each
// column; it panics otherwise. [core.Everything] is no limit. [core.Null] counts
// as the lowest finite value.
func (x *Index) Estimate(box []core.Interval) float64 {
	if len(box) != len(x.columns) {
		panic(fmt.Sprintf("model: the box has %d intervals, but the index has %d columns", len(box), len(x.columns)))
	}
	var room [32]member.Limit // on the stack, for all but the widest tables
	limits := room[:0]
	for j, interval := range box {
		limits = append(limits, member.Limit{Axis: j, Interval: interval})
	}
	return min(x.weigh(limits), 1)
}

// weigh returns the weight of the points that meet every limit.
func (x *Index) weigh(limits []member.Limit) float64 {
	scratch := x.scratch.Get().(*[]uint64)
	defer x.scratch.Put(scratch)
	inside := *scratch
	for w := range inside {
		inside[w] = math.MaxUint64 // spare bits weigh nothing
	}
	for _, limit := range limits {
		if !x.columns[limit.Axis].confine(inside, limit.Interval, x.step) {
			return 0
		}
	}
	var total float64
	for w, word := range inside {
		switch word {
		case 0:
		case math.MaxUint64:
			total += x.words[w].total
		default:
			total += x.words[w].of(word)
		}
	}
	return total
}

// confine drops the points outside an interval. If that is all the column's points, it
// reports false instead.
func (c *rankedColumn) confine(inside []uint64, interval core.Interval, step int) bool {
	count := len(c.values)
	if count == 0 || interval.Empty() {
		return false
	}
	start, end := 0, count
	if interval.Min > c.values[0] {
		start = sort.Search(count, func(rank int) bool { return c.values[rank] >= interval.Min })
	}
	if interval.Max < c.values[count-1] {
		end = sort.Search(count, func(rank int) bool { return c.values[rank] > interval.Max })
	}
	if start == end || end-start == count {
		return start != end
	}
	first, last := start/step, (end+step-1)/step
	tooLow := c.below[first*len(inside):][:len(inside)]
	notTooHigh := c.below[last*len(inside):][:len(inside)]
	for w := range inside {
		inside[w] &= notTooHigh[w] &^ tooLow[w]
	}
	for _, strays := range [2][]uint32{c.bits[first*step : start], c.bits[end:min(last*step, count)]} {
		for _, bit := range strays {
			inside[bit/64] &^= 1 << (bit % 64)
		}
	}
	return true
}

// of returns the weight of a word's points. It adds and never subtracts, so that a tiny
// weight keeps its digits.
func (w *wordWeights) of(word uint64) float64 {
	var low, high float64   // two sums, which the processor can work on at once
	if word&(word-1) == 0 { // just one point
		k := bits.TrailingZeros64(word) / 4 % 16
		return w.nibbles[k][word>>(4*k)%16]
	}
	for k := 0; k < 16; k += 2 {
		low += w.nibbles[k][word%16]
		high += w.nibbles[k+1][word>>4%16]
		word >>= 8
	}
	return low + high
}
