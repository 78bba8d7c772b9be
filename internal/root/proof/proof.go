// Package proof runs package prove on a workload as a user wrote it. It takes each label to be
// only as exact as its digits, and makes each result hold under every reading of the columns'
// types. It also puts conflicts into words.
package proof

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/internal/root/problem"
	"github.com/selfit-dev/selfit/prove"
)

// Options steers a proof.
type Options struct {
	// Tolerance is how far each selectivity may be off, or nil for its own precision.
	Tolerance *float64
	Effort    float64
}

// Premises is what a proof rests on, and what it need not assume.
type Premises struct {
	// Assumptions each complete "This assumes that …", and Allowed "This allows for …".
	Assumptions, Allowed []string
}

// Bound returns the bounds of a problem's new queries. They hold under each reading that the
// labels do not rule out.
func Bound(ctx context.Context, p *problem.Problem, options Options) ([]prove.Bounds, Premises, error) {
	readings, err := p.Readings(ctx)
	if err != nil {
		return nil, Premises{}, err
	}
	labels := options.labelsOf(p)
	premises := Premises{Allowed: readings.Allowed}
	var widest []prove.Bounds
	possible := false
	for _, reading := range readings.All {
		bounds, err := prove.Bound(ctx, workloadOf(reading, labels), prove.Options{Effort: options.Effort})
		if errors.Is(err, prove.ErrContradictory) {
			continue
		}
		if err != nil {
			return nil, Premises{}, err
		}
		for i, other := range widest {
			bounds[i] = cover(bounds[i], other)
		}
		if !possible || !slices.EqualFunc(bounds, widest, sameEnds) {
			alternatives := reading.Alternatives("the constants and the labels also suit")
			premises.Allowed = append(premises.Allowed, words.Lacking(premises.Allowed, alternatives)...)
		}
		widest = bounds
		possible = true
	}
	if !possible {
		return nil, Premises{}, contradiction{p.File.Name()}
	}
	fixed, err := readings.All[0].FixedAssumptions(ctx)
	premises.Assumptions = slices.Concat(fixed, readings.Untried, p.AssumedShape())
	if i := slices.IndexFunc(labels, problem.ExactLabel.Shortened); i >= 0 {
		premises.Assumptions = append(premises.Assumptions, p.AssumedZeros(i))
	}
	if p.Noisy() && options.Tolerance == nil {
		premises.Assumptions = append(premises.Assumptions,
			"the labels have no noise, in spite of --noisy (--tolerance says how much they have)")
	}
	return widest, premises, err
}

func sameEnds(a, b prove.Bounds) bool { return a.Least.Cmp(b.Least) == 0 && a.Most.Cmp(b.Most) == 0 }

// cover returns the narrowest bounds that hold wherever one of two does.
func cover(a, b prove.Bounds) prove.Bounds {
	a.Least = slices.MinFunc([]*big.Rat{a.Least, b.Least}, (*big.Rat).Cmp)
	a.Most = slices.MaxFunc([]*big.Rat{a.Most, b.Most}, (*big.Rat).Cmp)
	a.Tight = a.Tight && b.Tight
	return a
}

// contradiction is [prove.ErrContradictory], with the name of the file and the cure.
type contradiction struct{ file string }

func (c contradiction) Unwrap() error { return prove.ErrContradictory }

func (c contradiction) Error() string {
	return fmt.Sprintf("%s: the queries contradict one another, so no table agrees with them; "+
		"selfit conflicts shows where, and --tolerance allows for noise", c.file)
}

// Findings is the conflicts of a workload under one reading.
type Findings struct {
	prove.Findings
	Premises
	// Queries describes each range that the conflicts and the culprits may refer to.
	Queries []Query
}

// Conflicts returns the findings under the reading that has the fewest culprits.
func Conflicts(ctx context.Context, p *problem.Problem, options Options) (*Findings, error) {
	readings, err := p.Readings(ctx)
	if err != nil {
		return nil, err
	}
	labels := options.labelsOf(p)
	var best *problem.Problem
	f := new(Findings)
	for _, reading := range readings.All {
		found, err := prove.Conflicts(ctx, workloadOf(reading, labels), prove.Options{Effort: options.Effort})
		if err != nil {
			return nil, err
		}
		if best == nil || len(found.Culprits) < len(f.Culprits) {
			best = reading
			f.Findings = found
		}
		if len(f.Culprits) == 0 {
			break
		}
	}
	f.Queries = describeQueries(best.File, workloadOf(best, labels).Labels)
	f.Allowed = slices.Concat(readings.Allowed, best.Alternatives("suits the labels better"))
	if len(f.Conflicts) == 0 {
		return f, nil // nothing is proven, so nothing is assumed
	}
	fixed, err := best.FixedAssumptions(ctx)
	if err != nil {
		return nil, err
	}
	f.Assumptions = slices.Concat(fixed, readings.Untried)
	if best == readings.All[0] {
		// Other types left conflicts too, but these particular ones are proven for the guessed types.
		f.Assumptions = append(f.Assumptions, readings.Tried...)
	}
	for _, c := range f.Conflicts {
		if i := shortenedIn(c, labels); i >= 0 {
			f.Assumptions = append(f.Assumptions, p.AssumedZeros(i))
			break
		}
	}
	return f, nil
}
