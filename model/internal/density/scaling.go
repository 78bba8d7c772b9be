package density

import (
	"context"
	"math"

	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/internal/base/parallel"
)

// residuals sums the weighted log ratios of label to estimate, for one column.
type residuals struct {
	// ratios and weights have an entry for each cell, over the queries that hold it.
	ratios, weights []float64
	// The rest is over the queries that name the column: the sum of their weights, and the
	// weighted sums of their ratios and squared ratios.
	weight, ratio, square float64
	// provenMiss is the largest of those queries', as [refiner.provenMiss] has it.
	provenMiss float64
}

// add notes a query that names the column.
func (r *residuals) add(ratio, weight, provenMiss float64) {
	r.weight += weight
	r.ratio += weight * ratio
	r.square += weight * ratio * ratio
	if weight > 0 {
		r.provenMiss = max(r.provenMiss, provenMiss)
	}
}

// scale is one round of generalised iterative scaling (Darroch and Ratcliff) on the
// shared masses. Each cell moves by the mean log ratio of label to estimate, over the
// queries that hold it. However few those are, they decide, so a lone query or a GROUP
// BY is met at once, where gradient steps would hardly notice it.
func (r *refiner) scale(ctx context.Context, batches []*batch, done float64) error {
	all := make([]residuals, len(r.columns))
	for j, column := range r.columns {
		all[j].ratios = make([]float64, column.count())
		all[j].weights = make([]float64, column.count())
	}
	for _, batch := range batches {
		if err := r.forward(ctx, batch); err != nil {
			return err
		}
		ratios, weights := r.logRatios(batch.queries, done)
		for i, q := range batch.queries {
			if len(q.products) == 0 {
				continue
			}
			for _, factor := range q.products[0] {
				all[factor.Axis].add(ratios[i], weights[i], r.provenMiss(q, r.estimates[i]))
			}
			// Each of a query's columns makes a share of the change.
			weights[i] /= max(r.estimates[i], leastProbability)
			ratios[i] = weights[i] * ratios[i] / float64(max(len(q.products[0]), 1))
		}
		if err := r.addByMass(ctx, batch, ratios, func(j int) []float64 { return all[j].ratios }); err != nil {
			return err
		}
		if err := r.addByMass(ctx, batch, weights, func(j int) []float64 { return all[j].weights }); err != nil {
			return err
		}
	}
	for j := range r.columns {
		factorsOf := all[j].factors
		if r.anchors[j] != nil {
			factorsOf = all[j].anchoredFactors
		}
		factors := factorsOf(r.cellMasses(j), done == 1)
		r.scaleMasses(j, func(c int) float64 { return factors[c] })
	}
	return nil
}

// logRatios returns the logarithm of each query's label over its estimate, and how much that counts.
func (r *refiner) logRatios(queries []query, done float64) (ratios, weights []float64) {
	ratios, weights = make([]float64, len(queries)), make([]float64, len(queries))
	offset := scalingOffset * r.offset
	parallel.Spans(len(queries), queriesPerJob, func(start, end int) {
		for i := start; i < end; i++ {
			if q := queries[i]; len(q.products) > 0 {
				e, s, _ := r.powers(q, r.estimates[i])
				weights[i] = q.weight(done) * max(e*e, s*s)
				ratios[i] = math.Log((q.label + offset) / (max(r.estimates[i], 0) + offset))
			}
		}
	})
	return ratios, weights
}

// scaleWhileBetter runs rounds of scaling for as long as each lowers the objective by much. It
// takes back a round that does not lower it at all. Where queries overlap much, that is often
// the very first.
func (r *refiner) scaleWhileBetter(ctx context.Context, batches []*batch) error {
	var (
		queries []query
		restore func()
	)
	for _, batch := range batches {
		queries = append(queries, batch.queries...)
	}
	least := math.Inf(1)
	for round := 0; ; round++ {
		estimates, err := r.estimateAll(ctx, batches)
		if err != nil {
			return err
		}
		value := r.value(queries, estimates)
		if round > 0 && !(value < least) {
			restore()
		}
		if !(value < scalingProgress*least) || round == lastScalings {
			return nil
		}
		least = value
		restore = r.snapshot()
		if err := r.scale(ctx, batches, 1); err != nil {
			return err
		}
	}
}

// addByMass adds to each cell the queries' values times their masses in it, over the
// queries that name its column.
func (r *refiner) addByMass(ctx context.Context, batch *batch, values []float64, dst func(j int) []float64) error {
	// A mass is the gradient times the probability, since an estimate is linear in each.
	sumByMass := func(b *block) { kernel.Dots(b.groupGradient, b.gradient, b.table) }
	if err := r.backward(ctx, batch, values, sumByMass); err != nil {
		return err
	}
	return parallel.For(ctx, len(r.columns), func(j int) error {
		if r.columns[j].mentioned.settled() {
			return nil
		}
		r.addCellGradient(dst(j), batch, j)
		return nil
	})
}

// held reports, for each cell, whether some query holds it.
func (r *residuals) held(masses []float64) []bool {
	var heaviest float64
	for c, mass := range masses {
		if mass > 0 {
			heaviest = max(heaviest, r.weights[c])
		}
	}
	held := make([]bool, len(masses))
	for c, mass := range masses {
		held[c] = mass > 0 && r.weights[c] > scalingRounding*heaviest*mass
	}
	return held
}

// factors returns what to multiply each cell's mass by. A cell that queries hold moves by its
// mean log ratio. If the queries are all too low, or all too high, then the other cells have
// too much or too little, and are scaled to fill the room that is left. They keep at least a
// small share of their mass, except in the last rounds, when they may be emptied.
func (r *residuals) factors(masses []float64, last bool) []float64 {
	var held, free float64
	isHeld := r.held(masses)
	factors := make([]float64, len(masses))
	for c, mass := range masses {
		if isHeld[c] {
			factors[c] = math.Exp(min(max(r.ratios[c]/r.weights[c], -largestScaling), largestScaling))
			held += factors[c] * mass
		} else {
			free += mass
		}
	}
	rest := 1.0
	offAlike := r.ratio*r.ratio > coherence*r.weight*r.square
	if free > 0 && held > 0 && offAlike {
		rest = max((1-held)/free, leastRoom)
		if last && rest == leastRoom {
			rest = 0
		}
	}
	for c, factor := range factors {
		if factor == 0 {
			factors[c] = rest
		}
	}
	return factors
}
