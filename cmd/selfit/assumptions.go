package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/guess"
	"github.com/selfit-dev/selfit/internal/root/augment"
)

// These constants are empirical.
const (
	// mostTrials limits the searches that are spent on explaining a contradiction.
	mostTrials = 12
	// A wider assumption explains a contradiction if it leaves less than this share
	// of it. Noise also shrinks in a wider space, but by less.
	explainedShare = 0.25
	// mostRoundedDigits is the most decimals that count as a rounded selectivity.
	mostRoundedDigits = 6
)

// assumption is something unproven on which a positive lower bound may rest.
type assumption struct {
	guess.Guess
	// notNull says that the fit may give it up by allowing NULL in the column.
	notNull bool
}

func (a assumption) revisable() bool { return a.notNull || a.Instead != nil }

// fitFunc fits a problem.
type fitFunc func(p *problem, settings core.Settings) (core.Result, error)

// solve fits the problem so that no guess carries a proof. If the labels contradict
// one another under the first reading, it looks for the fewest changes that explain
// them. It returns the problem that it chose, which names any assumption that the
// result's lower bound still rests on.
func (p *problem) solve(cmd *cobra.Command, settings core.Settings, fit fitFunc) (*problem, core.Result, error) {
	result, err := fit(p, settings)
	if err != nil || result.LowerBound == 0 {
		return p, result, err
	}
	// Listing the assumptions is quick, and an interrupted fit needs them too.
	patient := context.WithoutCancel(cmd.Context())
	open, err := p.openAssumptions(patient, settings.Loss, result.LowerBound)
	if err != nil {
		return p, result, err
	}
	if result.Error > result.Delta && !cutShort(result) {
		settings.WarmStart = core.Distribution{} // its coordinates may not suit another type
		e := explainer{ctx: cmd.Context(), first: p, result: result, settings: settings, fit: fit}
		revised, refit, err := e.explain(open)
		switch {
		case errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded):
			warnf(cmd, "the fit ended before it could test what its lower bound assumes")
		case err != nil:
			return p, result, err
		case revised != nil:
			p, result = revised, refit
			warnOfRevisions(cmd, p.revised)
			if open, err = p.openAssumptions(patient, settings.Loss, result.LowerBound); err != nil {
				return p, result, err
			}
		case e.widest != nil && result.Error-e.widest.LowerBound <= result.Delta:
			// The certificate holds in the wider space too.
			lowerBoundTo(&result, e.widest.LowerBound)
			open = slices.DeleteFunc(open, func(a assumption) bool { return a.revisable() && a.Widens })
		}
	}
	if len(open) > 0 && result.Error <= result.Delta {
		lowerBoundTo(&result, 0) // which needs no assumption, and certifies as well
	}
	for i := 0; i < len(open) && result.LowerBound > 0; i++ {
		p.assumptions = append(p.assumptions, open[i].Assumption)
	}
	return p, result, nil
}

// following returns the problem with the types that an earlier model has for its
// columns, where the labels once ruled out the first guess.
func (p *problem) following(ctx context.Context, earlier core.Space) (*problem, error) {
	var revised []assumption
	for _, a := range p.guesses() {
		if j := earlier.Index(a.Column); j >= 0 && a.Instead != nil && guess.TypeName(a.Instead) == guess.TypeName(&earlier[j]) {
			revised = append(revised, a)
		}
	}
	if revised == nil {
		return p, nil
	}
	return p.revise(ctx, revised)
}

func (p *problem) guesses() []assumption {
	var all []assumption
	if guesser, ok := core.As[guess.Guesser](p.plain); ok {
		for _, g := range guesser.Guesses() {
			all = append(all, assumption{Guess: g})
		}
		return all
	}
	// Boxes take limits that are all dates for those of a column of dates.
	for _, axis := range p.plain.Space() {
		chosen := len(among(slices.Collect(maps.Keys(p.options.Types)), []string{axis.Name})) > 0 || p.options.Known.Index(axis.Name) >= 0
		if finer := guess.Column(axis.Name, core.Timestamp, 0); axis.Type == core.Date && p.kind.Name == defaultFamily && !chosen {
			all = append(all, assumption{Guess: guess.Guess{Column: axis.Name, Instead: &finer, Widens: true, Assumption: fmt.Sprintf(
				"column %q is date, as guessed from its limits, and not timestamp (--type or --catalog says which)", axis.Name)}})
		}
	}
	return all
}

