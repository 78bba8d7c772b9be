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
	// where the script ends without one.
	Text string
	// HasHints says that one of its comments is for pg_hint_plan.
	HasHints bool
}

// between matches a byte-order mark, the comment that ends a statement's line, and then blanks,
// empty statements and psql's commands.
var between = regexp.MustCompile(`^\x{FEFF}?(?:[ \t]+--.*)?(?:[\s;]|\\.*)*`)

// Parts divides a script at its semicolons. It never fails, and parses nothing.
func Parts(script string) iter.Seq[Part] {
	return func(yield func(Part) bool) {
		for script != "" {
			part := Part{Before: between.FindString(script)}
			script = script[len(part.Before):]
			length, hasCode := 0, false
			for stretch, kind := range pgsql.Stretches(script) {
				part.HasHints = part.HasHints || kind == pgsql.Comment && strings.HasPrefix(stretch, "/*+")
				end := -1
				if kind == pgsql.Code {
					end = endIn(stretch)
				}
				if end >= 0 {
					stretch = stretch[:end]
				}
				length += len(stretch)
				hasCode = hasCode || kind != pgsql.Comment && strings.Trim(stretch, "; \t\r\n") != ""
				if end >= 0 {
					break
				}
			}
			if hasCode {
				part.Text = script[:length]
			} else {
				part.Before += script[:length]
			}
			script = script[length:]
			if !yield(part) {
				return
			}
		}
	}
}

// endIn returns where a statement ends in some code, or -1. That is after a semicolon, or before a
// command of psql such as \gset.
func endIn(code string) int {
	at := strings.IndexAny(code, `;\`)
	if at >= 0 && code[at] == ';' {
		return at + 1
	}
	return at
}
