package core

import (
	"context"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/kernel"
)

// relaxation is the fit with a distribution for each table, where a real fit has one for
// the whole space. A group's must agree with those of its axes, and with others on its
// links. The multipliers of those agreements are the weights to move, and the optimum is
// the best bound that the tables can prove.
//
// It is solved by the primal-dual hybrid gradient method (PDHG), with Pock and Chambolle's
// diagonal steps, and with reflection, Halpern's anchor and restarts as in Lu and Yang,
// "Restarted Halpern PDHG for Linear Programming" (2024). Nothing here needs to be exact,
// since [tables.depth] measures whatever comes of it.
type relaxation struct {
	*tables
	loss  Loss
	truth []float64
	// program adds a row for each axis, which makes its masses sum to 1.
	program []cellSet
	targets []float64
	// radius keeps the weights near 1 in size, as they are under l1. It bounds the sum of
	// their sizes under linf, and is their ratio to the residuals under l2.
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
	r := &relaxation{tables: t, loss: loss, truth: truth, balance: firstBalance, radius: linfRadius * float64(len(truth))}
	if loss == L2 {
		r.radius = l2Radius
	}
	r.program, r.targets = slices.Clone(t.rows), make([]float64, len(t.rows))
	copy(r.targets, truth)
	var start int32
	var even []float64
	for k, end := range t.ends {
		if k < len(t.ends)-len(t.transfers) {
			r.program, r.targets = append(r.program, cellSet{{start, end}}), append(r.targets, 1)
		}
		even, start = append(even, slices.Repeat([]float64{1 / float64(end-start)}, int(end-start))...), end
	}
	for _, it := range []*iterate{&r.now, &r.next, &r.anchor} {
		*it = iterate{slices.Clone(even), make([]float64, len(r.targets))}
	}
	r.depths, r.below = make([]float64, len(even)+1), make([]float64, len(even)+1)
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
	var rows float64
	for c, change := range r.cellSteps {
		rows += change
		r.cellSteps[c] = 1 / max(rows, 1)
	}
}

// step sets next to one step of PDHG from now.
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

// confine is the proximal step of the loss's conjugate.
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
	case LInf: // Michelot's projection onto a ball of the 1-norm
		for threshold := 0.0; ; {
			var total, steps float64
			for i := range y {
				if size := math.Abs(y[i]); size > threshold*r.rowSteps[i] {
					total, steps = total+size, steps+r.rowSteps[i]
				}
			}
			if higher := (total - r.radius) / steps; steps > 0 && higher > threshold {
				threshold = higher
				continue
			}
			for i := range y {
				y[i] = math.Copysign(max(math.Abs(y[i])-float64(threshold*r.rowSteps[i]), 0), y[i])
			}
			return
		}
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
		for _, v := range [][3][]float64{{r.now.masses, r.next.masses, r.anchor.masses}, {r.now.weights, r.next.weights, r.anchor.weights}} {
			kernel.Blend(v[0], 2, v[1], -1, v[0])
			kernel.Blend(v[0], 1-pull, v[0], pull, v[2])
		}
	}
	r.now, r.next = r.next, r.now
	masses, weights := distance(r.now.masses, r.anchor.masses, r.cellSteps), distance(r.now.weights, r.anchor.weights, r.rowSteps)
	if masses > 0 && weights > 0 {
		r.balance = math.Sqrt(r.balance * masses / weights)
	}
	return nil
}

// distance is in the norm in which the given steps are all of one length.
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
	largest := max(slices.Max(weights[:len(r.truth)]), -slices.Min(weights[:len(r.truth)]), leastNorm)
	limit := math.Floor(exactTotal / float64(len(weights)))
	for k, weight := range weights {
		weights[k] = math.Round(min(max(weight/largest*wholeScale, -limit), limit)) + 0 // adding zero turns -0 into 0
	}
	return weights
}
