package formula

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/member"
)

// batchTiles is how many tiles, of 64 points each, are evaluated together: enough to hide
// the cost of walking the formula, and few enough for the values to stay in the nearest cache.
const batchTiles = 16

// batch evaluates conditions on some tiles. It looks only at the points that are live,
// which means that no earlier comparison has settled them. Those are usually few.
type batch struct {
	tiles   member.Tiles
	masks   []*[batchTiles]uint64       // scratch bits, for each level of nested conditions
	vectors []*[64 * batchTiles]float64 // the stack machine's stack, with a value for each live point
}

var batches = sync.Pool{New: func() any { return new(batch) }}

// Fill sets row, one word a tile, to the points that the formula holds. The bits of
// padding are arbitrary.
func (f *Formula) Fill(tiles member.Tiles, row []uint64) {
	if f.general && len(f.bounds) > 0 {
		tiles.InBox(row, f.bounds)
	} else {
		for k := range row {
			row[k] = ^uint64(0)
		}
	}
	b := batches.Get().(*batch)
	for start := 0; start < len(row); start += batchTiles {
		end := min(start+batchTiles, len(row))
		b.tiles = tiles.Slice(start, end)
		b.filter(f.root, row[start:end], 0)
	}
	b.tiles = member.Tiles{}
	batches.Put(b)
}

// filter clears the bits of live whose points fail c. It may overwrite b.masks[free:];
// the masks before those belong to its callers.
func (b *batch) filter(c *condition, live []uint64, free int) {
	if !slices.ContainsFunc(live, func(word uint64) bool { return word != 0 }) {
		return
	}
	switch {
	case c.kernel != nil && b.tiles.Largest() <= kernelLimit:
		c.kernel(b.tiles, live, slot(&b.masks, free)[:len(live)])
	case c.connective == compare:
		keepWithin(live, b.evaluate(c.value, live), c.within)
	case c.connective == and:
		for _, part := range c.parts {
			b.filter(part, live, free)
		}
	case c.connective == not:
		b.dropAny(c.parts, live, free)
	default:
		// A point fails an or if it is left after dropping those that pass any part.
		failed := slot(&b.masks, free)[:len(live)]
		copy(failed, live)
		b.dropAny(c.parts, failed, free+1)
		drop(live, failed)
	}
}

// dropAny clears the bits of live whose points pass any of the conditions.
func (b *batch) dropAny(conditions []*condition, live []uint64, free int) {
	passed := slot(&b.masks, free)[:len(live)]
	for _, c := range conditions {
		copy(passed, live)
		b.filter(c, passed, free+1)
		drop(live, passed)
	}
}

// slot returns scratch buffer k, which it allocates on first use.
func slot[T any](slots *[]*T, k int) *T {
	for len(*slots) <= k {
		*slots = append(*slots, new(T))
	}
	return (*slots)[k]
}

// evaluate returns the program's value at each live point, in order.
func (b *batch) evaluate(program polynomial, live []uint64) []float64 {
	count := 0
	for _, word := range live {
		count += bits.OnesCount64(word)
	}
	depth := 0
	var top []float64
	for _, s := range program {
		switch s.op {
		case opConstant, opColumn:
			top = slot(&b.vectors, depth)[:count]
			depth++
			b.load(top, s, live)
		case opAdd, opMultiply:
			depth--
			below := b.vectors[depth-1][:count]
			combine(s.op, below, top)
			top = below
		default:
			applyToAll(s, top)
		}
	}
	return top
}

// load sets values to the step's constant, or to its column at each live point.
func (b *batch) load(values []float64, s step, live []uint64) {
	if s.op == opConstant {
		for k := range values {
			values[k] = s.number
		}
		return
	}
	k := 0
	for tile, word := range live {
		coords := b.tiles.Axis(tile, int(s.index))
		if word == ^uint64(0) {
			k += copy(values[k:], coords[:])
			continue
		}
		for ; word != 0; word &= word - 1 {
			values[k] = coords[bits.TrailingZeros64(word)%64]
			k++
		}
	}
}

func combine(op opcode, values, others []float64) {
	others = others[:len(values)]
	if op == opAdd {
		for k := range values {
			values[k] = orZero(values[k] + others[k])
		}
		return
	}
	for k := range values {
		values[k] = orZero(values[k] * others[k])
	}
}

func applyToAll(s step, values []float64) {
	switch {
	case s.op == opShift:
		for k := range values {
			values[k] += s.number
		}
	case s.op == opScale && s.number != 0:
		for k := range values {
			values[k] *= s.number
		}
	case s.op == opPower && s.index == 2:
		combine(opMultiply, values, values)
	default:
		for k, x := range values {
			values[k] = s.apply(x)
		}
	}
}

// keepWithin clears the bit of each live point whose value is not within the interval.
func keepWithin(live []uint64, values []float64, within core.Interval) {
	k := 0
	for tile, word := range live {
		var passed uint64
		for ; word != 0; word &= word - 1 {
			own := word & -word // the lowest bit that is set
			passed |= own & maskIf(values[k] >= within.Min) & maskIf(values[k] <= within.Max)
			k++
		}
		live[tile] = passed
	}
}

func maskIf(set bool) uint64 {
	if set {
		return ^uint64(0)
	}
	return 0
}
