package sql

import (
	"context"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/internal/base/parallel"
)

// The cells of a cross-tab repeat their headings: 3,000 areas by 20 ages are 60,000 conditions such
// as area = 'Kent' AND age >= 15, but have only some 3,000 different terms. Parsing is most of the
// time that reading takes, so each of those is parsed once.

// sharedTerms has the comparisons that many conditions have in common, by their text.
type sharedTerms map[string]expr

const termSeparator = " AND "

// plainTerm matches one column against one constant. It leaves no quote open and has no comment, so
// such a term means the same wherever it stands between ANDs.
var plainTerm = regexp.MustCompile(`^(\w+|"[^"]+") (=|<|<=|>|>=) (-?\d+(\.\d+)?|'[^'\\]*')$`)

// parseSharedTerms parses the plain terms that several of the conditions have.
func parseSharedTerms(ctx context.Context, conditions []string, bytewise func(string) bool) (sharedTerms, error) {
	// With fewer uses, the term's own parse would cost about what it saves.
	const fewestUses = 4
	uses := make(map[string]int)
	for _, condition := range conditions {
		for term := range strings.SplitSeq(condition, termSeparator) {
			uses[term]++
		}
	}
	maps.DeleteFunc(uses, func(term string, count int) bool { return count < fewestUses || !plainTerm.MatchString(term) })
	terms := slices.Collect(maps.Keys(uses))
	parsed, faults := make([]query, len(terms)), make([]error, len(terms))
	err := parallel.ForBatched(ctx, len(terms), conditionsPerBatch, func(k int) {
		parsed[k], faults[k] = parse(terms[k], bytewise)
	})
	shared := make(sharedTerms, len(terms))
	for k, term := range terms {
		if faults[k] == nil && parsed[k].where.form == comparison {
			shared[term] = parsed[k].where
		}
	}
	return shared, err
}

// assemble returns what parse would make of a condition, if that is a short AND of shared terms.
func (s sharedTerms) assemble(condition string) (where expr, ok bool) {
	const longest = 4096 // bytes, which is too few to break any of the parser's limits
	if len(condition) > longest {
		return expr{}, false
	}
	terms := make([]expr, 0, strings.Count(condition, termSeparator)+1)
	for text := range strings.SplitSeq(condition, termSeparator) {
		term, ok := s[text]
		if !ok {
			return expr{}, false
		}
		terms = append(terms, term)
	}
	if len(terms) == 1 {
		return terms[0], true
	}
	return wrap(and, terms...), true
}
