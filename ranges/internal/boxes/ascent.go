package boxes

import (
	"context"
	"math"
	"math/bits"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// climber is coordinate ascent with an exact line search, in rank space.
type climber struct {
	*solver
	// steps[c] is how the depth changes on entering cell c of the current line, and
	// stepped lists those cells. Both are zero between lines.
	steps   []int64
	stepped bitSet
	order   []int // of the axes
}

func (v *solver) newClimber() *climber {
	var longest int32
	order := make([]int, len(v.axes))
	for j := range v.axes {
		longest, order[j] = max(longest, v.axes[j].cells()), j
	}
	return &climber{v, make([]int64, longest+1), make(bitSet, longest/64+1), order}
}

// search climbs from the hints, and then from heavy boxes, until the effort is
// spent or further starts are unlikely to help.
func (v *solver) search(ctx context.Context, hints core.Points, effort int64) error {
	c := v.newClimber()
	for p := 0; p < hints.Len() && (p == 0 || v.spent < effort/2); p++ {
		for j, x := range hints.At(p) {
			v.at.shift(j, v.axes[j].cellOf(x))
		}
		v.at.recount()
		c.climb()
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	heavy, active := weighted.WithRoom[int64](len(v.weights)), 0
	for _, w := range v.weights {
		heavy.Add(max(w, 0))
		if w != 0 {
			active++
		}
	}
	for start := 0; start < leastStarts+startsPerBox*active && (start == 0 || v.spent < effort); start++ {
		box := -1
		if heavy.Total() > 0 && start%8 != 7 {
			box = heavy.At(v.random.Int64N(heavy.Total()))
		}
		if box >= 0 && start%2 == 0 && len(v.best) > 0 {
			c.moveInto(box)
		} else {
			c.startIn(box)
		}
		c.climb()
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

func (c *climber) anyCell(cells span) int32 { return cells.lo + c.random.Int32N(cells.hi-cells.lo) }

// startIn goes to a random place in a box, or anywhere if the box is negative.
func (c *climber) startIn(box int) {
	for j := range c.axes {
		cells := span{0, c.axes[j].cells()}
		if box >= 0 {
			cells = c.axes[j].spans[box]
		}
		c.at.shift(j, c.anyCell(cells))
	}
	c.at.recount()
	c.shuffle()
}

// moveInto moves one of the best places into a box, on just the axes where it
// misses. Those axes are climbed last, or the first move would undo this one.
func (c *climber) moveInto(box int) {
	from := c.best[c.random.IntN(1+c.random.IntN(len(c.best)))].Point
	c.shuffle()
	kept := 0
	for k, j := range c.order {
		cell := from[j]
		if cells := c.axes[j].spans[box]; cells.holds(cell) {
			c.order[k], c.order[kept] = c.order[kept], j
			kept++
		} else {
			cell = c.anyCell(cells)
		}
		c.at.shift(j, cell)
	}
	c.at.recount()
}

func (c *climber) shuffle() {
	c.random.Shuffle(len(c.order), func(a, b int) { c.order[a], c.order[b] = c.order[b], c.order[a] })
}

// climb moves until no line through the place has a deeper cell, and records it.
func (c *climber) climb() {
	c.spent += 4*c.at.moveCost() + int64(16*len(c.order))
	for k, unchanged := 0, 0; unchanged < len(c.order); k++ {
		axis := c.order[k%len(c.order)]
		unchanged++
		if deepest := c.deepestOnLine(axis); !deepest.holds(c.at.cells[axis]) {
			c.at.move(axis, c.anyCell(deepest))
			c.spent += c.at.moveCost()
			unchanged = 1
		}
	}
	c.record(c.at.depth())
}

// deepestOnLine returns the deepest stretch along an axis, and on a tie the one
// where the cursor is.
func (c *climber) deepestOnLine(axis int) span {
	r, steps, stepped, weights := &c.axes[axis], c.steps, c.stepped, c.weights
	met := 0
	for k, limited := range r.limited {
		word := c.at.onLine(axis, k) & limited
		met += bits.OnesCount64(word)
		for ; word != 0; word &= word - 1 {
			b := 64*k + bits.TrailingZeros64(word)
			cells := r.spans[b]
			steps[cells.lo] += weights[b]
			steps[cells.hi] -= weights[b]
			stepped.add(cells.lo)
			stepped.add(cells.hi)
		}
	}
	c.spent += int64(2*met + c.words + 8)

	depth, deepest, here := steps[0], int64(math.MinInt64), c.at.cells[axis]
	steps[0], stepped[0] = 0, stepped[0]&^1
	stepped.add(r.cells())
	var best, stretch span
	for k, word := range stepped[:r.cells()/64+1] {
		for ; word != 0; word &= word - 1 {
			stretch = span{stretch.hi, int32(64*k + bits.TrailingZeros64(word))}
			if depth >= deepest && (depth > deepest || stretch.holds(here)) {
				deepest, best = depth, stretch
			}
			depth += steps[stretch.hi]
			steps[stretch.hi] = 0
		}
		stepped[k] = 0
	}
	return best
}
