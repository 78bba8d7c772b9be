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
	wide := func(r rune) bool { return r > unicode.MaxASCII && unicode.IsSpace(r) }
	if !strings.ContainsAny(text, "`[") && !strings.ContainsFunc(text, wide) {
		return text
	}
	quote := func(name string) string { return pgsql.QuoteName(strings.ToLower(name)) }
	var out strings.Builder
	for stretch, kind := range pgsql.Stretches(text) {
		switch {
		case kind == pgsql.Quoted && stretch[0] == '`':
			stretch = quote(strings.ReplaceAll(stretch[1:len(stretch)-1], "``", "`"))
		case kind == pgsql.Code:
			afterName := strings.HasSuffix(out.String(), `"`)
			stretch = strings.Map(func(r rune) rune {
				if wide(r) {
					return ' '
				}
				return r
			}, stretch)
			whole := stretch
			stretch = bracketedName.ReplaceAllStringFunc(stretch, func(match string) string {
				if parts := bracketedName.FindStringSubmatch(match); parts[1] == "" && (!afterName || !strings.HasPrefix(whole, match)) {
					return quote(parts[2])
				}
				return match // an array or a subscript
			})
		}
		out.WriteString(stretch)
	}
	return out.String()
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
