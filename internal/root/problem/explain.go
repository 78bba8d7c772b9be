package problem

import (
	"context"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

// These constants are empirical.
const (
	// mostTrials limits the readings that are tried, in explaining a contradiction or in a proof.
	mostTrials = 12
	// A wider reading explains a contradiction if it leaves less than explainedShare of it.
	// Noise also shrinks in a wider space, but by less.
	explainedShare = 0.25
)

// explainer looks for a reading under which the labels do not contradict one another.
type explainer struct {
	first       *Problem
	firstResult core.Result
	settings    core.Settings
	fit         FitFunc

	trials int
	// err is the first failure, which ends the trials.
	err error
	// widest is the result with every assumption widened, if that was tried.
	widest *core.Result
}

// trial is a quick fit, without smoothing, of a reading that gives up some assumptions.
type trial struct {
	revised []assumption
	// problem is nil if there was no such fit.
	problem *Problem
	core.Result
}

// explain returns a reading that explains the labels, with its whole fit. If there is none,
// the trial has no problem.
func (e *explainer) explain(ctx context.Context, open []assumption) (trial, error) {
	best := trial{Result: e.firstResult}
	wider := those(open, assumption.canWiden)
	if len(wider) > 0 {
		if widest := e.try(ctx, wider); widest.problem != nil {
			best = widest
			e.widest = &widest.Result
		}
	}
	for _, a := range those(open, assumption.hasAlternative) {
		if !e.explains(best) {
			best = e.tryAlternative(ctx, best, a)
		}
	}
	if !e.explains(best) {
		return trial{}, e.err
	}
	for _, a := range wider {
		best = e.tryWithout(ctx, best, a)
	}
	if e.err != nil || e.settings.SkipSmoothing {
		return best, e.err
	}
	var err error
	best.Result, err = e.fit(best.problem.Problem, e.settings)
	return best, err
}

// tryAlternative gives a column another type. That is no wider than its first, so it is kept
// only if it is proven to fit better, or leaves no contradiction.
func (e *explainer) tryAlternative(ctx context.Context, best trial, alternative assumption) trial {
	others := those(best.revised, func(a assumption) bool { return a.Column != alternative.Column || a.mayAllowNull })
	next := e.try(ctx, append(others, alternative))
	if next.Error < best.LowerBound || next.LowerBound == 0 && next.Error <= next.Delta {
		return next
	}
	return best
}

// tryWithout takes back one widening if the labels do not need it, so that a column of whole
// numbers stays whole when the contradiction lay in another.
func (e *explainer) tryWithout(ctx context.Context, best trial, widening assumption) trial {
	fewer := those(best.revised, func(a assumption) bool { return a != widening })
	if len(fewer) == 0 || len(fewer) == len(best.revised) {
		return best // that reading has been tried
	}
	next := e.try(ctx, fewer)
	if next.LowerBound <= best.LowerBound && next.Error <= max(next.Delta, best.Error) {
		return next
	}
	return best
}

// explains reports whether a trial accounts for the contradiction. A wider reading may leave
// a little of it. Another type must leave none, or it might only happen to suit the noise.
func (e *explainer) explains(t trial) bool {
	switch {
	case t.problem == nil:
		return false
	case t.Error <= t.Delta:
		return true
	case slices.ContainsFunc(t.revised, assumption.hasAlternative):
		return false
	}
	contradiction := e.firstResult.LowerBound
	return t.Error < explainedShare*contradiction || t.LowerBound == 0 && t.Error < contradiction
}

// try fits a reading without some assumptions. If it cannot, the trial has no problem and an
// infinite error.
func (e *explainer) try(ctx context.Context, revised []assumption) trial {
	var failed trial
	failed.Error = math.Inf(1)
	e.trials++
	if e.trials > mostTrials || e.err != nil {
		return failed
	}
	p, err := e.first.revise(ctx, slices.Concat(revised, e.first.revised))
	if err != nil {
		e.err = ctx.Err() // if that is nil, an option such as a domain rules the type out
		return failed
	}
	result, err := e.search(ctx, p)
	if err != nil {
		e.err = err
		return failed
	}
	return trial{revised, p, result}
}

// search finds how well a reading can be fitted. If a bound alone shows that the reading cannot
// explain the labels, the result has only that bound, and an infinite error.
func (e *explainer) search(ctx context.Context, p *Problem) (core.Result, error) {
	if e.firstResult.Proof.Groups != nil {
		// The first bound came from groups of queries, which takes no search. So may this one.
		hopeless := 2 * explainedShare * e.firstResult.LowerBound
		bound, _, err := core.BoundByGroups(ctx, p.Problem, e.settings.Loss, hopeless)
		if err != nil {
			return core.Result{}, err
		}
		if bound >= hopeless {
			return core.Result{Bracket: core.Bracket{LowerBound: bound, Error: math.Inf(1)}}, nil
		}
	}
	settings := e.settings
	settings.SkipSmoothing = true
	result, err := e.fit(p.Problem, settings)
	if err == nil && cutShort(result) {
		err = context.DeadlineExceeded
	}
	return result, err
}
