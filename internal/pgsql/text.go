package pgsql

import (
	"iter"
	"regexp"
	"strings"
	"sync"
)

// StretchKind is what a stretch of text is.
type StretchKind uint8

// The kinds of stretch.
const (
	Code StretchKind = iota
	Quoted
	Comment
	Unclosed // a quote or comment that runs to the end of the text
)

// Stretches yields the whole text, divided into code, quotes and comments. Backticks count
// as quotes. Unlike the parser's scanner it never fails, so it can prepare text that is not
// yet PostgreSQL's.
func Stretches(text string) iter.Seq2[string, StretchKind] {
	return func(yield func(string, StretchKind) bool) {
		codeStart := 0
		for at := 0; at < len(text); {
			length, kind := stretchAt(text, at)
			if kind == Code {
				at++
				continue
			}
			if codeStart < at && !yield(text[codeStart:at], Code) {
				return
			}
			if !yield(text[at:at+length], kind) {
				return
			}
			at += length
			codeStart = at
		}
		if codeStart < len(text) {
			yield(text[codeStart:], Code)
		}
	}
}

// inName reports whether a byte can be part of a name without quotes.
func inName(b byte) bool { return b == '$' || InWord(b) }

// InWord reports whether a byte is a letter, a digit, an underscore or a part of a character beyond ASCII.
func InWord(b byte) bool {
	return 'a' <= b && b <= 'z' || 'A' <= b && b <= 'Z' || '0' <= b && b <= '9' || b == '_' || b >= 0x80
}

// dollarTag matches the $$ or $tag$ that opens a string.
var dollarTag = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^\$([\pL_][\pL\d_]*)?\$`) })

// stretchAt measures the quote or comment that starts at a position, if one does.
func stretchAt(text string, at int) (int, StretchKind) {
	before, rest := text[:at], text[at:]
	switch first := rest[0]; {
	case first == '\'':
		return QuoteAt(rest, endsInEscapePrefix(before))
	case first == '"' || first == '`':
		return QuoteAt(rest, false)
	case strings.HasPrefix(rest, "--"):
		if end := strings.IndexAny(rest, "\r\n"); end >= 0 {
			return end, Comment
		}
		return len(rest), Comment
	case strings.HasPrefix(rest, "/*"):
		return CommentAt(rest)
	case first == '$' && !endsInName(before) && dollarTag().MatchString(rest):
		tag := dollarTag().FindString(rest)
		if end := strings.Index(rest[len(tag):], tag); end >= 0 {
			return end + 2*len(tag), Quoted
		}
		return len(rest), Unclosed
	}
	return 0, Code
}

func endsInName(text string) bool { return text != "" && inName(text[len(text)-1]) }

// endsInEscapePrefix reports whether text ends in the E of E'a\nb', and not in a name such as DATE.
func endsInEscapePrefix(text string) bool {
	endsInE := strings.HasSuffix(text, "e") || strings.HasSuffix(text, "E")
	return endsInE && !endsInName(text[:len(text)-1])
}

// QuoteAt measures the quote that starts the text. With escapes, a backslash takes the next byte.
func QuoteAt(text string, escapes bool) (int, StretchKind) {
	for i := 1; i < len(text); i++ {
		switch {
		case escapes && text[i] == '\\':
			i++
		case text[i] != text[0]:
		case i+1 < len(text) && text[i+1] == text[0]: // a doubled quote stands for itself
			i++
		default:
			return i + 1, Quoted
		}
	}
	return len(text), Unclosed
}

// CommentAt measures the /* comment */ that starts the text, and may hold others.
func CommentAt(text string) (int, StretchKind) {
	depth := 1
	for i := 2; i+1 < len(text); i++ {
		switch text[i : i+2] {
		case "/*":
			depth++
			i++
		case "*/":
			depth--
			i++
		}
		if depth == 0 {
			return i + 1, Comment
		}
	}
	return len(text), Unclosed
}
