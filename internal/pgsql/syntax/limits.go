package syntax

import (
	"errors"
	"slices"
	"strings"

	"github.com/sqlc-dev/oliphant/ast"
	"github.com/sqlc-dev/oliphant/parser"
	"google.golang.org/protobuf/proto"
)

// Limits guard the parser, which has two weaknesses. It recurses without a limit, so deep
// nesting overflows the stack. And it tries some brackets in two ways, as in substring(…) and
// ((SELECT …), so nesting those takes exponential time.
type Limits struct {
	// Depth limits the nesting of brackets and of CASE.
	Depth int
	// Chain limits the tokens with no comma, AND or OR between them, since the parser also
	// recurses on NOT NOT NOT … and the like.
	Chain int
	// Retried limits the nesting of the brackets that are tried in two ways, so that no
	// part of the text is read more than 2^Retried times.
	Retried int
	// SubqueryDepth, if it is not 0, is for a reader that has little use for subqueries.
	// Each then counts as tried twice, and none may be inside more brackets than this.
	SubqueryDepth int
}

// The ways to pass a limit.
var (
	ErrTooLong      = errors.New("the text is too long")
	ErrTooDeep      = errors.New("the text is nested too deep")
	ErrTooSlow      = errors.New("the text would take too long to parse")
	ErrDeepSubquery = errors.New("a subquery is nested too deep")
)

// Text with fewer bytes and brackets than these can do no harm, and is spared the scan.
const harmlessBytes, harmlessBrackets = 1000, 8

// The scanner names a symbol by its ASCII code.
const (
	openRound   = ast.Token_ASCII_40
	closeRound  = ast.Token_ASCII_41
	comma       = ast.Token_ASCII_44
	openSquare  = ast.Token_ASCII_91
	closeSquare = ast.Token_ASCII_93
)

var (
	subqueryStarts = []ast.Token{ast.Token_SELECT, ast.Token_TABLE, ast.Token_WITH}
	retriedCalls   = []ast.Token{ast.Token_VALUES, ast.Token_SUBSTRING, ast.Token_OVERLAY, ast.Token_JSON_OBJECT}
)

func (l Limits) check(text string) error {
	if len(text) > MaxBytes {
		return ErrTooLong
	}
	if len(text) < harmlessBytes && strings.Count(text, "(") < harmlessBrackets {
		return nil
	}
	tokens, err := scan(text)
	if err != nil {
		return err
	}
	n := nesting{limits: l}
	for _, scanned := range tokens {
		token := scanned.GetToken()
		if token == ast.Token_SQL_COMMENT || token == ast.Token_C_COMMENT {
			continue
		}
		if err := n.take(token); err != nil {
			return err
		}
	}
	return nil
}

// scan uses the parser's own scanner, so that the two cannot disagree about where a quote ends.
func scan(text string) ([]*ast.ScanToken, error) {
	packed, err := parser.ScanToProtobuf(text)
	if failure, ok := errors.AsType[*parser.Error](err); ok {
		return nil, &Error{Message: failure.Message, Character: failure.Cursorpos, InQuoting: true}
	}
	if err != nil {
		return nil, err
	}
	var result ast.ScanResult
	err = proto.Unmarshal(packed, &result)
	return result.GetTokens(), err
}

// nesting follows a text's tokens, and measures what the limits bound.
type nesting struct {
	limits       Limits
	depth, chain int
	// retries has the open brackets whose contents are read more than once.
	retries []retry
	// previous is the token before the current one, and opened counts the opening brackets
	// that come straight before the current one.
	previous ast.Token
	opened   int
}

type retry struct {
	depth int
	// readings is how often the contents are read, with the retries of the brackets outside.
	readings int
}

func (n *nesting) take(token ast.Token) error {
	switch token {
	case openRound, openSquare, ast.Token_CASE:
		n.depth++
	case closeRound, closeSquare, ast.Token_END_P:
		n.depth = max(n.depth-1, 0)
		n.retries = slices.DeleteFunc(n.retries, func(r retry) bool { return r.depth > n.depth })
	case ast.Token_AND, ast.Token_OR, comma:
		n.chain = 0
	default:
		n.chain++
	}
	if tries := n.tries(token); tries > 1 {
		n.retries = append(n.retries, retry{depth: n.depth, readings: n.readings() * tries})
	}
	switch {
	case n.limits.SubqueryDepth > 0 && n.startsSubquery(token) && n.depth > n.limits.SubqueryDepth:
		return ErrDeepSubquery
	case n.readings() > 1<<n.limits.Retried:
		return ErrTooSlow
	case n.depth > n.limits.Depth || n.chain > n.limits.Chain:
		return ErrTooDeep
	}

	n.previous = token
	if token == openRound {
		n.opened++
	} else {
		n.opened = 0
	}
	return nil
}

func (n *nesting) startsSubquery(token ast.Token) bool {
	return n.opened > 0 && slices.Contains(subqueryStarts, token)
}

// tries returns in how many ways the parser may read what a token starts.
func (n *nesting) tries(token ast.Token) int {
	switch {
	case token == openRound && slices.Contains(retriedCalls, n.previous):
		return 2
	case n.limits.SubqueryDepth > 0 && n.startsSubquery(token):
		return 2
	case n.limits.SubqueryDepth == 0 && (n.startsSubquery(token) || token == ast.Token_VALUES):
		// In (((SELECT, each of the three brackets may be the subquery's outermost.
		return n.opened
	}
	return 1
}

// readings returns how often the parser may read the current token.
func (n *nesting) readings() int {
	if len(n.retries) == 0 {
		return 1
	}
	return n.retries[len(n.retries)-1].readings
}
