package core

import (
	"context"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/kernel"
)

// relaxation is an easier problem than the fit: each table gets a distribution of its own,
// where a real fit has one for the whole space. A group's distribution need only agree with
// those of its axes, and with other groups' on its links. The Lagrange multipliers of those
// agreements are the weights to move between tables, and the optimum is the best bound
// that the tables can prove.
//
// It is solved by the primal-dual hybrid gradient method (PDHG), with Pock and Chambolle's
// diagonal steps, and with reflection, Halpern's anchor and restarts as in Lu and Yang,
// "Restarted Halpern PDHG for Linear Programming" (2024). Nothing here needs to be exact,
// since [tables.depth] measures whatever comes of it.
type relaxation struct {
	*tables
	loss  Loss
	truth []float64
	// program is the tables' rows, and one more for each axis, whose masses must sum to 1.
	program []cellSet
	// targets is the mass that each row should have: its selectivity for a range, 0 for a
	// link or a transfer, and 1 for an axis.
	targets []float64
	// radius scales the ranges' weights to about 1, the size that they have under l1. Under
	// linf it bounds the sum of their sizes, and under l2 it is their ratio to the residuals.
	radius float64

	cellSteps, rowSteps []float64
	// balance trades the length of the masses' steps against that of the weights'.
	balance float64

	now, next, anchor iterate
	depths            []float64
	below             []float64 // the total mass of the cells before each
}

// iterate is a mass for each cell, and a weight for each row.
type iterate struct{ masses, weights []float64 }

func newRelaxation(t *tables, loss Loss, truth []float64) *relaxation {
	r := &relaxation{
		tables:  t,
		loss:    loss,
		truth:   truth,
		program: slices.Clone(t.rows),
		targets: make([]float64, len(t.rows)),
		radius:  linfRadius * float64(len(truth)),
		balance: firstBalance,
	}
	if loss == L2 {
		r.radius = l2Radius
	}
	copy(r.targets, truth)

	axes := len(t.ends) - len(t.transfers) // their tables come before the groups'
	var even []float64                     // each table's mass starts evenly spread
	var start int32
	for k, end := range t.ends {
		if k < axes {
			r.program = append(r.program, cellSet{{start, end}})
			r.targets = append(r.targets, 1)
		}
		cells := int(end - start)
		even = append(even, slices.Repeat([]float64{1 / float64(cells)}, cells)...)
		start = end
	}
	for _, it := range []*iterate{&r.now, &r.next, &r.anchor} {
		*it = iterate{slices.Clone(even), make([]float64, len(r.targets))}
	}
	r.depths = make([]float64, len(even)+1)
	r.below = make([]float64, len(even)+1)
	r.chooseSteps()
	return r
}

// chooseSteps gives each cell a step of one over the number of its rows, and each row one
// over the number of its cells. A range that is in no group keeps the weight 0.
func (r *relaxation) chooseSteps() {
	r.cellSteps, r.rowSteps = make([]float64, r.cells()+1), make([]float64, len(r.targets))
	for k, row := range r.program {
		var cells int32
		for _, run := range row {
			first, end := min(run.start, run.end), max(run.start, run.end)
			cells += end - first
			r.cellSteps[first]++
			r.cellSteps[end]--
		}
		if row != nil {
			r.rowSteps[k] = 1 / float64(max(cells, 1))
		}
	}
	// So far cellSteps says how many more rows each cell is in than the cell before it.
	var rows float64
	for c, change := range r.cellSteps {
		rows += change
		r.cellSteps[c] = 1 / max(rows, 1)
	}
}

