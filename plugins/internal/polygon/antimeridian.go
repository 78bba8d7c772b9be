package polygon

import (
	"math"
	"math/big"
	"slices"

	"github.com/selfit-dev/selfit/internal/geometry/exact"
)

// appendRingOnGlobe appends the edges that a ring of longitudes and latitudes has on the
// world map. It reports whether it took an edge to jump across the antimeridian.
//
// Nothing is cut, since a cut would be rounded. An edge from 179 to -179 is laid down twice,
// from 179 to 181 and from -181 to -179, and points are only ever tested between -180 and 180.
func appendRingOnGlobe(edges []partEdge, ring []point, part int32) (_ []partEdge, jumped bool) {
	ring = tidied(ring)
	laps := 0
	for k, from := range ring {
		to := ring[(k+1)%len(ring)]
		jump := jumpAfter(ring, k)
		laps += jump
		jumped = jumped || jump != 0
		for turns := -2; turns <= 2; turns++ { // enough for longitudes from -360 to 360
			edges = appendOnMap(edges, from, to, turns, turns+jump, part)
		}
	}
	if laps%2 != 0 {
		// The ring goes round a pole, which is a line on the map. That line closes it.
		pole := enclosedPole(ring)
		edges = append(edges, partEdge{edge{point{-180, pole}, point{180, pole}}, part})
	}
	return edges, jumped
}

// appendOnMap moves each end of an edge east by so many turns, and appends the result if some
// of it is on the map.
func appendOnMap(edges []partEdge, from, to point, fromTurns, toTurns int, part int32) []partEdge {
	// A rough test comes first, since exact turns are slow.
	a, b := from.x+360*float64(fromTurns), to.x+360*float64(toTurns)
	if min(a, b) > 180+overshoot || max(a, b) < -180-overshoot {
		return edges
	}
	e := newEdge(turned(from, fromTurns), turned(to, toTurns))
	if e.left == e.right || e.left.x >= 180 || e.right.x <= -180 {
		return edges
	}
	return append(edges, partEdge{e, part})
}

// turned adds whole turns to the longitude as a decimal, so that 190.1 becomes just the float
// that a neighbour writes as -169.9.
func turned(p point, turns int) point {
	if turns != 0 {
		p.x, _ = new(big.Rat).Add(exact.Decimal(p.x), big.NewRat(360*int64(turns), 1)).Float64()
	}
	return p
}

// tidied returns a ring without repeated points, in which coordinates that overshoot the edge
// of the map are moved onto it.
func tidied(ring []point) []point {
	tidy := make([]point, len(ring))
	for k, p := range ring {
		if past := math.Abs(p.x) - 180; 0 < past && past <= overshoot {
			p.x = math.Copysign(180, p.x)
		}
		tidy[k] = point{p.x, min(max(p.y, -90), 90)}
	}
	tidy = slices.Compact(tidy)
	if last := len(tidy) - 1; last > 0 && tidy[last] == tidy[0] {
		return tidy[:last]
	}
	return tidy
}

// jumpAfter returns the turns to add to the end of the edge that starts at vertex k: 1 for an
// edge from 179 to -179, -1 for the way back, and 0 for an edge that is meant as it is written.
func jumpAfter(ring []point, k int) int {
	at := func(offset int) float64 { return ring[(k+offset+len(ring))%len(ring)].x }
	from, to := at(0), at(1)
	span := math.Abs(to - from)
	jumps := span > 180
	switch {
	case span == 360:
		// From 180 to -180 is usually the side of a band round the world. It is a step of no
		// length only if the ring comes to it from nearby, and goes on in the same direction.
		direction := math.Copysign(1, from-to)
		isShortStep := func(step float64) bool { return 0 < step && step < shortStep }
		jumps = isShortStep(direction*(from-at(-1))) && isShortStep(direction*(at(2)-to))
	case math.Abs(from) == 180 || math.Abs(to) == 180:
		// From -180 to 10 is most likely the side of a wide box that was cut at the antimeridian.
		jumps = 360-span < shortStep
	}
	if !jumps {
		return 0
	}
	return int(math.Copysign(1, from-to))
}

// enclosedPole returns the latitude of the pole that a ring round the world touches, or else
// of the one that it is nearer to.
func enclosedPole(ring []point) float64 {
	var northwards float64
	for k, p := range ring {
		if math.Abs(p.y) == 90 {
			return p.y
		}
		next := ring[(k+1)%len(ring)]
		northwards += (p.y + next.y) * math.Abs(math.Remainder(next.x-p.x, 360))
	}
	return math.Copysign(90, northwards)
}
