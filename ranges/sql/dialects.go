package sql

import (
	"regexp"
	"strings"
	"unicode"

	"github.com/selfit-dev/selfit/internal/pgsql"
)

// bracketedName matches SQL Server's [name], and what comes before it.
var bracketedName = regexp.MustCompile(`(?i)(array\s*|[\w)\]]?)\[([\pL_][^\[\]]*)\]`)

// toPostgreSQL rewrites what pasted text and other dialects have outside quotes. Wide
// spaces would be letters of a name. Names in backticks or square brackets have no
// letter case where they come from, so they fold as bare names do.
func toPostgreSQL(text string) string {
	if !strings.ContainsAny(text, "`[") && !strings.ContainsFunc(text, isWideSpace) {
		return text
	}
	var out strings.Builder
	for stretch, kind := range pgsql.Stretches(text) {
		switch {
		case kind == pgsql.Quoted && stretch[0] == '`':
			inside := stretch[1 : len(stretch)-1]
			stretch = quoteFolded(strings.ReplaceAll(inside, "``", "`"))
		case kind == pgsql.Code:
			afterName := strings.HasSuffix(out.String(), `"`)
			stretch = quoteBracketed(strings.Map(narrowSpace, stretch), afterName)
		}
		out.WriteString(stretch)
	}
	return out.String()
}

func isWideSpace(r rune) bool { return r > unicode.MaxASCII && unicode.IsSpace(r) }

func narrowSpace(r rune) rune {
	if isWideSpace(r) {
		return ' '
	}
	return r
}

func quoteFolded(name string) string { return pgsql.QuoteName(strings.ToLower(name)) }

// quoteBracketed rewrites [Air Time] as "air time", but leaves ARRAY[a] and tags[i]. afterName
// says that the code follows a name in quotes, as in "tags"[i].
func quoteBracketed(code string, afterName bool) string {
	return bracketedName.ReplaceAllStringFunc(code, func(match string) string {
		parts := bracketedName.FindStringSubmatch(match)
		before, name := parts[1], parts[2]
		if before != "" || afterName && strings.HasPrefix(code, match) {
			return match
		}
		return quoteFolded(name)
	})
}

// restoreQuote puts back the first quote of a condition such as '-5' < a, which a reader
// of CSV takes for the guard against a spreadsheet's formulas.
func restoreQuote(condition string) string {
	if condition == "" || !strings.ContainsAny(condition[:1], "=+-@") {
		return condition
	}
	for _, kind := range pgsql.Stretches(condition) {
		if kind == pgsql.Unclosed {
			return "'" + condition
		}
	}
	return condition
}
