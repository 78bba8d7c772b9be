package density

import (
	"math"

	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// This file holds a column's cells to the masses that its statistics give them, unless a label
// needs otherwise. A fit would take any way to meet name <> 'n7' AND phone = 'p7' with 0 rows,
// and one way is to give all the rows to 'n7'.

// anchorsOf returns each cell's mass according to the statistics. It returns nil if there are
// none, or if no query names the column with another, so that its labels speak only of it.
func anchorsOf(c *cells) []float64 {
	if c.mentioned.statistics == nil || !c.mentioned.joined {
		return nil
	}
	return c.sampledMasses()
}

// moveAnchors sets the anchors to the masses as they are now. Where labels have overruled the
// statistics, the pull would otherwise keep those labels from being met exactly.
func (r *refiner) moveAnchors() {
	for j := range r.anchors {
		if r.anchors[j] != nil {
			r.anchors[j] = r.cellMasses(j)
		}
	}
}

// pullToAnchors starts a step's gradient with a weak pull towards the anchors. It sets the cells'
// gradients to the part that moves mass within their groups. The rest moves whole groups, and it
// returns the terms that add that to a block's gradient, from the block's table.
func (r *refiner) pullToAnchors() []kernel.Term {
	var terms []kernel.Term
	for j, column := range r.columns {
		gradient := r.cellMoments[j].gradient
		clear(gradient)
		if r.anchors[j] == nil {
			continue
		}
		masses := r.cellMasses(j)
		for c, anchor := range r.anchors[j] {
			gradient[c] = r.pull(masses[c], anchor)
		}
		for g := range column.groups() {
			first, end := column.firstCell[g], column.firstCell[g+1]
			pull, mass := weighted.Total(gradient[first:end]), weighted.Total(masses[first:end])
			kernel.Blend(gradient[first:end], 1, gradient[first:end], -pull, column.shares[first:end])
			// A group's mass is the sum of each component's weight times its probability.
			row, slope := r.firstRow[j]+int32(g), float32(pull/max(mass, leastProbability))
			terms = append(terms,
				kernel.Term{Row: row, Column: weightRow, Scale: slope},
				kernel.Term{Row: weightRow, Column: row, Scale: slope})
		}
	}
	return terms
}

// pull is the slope, in the logarithm of a cell's mass, of its distance from its anchor. It has a
// limit, and grows with only the smaller of the two. So a label that is about the cell outweighs it.
func (r *refiner) pull(mass, anchor float64) float64 {
	logMass, logAnchor := math.Log(mass+r.offset), math.Log(anchor+r.offset)
	distance := min(max(lossPower*(logMass-logAnchor), -1), 1)
	size := math.Exp(2 * lossPower * min(logMass, logAnchor))
	return anchorWeight * size * distance * mass / (mass + r.offset)
}

// provenMiss returns by how much an estimate misses a label, if that shows a fault in the
// masses of the query's columns, and else 0. The small miss of a query on several columns may
// come from how the mixture ties them together.
func (r *refiner) provenMiss(q query, estimate float64) float64 {
	miss := math.Abs(estimate - q.label)
	alone := len(q.products) == 1 && len(q.products[0]) == 1
	if alone || miss > missOverPoints*math.Abs(q.ofPoints-q.label)+badMiss {
		return miss
	}
	return 0
}

// anchoredFactors is [residuals.factors] for a column with anchors. Each cell resists in
// proportion to its mass, so the miss of a small query moves the small cells that it names, and
// not the large ones. The cells that no query holds change by no more than a label is missed.
func (r *residuals) anchoredFactors(masses []float64, last bool) []float64 {
	var free []int
	var freeMass float64
	held := r.held(masses)
	for c, mass := range masses {
		if held[c] {
			r.ratios[c] *= r.weights[c] / (r.weights[c] + anchorInertia*mass)
		} else {
			free = append(free, c)
			freeMass += mass
		}
	}
	factors := r.factors(masses, last)
	if freeMass > 0 {
		most := r.provenMiss / freeMass
		for _, c := range free {
			factors[c] = min(max(factors[c], 1-most), 1+most)
		}
	}
	return factors
}
