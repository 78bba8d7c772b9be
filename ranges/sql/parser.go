package sql

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/selfit-dev/selfit/internal/pgsql/syntax"
)

// maxDepth limits the nesting of brackets, and of operators that are applied to one another.
const maxDepth = 100

// parseLimits are tight, since a condition that can be modelled is a simple one.
var parseLimits = syntax.Limits{Depth: maxDepth, Chain: 400, Retried: 3, SubqueryDepth: 6}

var (
	errTooDeep = fmt.Errorf("the condition is nested more than %d deep; flatten it", maxDepth)
	errTooLong = fmt.Errorf("the condition is longer than %d bytes; shorten it", syntax.MaxBytes)
)

// parse reads a condition or a SELECT. The function says which columns are ordered by
// their bytes.
func parse(text string, bytewise func(column string) bool) (query, error) {
	switch {
	case len(text) > syntax.MaxBytes:
		return query{}, errTooLong
	case strings.TrimSpace(text) == "":
		return query{}, errors.New("the condition is empty; write TRUE for every row")
	case !utf8.ValidString(text) || strings.ContainsRune(text, 0):
		return query{}, errors.New("the condition is not UTF-8 text; save it as that")
	}
	text = toPostgreSQL(text)
	// Text that is no condition may be a whole statement.
	prefixes := []string{syntax.ConditionPrefix, ""}
	if startsWithWhere(text) {
		prefixes = []string{"SELECT "}
	}
	statements, source, err := syntax.Parse(text, parseLimits, prefixes...)
	if err != nil {
		return query{}, explainSyntax(err)
	}
	t := translator{source: source, bytewise: bytewise}
	return t.statement(statements)
}

func startsWithWhere(text string) bool {
	const length = len("where")
	text = strings.TrimSpace(text)
	return len(text) > length && strings.EqualFold(text[:length], "where") &&
		strings.ContainsAny(text[length:length+1], " \t\r\n(")
}

// explainSyntax adds the place and the cure to the parser's error.
func explainSyntax(err error) error {
	if fault, ok := errors.AsType[*syntax.Error](err); ok {
		cure := "write a condition such as age >= 30"
		if fault.InQuoting {
			cure = "mend the quoting"
		}
		return fmt.Errorf("%s (character %d); %s", excerpt(fault.Message), fault.Character, cure)
	}
	switch {
	case errors.Is(err, syntax.ErrTooLong):
		return errTooLong
	case errors.Is(err, syntax.ErrTooDeep):
		return errTooDeep
	case errors.Is(err, syntax.ErrDeepSubquery):
		return unsupported("a subquery")
	case errors.Is(err, syntax.ErrTooSlow):
		return unsupported("nesting a subquery, VALUES or a function such as substring more than %d deep",
			parseLimits.Retried)
	}
	return err
}
