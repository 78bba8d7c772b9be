package polygon

import (
	"cmp"
	"container/heap"
	"context"
	"errors"
	"slices"
	"sort"
)

// sweeper is the plane sweep of Bentley and Ottmann ("Algorithms for reporting and counting
// geometric intersections", 1979), with exact comparisons. A vertical line moves from left to
// right, and keeps the segments that it meets in order. Between each segment and the next lies a
// trapezoid, all of whose points are in the same parts.
//
// A trapezoid starts only once everything at its x has been dealt with, and never between two
// segments on one line. So each has an area, however many edges meet or overlap.
type sweeper struct {
	// What lies ahead, each in order of x.
	starting, ending []*segment
	walls            []edge
	crossings        crossingQueue

	line    []*segment // from the bottom up
	touched []*segment // those whose trapezoid ends at the current x

	cells      cellTree
	trapezoids []trapezoid
}

// segment is an edge that is not vertical, with all the parts that share it.
type segment struct {
	edge
	parts []int32

	position int // in the line
	// The trapezoid above the segment is in this cell, and reaches from since up to the roof.
	// Without a roof, there is none.
	cell  int32
	since float64
	roof  *segment
}

// offLine is the position of a segment that has ended.
const offLine = -1

var errTangled = errors.New("the edges cross each other too often")

// sweep cuts the plane between the edges into trapezoids, and says which parts each is in. It
// gives up if crossings make more than about so many spare ones.
func sweep(ctx context.Context, edges []partEdge, spare int) ([]trapezoid, cellTree, error) {
	s := newSweeper(edges)
	most := spare + trapezoidsPerEdge*len(edges)
	for step := 0; len(s.walls) > 0; step++ {
		if step%stepsPerCheck == 0 && ctx.Err() != nil {
			return nil, nil, ctx.Err()
		}
		if len(s.trapezoids) > most {
			return nil, nil, errTangled
		}
		if x := s.walls[0].left.x; len(s.crossings) == 0 || s.crossings[0].compareTo(x) >= 0 {
			s.passVertices(x)
			continue
		}
		first := s.crossings[0]
		s.swapWhile(func(c *crossing) bool { return c.compare(first) == 0 })
		s.renewTrapezoids(first.roughX())
	}
	return s.trapezoids, s.cells, nil
}

// newSweeper merges equal edges into segments, and lists the walls. A wall is a vertical edge, or
// a vertex as one of no length. The parts above a segment change only where it meets a wall or
// crosses another segment.
func newSweeper(edges []partEdge) *sweeper {
	s := &sweeper{cells: newCellTree()}
	slices.SortFunc(edges, func(e, f partEdge) int {
		return cmp.Or(compareEdges(e.edge, f.edge), cmp.Compare(e.part, f.part))
	})
	for k, e := range edges {
		if e.vertical() {
			s.walls = append(s.walls, e.edge)
			continue
		}
		if k == 0 || edges[k-1].edge != e.edge {
			s.starting = append(s.starting, &segment{edge: e.edge})
			s.walls = append(s.walls, edge{e.left, e.left}, edge{e.right, e.right})
		}
		last := s.starting[len(s.starting)-1]
		last.parts = append(last.parts, e.part)
	}
	s.ending = slices.Clone(s.starting)
	slices.SortStableFunc(s.ending, func(a, b *segment) int { return cmp.Compare(a.right.x, b.right.x) })
	slices.SortFunc(s.walls, compareEdges)
	s.walls = slices.Compact(s.walls)
	return s
}

