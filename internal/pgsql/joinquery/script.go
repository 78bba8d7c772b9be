package joinquery

import (
	"iter"
	"regexp"
	"strings"

	"github.com/selfit-dev/selfit/internal/pgsql"
)

// Part is a stretch of a script. The parts' Before and Text, in order, make up the script.
type Part struct {
	// Before is what lies between the last statement and this one.
	Before string
	// Text is a statement, from the comments that lead up to it to its semicolon. It is empty
	// where there are only comments.
	Text string
	// HasHints says that one of its comments is for pg_hint_plan.
	HasHints bool
}

// between matches a byte-order mark, the comment that ends a statement's line, and then blanks,
// empty statements and psql's commands.
var between = regexp.MustCompile(`^\x{FEFF}?(?:[ \t]+--[^\r\n]*)?(?:[\s;]|\\[^\r\n]*)*`)

// Parts divides a script at its semicolons. It never fails, and parses nothing.
func Parts(script string) iter.Seq[Part] {
	return func(yield func(Part) bool) {
		for script != "" {
			before := between.FindString(script)
			text := firstStatement(script[len(before):])
			script = script[len(before)+len(text):]
			if !yield(newPart(before, text)) {
				return
			}
		}
	}
}

// firstStatement ends after a semicolon, or before a command of psql such as \gset. It looks at
// ever longer starts of the script, since a stretch of code may run on through all the rest.
func firstStatement(script string) string {
	const usualLength = 1024
	for window := usualLength; ; window *= 2 {
		length := 0
		for stretch, kind := range pgsql.Stretches(script[:min(window, len(script))]) {
			if at := strings.IndexAny(stretch, `;\`); at >= 0 && kind == pgsql.Code {
				return strings.TrimSuffix(script[:length+at+1], `\`)
			}
			length += len(stretch)
		}
		if window >= len(script) {
			return script
		}
	}
}

// newPart takes text that has only comments for no statement.
func newPart(before, text string) Part {
	hasCode, hasHints := false, false
	for stretch, kind := range pgsql.Stretches(text) {
		if kind == pgsql.Comment {
			hasHints = hasHints || strings.HasPrefix(stretch, "/*+")
		} else if strings.Trim(stretch, "; \t\r\n") != "" {
			hasCode = true
		}
	}
	if !hasCode {
		return Part{Before: before + text}
	}
	return Part{before, text, hasHints}
}
