package prove

import (
	"context"
	"errors"
	"math"
	"math/big"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/parallel"
)

// ErrContradictory says that no table agrees with a workload. [Conflicts] tells why.
var ErrContradictory = errors.New("no table agrees with all the labels")

// Bounds holds a range's selectivity in every table that agrees with the workload.
type Bounds struct {
	Range       int
	Least, Most *big.Rat
	// Tight says that for each end, a distribution was found that agrees with the workload
	// and comes within [TightWithin] of it.
	Tight bool
}

// TightWithin is how far tight bounds may be from the best possible.
const TightWithin = 1e-6

// Bound returns the bounds of each range that has no label, in order. It fails with
// [ErrContradictory] if it comes upon a conflict. It uses up to GOMAXPROCS threads, and its
// result does not depend on how many.
func Bound(ctx context.Context, given Workload, options Options) ([]Bounds, error) {
	w, err := newWorkload(given, options)
	if err != nil {
		return nil, err
	}
	f, err := w.newFinder(ctx)
	if err != nil {
		return nil, err
	}
	whole, err := f.screen(ctx)
	if err != nil {
		return nil, err
	}
	var bounds []Bounds
	for i, label := range w.Labels {
		if label.Value == nil {
			bounds = append(bounds, Bounds{Range: i})
		}
	}
	ends := make([]end, 2*len(bounds))
	err = parallel.For(ctx, len(ends), func(k int) (err error) {
		ends[k], err = w.findEnd(ctx, f.near, whole, goal{bounds[k/2].Range, float64(2*(k%2) - 1)})
		return err
	})
	if err != nil {
		return nil, err
	}
	for k := range bounds {
		least, most := ends[2*k], ends[2*k+1]
		bounds[k].Least, bounds[k].Most, bounds[k].Tight = new(big.Rat).Neg(least.limit), most.limit, least.tight() && most.tight()
		if bounds[k].Least.Cmp(bounds[k].Most) > 0 {
			return nil, ErrContradictory
		}
	}
	return bounds, nil
}

// end brackets the greatest value of a goal: the target's selectivity, times the sign.
type end struct {
	// limit is proven, and reached is the value of a distribution that agrees with the labels.
	limit   *big.Rat
	reached float64
}

func (e *end) rough() float64 {
	limit, _ := e.limit.Float64()
	return limit
}

func (e *end) tight() bool { return e.rough()-e.reached <= TightWithin }

// learn takes in what a program has proven, and what its solution reaches.
func (e *end) learn(ctx context.Context, b *budget, p *program) error {
	if k, ok := slices.BinarySearch(p.best.Ranges, p.target); ok {
		limit := p.best.room(p.Labels, p.target)
		if limit.Quo(limit, big.NewRat(int64(p.sign)*p.best.Weights[k], 1)); limit.Cmp(e.limit) < 0 {
			e.limit = limit
		}
	}
	if e.limit.Cmp(big.NewRat(int64(min(p.sign, 0)), 1)) < 0 {
		return ErrContradictory
	}
	estimates, err := p.estimates(ctx, b)
	if err == nil && p.agrees(estimates, p.labelled) {
		e.reached = max(e.reached, p.sign*estimates[p.target])
	}
	return err
}

// findEnd first uses the few rows that bear on the target directly. Then it solves the whole
// program, if there is one that agrees with the labels. If that leaves a gap, as it does where
// the oracle cannot prove a depth under so many weights, it goes on adding rows to the first.
func (w *workload) findEnd(ctx context.Context, near *neighbours, whole *program, g goal) (end, error) {
	e, b := end{big.NewRat(int64(max(g.sign, 0)), 1), math.Inf(-1)}, w.budget(growthWork)
	local, err := w.newGrowth(ctx, near, g, boundPenalty, w.labelled)
	if err != nil {
		return e, err
	}
	grow := func(others bool) error {
		for more := true; more && !b.spent() && !local.failed; {
			if err := local.solve(ctx, b, math.Inf(1)); err != nil {
				return err
			}
			if more, err = local.grow(ctx, b, others); err != nil {
				return err
			}
		}
		return e.learn(ctx, b, local.program)
	}
	if err := grow(false); err != nil || e.tight() {
		return e, err
	}
	if whole != nil {
		p, own := whole.clone(boundPenalty), w.budget(wholeBoundWork)
		if err := p.aim(ctx, g); err != nil {
			return e, err
		}
		if err := p.solve(ctx, own, e.rough()-tieBreak); err != nil {
			return e, err
		}
		if err := e.learn(ctx, own, p); err != nil || e.tight() {
			return e, err
		}
	}
	if whole == nil {
		b = w.budget(longGrowthWork)
	}
	return e, grow(true)
}
