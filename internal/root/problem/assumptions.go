package problem

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/guess"
	"github.com/selfit-dev/selfit/internal/root/augment"
	"github.com/selfit-dev/selfit/internal/root/family"
	"github.com/selfit-dev/selfit/internal/root/queries"
)

// assumption is something unproven on which a proof may rest. It is of one of three sorts:
//
//   - Some can be widened: every table that suits the assumption also suits its replacement.
//     An integer column may be read as real, and a column may be allowed NULL.
//   - Some have an alternative that is no wider, as when dates could also be read as text.
//   - The rest cannot be given up, and are only stated: that no row was deleted, for example.
type assumption struct {
	guess.Guess
	// mayAllowNull says that it is given up by allowing NULL in the column.
	mayAllowNull bool
}

// stated returns an assumption that cannot be given up.
func stated(format string, args ...any) assumption {
	return assumption{Guess: guess.Guess{Assumption: fmt.Sprintf(format, args...)}}
}

func (a assumption) revisable() bool      { return a.mayAllowNull || a.Instead != nil }
func (a assumption) canWiden() bool       { return a.revisable() && a.Widens }
func (a assumption) hasAlternative() bool { return a.revisable() && !a.Widens }

// those returns a new list of the assumptions that pass a test.
func those(assumptions []assumption, keep func(assumption) bool) []assumption {
	return slices.DeleteFunc(slices.Clone(assumptions), func(a assumption) bool { return !keep(a) })
}

// sentences returns the assumptions in words. Each completes "This assumes that …".
func sentences(assumptions []assumption) []string {
	var texts []string
	for _, a := range assumptions {
		texts = append(texts, a.Assumption)
	}
	return texts
}

// assumptions lists what any proof under this reading may rest on, apart from the labels' digits.
func (p *Problem) assumptions(ctx context.Context) ([]assumption, error) {
	open := p.guessedTypes()
	for _, a := range p.revised {
		if !a.Widens {
			open = append(open, stated(
				"column %q is %s, as guessed from the labels (--type or --catalog says what it is)",
				a.Column, guess.TypeName(a.Instead)))
		}
	}
	notNull, err := p.assumedNotNull(ctx)
	if err != nil {
		return nil, err
	}
	open = append(open, notNull...)

	if p.Grew() {
		open = append(open, stated("no row was updated or deleted (--append-only)"))
	} else if p.Sizes != nil {
		open = append(open, stated(
			"the table kept its distribution while its size changed (--append-only allows it to grow)"))
	}
	return open, nil
}

// guessedTypes lists the types that the family chose for columns without being told.
func (p *Problem) guessedTypes() []assumption {
	var guesses []assumption
	if guesser, ok := core.As[guess.Guesser](p.plain); ok {
		for _, g := range guesser.Guesses() {
			guesses = append(guesses, assumption{Guess: g})
		}
		return guesses
	}
	if p.Kind.Name != family.Boxes {
		return nil
	}
	// Boxes make one guess: that a column whose limits are all dates holds no times of day.
	hints := &p.options.Hints
	typed := slices.Collect(maps.Keys(hints.Types))
	for _, axis := range p.plain.Space() {
		declared := queries.Has(typed, axis.Name) || hints.Known.Index(axis.Name) >= 0
		if axis.Type != core.Date || declared {
			continue
		}
		a := stated("column %q is date, as guessed from its limits, and not timestamp (--type or --catalog says which)",
			axis.Name)
		a.Column = axis.Name
		a.Instead = new(guess.Column(axis.Name, core.Timestamp, 0))
		a.Widens = true
		guesses = append(guesses, a)
	}
	return guesses
}

// assumedNotNull lists the columns that are only assumed to have no missing values, where a
// missing value could make a difference.
func (p *Problem) assumedNotNull(ctx context.Context) ([]assumption, error) {
	space, posed, known := p.plain.Space(), p.Family.Space(), p.options.Hints.Known
	var axes []int
	for j, axis := range space {
		k := known.Index(axis.Name)
		declaredNotNull := k >= 0 && !known[k].Nullable
		if !posed[posed.Index(axis.Name)].Nullable && !declaredNotNull {
			axes = append(axes, j)
		}
	}
	axes, err := p.whereNullMatters(ctx, axes)
	if err != nil {
		return nil, err
	}
	// Formulas often describe sets in space and no table, unless they come with counts.
	ofTable := p.Kind.Name != family.Formulas || p.File.HasCounts() || p.options.Catalog != nil
	var open []assumption
	for _, j := range axes {
		a := stated("column %q has no missing values (--nullable allows them)", space[j].Name)
		a.Column = space[j].Name
		a.Widens = true
		// With a domain the user has said what the column holds, so the assumption stays.
		a.mayAllowNull = ofTable && !p.hasDomain(j)
		open = append(open, a)
	}
	return open, nil
}

// whereNullMatters returns those of the plain space's axes on which no value can stand in for NULL.
func (p *Problem) whereNullMatters(ctx context.Context, axes []int) ([]int, error) {
	switch {
	case len(axes) == 0, p.Kind.Name == family.Conditions:
		return axes, nil // under OR and NOT, a NULL may be in any set of conditions
	case !family.HasOwnNulls(p.Kind):
		return augment.NullMatters(ctx, p.plain, axes)
	}
	space := slices.Clone(p.plain.Space())
	for _, j := range axes {
		space[j].Nullable = true
	}
	ranges, err := p.readIn(ctx, space)
	if err != nil {
		return nil, err
	}
	return augment.NullMatters(ctx, ranges, axes)
}

// hasDomain reports whether the user gave a domain to an axis of the plain space.
func (p *Problem) hasDomain(axis int) bool {
	for column := range p.options.Hints.Domains {
		if column == core.AllColumns || p.plain.Space().Index(column) == axis {
			return true
		}
	}
	return false
}

// Following returns the reading that has an earlier model's types, where the labels once ruled
// out the first guess.
func (p *Problem) Following(ctx context.Context, earlier core.Space) (*Problem, error) {
	revised := those(p.guessedTypes(), func(a assumption) bool {
		j := earlier.Index(a.Column)
		return j >= 0 && a.Instead != nil && guess.TypeName(a.Instead) == guess.TypeName(&earlier[j])
	})
	if len(revised) == 0 {
		return p, nil
	}
	return p.revise(ctx, revised)
}
