package harvest

import (
	"iter"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/internal/pgsql"
)

// token is a piece of SQL as it was written.
type token struct {
	kind  tokenKind
	text  string
	start int
}

type tokenKind uint8

const (
	symbol tokenKind = iota // or a number
	word                    // an identifier, quoted or not, or a keyword
	literal
	parameter
)

// is reports whether the token is one of some keywords or symbols.
func (t token) is(texts ...string) bool {
	return slices.ContainsFunc(texts, func(text string) bool {
		return len(t.text) == len(text) && strings.EqualFold(t.text, text)
	})
}

func (t token) end() int { return t.start + len(t.text) }

type tokenList []token

// at returns an empty token beyond either end.
func (l tokenList) at(i int) token {
	if i < 0 || i >= len(l) {
		return token{}
	}
	return l[i]
}

// tokenize needs no grammar, since it also meets what only plans print, such as
// (hashed SubPlan 1). It drops comments.
func tokenize(text string) tokenList {
	return slices.AppendSeq(make(tokenList, 0, min(len(text)/2, 64)), tokensOf(text))
}

func tokensOf(text string) iter.Seq[token] {
	return func(yield func(token) bool) { scanTokens(text, yield) }
}

func scanTokens(text string, yield func(token) bool) {
	for at := 0; at < len(text); {
		rest := text[at:]
		kind, size := symbol, 1
		switch first := rest[0]; {
		case first <= ' ':
			at++
			continue
		case strings.HasPrefix(rest, "--"):
			line := rest[:through(rest, 2, "\n")]
			at += through(line, 2, "\r") // which also ends a comment
			continue
		case strings.HasPrefix(rest, "/*"):
			length, _ := pgsql.CommentAt(rest)
			at += length
			continue
		case strings.HasPrefix(rest, "::"):
			size = 2
		case first == '\'':
			kind, size = literal, quotedLength(rest, false)
		case (first == 'e' || first == 'E') && strings.HasPrefix(rest[1:], "'"):
			kind, size = literal, 1+quotedLength(rest[1:], true)
		case first == '"':
			kind, size = word, quotedLength(rest, false)
		case first == '$':
			kind, size = parameter, 1+wordLength(rest[1:], "")
			if strings.HasPrefix(rest[size:], "$") { // not $1, but the $tag$ of a string
				kind, size = literal, through(rest, size+1, rest[:size+1])
			}
		case '0' <= first && first <= '9':
			size = wordLength(rest, ".")
		case wordLength(rest[:1], "") > 0:
			kind, size = word, wordLength(rest, "$")
		}
		if !yield(token{kind, rest[:size], at}) {
			return
		}
		at += size
	}
}

// through returns the length of text up to and with the first end after from.
func through(text string, from int, end string) int {
	if i := strings.Index(text[from:], end); i >= 0 {
		return from + i + len(end)
	}
	return len(text)
}

// wordLength counts the bytes at the start of the text that can be in a word, or are among some others.
func wordLength(text, also string) int {
	for i := range len(text) {
		if b := text[i]; !pgsql.InWord(b) && strings.IndexByte(also, b) < 0 {
			return i
		}
	}
	return len(text)
}

func quotedLength(text string, backslashes bool) int {
	length, _ := pgsql.QuoteAt(text, backslashes)
	return length
}
