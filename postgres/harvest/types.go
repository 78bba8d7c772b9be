package harvest

import (
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlc-dev/oliphant/ast"

	"github.com/selfit-dev/selfit/internal/pgsql"
)

// elementType writes a type's name without its size, which a parameter ignores, and without [].
func elementType(name *ast.TypeName) string {
	var parts []string
	for _, part := range name.GetNames() {
		switch text := part.GetString_().GetSval(); {
		case text == pgsql.SystemSchema:
		case groupOf(text) != pgsql.Others:
			parts = append(parts, text)
		default:
			parts = append(parts, pgsql.QuoteName(text))
		}
	}
	return strings.Join(parts, ".")
}

// groupOf returns the group of a type whose comparisons harvest can reason about, and Others
// for the rest. An oid and a name are among those, since they change a value that is cast
// to them: -1 wraps round, and a long string is cut.
func groupOf(typeName string) pgsql.Group {
	t := pgsql.TypeNamed(typeName)
	if !t.Modelled || t.Name == "oid" || t.Name == "name" {
		return pgsql.Others
	}
	return t.Group
}

// typeBeside finds a type for a value that was compared with a column of its own type. It
// returns "" if the types that the value may have had would give different counts.
func typeBeside(own, value string, array bool) string {
	switch groupOf(own) {
	case pgsql.Others:
		return ""
	case pgsql.Integers:
		return "int8"
	case pgsql.Floats:
		if !allItems(value, array, isExactReal) {
			return ""
		}
	case pgsql.Times:
		return timeType(items(value, array)[0])
	}
	if own == "varchar" { // which has no operators but those of text
		return "text"
	}
	return own
}

var isoTime = lazyPattern(`^\d{4}-\d\d-\d\d( [\d:.]+([-+][\d:]+)?)?$`)

// timeType tells a value's type by its form, as the ISO style prints it.
func timeType(text string) string {
	switch parts := isoTime().FindStringSubmatch(text); {
	case parts == nil:
		return ""
	case parts[1] == "":
		return "date"
	case parts[2] == "":
		return "timestamp"
	}
	return "timestamptz"
}

// isExactReal reports whether a number is the same as a real and as a double precision.
func isExactReal(text string) bool {
	const longest = 40 // so that no exponent makes the fraction huge
	x, err := strconv.ParseFloat(text, 32)
	if err != nil || len(text) > longest || strings.ContainsAny(text, "eE") {
		return false
	}
	exact, finite := new(big.Rat).SetString(text)
	return !finite || exact.Cmp(new(big.Rat).SetFloat64(x)) == 0
}

// plainText is a UUID, or starts with a letter and has no time of day.
var plainText = lazyPattern(`^([0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}|\pL([^:]|:\D)*)?$`)

// needsNoType reports whether a value is safe as a plain string, which takes the
// type of its column. That leaves out numbers that a real would round, the trailing
// spaces that char(n) ignores, and whatever may be a time, an interval or JSON.
func needsNoType(value string, array bool) bool {
	return allItems(value, array, func(text string) bool {
		if _, err := strconv.ParseFloat(text, 64); err == nil {
			return isExactReal(text)
		}
		return plainText().MatchString(text) && !strings.HasSuffix(text, " ")
	})
}

// items splits a quoted value. It may split a string in an array too finely, which does no harm.
func items(value string, array bool) []string {
	text := strings.TrimSuffix(strings.TrimPrefix(value, "'"), "'")
	if !array {
		return []string{text}
	}
	return strings.Split(strings.ReplaceAll(strings.Trim(text, "{}"), `"`, ""), ",")
}

func allItems(value string, array bool, good func(string) bool) bool {
	return !slices.ContainsFunc(items(value, array), func(text string) bool { return !good(text) })
}
