package core

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// A proposal makes small random changes to points, of the kinds that keep a row of a
// real table plausible. Most are ensemble moves, which learn from the other
// particles what a row looks like. None makes a NULL that no particle has.
type proposal struct {
	space    Space
	rng      *rand.Rand
	ensemble Points
	// ranked holds, for each axis, some of the ensemble's coordinates in order.
	ranked [][ranks]float64
	// closeness is one over the ensemble's spread, for each axis.
	closeness []float64
}

// ranks is how many of the ensemble's coordinates stand for an axis's distribution.
const ranks = 256

func newProposal(space Space, rng *rand.Rand) *proposal {
	return &proposal{
		space:     space,
		rng:       rng,
		ranked:    make([][ranks]float64, len(space)),
		closeness: make([]float64, len(space)),
	}
}

// adaptTo sets the ensemble, which the proposal keeps.
func (p *proposal) adaptTo(ensemble Points) {
	p.ensemble = ensemble
	for j := range p.space {
		ranked, window := &p.ranked[j], p.space[j].Window
		for i := range ranked {
			ranked[i] = p.partner()[j]
		}
		slices.Sort(ranked[:])
		// The spread runs from the first decile to the last. It is kept above 0, even
		// where they are equal or the window has no width.
		const leastWindowShare, leastSpread = 1e-9, 1e-300
		spread := min(ranked[ranks*9/10], window.Max) - max(ranked[ranks/10], window.Min)
		p.closeness[j] = 1 / max(spread, leastWindowShare*(window.Max-window.Min), leastSpread)
	}
}

// partner returns a random point of the ensemble.
func (p *proposal) partner() []float64 { return p.ensemble.At(p.rng.IntN(p.ensemble.Len())) }

// move changes a point in one of several ways. Scale is the size of a step, as a
// share of the window.
func (p *proposal) move(point []float64, scale float64) {
	switch choice := p.rng.Float64(); {
	case choice < copyMoves && len(point) > 1:
		p.copySome(point)
	case choice < crossMoves && len(point) > 1:
		p.crossWithNeighbour(point)
	case choice < differenceMoves:
		p.stepAlongDifference(point, 3*scale)
	case choice < jitterSomeMoves:
		p.jitterSome(point, scale)
	case choice < jitterAllMoves:
		p.jitterAll(point, scale/2)
	default:
		p.jitterByRank(point, 2*scale)
	}
}

// few returns how many coordinates to change: one half of the time, two a
// quarter of the time, and so on.
func (p *proposal) few(most int) int { return min(1+bits.TrailingZeros64(p.rng.Uint64()), most) }

// copySome takes a few coordinates from another particle. That keeps each column's own
// distribution, common values included.
func (p *proposal) copySome(point []float64) {
	partner := p.partner()
	for range p.few(len(point) - 1) {
		j := p.rng.IntN(len(point))
		point[j] = partner[j]
	}
}

// crossWithNeighbour takes half of the coordinates from a similar particle, which
// keeps more of the ties between columns.
func (p *proposal) crossWithNeighbour(point []float64) {
	nearest, least := point, math.Inf(1)
	for range crossCandidates {
		partner := p.partner()
		if distance := p.distance(point, partner); distance < least {
			nearest, least = partner, distance
		}
	}
	var coins uint64
	for j, x := range nearest {
		if j%64 == 0 {
			coins = p.rng.Uint64()
		}
		if coins>>(j%64)&1 == 1 {
			point[j] = x
		}
	}
}

func (p *proposal) distance(a, b []float64) float64 {
	var total float64
	for j, x := range a {
		if axis := &p.space[j]; axis.measures(x) && axis.measures(b[j]) {
			total += math.Abs(x-b[j]) * p.closeness[j]
		} else if x != b[j] {
			total += mismatchDistance
		}
	}
	return total
}

// stepAlongDifference is the move of differential evolution. It adds part of the
// difference of two particles, so that steps follow the slant of correlated columns.
func (p *proposal) stepAlongDifference(point []float64, share float64) {
	from, to := p.partner(), p.partner()
	for j, x := range point {
		axis := &p.space[j]
		if axis.fine() && axis.measures(x) && axis.measures(from[j]) && axis.measures(to[j]) {
			point[j] = axis.clip(x + share*(to[j]-from[j]))
		}
	}
}

func (p *proposal) jitterSome(point []float64, scale float64) {
	for range p.few(len(point)) {
		j := p.rng.IntN(len(point))
		if axis := &p.space[j]; axis.measures(point[j]) {
			point[j] = p.jitter(axis, point[j], scale)
		} else {
			point[j] = axis.Quantile(p.rng.Float64())
		}
	}
}

func (p *proposal) jitterAll(point []float64, scale float64) {
	for j, x := range point {
		if axis := &p.space[j]; axis.fine() && axis.measures(x) {
			point[j] = p.jitter(axis, x, scale)
		}
	}
}

func (p *proposal) jitter(axis *Axis, x, scale float64) float64 {
	step := scale * (axis.Window.Max - axis.Window.Min)
	if axis.Type != Real {
		step = max(step, leastWholeStep)
	}
	return axis.clip(x + step*p.rng.NormFloat64())
}

// jitterByRank takes a step that passes about the given share of the ensemble's values.
// So steps are short where a skewed column is dense, and long in its tail.
func (p *proposal) jitterByRank(point []float64, share float64) {
	reach := 1 + int(share*ranks)
	for range p.few(len(point)) {
		j := p.rng.IntN(len(point))
		axis, ranked := &p.space[j], p.ranked[j][:]
		rank, _ := slices.BinarySearch(ranked[:ranks-1], point[j])
		low, high := ranked[max(rank-reach, 0)], ranked[min(rank+reach, ranks-1)]
		if axis.measures(point[j]) && axis.measures(low) && axis.measures(high) {
			point[j] = axis.clip(point[j] + (high-low)/2*p.rng.NormFloat64())
		}
	}
}

// measures reports whether distances from x mean anything on this axis.
func (a *Axis) measures(x float64) bool {
	return a.Window.Holds(x) && a.Type != Text && a.Type != Boolean
}

// fine reports whether the axis has values enough for a small step. One with few
// is likely to number categories, where a neighbouring value is no similar one.
func (a *Axis) fine() bool { return a.Type == Real || a.Window.Max-a.Window.Min > fewValues }

// clip returns the value of the window that is closest to x. That piles mass up
// at the window's ends on purpose: real columns do the same.
func (a *Axis) clip(x float64) float64 {
	low, high := a.Window.Min, a.Window.Max
	if a.Wraps && low < high {
		x -= (high - low) * math.Floor((x-low)/(high-low))
	}
	return a.Nearest(min(max(x, low), high))
}
