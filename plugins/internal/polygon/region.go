package polygon

import (
	"slices"

	"github.com/selfit-dev/selfit/core"
)

// region is one range: the union of some parts. A point is in a part if an odd number of the
// part's edges are under it. That rule needs no valid polygon: it ignores which way a ring
// runs and which ring is the hole, and it fills both halves of a bow tie.
type region struct {
	edges  []partEdge // in the order of their parts
	bounds box

	// inStrip lists, for each vertical strip of the bounds, the edges that reach into it.
	strips  strips
	inStrip [][]int32
}

// partEdge is an edge, and the number of the part that it bounds.
type partEdge struct {
	edge
	part int32
}

// newRegion indexes the edges, which may reach out of the limits in which points lie.
func newRegion(edges []partEdge, limits box) *region {
	r := &region{edges: edges, bounds: noBox()}
	for _, e := range edges {
		r.bounds = r.bounds.hull(e.bounds())
	}
	// The index would be huge if there were a strip for each of many long edges.
	var totalWidth float64
	for _, e := range edges {
		totalWidth += e.right.x - e.left.x
	}
	count := 1
	if totalWidth > 0 {
		meanShare := totalWidth / float64(len(edges)) / (r.bounds.x.Max - r.bounds.x.Min)
		count += int(min(stripsPerEdge/meanShare, float64(len(edges))))
	}
	r.strips = newStrips(r.bounds.x, count)
	r.inStrip = make([][]int32, r.strips.count)
	for k, e := range edges {
		for s := r.strips.of(e.left.x); s <= r.strips.of(e.right.x); s++ {
			r.inStrip[s] = append(r.inStrip[s], int32(k))
		}
	}
	r.bounds = r.bounds.intersect(limits)
	if r.bounds.empty() {
		r.bounds = noBox()
	}
	return r
}

// appendRing appends the edges of a ring in the plane. It closes the ring if that is open.
func appendRing(edges []partEdge, ring []point, part int32) []partEdge {
	for k, p := range ring {
		if next := ring[(k+1)%len(ring)]; next != p {
			edges = append(edges, partEdge{newEdge(p, next), part})
		}
	}
	return edges
}

func (r *region) holds(p point) bool {
	if !r.bounds.holds(p) {
		return false
	}
	inside := false
	var part int32
	for _, k := range r.inStrip[r.strips.of(p.x)] {
		e := &r.edges[k]
		if e.part != part && inside {
			return true
		}
		part = e.part
		if e.under(p) {
			inside = !inside
		}
	}
	return inside
}

// classify says where a box lies relative to the region.
func (r *region) classify(b box) core.Side {
	near := b.intersect(r.bounds)
	if near.empty() {
		return core.Outside
	}
	for _, strip := range r.inStrip[r.strips.of(near.x.Min) : r.strips.of(near.x.Max)+1] {
		if slices.ContainsFunc(strip, func(k int32) bool { return r.edges[k].divides(near) }) {
			return core.Crossing
		}
	}
	switch {
	case !r.holds(near.corners()[0]):
		return core.Outside
	case near == b:
		return core.Inside
	}
	return core.Crossing
}

// divides reports whether the edge meets a box that is moved as [edge.under] moves a point.
// So an edge along the box's bottom or left side does not divide it.
func (e edge) divides(b box) bool {
	own := e.bounds()
	if own.x.Max <= b.x.Min || own.x.Min > b.x.Max || own.y.Max <= b.y.Min || own.y.Min > b.y.Max {
		return false
	}
	if e.vertical() {
		return true
	}
	below := 0
	for _, corner := range b.corners() {
		if e.side(corner) < 0 {
			below++
		}
	}
	return 0 < below && below < 4
}