// passVertices moves the line just past an x at which there are vertices.
func (s *sweeper) passVertices(x float64) {
	for ; len(s.ending) > 0 && s.ending[0].right.x == x; s.ending = s.ending[1:] {
		s.remove(s.ending[0], x)
	}
	s.swapWhile(func(c *crossing) bool { return c.compareTo(x) == 0 })
	for ; len(s.starting) > 0 && s.starting[0].left.x == x; s.starting = s.starting[1:] {
		s.insert(s.starting[0])
	}
	for ; len(s.walls) > 0 && s.walls[0].left.x == x; s.walls = s.walls[1:] {
		bottom, top := s.walls[0].left, s.walls[0].right
		start := sort.Search(len(s.line), func(k int) bool { return s.line[k].side(bottom) <= 0 })
		end := start
		for end < len(s.line) && s.line[end].side(top) >= 0 {
			end++
		}
		s.touch(start, end)
	}
	s.renewTrapezoids(x)
}

func (s *sweeper) remove(old *segment, x float64) {
	s.endTrapezoid(old, x)
	at := old.position
	old.position = offLine
	s.line = slices.Delete(s.line, at, at+1)
	s.renumber(at)
	s.watch(at)
}

func (s *sweeper) insert(added *segment) {
	at := sort.Search(len(s.line), func(k int) bool {
		if side := s.line[k].side(added.left); side != 0 {
			return side < 0
		}
		return s.line[k].side(added.right) < 0 // it starts on that segment, so its slope decides
	})
	s.line = slices.Insert(s.line, at, added)
	s.renumber(at)
	s.watch(at)
	s.watch(at + 1)
}

func (s *sweeper) renumber(start int) {
	for k := start; k < len(s.line); k++ {
		s.line[k].position = k
	}
}

// watch queues the crossing, if there is one, of the segment at a position and the one below it.
func (s *sweeper) watch(at int) {
	if 0 < at && at < len(s.line) && s.line[at-1].risesThrough(s.line[at].edge) {
		heap.Push(&s.crossings, newCrossing(s.line[at-1], s.line[at]))
	}
}

// swapWhile carries out the leftmost crossings, for as long as they are due.
func (s *sweeper) swapWhile(due func(*crossing) bool) {
	for len(s.crossings) > 0 && due(s.crossings[0]) {
		c := heap.Pop(&s.crossings).(*crossing)
		at := c.rising.position
		if at == offLine || c.falling.position != at+1 {
			continue // they have swapped already, or will be queued again when they are next to each other
		}
		s.line[at], s.line[at+1] = c.falling, c.rising
		c.falling.position, c.rising.position = at, at+1
		s.touch(at, at+2)
		s.watch(at)
		s.watch(at + 2)
	}
}

// touch notes that the segments from start up to end have changed. So has the roof of the one below.
func (s *sweeper) touch(start, end int) {
	s.touched = append(s.touched, s.line[max(start-1, 0):end]...)
}

// renewTrapezoids ends the trapezoids of the touched segments, and starts their next ones.
func (s *sweeper) renewTrapezoids(x float64) {
	slices.SortFunc(s.touched, func(a, b *segment) int { return a.position - b.position })
	for _, floor := range slices.Compact(s.touched) {
		s.endTrapezoid(floor, x)
		floor.since = x
		floor.cell = emptyCell
		if floor.position > 0 {
			floor.cell = s.line[floor.position-1].cell
		}
		for _, part := range floor.parts {
			floor.cell = s.cells.toggle(floor.cell, part)
		}
		if next := floor.position + 1; next < len(s.line) && !floor.inLineWith(s.line[next].edge) {
			floor.roof = s.line[next]
		}
	}
	s.touched = s.touched[:0]
}

func (e edge) inLineWith(other edge) bool { return e.side(other.left) == 0 && e.side(other.right) == 0 }

func (s *sweeper) endTrapezoid(floor *segment, x float64) {
	if floor.roof == nil {
		return
	}
	x = max(x, floor.since) // rough crossings may be out of order
	cut := func(e edge) edge { return edge{point{floor.since, e.yAt(floor.since)}, point{x, e.yAt(x)}} }
	s.trapezoids = append(s.trapezoids, trapezoid{cut(floor.edge), cut(floor.roof.edge), floor.cell})
	floor.roof = nil
}
