package problem

import (
	"context"
	"fmt"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/internal/reading/guess"
)

// Readings is the ways to read a workload that together leave no guess in a proof.
type Readings struct {
	// All starts with the widest reading, in which every assumption is widened that can be.
	// The others give columns the types that are no wider, but that their constants also suit.
	All []*Problem
	// Allowed says what the widening allows for. Each completes "This allows for …".
	Allowed []string
	// Tried are the guessed types whose alternatives are among the readings. Untried are those
	// for which there was no room. Each completes "This assumes that …".
	Tried, Untried []string
}

// Readings returns the readings under which a proof about the workload must hold.
func (p *Problem) Readings(ctx context.Context) (*Readings, error) {
	open, err := p.assumptions(ctx)
	if err != nil {
		return nil, err
	}
	r := &Readings{All: []*Problem{p}}
	if wider := those(open, assumption.canWiden); len(wider) > 0 {
		if r.All[0], err = p.revise(ctx, wider); err != nil {
			return nil, err
		}
		r.Allowed = describeWidening(wider)
	}
	for _, column := range p.plain.Space().Names() {
		alternatives := those(open, func(a assumption) bool { return a.Column == column && a.hasAlternative() })
		r.combine(ctx, alternatives)
	}
	return r, ctx.Err()
}

// combine adds each reading so far again under each of one column's alternative types.
func (r *Readings) combine(ctx context.Context, alternatives []assumption) {
	before := r.All
	for _, a := range alternatives {
		if len(r.All)+len(before) > mostTrials {
			r.Untried = append(r.Untried, a.Assumption)
			continue
		}
		r.Tried = append(r.Tried, a.Assumption)
		for _, earlier := range before {
			// A failure means that an option, such as a domain, rules the type out.
			if other, err := earlier.revise(ctx, append(slices.Clone(earlier.revised), a)); err == nil {
				r.All = append(r.All, other)
			}
		}
	}
}

func describeWidening(wider []assumption) []string {
	var nullable, finer []string
	for _, a := range wider {
		if a.mayAllowNull {
			nullable = append(nullable, a.Column)
		} else {
			finer = append(finer, a.Column+"="+guess.TypeName(a.Instead))
		}
	}
	var allowed []string
	if finer != nil {
		allowed = append(allowed, fmt.Sprintf(
			"values between the constants, as with %s (--type or --catalog says what the columns are)",
			words.SomeOf(finer)))
	}
	if nullable != nil {
		allowed = append(allowed, fmt.Sprintf(
			"missing values in %s (--domain COLUMN=: rules them out)", words.SomeOf(nullable)))
	}
	return allowed
}

// Alternatives names the types that this reading has in place of the guessed ones, other than
// wider ones, and gives the reason for trying each. They complete "This allows for …".
func (p *Problem) Alternatives(reason string) []string {
	var texts []string
	for _, a := range those(p.revised, assumption.hasAlternative) {
		texts = append(texts, fmt.Sprintf("column %q being %s, which %s (--type or --catalog says what it is)",
			a.Column, guess.TypeName(a.Instead), reason))
	}
	return texts
}

// FixedAssumptions lists what a proof under this reading rests on, and no other reading tests.
func (p *Problem) FixedAssumptions(ctx context.Context) ([]string, error) {
	open, err := p.assumptions(ctx)
	return sentences(slices.DeleteFunc(open, assumption.hasAlternative)), err
}
