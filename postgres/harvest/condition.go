package harvest

import (
	"errors"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
)

// maxConditionBytes lets all the parts of a condition, quoted, fit in a workload's row.
const maxConditionBytes = sheet.MaxRowLength / 4

// conditionWriter rewrites the conditions of one plan so that they stand by
// themselves. Casts stay, since some change the meaning.
type conditionWriter struct {
	*outline
	order dates.Order
	types *parameterTypes
}

// syslogEscape matches #011, ^I and the like, which may stand for a control character or for themselves.
var syslogEscape = lazyPattern(`#0[0-3][0-7]|\^[I-M]`)

// join returns the AND of a scan's printed conditions, some of which may be empty.
func (w conditionWriter) join(alias string, printed ...string) (string, reason) {
	var joined string
	for _, text := range printed {
		if text == "" {
			continue
		}
		text, skip := w.types.bind(w.outline, text)
		switch {
		case skip != "":
			return "", skip
		case len(text) > maxConditionBytes:
			return "", tooLong
		case strings.ContainsRune(text, '\uFFFD'):
			return "", badEncoding
		case w.fromText && (strings.Contains(text, "\n") || w.escaped && syslogEscape().MatchString(text)):
			return "", unescaped
		}
		part, skip := w.standAlone(text, alias)
		if skip != "" {
			return "", skip
		}
		joined = and(joined, part)
	}
	return joined, ""
}

// and needs no brackets, since PostgreSQL prints them around every operator.
func and(left, right string) string {
	if left == "" || right == "" {
		return left + right
	}
	return left + " AND " + right
}

// standAlone removes the scan's alias from the columns, and writes dates in ISO form.
func (w conditionWriter) standAlone(printed, alias string) (string, reason) {
	var out strings.Builder
	copied := 0
	replace := func(start, end int, text string) {
		out.WriteString(printed[copied:start])
		out.WriteString(text)
		copied = end
	}
	tokens := tokenize(printed)
	for i, t := range tokens {
		next, afterNext := tokens.at(i+1), tokens.at(i+2)
		switch {
		case t.text == "SubPlan", t.text == "InitPlan":
			return "", hasSubquery
		case t.text == "OPERATOR":
			return "", ownOperator
		case t.kind == word && next.text == "." && !tokens.at(i-1).is("::", "COLLATE") && tokens.at(i+3).text != "(":
			// This is alias.column, and not the schema of a type, a collation or a function.
			if pgsql.Name(t.text) != alias {
				return "", hasOtherTable
			}
			replace(t.start, next.end(), "")
		case t.kind == literal && t.text[0] == '\'' && next.text == "::" && groupOf(afterNext.text) == pgsql.Times:
			iso, err := isoConstant(strings.Trim(t.text, "'"), w.order)
			if err != nil {
				return "", ambiguousDate
			}
			replace(t.start, t.end(), "'"+iso+"'")
		}
	}
	if copied == 0 {
		return printed, ""
	}
	return out.String() + printed[copied:], ""
}

// sameConjuncts reports whether two conditions differ only in the order and the
// grouping of their ANDs.
func sameConjuncts(a, b string) bool {
	return a == b || slices.Equal(sortedConjuncts(a), sortedConjuncts(b))
}

func sortedConjuncts(condition string) []string {
	conjuncts := appendConjuncts(nil, condition, tokenize(condition))
	slices.Sort(conjuncts)
	return slices.Compact(conjuncts)
}

// appendConjuncts splits the tokens at their outermost ANDs, and the pieces in turn.
func appendConjuncts(conjuncts []string, text string, tokens tokenList) []string {
	if len(tokens) == 0 {
		return conjuncts
	}
	var pieces []tokenList
	start, depth := 0, 0
	// enclosed says that one pair of brackets holds it all, unlike those of (a) AND (b).
	enclosed := tokens[0].text == "("
	for i, t := range tokens {
		switch {
		case t.is("(", "CASE"):
			depth++
		case t.is(")", "END"):
			depth--
			enclosed = enclosed && (depth > 0 || i == len(tokens)-1)
		case t.text == "AND" && depth == 0:
			pieces = append(pieces, tokens[start:i])
			start = i + 1
		}
	}
	switch {
	case enclosed && len(tokens) > 1:
		return appendConjuncts(conjuncts, text, tokens[1:len(tokens)-1])
	case len(pieces) == 0:
		return append(conjuncts, text[tokens[0].start:tokens[len(tokens)-1].end()])
	}
	for _, piece := range append(pieces, tokens[start:]) {
		conjuncts = appendConjuncts(conjuncts, text, piece)
	}
	return conjuncts
}

// isoConstant rewrites a date, a timestamp or an array of them. What it does not
// know, such as infinity, stays as it is.
func isoConstant(text string, order dates.Order) (string, error) {
	if list, ok := strings.CutPrefix(text, "{"); ok && !strings.Contains(list, "{") {
		items := strings.Split(strings.TrimSuffix(list, "}"), ",")
		for i, item := range items {
			bare := strings.Trim(item, `"`)
			iso, err := isoConstant(bare, order)
			if err != nil {
				return "", err
			}
			items[i] = strings.Replace(item, bare, iso, 1)
		}
		return "{" + strings.Join(items, ",") + "}", nil
	}
	moment, _ := dates.SplitZone(strings.TrimSuffix(text, " BC"))
	suffix := strings.TrimPrefix(text, moment) // a zone or an era
	// Each session has its own DateStyle, so the order applies only to a date that is ambiguous.
	iso, err := dates.ToISO(moment, dates.Unknown)
	if errors.Is(err, dates.ErrAmbiguous) {
		iso, err = dates.ToISO(moment, order)
	}
	if errors.Is(err, dates.ErrNotDate) {
		return text, nil
	}
	return iso + suffix, err
}
