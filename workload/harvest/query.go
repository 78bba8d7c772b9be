package harvest

import (
	"slices"
	"strings"
)

// statement is what a plan's query text reveals and its nodes do not.
type statement struct {
	cursor bool
	// names are all its identifiers.
	names map[string]bool
	// allShown says that the plan compares each column as often as the query does.
	allShown bool
}

func (p *plan) statement() *statement {
	if p.parsed != nil {
		return p.parsed
	}
	tokens := tokenize(p.Query)
	s := &statement{names: make(map[string]bool), allShown: true}
	for _, t := range tokens {
		if t.kind == identifier {
			s.names[nameOf(t.text)] = true
		}
	}
	s.cursor = s.names["declare"] && s.names["cursor"]

	missing := comparisons(tokens, false)
	walk(p.Root, position{}, func(n *node, _ position) {
		if n.Type == "Bitmap Index Scan" { // the node above repeats it
			return
		}
		for _, text := range []string{n.IndexCond, n.RecheckCond, n.Filter, n.JoinFilter, n.HashCond, n.MergeCond} {
			for column, times := range comparisons(tokenize(text), true) {
				missing[column] -= times
			}
		}
	})
	for _, times := range missing {
		s.allShown = s.allShown && times <= 0
	}
	p.parsed = s
	return s
}

// mayStopEarly reports whether whoever ran the statement may not have fetched
// all its rows.
func (p *plan) mayStopEarly() bool { return p.nested || p.statement().cursor }

// showsWholeQuery reports whether an index scan's condition can be believed. The
// planner drops whatever a partial index already ensures, so a comparison of the
// query is then missing from the plan. A view would hide such a comparison.
func (p *plan) showsWholeQuery(table string) bool {
	return p.statement().names[table] && p.statement().allShown
}

var (
	startsCondition = []string{"where", "on", "having"}
	endsCondition   = []string{
		"select", "from", "join", "inner", "left", "right", "full", "cross", "natural", "group", "order", "window",
		"limit", "offset", "fetch", "for", "union", "intersect", "except", "returning",
	}
	// notColumns need not be complete: a word that is missing only costs a scan.
	notColumns = []string{
		"and", "or", "not", "is", "null", "isnull", "notnull", "true", "false", "unknown", "in", "any", "all", "some", "array",
		"between", "symmetric", "distinct", "like", "ilike", "as", "precision", "varying", "with", "without", "zone",
	}
)

// comparisons counts how often each column is compared in a statement's
// conditions, or in a bare condition.
func comparisons(tokens []token, bare bool) map[string]int {
	counts := make(map[string]int)
	inCondition, last := []bool{bare}, "" // by depth of brackets
	textAt := func(i int) string {
		if i < 0 || i >= len(tokens) {
			return ""
		}
		return strings.ToLower(tokens[i].text)
	}
	for i, t := range tokens {
		word, before, after := textAt(i), textAt(i-1), textAt(i+1)
		switch inside := &inCondition[len(inCondition)-1]; {
		case word == "(":
			inCondition = append(inCondition, *inside)
		case word == ")":
			inCondition = inCondition[:max(1, len(inCondition)-1)]
		case word == "from" && before == "distinct":
		case slices.Contains(startsCondition, word):
			*inside = before != "distinct"
		case word == ";" || !bare && slices.Contains(endsCondition, word) && after != "(" || word == "select":
			*inside = false
		case !*inside || t.kind != identifier:
		case word == "between":
			counts[last]++
		case slices.Contains(notColumns, word), before == "::", before == "as", after == "zone":
		case after == "(", after == ".", strings.HasPrefix(after, "'"): // a function, a table, or a constant's type
		default:
			last = nameOf(t.text)
			counts[last]++
		}
	}
	return counts
}
