package sql

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/reading/guess"
)

// space returns the axes that the columns suggest and the options override.
func (all usages) space(options core.ReadOptions, isBytewise func(column string) bool) (core.Space, error) {
	if options.Space != nil {
		return options.Space, nil
	}
	space, definitions := all.typedAxes(options.Known)
	// A type is needed before the constants can be placed, and what is said of
	// all columns is meant for the numbers among them.
	explicit := core.ReadOptions{Types: forNumbers(space, options.Types)}
	// The columns that no query names may have types too. The limits of the others come later.
	isNamed := func(known core.Axis) bool { return space.Index(known.Name) >= 0 }
	explicit.Known = slices.DeleteFunc(slices.Clone(options.Known), isNamed)
	space, err := explicit.Resolve(space)
	if err != nil {
		return nil, err
	}
	explicit.Domains = forNumbers(space, options.Domains)
	explicit.Known = options.Known
	typeGiven, confined := namedIn(space, explicit.Types), namedIn(space, explicit.Domains)
	for j, u := range all.columns {
		axis := &space[j]
		if confined[j] && (axis.Type == core.Text || axis.Type == core.Boolean) {
			return nil, fmt.Errorf("column %q is %s, which has no order; give it no domain", axis.Name, axis.Type)
		}
		if typeGiven[j] && u.guessed {
			axis.Subtype = 0
			u.guessed = false
		}
		// A domain such as 0:5.99 shows that a column has fractions, just as such a constant does.
		if u.guessed && axis.Type == core.Integer && hasFraction(domainOf(space, j, explicit.Domains)) {
			axis.Type = core.Real
		}
		// Only an ordered column needs a place between each two categories.
		if axis.Type == core.Text && u.ordered && (axis.Subtype == 0 || axis.Subtype == core.Bytewise) && isBytewise(u.name) {
			axis.Subtype = core.Bytewise
			definitions[j].Categories = nil
		} else if axis.Subtype == core.Bytewise {
			axis.Subtype = 0
		}
		// Any column of a real table may hold NULL, whether or not a query asks.
		axis.Nullable = definitions[j].Nullable && (u.nullTested || !confined[j])
		u.setExtent(axis, definitions[j].Categories, all.order)
	}
	return explicit.Resolve(space)
}

// typedAxes returns axes that have only their names and types. Beside each is the column's
// definition: the known one, or else a guess.
func (all usages) typedAxes(known core.Space) (space, definitions core.Space) {
	space = make(core.Space, len(all.columns))
	definitions = make(core.Space, len(all.columns))
	for j, u := range all.columns {
		if k := known.Index(u.name); k >= 0 {
			definitions[j] = known[k]
		} else {
			t := u.inferType()
			definitions[j] = guess.Column(u.name, t, u.inferSubtype(t))
			u.guessed = true
		}
		space[j] = core.Axis{
			Name:    u.name,
			Type:    definitions[j].Type,
			Subtype: definitions[j].Subtype,
			Domain:  core.Everything(),
			Hidden:  u.derived,
		}
	}
	return space, definitions
}

// namedIn says which axes have a setting.
func namedIn[T any](space core.Space, settings map[string]T) map[int]bool {
	named := make(map[int]bool)
	for name := range settings {
		named[space.Index(name)] = true
	}
	return named
}

// domainOf returns the domain that axis j is given, or else the whole line.
func domainOf(space core.Space, j int, domains map[string]core.Interval) core.Interval {
	for _, name := range slices.Sorted(maps.Keys(domains)) {
		if space.Index(name) == j {
			return domains[name]
		}
	}
	return core.Everything()
}

func hasFraction(v core.Interval) bool {
	return v.Min != math.Round(v.Min) || v.Max != math.Round(v.Max)
}

// forNumbers replaces a setting for all columns with one for each numeric column. That leaves out
// derived ones: whole columns from 0 to 10 say nothing of the kind about x + y, or about sqrt(x).
func forNumbers[T any](space core.Space, settings map[string]T) map[string]T {
	general, ok := settings[core.AllColumns]
	if !ok {
		return settings
	}
	named := maps.Clone(settings)
	delete(named, core.AllColumns)
	own := namedIn(space, named)
	for j, axis := range space {
		if !own[j] && !axis.Hidden && (axis.Type == core.Real || axis.Type == core.Integer) {
			named[axis.Name] = general
		}
	}
	return named
}

// setExtent sets what the column's constants say about where its values lie. The
// labels, if there are any, are all that a Text column can hold.
func (u *usage) setExtent(axis *core.Axis, labels []string, order dates.Order) {
	axis.Window = core.Interval{Min: math.Inf(1), Max: math.Inf(-1)}
	mentions := make(map[string]int)
	for _, item := range u.values {
		switch v, err := item.on(axis, order); {
		case err != nil || v.impossible: // an error is reported later, with its line
		case axis.Type == core.Text:
			mentions[v.text]++
		case ordinary(v.x):
			axis.Window = core.Interval{Min: min(axis.Window.Min, v.x), Max: max(axis.Window.Max, v.x)}
			if v.big != 0 {
				axis.BigIntegers = append(axis.BigIntegers, v.big)
			}
		}
	}
	axis.BigIntegers = coord.KeepBig(axis.BigIntegers)
	switch {
	case axis.Type != core.Text:
	case len(labels) > 0:
		axis.Categories = labels
		axis.Domain = core.Interval{Min: 0, Max: float64(len(labels) - 1)}
	default:
		axis.Categories = slices.Sorted(maps.Keys(mentions))
		unnamed := unnamedCategories(mentions)
		if axis.Subtype == core.Bytewise {
			unnamed = len(mentions) + 1 // one for each gap
		}
		axis.Domain = core.Interval{Min: 0, Max: float64(len(mentions) + unnamed - 1)}
	}
}

// unnamedCategories guesses how many categories no query named, from how many
// were named just once or twice (the Chao1 estimator). They share the mass that
// the named ones leave.
func unnamedCategories(mentions map[string]int) int {
	var once, twice int
	for _, count := range mentions {
		switch count {
		case 1:
			once++
		case 2:
			twice++
		}
	}
	chao := float64(once) * float64(once-1) / float64(2*(twice+1))
	return max(fewestUnnamed, int(min(chao, float64(len(mentions)))))
}
