package main

import (
	"context"
	"errors"
	"math/big"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/guess"
	"github.com/selfit-dev/selfit/prove"
)

// proofFlags are the flags that bound and conflicts share.
type proofFlags struct {
	problem problemFlags
	// tolerance is nil for the labels' own precision.
	tolerance *big.Rat
	options   prove.Options
	json      bool
}

func (f *proofFlags) register(cmd *cobra.Command) {
	cmd.Flags().Func("tolerance", "each selectivity may be off by `X` (default: 0 for a count, and half the last digit of a selectivity)", func(text string) error {
		x, err := strconv.ParseFloat(text, 64)
		if err != nil || !(x >= 0 && x <= 1) {
			return errors.New("give a share of the table from 0 to 1, such as 0.001")
		}
		f.tolerance = decimalOf(x)
		return nil
	})
	cmd.Flags().Func("effort", "work `X` times as hard; less may loosen a result, but never makes it false (default 1)", func(text string) (err error) {
		if f.options.Effort, err = strconv.ParseFloat(text, 64); err != nil || !(f.options.Effort > 0) {
			return errors.New("give a number above 0, such as 0.1 or 10")
		}
		return nil
	})
	completeWith(cmd, "tolerance")
	completeWith(cmd, "effort")
	f.problem.register(cmd)
	cmd.Flags().Lookup("nullable").Usage = "columns that may have missing values in spite of a --domain, as `a,b` or all"
}

// read returns a workload, and a function that releases its family.
func (f *proofFlags) read(cmd *cobra.Command, paths ...string) (*problem, func(), error) {
	if _, _, err := f.problem.space.options(); err != nil {
		return nil, nil, err
	}
	kind, release, err := f.problem.ranges.family.open(cmd.Context(), defaultFamily)
	if err != nil {
		return nil, nil, err
	}
	p, err := f.problem.read(cmd, kind, paths...)
	if err != nil {
		release()
	}
	return p, release, err
}

// readings is the ways to read a workload that leave no guess in a proof.
type readings struct {
	// all starts with the one that has every guess widened that can be. The others try the
	// types that are no wider, but that the constants also suit.
	all []*problem
	// allowed says what the widening allows for.
	allowed []string
	// tried and untried are the guesses whose other types are among the readings, and are not.
	tried, untried []string
}

func (p *problem) readings(ctx context.Context) (*readings, error) {
	open, err := p.openAssumptions(ctx, core.L1, 1)
	if err != nil {
		return nil, err
	}
	r := &readings{all: []*problem{p}}
	if wider := slices.DeleteFunc(slices.Clone(open), func(a assumption) bool { return !a.revisable() || !a.Widens }); len(wider) > 0 {
		if r.all[0], err = p.revise(ctx, wider); err != nil {
			return nil, err
		}
		r.allowed = describeWidening(wider)
	}
	for _, column := range p.plain.Space().Names() {
		before := r.all
		for _, a := range open {
			if a.Column != column || !a.revisable() || a.Widens {
				continue
			}
			if len(r.all)+len(before) > mostTrials {
				r.untried = append(r.untried, a.Assumption)
				continue
			}
			r.tried = append(r.tried, a.Assumption)
			for _, earlier := range before {
				// A failure means that a flag, such as --domain, rules the type out.
				if other, err := p.revise(ctx, append(slices.Clone(earlier.revised), a)); err == nil {
					r.all = append(r.all, other)
				}
			}
		}
	}
	return r, ctx.Err()
}

func describeWidening(wider []assumption) []string {
	var nullable, finer []string
	for _, a := range wider {
		if a.notNull {
			nullable = append(nullable, a.Column)
		} else {
			finer = append(finer, a.Column+"="+guess.TypeName(a.Instead))
		}
	}
	var allowed []string
	if finer != nil {
		allowed = append(allowed, "values between the constants, as with "+someOf(finer)+" (--type or --catalog says what the columns are)")
	}
	if nullable != nil {
		allowed = append(allowed, "missing values in "+someOf(nullable)+" (--domain COLUMN=: rules them out)")
	}
	return allowed
}

// fixedAssumptions lists what a proof under one reading rests on, and no other reading tests.
func (p *problem) fixedAssumptions(ctx context.Context) ([]string, error) {
	open, err := p.openAssumptions(ctx, core.L1, 1)
	var fixed []string
	for _, a := range open {
		if !a.revisable() || a.Widens {
			fixed = append(fixed, a.Assumption)
		}
	}
	return fixed, err
}
