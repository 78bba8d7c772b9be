package recheck

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/internal/reading/guess"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/internal/root/family"
)

// accountForColumns reads the workload once more, knowing only the types of the model's columns.
// That gives each column as the workload has it. Where the model's differs, that is a fault if
// no fit could have made it so, and otherwise an assumption.
func (r *Reading) accountForColumns(ctx context.Context) error {
	space, file := r.model.Space, r.set.Kept()
	options := core.ReadOptions{Known: typesOf(space), Columns: r.reader.Columns, MaxDerived: len(space)}
	ranges, err := r.set.Kind.Read(ctx, file, options)
	if err != nil {
		return file.Locate(err)
	}
	var used core.Space // without the columns that only statistics brought in
	var derived []string
	for _, own := range ranges.Space() {
		j := space.Index(own.Name)
		if j < 0 {
			return fmt.Errorf("%s: the model has no column %q; give the workload that was fitted", file.Name(), own.Name)
		}
		r.checkColumn(j, &own)
		used = append(used, space[j])
		if own.Hidden {
			derived = append(derived, own.Name)
		}
	}
	if derived != nil {
		r.Assumed = append(r.Assumed, "no tie between the table's columns and the derived "+quoteAll(derived))
	}
	r.AssumedByBound = limitsOf(used, r.set.Kind.Name == family.Conditions)
	if guesser, ok := core.As[guess.Guesser](ranges); ok {
		for _, g := range guesser.Guesses() { // the types are known, so these are the ones that no type lifts
			r.AssumedByBound = append(r.AssumedByBound, g.Assumption)
		}
	}
	return nil
}

// typesOf returns columns of which only the types are known. A fixed list of categories counts
// as a type, as it does in a catalog.
func typesOf(space core.Space) core.Space {
	known := make(core.Space, len(space))
	for j := range space {
		axis := &space[j]
		known[j] = guess.Column(axis.Name, axis.Type, axis.Subtype)
		if hasFixedCategories(axis) {
			known[j].Categories = axis.Categories
		}
	}
	return known
}

func hasFixedCategories(axis *core.Axis) bool {
	return axis.Type == core.Text && axis.Domain.Max < float64(len(axis.Categories))
}

// checkColumn compares the model's axis j with the workload's own.
func (r *Reading) checkColumn(j int, own *core.Axis) {
	axis := &r.model.Space[j]
	if axis.Hidden && !own.Hidden {
		r.faultf("column %.80q is marked as hidden, but is one of the table's", axis.Name)
	}
	if own.Hidden && !axis.Hidden {
		r.faultf("column %.80q stands for an expression, but is not marked as hidden", axis.Name)
	}
	if axis.Wraps && !own.Wraps {
		r.faultf("column %.80q wraps around in the model, but not in its family", axis.Name)
	}
	// A constant that the model lacks shares its coordinate with other values, which could
	// make two different queries one.
	if lacking := words.Lacking(axis.Categories, own.Categories); len(lacking) > 0 {
		r.faultf("the workload names %s in column %.80q, which the model lacks", words.SomeOf(lacking), axis.Name)
	}
	for _, n := range own.BigIntegers {
		if _, found := slices.BinarySearch(axis.BigIntegers, n); !found {
			r.faultf("the workload names %d in column %.80q, which the model lacks", n, axis.Name)
			break
		}
	}
	if axis.Type != core.Text && !own.Wraps {
		r.checkPoints(j, own)
	}
}

// checkPoints makes sure that the points lie, on the model's axis j, where the family allows them.
func (r *Reading) checkPoints(j int, own *core.Axis) {
	points := r.model.Points
	for p := range points.Len() {
		x := points.At(p)[j]
		if mayBeNull := x == core.Null && (own.Nullable || !own.Hidden); !mayBeNull && !own.Holds(x) {
			r.faultf("point %d has a value that column %.80q cannot hold", p+1, own.Name)
			return
		}
	}
}

// limitsOf says all that some columns rule out. That a column is real goes without saying,
// unless the family is typed, and could have read it as text.
func limitsOf(space core.Space, typed bool) []string {
	var whole, types, notNull, domains []string
	for j := range space {
		axis := &space[j]
		switch {
		case axis.Type == core.Integer || axis.Type == core.Date:
			whole = append(whole, axis.Name)
		case typed || axis.Type != core.Real || axis.Subtype != 0:
			types = append(types, fmt.Sprintf("%.80q is %s", axis.Name, guess.TypeName(axis)))
		}
		if !axis.Nullable {
			notNull = append(notNull, axis.Name)
		}
		if domain := describeDomain(axis); domain != "" {
			domains = append(domains, fmt.Sprintf("%.80q %s", axis.Name, domain))
		}
	}
	var limits []string
	if whole != nil {
		limits = append(limits, "whole numbers or dates in "+quoteAll(whole))
	}
	if types != nil {
		limits = append(limits, strings.Join(types, ", "))
	}
	if notNull != nil {
		limits = append(limits, "no missing values in "+quoteAll(notNull))
	}
	if domains != nil {
		limits = append(limits, "the model's domains, by which "+words.List(domains))
	}
	return limits
}

// describeDomain completes a sentence about a column, or is empty if it may hold all of its type.
func describeDomain(axis *core.Axis) string {
	all := core.Everything()
	switch count := float64(len(axis.Categories)); {
	case axis.Type == core.Boolean:
		all = core.Interval{Min: 0, Max: 1}
	case axis.Subtype == core.Bytewise:
		all = core.Interval{Min: 0, Max: 2 * count} // the categories, and the gaps around them
	case axis.Type == core.Text:
		all = core.Interval{Min: 0, Max: count} // one unnamed category does all that more could
	}
	domain := axis.Domain.Intersect(all)
	switch {
	case domain == all:
		return ""
	case hasFixedCategories(axis) && domain.Min == 0 && domain.Max == float64(len(axis.Categories)-1):
		return "holds only " + words.SomeOf(axis.Categories)
	case axis.Type == core.Text:
		return "holds only some of its values"
	case math.IsInf(domain.Min, -1):
		return "is at most " + formatEnd(axis, domain.Max)
	case math.IsInf(domain.Max, 1):
		return "is at least " + formatEnd(axis, domain.Min)
	}
	return "runs from " + formatEnd(axis, domain.Min) + " to " + formatEnd(axis, domain.Max)
}

func formatEnd(axis *core.Axis, x float64) string {
	if x != math.Round(x) || x == core.Null {
		return strconv.FormatFloat(x, 'g', -1, 64) // which may be no value of the type
	}
	return literal.Format(axis, x)
}

// quoteAll is [words.SomeOf] without its limit, since an assumption that is left out is not named.
func quoteAll(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = fmt.Sprintf("%.80q", name)
	}
	return strings.Join(quoted, ", ")
}
