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
		case text == "pg_catalog":
		case typeKinds[text] != otherKind:
			parts = append(parts, text)
		default:
			parts = append(parts, pgsql.QuoteName(text))
		}
	}
	return strings.Join(parts, ".")
}

// typeKind groups the built-in types whose values PostgreSQL compares without a cast.
type typeKind uint8

const (
	otherKind typeKind = iota
	wholeKind
	floatKind
	timeKind
	singleKind // a type that is alone in its group
)

var typeKinds = map[string]typeKind{
	"int2": wholeKind, "int4": wholeKind, "int8": wholeKind, "float4": floatKind, "float8": floatKind,
	"date": timeKind, "timestamp": timeKind, "timestamptz": timeKind,
	"numeric": singleKind, "text": singleKind, "varchar": singleKind, "bpchar": singleKind, "bool": singleKind, "uuid": singleKind,
}

// typeBeside finds a type for a value that was compared with one of a given type.
func typeBeside(own, value string, array bool) string {
	switch typeKinds[own] {
	case wholeKind:
		return "int8"
	case floatKind:
		if allItems(value, array, isExactReal) {
			return own
		}
	case timeKind:
		return timeType(items(value, array)[0])
	case singleKind:
		return strings.Replace(own, "varchar", "text", 1)
	}
	return ""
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
