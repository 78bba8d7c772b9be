package formula

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/selfit-dev/selfit/core"
)

// Error is a fault in a formula's text.
type Error struct {
	// Character is where the fault is, counting from 1.
	Character   int
	rest        string // the text from there on
	message     string
	unsupported bool
}

func (e *Error) Error() string {
	if e.rest == "" {
		return fmt.Sprintf("at character %d, the end: %s", e.Character, e.message)
	}
	return fmt.Sprintf("at character %d, %.16q: %s", e.Character, e.rest, e.message)
}

// Is matches [core.ErrUnsupported] if the text is well formed, but no polynomial.
func (e *Error) Is(target error) bool { return e.unsupported && target == core.ErrUnsupported }

type tokenKind uint8

const (
	endToken tokenKind = iota
	numberToken
	nameToken
	symbolToken // an operator, a bracket, or a keyword in lower case
)

type token struct {
	kind tokenKind
	text string
	at   int // in bytes
}

// scanner holds the token that comes next.
type scanner struct {
	source string
	offset int
	token
}

func (s *scanner) errorAt(at int, format string, args ...any) *Error {
	return &Error{
		Character: 1 + utf8.RuneCountInString(s.source[:at]),
		rest:      s.source[at:],
		message:   fmt.Sprintf(format, args...),
	}
}

func (s *scanner) unsupportedAt(at int, message string) *Error {
	err := s.errorAt(at, "%s", message)
	err.unsupported = true
	return err
}

// is reports whether the next token is one of the symbols.
func (s *scanner) is(symbols ...string) bool {
	for _, symbol := range symbols {
		if s.kind == symbolToken && s.text == symbol {
			return true
		}
	}
	return false
}

// Longer symbols come before their prefixes.
var symbols = []string{"<=", ">=", "<>", "!=", "==", "**", "(", ")", "+", "-", "*", "/", "^", "<", ">", "="}

var keywords = []string{"and", "or", "not", "true", "false"}

// advance reads the next token.
func (s *scanner) advance() error {
	rest := strings.TrimLeftFunc(s.source[s.offset:], unicode.IsSpace)
	at := len(s.source) - len(rest)
	take := func(kind tokenKind, text string, length int) error {
		s.token = token{kind: kind, text: text, at: at}
		s.offset = at + length
		return nil
	}
	first, _ := utf8.DecodeRuneInString(rest)
	switch {
	case rest == "":
		return take(endToken, "", 0)
	case isDigit(first) || first == '.':
		length := numberLength(rest)
		return take(numberToken, rest[:length], length)
	case first == '"':
		name, length := unquote(rest)
		if name == "" {
			return s.errorAt(at, `a quoted name is empty or never closed; write it as "my column"`)
		}
		return take(nameToken, name, length)
	case startsName(first):
		after := strings.TrimLeftFunc(rest, continuesName)
		word := rest[:len(rest)-len(after)]
		if keyword, ok := asKeyword(word); ok {
			return take(symbolToken, keyword, len(word))
		}
		return take(nameToken, word, len(word))
	}
	for _, symbol := range symbols {
		if strings.HasPrefix(rest, symbol) {
			return take(symbolToken, symbol, len(symbol))
		}
	}
	return s.errorAt(at, "%q is no part of a formula; use + - * / ^, < <= = != >= >, and, or, not", first)
}

func isDigit(r rune) bool       { return '0' <= r && r <= '9' }
func startsName(r rune) bool    { return r == '_' || unicode.IsLetter(r) }
func continuesName(r rune) bool { return startsName(r) || unicode.IsDigit(r) }

func asKeyword(word string) (string, bool) {
	for _, keyword := range keywords {
		if strings.EqualFold(word, keyword) {
			return keyword, true
		}
	}
	return "", false
}

// numberLength measures the digits, points and exponent at the start of text.
func numberLength(text string) int {
	rest := strings.TrimLeft(text, "0123456789.")
	if len(rest) >= 2 && (rest[0] == 'e' || rest[0] == 'E') {
		exponent := rest[1:]
		if exponent[0] == '+' || exponent[0] == '-' {
			exponent = exponent[1:]
		}
		if after := strings.TrimLeftFunc(exponent, isDigit); len(after) < len(exponent) {
			rest = after
		}
	}
	return len(text) - len(rest)
}

// unquote reads a name in double quotes, in which "" is a quote. The name is empty
// if the quotes are never closed.
func unquote(text string) (name string, length int) {
	for k := 1; k < len(text); k++ {
		if text[k] != '"' {
			continue
		}
		if !strings.HasPrefix(text[k+1:], `"`) {
			return strings.ReplaceAll(text[1:k], `""`, `"`), k + 1
		}
		k++ // past the second quote of a pair
	}
	return "", 0
}

// QuoteName writes a column's name so that [Parse] reads it back.
func QuoteName(name string) string {
	first, _ := utf8.DecodeRuneInString(name)
	_, reserved := asKeyword(name)
	if !reserved && startsName(first) && strings.TrimLeftFunc(name, continuesName) == "" {
		return name
	}
	return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
}
