package pgscript

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/selfit-dev/selfit/internal/pgsql"
)

// quoteName writes an identifier.
func quoteName(name string) string {
	if !strings.ContainsFunc(name, unicode.IsControl) {
		return pgsql.QuoteName(name)
	}
	return "U&" + pgsql.QuoteName(escape(name, `\%04X`))
}

// identity writes a name as a constant for to_regclass and its like. They do not read U&"…", so
// control characters are escaped by the constant.
func identity(n Name) string {
	if n.Schema == "" {
		return quoteText(pgsql.QuoteName(n.Table))
	}
	return quoteText(pgsql.QuoteName(n.Schema) + "." + pgsql.QuoteName(n.Table))
}

func quoteNames(names []string) string { return joinQuoted(names, quoteName) }

// quoteText writes a constant that means the same whatever standard_conforming_strings is.
func quoteText(text string) string {
	escaped := escape(text, `\u%04X`)
	quoted := "'" + strings.ReplaceAll(escaped, "'", "''") + "'"
	if escaped != text {
		return "E" + quoted
	}
	return quoted
}

func joinQuoted(texts []string, quote func(string) string) string {
	quoted := make([]string, len(texts))
	for k, text := range texts {
		quoted[k] = quote(text)
	}
	return strings.Join(quoted, ", ")
}

// escape doubles backslashes, and writes control characters by their number.
func escape(text, format string) string {
	var out strings.Builder
	for _, r := range text {
		switch {
		case r == '\\':
			out.WriteString(`\\`)
		case unicode.IsControl(r):
			fmt.Fprintf(&out, format, r)
		default:
			out.WriteRune(r)
		}
	}
	return out.String()
}

// copyNull is NULL in the text format of COPY.
const copyNull = `\N`

// appendCopyText appends a value in the text format of COPY. Unlike CSV it has no line break
// inside a value, so no value can hold the line `\.` at which psql ends the rows.
func appendCopyText(line []byte, text string) []byte {
	for i := range len(text) {
		switch b := text[i]; {
		case b == '\\':
			line = append(line, `\\`...)
		case b < ' ':
			line = fmt.Appendf(line, `\%03o`, b)
		default:
			line = append(line, b)
		}
	}
	return line
}

var arrayEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// array writes the text of an array, in which nil is NULL.
func array(values []*string) string {
	elements := make([]string, len(values))
	for k, value := range values {
		elements[k] = "NULL"
		if value != nil {
			elements[k] = `"` + arrayEscapes.Replace(*value) + `"`
		}
	}
	return "{" + strings.Join(elements, ",") + "}"
}
