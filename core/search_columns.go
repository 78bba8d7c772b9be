package core

import (
	"context"

	"github.com/selfit-dev/selfit/internal/base/kernel"
)

// columnGeneration lowers the error of a pool of points, round by round.
type columnGeneration struct {
	pool      *pool
	surrogate surrogate
	budget    budget
}

// A pricer is what one use of column generation adds to its rounds.
type pricer interface {
	// offer is told the pool's error, and reports whether that is low enough.
	offer(reached float64) (enough bool)
	// price adds points that are deep under y to the pool, whose deepest has the
	// given depth.
	price(ctx context.Context, y []float64, dual dualCertificate, poolDepth float64) (priced, error)
}

// priced is what a pricer found.
type priced struct {
	depth float64 // the greatest seen
	gap   float64 // what is left to close
}

// round updates the weights of points and ranges, and then adds the points that
// are deepest under the new range weights. It tunes itself towards a gap of the
// given accuracy.
func (g *columnGeneration) round(ctx context.Context, pricer pricer, accuracy float64) error {
	p, loss := g.pool, g.surrogate.loss
	if err := p.descend(ctx, &g.budget); err != nil {
		return err
	}
	reached := loss.Of(p.descent.estimates, p.truth)
	if pricer.offer(reached) {
		return nil
	}
	y := p.descent.dual
	dual := newDualCertificate(loss, y, p.truth)
	meanDepth := kernel.Dot(y, p.descent.estimates)
	poolDepth := p.score(y)
	found, err := pricer.price(ctx, y, dual, poolDepth)
	if err != nil {
		return err
	}
	// Three things keep the gap open. If descent were finished and no point were missing,
	// then no point would be deeper than the mean. The gap that would be left even so is
	// due to the surrogate's temperature.
	if reached-dual.bound(meanDepth) > surrogateShare*accuracy {
		g.surrogate.cool()
	}
	unfinishedDescent := poolDepth - meanDepth
	missingPoints := found.depth - poolDepth
	g.budget.adjust(found.gap, unfinishedDescent > missingPoints)
	return nil
}

// start makes a pool of at most capacity points, to descend on the surrogate.
func (g *columnGeneration) start(f *fitter, q queries, capacity int) {
	g.surrogate = surrogate{loss: f.Loss, truth: q.truth, coldest: f.Delta / coldestDivisor}
	g.pool = newPool(q, capacity, &g.surrogate, f.rng)
}