func cutShort(result core.Result) bool {
	return result.Status == core.TimedOut || result.Status == core.Interrupted
}

func lowerBoundTo(result *core.Result, bound float64) {
	if result.LowerBound = min(result.LowerBound, bound); bound == 0 {
		result.Proof.Weights, result.Proof.Groups = nil, nil
	}
	for i := range result.Trace {
		result.Trace[i].LowerBound = min(result.Trace[i].LowerBound, bound)
	}
}

func warnOfRevisions(cmd *cobra.Command, revised []assumption) {
	var nullable []string
	for _, a := range revised {
		if a.notNull {
			nullable = append(nullable, a.Column)
			continue
		}
		warnf(cmd, "the labels contradict the type guessed for column %q, so it is read as %s; --type or --catalog says what it is", a.Column, guess.TypeName(a.Instead))
	}
	if len(nullable) > 0 {
		warnf(cmd, "the labels are contradictory unless some rows have missing values, so the model allows those in %s; --domain COLUMN=: rules them out", someOf(nullable))
	}
}

// openAssumptions lists what could explain a lower bound of the given size.
func (p *problem) openAssumptions(ctx context.Context, loss core.Loss, bound float64) ([]assumption, error) {
	open := p.guesses()
	for _, a := range p.revised {
		if !a.Widens {
			open = append(open, assumption{Guess: guess.Guess{Assumption: fmt.Sprintf(
				"column %q is %s, as guessed from the labels (--type or --catalog says what it is)", a.Column, guess.TypeName(a.Instead))}})
		}
	}
	nulls, err := p.nullAssumptions(ctx)
	if err != nil {
		return nil, err
	}
	open = append(open, nulls...)
	state := func(text string) { open = append(open, assumption{Guess: guess.Guess{Assumption: text}}) }
	if p.sizes != nil && p.flags.appendOnly {
		state("no row was updated or deleted (--append-only)")
	} else if p.sizes != nil {
		state("the table kept its distribution while its size changed (--append-only allows it to grow)")
	}
	if digits, rounded := roundedTo(p.labels); rounded && !p.file.HasCounts() && bound <= loss.Of([]float64{math.Pow10(-digits) / 2}, []float64{0}) {
		state(fmt.Sprintf("the selectivities are exact, and not rounded to %s (give rows and total_rows, or raise --delta)", counted(digits, "decimal", "decimals")))
	}
	return open, nil
}

// nullAssumptions lists the columns that are only assumed to have no missing values.
// One with a --domain keeps that assumption, since the user has said what it holds.
func (p *problem) nullAssumptions(ctx context.Context) ([]assumption, error) {
	space := p.plain.Space()
	var axes []int
	for j := range space {
		k := p.options.Known.Index(space[j].Name)
		if !p.Family.Space()[p.Family.Space().Index(space[j].Name)].Nullable && (k < 0 || p.options.Known[k].Nullable) {
			axes = append(axes, j)
		}
	}
	axes, err := augment.NullMatters(ctx, p.plain, axes)
	if err != nil {
		return nil, err
	}
	confined := make(map[int]bool)
	_, all := p.options.Domains[core.AllColumns]
	for _, setting := range p.flags.space.domains {
		column, _ := cutColumn(setting)
		confined[space.Index(column)] = true
	}
	// Formulas often describe sets in space and no table, unless they come with counts.
	ofTable := p.kind.Name != formulaFamily || p.file.HasCounts() || p.flags.catalog != nil
	var open []assumption
	for _, j := range axes {
		name := space[j].Name
		open = append(open, assumption{notNull: ofTable && !all && !confined[j], Guess: guess.Guess{
			Column: name, Widens: true, Assumption: fmt.Sprintf("column %q has no missing values (--nullable allows them)", name),
		}})
	}
	return open, nil
}

