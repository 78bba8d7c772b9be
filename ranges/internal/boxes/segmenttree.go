package boxes

import "math/bits"

// segmentTrees holds the depths along a line. Each leaf is the step in depth from one cell to
// the next, so adding a box changes only two leaves, and the greatest depth is the greatest sum
// of a prefix. The line is cut into bands, with a tree for each. Node k has the children 2k and
// 2k+1, and the roots are the nodes from trees up to 2·trees.
type segmentTrees struct {
	nodes         []run
	trees, leaves int // powers of two
	cells         int32
}

// run is some steps in a row. The steps 2, 3 and -4 have the sum 1, and on the way the top 5.
type run struct{ sum, top int64 }

func newSegmentTrees(cells int32, bands int) segmentTrees {
	// Every band has the same number of leaves, so up to half may be padding.
	leaves := 1 << bits.Len32(uint32(cells))
	return segmentTrees{nodes: make([]run, 2*leaves), trees: min(bands, leaves), leaves: leaves, cells: cells}
}

// preload is like add, but changes only the leaves. Call build after the last.
func (t *segmentTrees) preload(cells span, w int64) {
	t.nodes[t.leaves+int(cells.lo)].sum += w
	t.nodes[t.leaves+int(cells.hi)].sum -= w
}

func (t *segmentTrees) build() {
	// A huge drop after the last cell keeps the padding from being the deepest.
	t.nodes[t.leaves+int(t.cells)].sum -= 1 << (fixedBits + 2)
	for k := t.leaves; k < len(t.nodes); k++ {
		t.nodes[k].top = t.nodes[k].sum
	}
	for k := t.leaves - 1; k >= t.trees; k-- {
		t.nodes[k] = join(t.nodes[2*k], t.nodes[2*k+1])
	}
}

func join(left, right run) run { return run{left.sum + right.sum, max(left.top, left.sum+right.top)} }

// add updates the two paths side by side, which lets the processor overlap them.
func (t *segmentTrees) add(cells span, w int64) {
	nodes := t.nodes
	a, b := t.leaves+int(cells.lo), t.leaves+int(cells.hi)
	nodes[a] = run{nodes[a].sum + w, nodes[a].sum + w}
	nodes[b] = run{nodes[b].sum - w, nodes[b].sum - w}
	for a, b = a>>1, b>>1; a >= t.trees; a, b = a>>1, b>>1 {
		nodes[a] = join(nodes[2*a], nodes[2*a+1])
		nodes[b] = join(nodes[2*b], nodes[2*b+1])
	}
}

// updatePeaks updates each band's peak with the line at x.
func (t *segmentTrees) updatePeaks(peaks []peak, x int32) {
	var before int64
	used := int(t.cells-1)/(t.leaves/t.trees) + 1 // the bands that are not all padding
	for band, root := range t.nodes[t.trees:][:used] {
		if depth := before + root.top; depth > peaks[band].depth {
			peaks[band] = peak{depth, x, t.argmax(t.trees + band)}
		}
		before += root.sum
	}
}

// argmax returns the first deepest cell under a node.
func (t *segmentTrees) argmax(k int) int32 {
	for k < t.leaves {
		right := 0
		if t.nodes[2*k].top != t.nodes[k].top {
			right = 1
		}
		k = 2*k + right
	}
	return int32(k - t.leaves)
}