// step sets next to one step of PDHG from now. Each cell's mass moves by its depth. Then
// each row's weight moves by how far its mass falls short of its target, where the masses
// are taken one such move further on.
func (r *relaxation) step() {
	spread(r.depths, r.program, r.now.weights)
	var below float64
	next, depths, steps, sums := r.next.masses, r.depths, r.cellSteps, r.below[1:]
	for c, mass := range r.now.masses {
		moved := mass + float64(r.balance*steps[c]*depths[c])
		moved = (moved + math.Abs(moved)) / 2 // its positive part, without a branch
		below += moved + moved - mass
		next[c], sums[c] = moved, below
	}
	for k, row := range r.program {
		var mass float64
		for _, run := range row {
			mass += r.below[run.end] - r.below[run.start]
		}
		r.next.weights[k] = r.now.weights[k] + float64(r.rowSteps[k]/r.balance*(r.targets[k]-mass))
	}
	r.confine(r.next.weights[:len(r.truth)])
}

// confine draws the ranges' weights back to a size that suits the loss. It is the proximal
// step of the loss's conjugate.
func (r *relaxation) confine(y []float64) {
	switch r.loss {
	case L1:
		for i := range y {
			y[i] = min(max(y[i], -1), 1)
		}
	case L2:
		for i := range y {
			y[i] /= 1 + r.rowSteps[i]/(r.balance*r.radius)
		}
	case LInf:
		threshold := r.threshold(y)
		for i := range y {
			size := math.Abs(y[i]) - float64(threshold*r.rowSteps[i])
			y[i] = math.Copysign(max(size, 0), y[i])
		}
	}
}

// threshold is how many of its own steps each weight must shrink by, stopping at 0, for
// their sizes to total no more than the radius. This is Michelot's projection onto a ball
// of the 1-norm: share the excess among the weights that are left, until none drops out.
func (r *relaxation) threshold(y []float64) float64 {
	var threshold float64
	for {
		var total, steps float64
		for i := range y {
			if size := math.Abs(y[i]); size > threshold*r.rowSteps[i] {
				total += size
				steps += r.rowSteps[i]
			}
		}
		higher := (total - r.radius) / steps
		if rises := steps > 0 && higher > threshold; !rises {
			return threshold
		}
		threshold = higher
	}
}

// run takes so many steps, each drawn back towards the start, and then balances the
// steps by how far the masses and the weights have moved.
func (r *relaxation) run(ctx context.Context, steps int) error {
	copy(r.anchor.masses, r.now.masses)
	copy(r.anchor.weights, r.now.weights)
	for k := range steps {
		if err := ctx.Err(); err != nil {
			return err
		}
		r.step()
		pull := 1 / float64(k+2)
		reflectAndPull(r.now.masses, r.next.masses, r.anchor.masses, pull)
		reflectAndPull(r.now.weights, r.next.weights, r.anchor.weights, pull)
	}
	r.now, r.next = r.next, r.now
	masses := distance(r.now.masses, r.anchor.masses, r.cellSteps)
	weights := distance(r.now.weights, r.anchor.weights, r.rowSteps)
	if masses > 0 && weights > 0 {
		r.balance = math.Sqrt(r.balance * masses / weights)
	}
	return nil
}

// reflectAndPull moves now twice as far as next, and then a share of the way to the anchor.
func reflectAndPull(now, next, anchor []float64, share float64) {
	kernel.Blend(now, 2, next, -1, now)
	kernel.Blend(now, 1-share, now, share, anchor)
}

// distance is the Euclidean one, with each squared difference divided by its step.
func distance(a, b, steps []float64) float64 {
	var total float64
	for k := range a {
		if steps[k] > 0 {
			total += (a[k] - b[k]) * (a[k] - b[k]) / steps[k]
		}
	}
	return math.Sqrt(total)
}

// wholeWeights returns the weights of the tables' rows, scaled and rounded to whole
// numbers whose sums are exact.
func (r *relaxation) wholeWeights() []float64 {
	weights := slices.Clone(r.now.weights[:len(r.rows)])
	y := weights[:len(r.truth)]
	largest := max(slices.Max(y), -slices.Min(y), leastNorm)
	limit := math.Floor(exactTotal / float64(len(weights)))
	for k, weight := range weights {
		scaled := min(max(weight/largest*wholeScale, -limit), limit)
		weights[k] = math.Round(scaled) + 0 // adding zero turns -0 into 0
	}
	return weights
}
