package sql

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sqlc-dev/oliphant/ast"
)

// prefixEnd stands in [constant.cast] for the string that follows all those with some prefix.
const prefixEnd = "end of prefix"

// like reads a pattern that is a fixed text, perhaps followed by %, as a range of strings.
func (t *translator) like(n *ast.A_Expr) (expr, error) {
	refusal := unsupported("pattern matching, such as LIKE,")
	sides, err := t.operands(n.GetLexpr(), n.GetRexpr())
	if err != nil {
		return expr{}, err
	}
	x := sides[0]
	text, isPrefix, ok := fixedText(sides[1].value.text)
	switch {
	case !ok || !x.isColumn() || !sides[1].isString():
		return expr{}, refusal
	case !t.bytewise(x.column.name):
		return expr{}, fmt.Errorf("%w; %w", refusal, errNeedsCollation)
	}
	first := operand{value: constant{text: text, class: category, cast: "text"}}
	if !isPrefix {
		return between(x, first, first, false)
	}
	from, err := compareAny(x, greater|equal, first)
	end, bounded := afterPrefix(text)
	if err != nil || !bounded {
		return from, err
	}
	to, err := compareAny(x, less, operand{value: constant{text: end, class: category, cast: prefixEnd}})
	return wrap(and, from, to), err
}

// fixedText returns what a pattern matches, if it has no wildcard but % at its end.
func fixedText(pattern string) (text string, isPrefix, ok bool) {
	var fixed strings.Builder
	for i := 0; i < len(pattern); i++ {
		switch pattern[i] {
		case '%':
			return fixed.String(), true, strings.Trim(pattern[i:], "%") == ""
		case '_':
			return "", false, false
		case '\\':
			i++
			if i == len(pattern) {
				return "", false, false
			}
		}
		fixed.WriteByte(pattern[i])
	}
	return fixed.String(), false, true
}

// afterPrefix returns the first string that follows all those with a prefix, if any does:
// 'ac' for 'ab'.
func afterPrefix(prefix string) (string, bool) {
	prefix = strings.TrimRight(prefix, string(unicode.MaxRune))
	last, size := utf8.DecodeLastRuneInString(prefix)
	last++
	for !utf8.ValidRune(last) { // a surrogate
		last++
	}
	return prefix[:len(prefix)-size] + string(last), prefix != ""
}