// roundedTo returns the fewest decimals, at least one, that write all the numbers.
func roundedTo(numbers []float64) (digits int, ok bool) {
	for digits = 1; digits <= mostRoundedDigits; digits++ {
		scale := math.Pow10(digits)
		if !slices.ContainsFunc(numbers, func(x float64) bool { return math.Round(x*scale)/scale != x }) {
			return digits, true
		}
	}
	return 0, false
}

// explainer looks for a reading under which the labels do not contradict one another.
type explainer struct {
	ctx      context.Context
	first    *problem
	result   core.Result
	settings core.Settings
	fit      fitFunc
	trials   int
	err      error // the first, which ends the trials
	// widest is the search's result with every assumption widened, if there was one.
	widest *core.Result
}

// trial is the search's result under some revisions.
type trial struct {
	revised []assumption
	problem *problem
	core.Result
}

// explain returns a revised problem and its fit, or nil if none explains the labels.
func (e *explainer) explain(open []assumption) (*problem, core.Result, error) {
	wider := slices.DeleteFunc(slices.Clone(open), func(a assumption) bool { return !a.revisable() || !a.Widens })
	best := trial{Result: e.result}
	if len(wider) > 0 {
		if best = e.try(wider); best.problem == nil {
			best = trial{Result: e.result}
		} else {
			e.widest = new(best.Result)
		}
	}
	// Other types are no wider, so each is kept only if it helps.
	for _, a := range open {
		if a.revisable() && !a.Widens && !e.explains(best) {
			others := slices.DeleteFunc(slices.Clone(best.revised), func(b assumption) bool { return b.Column == a.Column && !b.notNull })
			if next := e.try(append(others, a)); next.Error < best.LowerBound || next.LowerBound == 0 && next.Error <= next.Delta {
				best = next
			}
		}
	}
	if !e.explains(best) {
		return nil, core.Result{}, e.err
	}
	// Each widening that is not needed is taken back, so that whole numbers stay whole.
	for _, a := range wider {
		if fewer := slices.DeleteFunc(slices.Clone(best.revised), func(b assumption) bool { return b == a }); len(fewer) > 0 && len(fewer) < len(best.revised) {
			if next := e.try(fewer); next.LowerBound <= best.LowerBound && next.Error <= max(next.Delta, best.Error) {
				best = next
			}
		}
	}
	if e.err != nil || e.settings.SkipSmoothing {
		return best.problem, best.Result, e.err
	}
	result, err := e.fit(best.problem, e.settings)
	return best.problem, result, err
}

// explains reports whether a trial accounts for the contradiction. Another type must
// do so fully, or it might only happen to suit the noise.
func (e *explainer) explains(t trial) bool {
	switch {
	case t.problem == nil:
		return false
	case t.Error <= t.Delta:
		return true
	case slices.ContainsFunc(t.revised, func(a assumption) bool { return !a.Widens }):
		return false
	}
	return t.Error < explainedShare*e.result.LowerBound || t.LowerBound == 0 && t.Error < e.result.LowerBound
}

// try searches under some revisions. If it cannot, the trial has no problem and an
// infinite error.
func (e *explainer) try(revised []assumption) trial {
	failed := trial{Result: core.Result{Bracket: core.Bracket{Error: math.Inf(1)}}}
	if e.trials++; e.trials > mostTrials || e.err != nil {
		return failed
	}
	p, err := e.first.revise(e.ctx, slices.Concat(revised, e.first.revised))
	if err != nil {
		e.err = e.ctx.Err() // or else a flag, such as --domain, rules the type out
		return failed
	}
	if e.result.Proof.Groups != nil {
		// Such a bound needs no search, and may show that the revisions leave too much.
		enough := 2 * explainedShare * e.result.LowerBound
		bound, _, err := core.BoundByGroups(e.ctx, p.Problem, e.settings.Loss, enough)
		if e.err = err; err != nil {
			return failed
		}
		if bound >= enough {
			return trial{revised, p, core.Result{Bracket: core.Bracket{LowerBound: bound, Error: math.Inf(1)}}}
		}
	}
	settings := e.settings
	settings.SkipSmoothing = true
	result, err := e.fit(p, settings)
	if err == nil && cutShort(result) {
		err = context.DeadlineExceeded
	}
	if e.err = err; err != nil {
		return failed
	}
	return trial{revised, p, result}
}
