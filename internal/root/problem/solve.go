package problem

import (
	"context"
	"errors"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/internal/reading/guess"
)

// FitFunc is [core.Fit], under whatever limit of time the caller sets.
type FitFunc func(core.Problem, core.Settings) (core.Result, error)

// Solution is a fit whose lower bound rests on no guess that it does not name.
type Solution struct {
	// Problem is the reading that was fitted.
	Problem *Problem
	Result  core.Result
	// Assumptions are those that a positive lower bound still rests on. Each completes
	// "The lower bound assumes that …".
	Assumptions []string

	// open is the same, before they are put into words.
	open []assumption
}

// Solve fits the problem. If the labels contradict one another under this reading, it looks
// for the fewest changes to the reading that explain them, and fits that one.
func (p *Problem) Solve(ctx context.Context, settings core.Settings, fit FitFunc) (*Solution, error) {
	result, err := fit(p.Problem, settings)
	if err != nil {
		return nil, err
	}
	s := &Solution{Problem: p, Result: result}
	if result.LowerBound == 0 {
		return s, nil // which is true under any assumptions
	}
	if err := s.listAssumptions(ctx, settings.Loss); err != nil {
		return nil, err
	}
	if result.Error > result.Delta && !cutShort(result) {
		if err := s.testAssumptions(ctx, settings, fit); err != nil {
			return nil, err
		}
	}
	if len(s.open) > 0 && s.Result.Error <= s.Result.Delta {
		s.lowerBoundTo(0) // which needs no assumption, and certifies as well
	}
	if s.Result.LowerBound > 0 {
		s.Assumptions = sentences(s.open)
	}
	return s, nil
}

// listAssumptions goes on after the context has ended: it is quick, and an interrupted fit
// needs its assumptions too.
func (s *Solution) listAssumptions(ctx context.Context, loss core.Loss) error {
	open, err := s.Problem.assumptions(context.WithoutCancel(ctx))
	s.open = slices.Concat(open, s.Problem.assumedUnrounded(loss, s.Result.LowerBound))
	return err
}

// testAssumptions fits the workload without some assumptions. If that explains the labels, the
// solution becomes that fit. If not, the bound may turn out to hold without them.
func (s *Solution) testAssumptions(ctx context.Context, settings core.Settings, fit FitFunc) error {
	settings.WarmStart = core.Distribution{} // its coordinates may not suit another type
	e := explainer{first: s.Problem, firstResult: s.Result, settings: settings, fit: fit}
	explained, err := e.explain(ctx, s.open)
	switch {
	case errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded):
		s.Problem.log.Warn("the fit ended before it could test what its lower bound assumes")
	case err != nil:
		return err
	case explained.problem != nil:
		s.Problem = explained.problem
		s.Result = explained.Result
		s.Problem.warnOfRevisions()
		return s.listAssumptions(ctx, settings.Loss)
	case e.widest != nil && s.Result.Error-e.widest.LowerBound <= s.Result.Delta:
		// The bound of the widest reading also certifies the fit, and assumes less.
		s.lowerBoundTo(e.widest.LowerBound)
		s.open = slices.DeleteFunc(s.open, assumption.canWiden)
	}
	return nil
}

func cutShort(result core.Result) bool {
	return result.Status == core.TimedOut || result.Status == core.Interrupted
}

// lowerBoundTo makes the result claim no more than a bound, in any of its rounds.
func (s *Solution) lowerBoundTo(bound float64) {
	result := &s.Result
	result.LowerBound = min(result.LowerBound, bound)
	for i := range result.Trace {
		result.Trace[i].LowerBound = min(result.Trace[i].LowerBound, bound)
	}
	if bound == 0 { // there is nothing left to prove
		result.Proof.Weights = nil
		result.Proof.Groups = nil
	}
}

func (p *Problem) warnOfRevisions() {
	var nullable []string
	for _, a := range p.revised {
		if a.mayAllowNull {
			nullable = append(nullable, a.Column)
			continue
		}
		p.log.Warnf("the labels contradict the type guessed for column %q, so it is read as %s; "+
			"--type or --catalog says what it is", a.Column, guess.TypeName(a.Instead))
	}
	if len(nullable) > 0 {
		p.log.Warnf("the labels are contradictory unless some rows have missing values, "+
			"so the model allows those in %s; --domain COLUMN=: rules them out", words.SomeOf(nullable))
	}
}
