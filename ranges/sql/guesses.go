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

// otherTypes lists the types that a column may have instead of its guessed one, if they
// would allow other selectivities.
func (u *usage) otherTypes(axis *core.Axis, values []value, order dates.Order) []guess.Guess {
	var guesses []guess.Guess
	if finer, ok := finerTypes[axis.Type]; ok {
		other := core.Axis{Type: finer}
		if _, suits := u.valuesOn(&other, order); suits && hasEmptyGap(axis, values) {
			guesses = append(guesses, typeGuess(axis, other, true))
		}
	}
	castToUUID := slices.ContainsFunc(u.direct, func(c constant) bool { return c.cast == "uuid" })
	if axis.Subtype == core.Enum || castToUUID {
		return guesses // no other type can be compared with these
	}
	// Of the rivals that compare the constants alike, one is enough.
	tried := [][]value{values}
	for _, rival := range rivalTypes[axis.Type] {
		others, suits := u.valuesOn(&rival, order)
		impossible := slices.ContainsFunc(others, func(v value) bool { return v.impossible })
		if !suits || impossible || !u.cast.suits(rival.Type) || u.ordered && axis.Type == core.Text {
			continue
		}
		if !slices.ContainsFunc(tried, func(seen []value) bool { return compareAlike(seen, others, u.ordered) }) {
			tried = append(tried, others)
			guesses = append(guesses, typeGuess(axis, rival, false))
		}
	}
	return guesses
}

// typeGuess describes the guess that a column has its axis's type, and not another.
func typeGuess(axis *core.Axis, other core.Axis, widens bool) guess.Guess {
	other = guess.Column(axis.Name, other.Type, other.Subtype)
	const format = "column %q is %s, as guessed from its constants, and not %s (--type or --catalog says which)"
	assumption := fmt.Sprintf(format, axis.Name, guess.TypeName(axis), guess.TypeName(&other))
	return guess.Guess{Column: axis.Name, Instead: &other, Widens: widens, Assumption: assumption}
}

// hasEmptyGap reports whether two constants, or ends of the domain, have no whole
// number between them, or a constant is not whole.
func hasEmptyGap(axis *core.Axis, values []value) bool {
	sorted := append([]value{{x: axis.Domain.Min}, {x: axis.Domain.Max}}, values...)
	slices.SortFunc(sorted, value.compare)
	for i := 1; i < len(sorted); i++ {
		if x := sorted[i].x; x != math.Round(x) || x-sorted[i-1].x == 1 {
			return true
		}
	}
	return false
}

// compareAlike reports whether two readings of the same constants agree on which
// are equal and, if that matters, on their order.
func compareAlike(a, b []value, ordered bool) bool {
	// Go through the constants in a's order. Equal ones must be equal in b too, and a new
	// one must be new in b.
	order := make([]int, len(a))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, k int) int { return a[i].compare(a[k]) })
	seen := make(map[value]bool)
	for at, i := range order {
		previous := order[max(at-1, 0)]
		if a[previous] == a[i] {
			if b[previous] != b[i] {
				return false
			}
		} else if seen[b[i]] || ordered && b[previous].compare(b[i]) > 0 {
			return false
		}
		seen[b[i]] = true
	}
	return true
}

// fixedAssumption describes an assumption that affects the column, and that no other type
// would lift. It is empty if there is none.
func (u *usage) fixedAssumption(axis *core.Axis, values []value) string {
	plainText := axis.Type == core.Text && axis.Subtype != core.Enum && axis.Subtype != core.Bytewise
	var format string
	switch {
	case plainText && u.guessed && accentsMatter(values):
		format = "the collation of column %q tells accents apart (--catalog says whether it does)"
	case axis.Type == core.Timestamp && axis.Subtype != core.LocalTime && u.mixesZones():
		format = "the times without a zone that column %q is compared with are in UTC (write their offsets)"
	case axis.Type == core.Real && axis.Subtype == 0 && u.digitsMatter(values):
		format = "column %q holds floats, to which some of its long constants are equal (--type numeric refuses those)"
	default:
		return ""
	}
	return fmt.Sprintf(format, axis.Name)
}

// accentsMatter reports whether some strings have accents, and some would be equal under a
// collation that ignores accents, letter case and trailing spaces.
func accentsMatter(values []value) bool {
	plain := make([]value, len(values))
	for i, v := range values {
		plain[i].text = withoutAccents(strings.ToLower(strings.TrimRight(v.text, " ")))
	}
	hasAccents := func(v value) bool { return withoutAccents(v.text) != v.text }
	return !compareAlike(values, plain, false) && slices.ContainsFunc(values, hasAccents)
}

// mixesZones reports whether some of the column's times have a zone, and some have none.
func (u *usage) mixesZones() bool {
	zoned := 0
	for _, c := range u.values {
		if _, zone := dates.SplitZone(c.text); zone != "" {
			zoned++
		}
	}
	return 0 < zoned && zoned < len(u.values)
}

// digitsMatter reports whether two constants are equal only as floats, as 0.1 and
// 0.10000000000000000001 are.
func (u *usage) digitsMatter(values []value) bool {
	exact := slices.Clone(values)
	for i, v := range values {
		if v.big == 0 && literal.Excess(u.values[i].text, v.x) != 0 {
			exact[i].text = u.values[i].text
		}
	}
	return !compareAlike(values, exact, false)
}

func withoutAccents(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, norm.NFD.String(text))
}
