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
	// and comes within [TightWithin] of it, or else that the ends are as near to each other.
	Tight bool
}

// TightWithin is how far tight bounds may be from the best possible.
const TightWithin = 1e-6

// Bound returns the bounds of each range that has no label, in order. It fails with
// [ErrContradictory] if it comes upon a conflict. It uses up to GOMAXPROCS threads, and its
// result does not depend on how many.
//
// The bounds hold for the family's Space as given. If the family guessed a column's type, or
// that it has no NULLs, the real table may lie outside them, or show no conflict where this
// finds one. The root package, [github.com/selfit-dev/selfit], tests such guesses.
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
	// Range k has the ends 2k and 2k + 1. Its least selectivity is minus the most of its negative.
	ends := make([]end, 2*len(bounds))
	signs := [2]float64{-1, 1}
	err = parallel.For(ctx, len(ends), func(k int) (err error) {
		ends[k], err = w.findEnd(ctx, f.near, whole, goal{target: bounds[k/2].Range, sign: signs[k%2]})
		return err
	})
	if err != nil {
		return nil, err
	}
	for k := range bounds {
		least, most := ends[2*k], ends[2*k+1]
		bounds[k].Least = new(big.Rat).Neg(least.limit)
		bounds[k].Most = most.limit
		width := most.rough() + least.rough()
		bounds[k].Tight = least.tight() && most.tight() || width <= TightWithin
		if bounds[k].Least.Cmp(bounds[k].Most) > 0 {
			return nil, ErrContradictory
		}
	}
	return bounds, nil
}

// end brackets the greatest value of a goal: the target's selectivity, times the sign.
type end struct {
	limit   *big.Rat // no table that agrees with the labels does better; this is proven
	reached float64  // a distribution that agrees with the labels does this well
}

func (e *end) rough() float64 {
	limit, _ := e.limit.Float64()
	return limit
}

func (e *end) tight() bool { return e.rough()-e.reached <= TightWithin }

// learnInequality lowers the limit by what an inequality proves of a goal, if anything.
func (e *end) learnInequality(q Inequality, labels []Label, g goal) error {
	if k, ok := slices.BinarySearch(q.Ranges, g.target); ok {
		// The inequality says that weight·selectivity <= room, and the weight has the goal's sign.
		limit := q.room(labels, g.target)
		limit.Quo(limit, big.NewRat(int64(g.sign)*q.Weights[k], 1))
		if limit.Cmp(e.limit) < 0 {
			e.limit = limit
		}
	}
	if lowest, _ := g.extremes(); e.limit.Cmp(lowest) < 0 {
		return ErrContradictory
	}
	return nil
}

// learn takes in what a program has proven, and what its solution reaches.
func (e *end) learn(ctx context.Context, b *budget, p *program) error {
	if err := e.learnInequality(p.best, p.Labels, p.goal); err != nil {
		return err
	}
	estimates, err := p.estimates(ctx, b)
	if err == nil && p.agrees(estimates, p.labelled) {
		e.reached = max(e.reached, p.sign*estimates[p.target])
	}
	return err
}

// findEnd works in four stages, and stops as soon as the end is tight.
//
//  1. It grows a program from the few rows that bear on the target directly.
//  2. It solves the whole program, if there is one that agrees with the labels.
//  3. It goes on adding rows to the first program. That helps where the oracle cannot prove a
//     depth under as many weights as the whole program has.
//  4. It looks through all the labels for any that state a better bound outright.
func (w *workload) findEnd(ctx context.Context, near *neighbours, whole *program, g goal) (end, error) {
	_, highest := g.extremes()
	e := end{limit: highest, reached: math.Inf(-1)}
	b := w.budget(growthWork)
	local, err := w.newGrowth(ctx, near, g, boundPenalty, w.labelled)
	if err != nil {
		return e, err
	}
	if err := e.learnByGrowing(ctx, b, local, directRows); err != nil || e.tight() {
		return e, err
	}
	if whole == nil {
		b = w.budget(longGrowthWork)
	} else if err := e.learnFromWhole(ctx, whole, g); err != nil || e.tight() {
		return e, err
	}
	if err := e.learnByGrowing(ctx, b, local, anyRows); err != nil || e.tight() {
		return e, err
	}
	err = e.learnStated(ctx, w, g)
	return e, err
}

// learnByGrowing solves a program and adds the rows that it breaks, for as long as it can.
func (e *end) learnByGrowing(ctx context.Context, b *budget, local *growth, which rowChoice) error {
	for !b.spent() && !local.failed {
		if err := local.solve(ctx, b, math.Inf(1)); err != nil {
			return err
		}
		grew, err := local.grow(ctx, b, which)
		if err != nil {
			return err
		}
		if !grew {
			break
		}
	}
	return e.learn(ctx, b, local.program)
}

// learnFromWhole solves a copy of the whole program for a goal.
func (e *end) learnFromWhole(ctx context.Context, whole *program, g goal) error {
	p := whole.clone(boundPenalty)
	b := p.budget(wholeBoundWork)
	if err := p.aim(ctx, g); err != nil {
		return err
	}
	// A solution that reaches the proven limit cannot be bettered.
	if err := p.solve(ctx, b, e.rough()-tieBreak); err != nil {
		return err
	}
	return e.learn(ctx, b, p)
}
