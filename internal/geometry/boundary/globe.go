package boundary

import (
	"math"
	"slices"
)

// This file says what a ring of longitudes and latitudes means at the edges of the world map.

const (
	// Overshoot is how many degrees a coordinate may lie past the edge of the world map, as
	// 180.00000000000006 does, and still be taken to lie on it.
	Overshoot = 1e-6
	// shortStep is the most degrees of longitude that count as near the antimeridian.
	shortStep = 90
)

// Tidied returns the ring without repeated points, in which coordinates that overshoot the edge
// of the map are moved onto it.
func (ring Ring) Tidied() Ring {
	tidy := make(Ring, len(ring))
	for k, p := range ring {
		if past := math.Abs(p.X) - 180; 0 < past && past <= Overshoot {
			p.X = math.Copysign(180, p.X)
		}
		tidy[k] = Point{p.X, min(max(p.Y, -90), 90)}
	}
	tidy = slices.Compact(tidy)
	if last := len(tidy) - 1; last > 0 && tidy[last] == tidy[0] {
		return tidy[:last]
	}
	return tidy
}

// JumpAfter returns the turns to add to the end of the edge that starts at vertex k: 1 for an
// edge from 179 to -179, -1 for the way back, and 0 for an edge that is meant as it is written.
func (ring Ring) JumpAfter(k int) int {
	at := func(offset int) float64 { return ring[(k+offset+len(ring))%len(ring)].X }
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

// EnclosedPole returns the latitude of the pole that a ring round the world touches, or else
// of the one that it is nearer to.
func (ring Ring) EnclosedPole() float64 {
	var northwards float64
	for k, p := range ring {
		if math.Abs(p.Y) == 90 {
			return p.Y
		}
		next := ring[(k+1)%len(ring)]
		northwards += (p.Y + next.Y) * math.Abs(math.Remainder(next.X-p.X, 360))
	}
	return math.Copysign(90, northwards)
}

// Unwrapped returns the ring with no jumps: one through 179 and -179 goes through 179 and 181.
// A ring round a pole ends a turn from where it started, and is closed along that pole.
func (ring Ring) Unwrapped() Ring {
	ring = ring.Tidied()
	unwrapped := make(Ring, len(ring))
	shift := 0.0
	for k, p := range ring {
		unwrapped[k] = Point{p.X + shift, p.Y}
		shift += 360 * float64(ring.JumpAfter(k))
	}
	if shift == 0 {
		return unwrapped
	}
	first, pole := ring[0], ring.EnclosedPole()
	return append(unwrapped, Point{first.X + shift, first.Y}, Point{first.X + shift, pole}, Point{first.X, pole})
}
