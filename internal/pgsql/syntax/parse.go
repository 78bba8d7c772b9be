// Package syntax is the one front end of the parser for PostgreSQL's grammar. It parses
// text, within limits that keep the parser safe, and walks the trees.
package syntax

import (
	"errors"

	"github.com/sqlc-dev/oliphant/ast"
	"github.com/sqlc-dev/oliphant/parser"
)

// MaxBytes is the length of the longest text that is parsed.
const MaxBytes = 1 << 20

// ConditionPrefix makes a statement of a condition.
const ConditionPrefix = "SELECT WHERE "

// Error is a fault in the grammar, or in the quoting.
type Error struct {
	Message string
	// Character is its place in the text, counted from 1.
	Character int
	// InQuoting says that the text could not even be divided into tokens. Short text is
	// not tested for that apart.
	InQuoting bool
}

func (e *Error) Error() string { return e.Message }

// Parse reads some statements. The text is tried after each of the prefixes in turn, or
// as it is if there are none. The locations in the trees refer to source, which is the text
// after the first prefix that worked.
//
// If none works, the [*Error] is that of the reading that got furthest, which explains best.
// Text beyond the limits gives [ErrTooLong] or another of this package's errors.
func Parse(text string, limits Limits, prefixes ...string) (statements []*ast.RawStmt, source string, err error) {
	if err := limits.check(text); err != nil {
		return nil, "", err
	}
	if len(prefixes) == 0 {
		prefixes = []string{""}
	}
	furthest := &Error{}
	for _, prefix := range prefixes {
		source := prefix + text
		tree, err := parser.ParseToTree(source)
		if err == nil {
			return tree.GetStmts(), source, nil
		}
		failure, ok := errors.AsType[*parser.Error](err)
		if !ok {
			continue
		}
		character := failure.Cursorpos - len(prefix)
		if furthest.Message == "" || character > furthest.Character {
			furthest = &Error{Message: failure.Message, Character: max(1, character)}
		}
	}
	return nil, "", furthest
}
