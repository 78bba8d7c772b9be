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
		longest = max(longest, v.axes[j].cells())
		order[j] = j
	}
	return &climber{solver: v, steps: make([]int64, longest+1), stepped: make(bitSet, longest/64+1), order: order}
}

// search climbs from the hints, and then from heavy boxes, until the effort is
// spent or further starts are unlikely to help.
func (v *solver) search(ctx context.Context, hints core.Points, effort int64) error {
	c := v.newClimber()
	if err := c.climbFromHints(ctx, hints, effort/2); err != nil {
		return err
	}
	return c.climbFromBoxes(ctx, effort)
}

// climbFromHints climbs from the first hint whatever the effort, and from others while it lasts.
func (c *climber) climbFromHints(ctx context.Context, hints core.Points, effort int64) error {
	for p := range hints.Len() {
		if p > 0 && c.spent >= effort {
			break
		}
		for j, x := range hints.At(p) {
			c.at.shift(j, c.axes[j].cellOf(x))
		}
		c.at.recount()
		c.climb()
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// climbFromBoxes starts in boxes of positive weight, the heavier more often, and every eighth
// time anywhere. Half of its starts are one of the best places, moved into the box. It makes
// one start whatever the effort.
func (c *climber) climbFromBoxes(ctx context.Context, effort int64) error {
	heavy := weighted.WithRoom[int64](len(c.weights))
	active := 0
	for _, w := range c.weights {
		heavy.Add(max(w, 0))
		if w != 0 {
			active++
		}
	}
	for start := range leastStarts + startsPerBox*active {
		if start > 0 && c.spent >= effort {
			break
		}
		box := noBox
		if heavy.Total() > 0 && start%8 != 7 {
			box = heavy.At(c.random.Int64N(heavy.Total()))
		}
		if box != noBox && start%2 == 0 && len(c.best) > 0 {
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

// noBox stands where a box is optional.
const noBox = -1

func (c *climber) anyCell(cells span) int32 { return cells.lo + c.random.Int32N(cells.hi-cells.lo) }

// startIn goes to a random place in a box, or with noBox anywhere.
func (c *climber) startIn(box int) {
	for j := range c.axes {
		cells := span{0, c.axes[j].cells()}
		if box != noBox {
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
	from := c.best[c.random.IntN(1+c.random.IntN(len(c.best)))].Point // most often one of the very best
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

	// Walk from each stepped cell to the next, clearing as it goes. The first stretch starts at
	// cell 0, and the end of the axis closes the last.
	depth := steps[0]
	steps[0] = 0
	stepped[0] &^= 1
	stepped.add(r.cells())
	here := c.at.cells[axis]
	deepest := int64(math.MinInt64)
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
