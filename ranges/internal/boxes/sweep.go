package boxes

import (
	"context"
	"math"
	"math/bits"
)

// The sweep cuts the plane into strips along its way and bands across it, and
// keeps the deepest cell of each tile. The best of those is the answer, and the
// rest are deep points that are spread over the whole plane.
const (
	planeStrips = 8
	planeBands  = 16
	lineBands   = 64 // in one dimension, which has one strip
)

// peak is the deepest cell of a tile.
type peak struct {
	depth int64
	x, y  int32
}

// sweep solves one or two dimensions exactly. A line moves along the first axis,
// and a forest holds the depths along the last.
func (v *solver) sweep(ctx context.Context) error {
	across := &v.rulers[len(v.rulers)-1]
	along, bands := &ruler{starts: []float64{0}}, lineBands
	if len(v.rulers) == 2 {
		along, bands = &v.rulers[0], planeBands
	}
	depths := newForest(across.cells(), bands)
	for b, w := range v.weights {
		if along.spans == nil || along.spans[b].lo == 0 {
			depths.preload(across.spans[b], w)
		}
	}
	depths.build()

	peaks := make([]peak, depths.trees)
	width := (along.cells() + planeStrips - 1) / planeStrips
	for start := int32(0); start < along.cells(); start += width {
		for k := range peaks {
			peaks[k].depth = math.MinInt64
		}
		if err := v.sweepStrip(ctx, along, span{start, min(start+width, along.cells())}, &depths, peaks); err != nil {
			return err
		}
		for _, p := range peaks {
			if p.depth != math.MinInt64 && v.best.Wants(p.depth) {
				cells := [2]int32{p.x, p.y}
				v.at.jump(cells[2-len(v.rulers):])
				v.record(p.depth)
			}
		}
	}
	return nil
}

// sweepStrip looks at the depths only where they have risen and may next fall,
// since any other line is nowhere deeper than one of those.
func (v *solver) sweepStrip(ctx context.Context, along *ruler, strip span, depths *forest, peaks []peak) error {
	spans := v.rulers[len(v.rulers)-1].spans
	risen := true
	for x := strip.lo; x < strip.hi; x++ {
		if x%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		var next []event
		if x+1 < along.cells() {
			next = along.entering(x + 1)
		}
		if risen && (x+1 == strip.hi || v.anyFall(next)) {
			depths.raise(peaks, x)
			risen = false
		}
		for _, e := range next {
			if change := v.change(e); change != 0 {
				depths.add(spans[e.box()], change)
				risen = risen || change > 0
			}
		}
	}
	return nil
}

// change is what an event adds to the depth inside its box.
func (v *solver) change(e event) int64 { return v.weights[e.box()] * int64(1-2*(e&1)) }

func (v *solver) anyFall(events []event) bool {
	for _, e := range events {
		if v.change(e) < 0 {
			return true
		}
	}
	return false
}

// forest holds the depths along a line as steps from cell to cell, in one binary
// tree a band. Node k has the children 2k and 2k+1, and the roots start at trees.
type forest struct {
	nodes         []run
	trees, leaves int // powers of two
	cells         int32
}

// run is some steps: their sum, and the highest that it gets on the way.
type run struct{ sum, top int64 }

func newForest(cells int32, bands int) forest {
	// Every band has the same number of leaves, so up to half may be padding.
	leaves := 1 << bits.Len32(uint32(cells))
	return forest{nodes: make([]run, 2*leaves), trees: min(bands, leaves), leaves: leaves, cells: cells}
}

// preload is add before build.
func (f *forest) preload(cells span, w int64) {
	f.nodes[f.leaves+int(cells.lo)].sum += w
	f.nodes[f.leaves+int(cells.hi)].sum -= w
}

func (f *forest) build() {
	// A cliff after the last cell keeps the padding from being the deepest.
	f.nodes[f.leaves+int(f.cells)].sum -= 1 << (fixedBits + 2)
	for k := f.leaves; k < len(f.nodes); k++ {
		f.nodes[k].top = f.nodes[k].sum
	}
	for k := f.leaves - 1; k >= f.trees; k-- {
		f.nodes[k] = join(f.nodes[2*k], f.nodes[2*k+1])
	}
}

func join(left, right run) run { return run{left.sum + right.sum, max(left.top, left.sum+right.top)} }

// add mends the two paths side by side, which lets the processor overlap them.
func (f *forest) add(cells span, w int64) {
	nodes := f.nodes
	a, b := f.leaves+int(cells.lo), f.leaves+int(cells.hi)
	nodes[a] = run{nodes[a].sum + w, nodes[a].sum + w}
	nodes[b] = run{nodes[b].sum - w, nodes[b].sum - w}
	for a, b = a>>1, b>>1; a >= f.trees; a, b = a>>1, b>>1 {
		nodes[a] = join(nodes[2*a], nodes[2*a+1])
		nodes[b] = join(nodes[2*b], nodes[2*b+1])
	}
}

// raise updates each band's peak with the line at x.
func (f *forest) raise(peaks []peak, x int32) {
	var before int64
	used := int(f.cells-1)/(f.leaves/f.trees) + 1
	for band, root := range f.nodes[f.trees:][:used] {
		if depth := before + root.top; depth > peaks[band].depth {
			peaks[band] = peak{depth, x, f.summit(f.trees + band)}
		}
		before += root.sum
	}
}

// summit returns the first deepest cell under a node.
func (f *forest) summit(k int) int32 {
	for k < f.leaves {
		right := 0
		if f.nodes[2*k].top != f.nodes[k].top {
			right = 1
		}
		k = 2*k + right
	}
	return int32(k - f.leaves)
}
