package polygon

import (
	"context"
	"math"
	"slices"
)

// overlay is some regions laid over each other, and cut into trapezoids within a frame.
type overlay struct {
	trapezoids []trapezoid
	// steps has an entry for each cell.
	steps []step
}

// step says how the regions that hold a cell differ from those that hold an earlier one.
type step struct {
	from   int32
	region int32
	change int8 // 1 on entering the region, -1 on leaving it, and 0 if another of its parts holds both
}

// newOverlay sweeps the regions. The frame is the union of some boxes within the surface's limits.
func (s *surface) newOverlay(ctx context.Context, regions []*region, frame []box) (*overlay, error) {
	// The frame is swept as one more region. A region leaves out its top and right sides, so
	// those move out by one float.
	var frameEdges []partEdge
	for part, b := range frame {
		b.x.Max = math.Nextafter(b.x.Max, math.Inf(1))
		b.y.Max = math.Nextafter(b.y.Max, math.Inf(1))
		corners := b.corners()
		frameEdges = appendRing(frameEdges, corners[:], int32(part))
	}
	edges, regionOf := numberParts(append(slices.Clip(regions), &region{edges: frameEdges}))
	if s.degrees {
		// West of the map, rings have loose ends and cells mean nothing. This wall renews them all.
		edges = append(edges, partEdge{edge: edge{point{-180, -90}, point{-180, 90}}})
	}
	trapezoids, cells, err := sweep(ctx, edges, min(trapezoidsPerRegion*len(regions), mostTrapezoids))
	if err != nil {
		return nil, err
	}
	o := &overlay{steps: cells.steps(regionOf, len(regions)+1)}
	onlyFrame := make([]int64, len(regions)+1)
	onlyFrame[len(regions)] = 1
	inFrame := o.totals(onlyFrame)
	o.trapezoids = slices.DeleteFunc(trapezoids, func(t trapezoid) bool { return inFrame[t.cell] == 0 })
	return o, nil
}

// numberParts joins the regions' edges, with a different number for every part. It returns the
// region of each part too.
func numberParts(regions []*region) (edges []partEdge, regionOf []int32) {
	for i, r := range regions {
		for k, e := range r.edges {
			if k == 0 || e.part != r.edges[k-1].part {
				regionOf = append(regionOf, int32(i))
			}
			edges = append(edges, partEdge{e.edge, int32(len(regionOf) - 1)})
		}
	}
	return edges, regionOf
}

// totals returns, for each cell, the total weight of the regions that hold it. The frame's
// weight comes after theirs.
func (o *overlay) totals(weights []int64) []int64 {
	totals := make([]int64, len(o.steps))
	for cell := emptyCell + 1; cell < len(totals); cell++ {
		s := o.steps[cell]
		totals[cell] = totals[s.from] + int64(s.change)*weights[s.region]
	}
	return totals
}

// cellTree numbers cells. A cell is a set of parts, and is stored as an earlier cell with one
// part added or taken out, so it takes little room however many parts it has. One set may get
// several numbers.
type cellTree []struct{ parent, part int32 }

// emptyCell is in no part. It is the tree's root.
const emptyCell = 0

func newCellTree() cellTree { return make(cellTree, 1) }

// toggle returns the cell that one comes to from another by crossing an edge of a part.
func (t *cellTree) toggle(cell, part int32) int32 {
	if known := (*t)[cell]; cell != emptyCell && known.part == part {
		return known.parent
	}
	*t = append(*t, struct{ parent, part int32 }{cell, part})
	return int32(len(*t) - 1)
}

// steps works out, by a walk over the tree, which region each cell enters or leaves.
func (t cellTree) steps(regionOf []int32, regions int) []step {
	// The children of each cell form a linked list, which the root's number ends.
	firstChild, nextSibling := make([]int32, len(t)), make([]int32, len(t))
	for cell := emptyCell + 1; cell < len(t); cell++ {
		nextSibling[cell] = firstChild[t[cell].parent]
		firstChild[t[cell].parent] = int32(cell)
	}

	inPart := make([]bool, len(regionOf))
	partsAround := make([]int, regions)
	cross := func(part int32) (change int8) {
		count := &partsAround[regionOf[part]]
		before := min(*count, 1)
		if inPart[part] {
			*count--
		} else {
			*count++
		}
		inPart[part] = !inPart[part]
		return int8(min(*count, 1) - before)
	}

	steps := make([]step, len(t))
	var visit func(parent int32)
	visit = func(parent int32) {
		for cell := firstChild[parent]; cell != emptyCell; cell = nextSibling[cell] {
			part := t[cell].part
			steps[cell] = step{from: parent, region: regionOf[part], change: cross(part)}
			visit(cell)
			cross(part) // and back
		}
	}
	visit(emptyCell)
	return steps
}
