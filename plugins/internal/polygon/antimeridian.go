package polygon

import (
	"math/big"

	"github.com/selfit-dev/selfit/internal/geometry/boundary"
	"github.com/selfit-dev/selfit/internal/geometry/exact"
)

// appendRingOnGlobe appends the edges that a ring of longitudes and latitudes has on the
// world map. It reports whether it took an edge to jump across the antimeridian.
//
// Nothing is cut, since a cut would be rounded. An edge from 179 to -179 is laid down twice,
// from 179 to 181 and from -181 to -179, and points are only ever tested between -180 and 180.
func appendRingOnGlobe(edges []partEdge, ring boundary.Ring, part int32) (_ []partEdge, jumped bool) {
	ring = ring.Tidied()
	laps := 0
	for k := range ring {
		from, to := pointOf(ring[k]), pointOf(ring[(k+1)%len(ring)])
		jump := ring.JumpAfter(k)
		laps += jump
		jumped = jumped || jump != 0
		for turns := -2; turns <= 2; turns++ { // enough for longitudes from -360 to 360
			edges = appendOnMap(edges, from, to, turns, turns+jump, part)
		}
	}
	if laps%2 != 0 {
		// The ring goes round a pole, which is a line on the map. That line closes it.
		pole := ring.EnclosedPole()
		edges = append(edges, partEdge{edge{point{-180, pole}, point{180, pole}}, part})
	}
	return edges, jumped
}

// appendOnMap moves each end of an edge east by so many turns, and appends the result if some
// of it is on the map.
func appendOnMap(edges []partEdge, from, to point, fromTurns, toTurns int, part int32) []partEdge {
	// A rough test comes first, since exact turns are slow.
	a, b := from.x+360*float64(fromTurns), to.x+360*float64(toTurns)
	if min(a, b) > 180+boundary.Overshoot || max(a, b) < -180-boundary.Overshoot {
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
