package harvest

import (
	"cmp"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/postgres/catalog"
)

// equality joins two tables. Its sides are sorted, so that a = b and b = a are one.
type equality [2]joinKey

// joinKey is one side of an equality.
type joinKey struct {
	alias, column string
	// cast says that it is printed as (a.code)::text.
	cast bool
}

func newEquality(a, b joinKey) equality {
	if a.compare(b) > 0 {
		return equality{b, a}
	}
	return equality{a, b}
}

func (k joinKey) compare(other joinKey) int {
	return cmp.Or(strings.Compare(k.alias, other.alias), strings.Compare(k.column, other.column))
}

// renamed returns the equality with one alias in place of another.
func (e equality) renamed(from, to string) equality {
	for i := range e {
		if e[i].alias == from {
			e[i].alias = to
		}
	}
	return newEquality(e[0], e[1])
}

// sortedEqualities also drops repeats.
func sortedEqualities(equalities []equality) []equality {
	return slices.Compact(slices.SortedFunc(slices.Values(equalities), func(a, b equality) int {
		return cmp.Or(a[0].compare(b[0]), a[1].compare(b[1]))
	}))
}

// cutEqualities divides a printed condition into the equalities between two tables' columns, and
// the rest. A scan prints its own columns without their alias, so that is given.
func cutEqualities(printed, ownAlias string) (equalities []equality, rest string) {
	for _, conjunct := range appendConjuncts(nil, printed, tokenize(printed)) {
		if e, found := readEquality(tokenize(conjunct), ownAlias); found {
			equalities = append(equalities, e)
		} else {
			rest = and(rest, "("+conjunct+")")
		}
	}
	if len(equalities) == 0 {
		return nil, printed
	}
	return equalities, rest
}

func readEquality(tokens tokenList, ownAlias string) (e equality, found bool) {
	sign := slices.IndexFunc(tokens, func(t token) bool { return t.text == "=" })
	if sign < 0 {
		return e, false
	}
	left, right := readKey(tokens[:sign], ownAlias), readKey(tokens[sign+1:], ownAlias)
	return newEquality(left, right), left.alias != "" && right.alias != "" && left.alias != right.alias
}

// readKey returns a key without an alias for anything but a column, or a column cast to text.
func readKey(tokens tokenList, ownAlias string) (key joinKey) {
	if n := len(tokens); n > 4 && tokens[0].is("(") && tokens[n-3].is(")") && tokens[n-2].is("::") {
		if !tokens[n-1].is("text") {
			return key
		}
		key.cast = true
		tokens = tokens[1 : n-3]
	}
	// The clones keep a label from holding on to the whole plan's text.
	name := func(i int) string { return strings.Clone(pgsql.Name(tokens[i].text)) }
	switch {
	case len(tokens) == 1 && tokens[0].kind == word:
		key.alias, key.column = strings.Clone(ownAlias), name(0)
	case len(tokens) == 3 && tokens[0].kind == word && tokens[1].is(".") && tokens[2].kind == word:
		key.alias, key.column = name(0), name(2)
	}
	return key
}

// memberNamed returns nil for an alias from outside the sub-join.
func (s subjoin) memberNamed(alias string) *member {
	if i := slices.IndexFunc(s.members, func(m *member) bool { return m.alias == alias }); i >= 0 {
		return s.members[i]
	}
	return nil
}

// checkKeys says why a sub-join's equalities, written plainly as a.x = b.y, may match other rows than they did.
func (j *joinReader) checkKeys(sub subjoin) reason {
	for _, e := range sub.equalities {
		var columns [2]*catalog.Column
		for side, key := range e {
			m := sub.memberNamed(key.alias)
			if m == nil {
				return outsideValue
			}
			columns[side] = m.table.target.column(key.column)
			if skip := j.checkKey(key, columns[side]); skip != "" {
				return skip
			}
		}
		if columns[0] != nil && columns[1] != nil && !areAlike(columns[0].Type, columns[1].Type) {
			return unlikeKeys
		}
	}
	return ""
}

// checkKey takes a nil column if no catalog has it.
func (j *joinReader) checkKey(key joinKey, column *catalog.Column) reason {
	switch {
	case key.cast && column == nil:
		return untypedKey
	case key.cast && column.Type != "varchar": // which has no operators but those of text
		return notEquality
	case column != nil && column.Collation == "":
		return ""
	case j.statement.collates || j.hasLooseCollation():
		return hiddenCollation.inJoin()
	}
	return ""
}

// hasLooseCollation reports whether a table in the plan has a column under whose collation different
// strings are equal. Columns that are joined with that one are compared so with each other too.
func (j *joinReader) hasLooseCollation() bool {
	isLoose := func(column catalog.Column) bool { return column.Nondeterministic }
	for _, owner := range j.owners {
		if facts := owner.table.target.catalog; facts != nil && slices.ContainsFunc(facts.Columns, isLoose) {
			return true
		}
	}
	return false
}

// areAlike reports whether two types compare as they are. A date and a timestamptz, for one, meet
// in the session's time zone.
func areAlike(a, b string) bool {
	isText := func(name string) bool { return name == "text" || name == "varchar" }
	return a == b || isText(a) && isText(b) || groupOf(a) == pgsql.Integers && groupOf(b) == pgsql.Integers
}
