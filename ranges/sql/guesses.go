package sql

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/reading/guess"
	"github.com/selfit-dev/selfit/internal/reading/literal"
)

// Guesses lists the assumptions that could make true labels look contradictory.
// Most guesses cannot: if another type orders the constants in the same way and has
// no more room between them, then both allow the same selectivities.
func (f *family) Guesses() []guess.Guess {
	var all []guess.Guess
	for _, u := range f.usages.columns {
		axis := &f.space[f.space.Index(u.name)]
		values, _ := u.valuesOn(axis, f.usages.order)
		if u.guessed {
			all = append(all, u.otherTypes(axis, values, f.usages.order)...)
		}
		if assumption := u.fixedAssumption(axis, values); assumption != "" {
			all = append(all, guess.Guess{Column: axis.Name, Assumption: assumption})
		}
	}
	return all
}

// valuesOn returns the constants' values, if they all suit the axis.
func (u *usage) valuesOn(axis *core.Axis, order dates.Order) ([]value, bool) {
	values := make([]value, len(u.values))
	for i, item := range u.values {
		var err error
		if values[i], err = item.on(axis, order); err != nil {
			return nil, false
		}
	}
	return values, true
}

// rivalTypes lists, for each inferred type, the others whose constants look the same.
var rivalTypes = map[core.Type][]core.Axis{
	core.Real:      {{Subtype: core.Float4}, {Subtype: core.Float8}},
	core.Timestamp: {{Type: core.Timestamp, Subtype: core.LocalTime}, {Type: core.Date}},
	core.Text: {
		{Type: core.Boolean}, {Type: core.Text, Subtype: core.UUID}, {Type: core.Real}, {Type: core.Timestamp},
		{Type: core.Text}, {Type: core.Text, Subtype: core.Char}, {Type: core.Text, Subtype: core.Caseless},
	},
}

// finerTypes has the types with values between those of a whole type.
var finerTypes = map[core.Type]core.Type{core.Integer: core.Real, core.Date: core.Timestamp}

func (u *usage) otherTypes(axis *core.Axis, values []value, order dates.Order) []guess.Guess {
	var guesses []guess.Guess
	add := func(other core.Axis, widens bool) {
		other = guess.Column(axis.Name, other.Type, other.Subtype)
		guesses = append(guesses, guess.Guess{Column: axis.Name, Instead: &other, Widens: widens, Assumption: fmt.Sprintf(
			"column %q is %s, as guessed from its constants, and not %s (--type or --catalog says which)", axis.Name, guess.TypeName(axis), guess.TypeName(&other))})
	}
	if finer, ok := finerTypes[axis.Type]; ok {
		if _, suits := u.valuesOn(&core.Axis{Type: finer}, order); suits && hasEmptyGap(axis, values) {
			add(core.Axis{Type: finer}, true)
		}
	}
	if axis.Subtype == core.Enum || slices.ContainsFunc(u.direct, func(c constant) bool { return c.cast == "uuid" }) {
		return guesses // no other type can be compared with these
	}
	tried := [][]value{values}
	for _, rival := range rivalTypes[axis.Type] {
		others, suits := u.valuesOn(&rival, order)
		if !suits || !u.cast.suits(rival.Type) || u.ordered && axis.Type == core.Text ||
			slices.ContainsFunc(others, func(v value) bool { return v.impossible }) {
			continue
		}
		if !slices.ContainsFunc(tried, func(seen []value) bool { return compareAlike(seen, others, u.ordered) }) {
			tried = append(tried, others)
			add(rival, false)
		}
	}
	return guesses
}

// hasEmptyGap reports whether two constants, or ends of the domain, have no whole
// number between them, or a constant is not whole.
func hasEmptyGap(axis *core.Axis, values []value) bool {
	sorted := slices.SortedFunc(slices.Values(append([]value{{x: axis.Domain.Min}, {x: axis.Domain.Max}}, values...)), value.compare)
	for i, v := range sorted[1:] {
		if v.x != math.Round(v.x) || v.x-sorted[i].x == 1 {
			return true
		}
	}
	return false
}

// compareAlike reports whether two readings of the same constants agree on which
// are equal and, if that matters, on their order.
func compareAlike(a, b []value, ordered bool) bool {
	by := make([]int, len(a))
	for i := range by {
		by[i] = i
	}
	slices.SortFunc(by, func(i, k int) int { return a[i].compare(a[k]) })
	seen := make(map[value]bool)
	for at, i := range by {
		if at > 0 {
			previous := by[at-1]
			same := a[previous] == a[i]
			if same && b[previous] != b[i] || !same && (seen[b[i]] || ordered && b[previous].compare(b[i]) > 0) {
				return false
			}
		}
		seen[b[i]] = true
	}
	return true
}

// fixedAssumption describes what no type can change, if it affects the column.
func (u *usage) fixedAssumption(axis *core.Axis, values []value) string {
	// differs reports whether another reading disagrees on which constants are equal.
	differs := func(read func(i int) value) bool {
		others := make([]value, len(values))
		for i := range others {
			others[i] = read(i)
		}
		return !compareAlike(values, others, false)
	}
	switch {
	case axis.Type == core.Text && u.guessed && axis.Subtype != core.Enum && axis.Subtype != core.Bytewise:
		folded := func(i int) value { return value{text: strings.ToLower(strings.TrimRight(values[i].text, " "))} }
		if differs(func(i int) value { return value{text: withoutAccents(folded(i).text)} }) &&
			slices.ContainsFunc(values, func(v value) bool { return withoutAccents(v.text) != v.text }) {
			return fmt.Sprintf("the collation of column %q tells accents apart (--catalog says whether it does)", axis.Name)
		}
	case axis.Type == core.Timestamp && axis.Subtype != core.LocalTime:
		zoned := func(c constant) bool {
			_, zone := dates.SplitZone(c.text)
			return zone != ""
		}
		if slices.ContainsFunc(u.values, zoned) && slices.ContainsFunc(u.values, func(c constant) bool { return !zoned(c) }) {
			return fmt.Sprintf("the times without a zone that column %q is compared with are in UTC (write their offsets)", axis.Name)
		}
	case axis.Type == core.Real && axis.Subtype == 0:
		if differs(func(i int) value {
			v := values[i]
			if v.big == 0 && literal.Excess(u.values[i].text, v.x) != 0 {
				v.text = u.values[i].text
			}
			return v
		}) {
			return fmt.Sprintf("column %q holds floats, to which some of its long constants are equal (--type numeric refuses those)", axis.Name)
		}
	}
	return ""
}

func withoutAccents(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, norm.NFD.String(text))
}
