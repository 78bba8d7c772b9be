package catalog

import (
	_ "embed"
	"fmt"
	"strings"

	"github.com/selfit-dev/selfit/internal/pgsql"
)

//go:embed query.sql
var query string

// Query returns one COPY … TO STDOUT statement whose output is the catalog file
// of a table, named as in SQL. It reads none of the table's rows, changes nothing
// and needs no privilege beyond the use of the table's schema.
func Query(table string) string {
	schema, name := pgsql.SplitName(table)
	reading := func(read func(string) string) string {
		if schema == "" {
			return stringLiteral(pgsql.QuoteName(read(name)))
		}
		return stringLiteral(pgsql.QuoteName(read(schema)) + "." + pgsql.QuoteName(read(name)))
	}
	// The query tries the name both as SQL reads it and as it was typed, since a shell may have
	// removed its quotes.
	names := strings.NewReplacer(":folded", reading(pgsql.Name), ":as_typed", reading(pgsql.NameAsTyped))
	return names.Replace(query)
}

// stringLiteral writes text in ASCII, so that it stays one constant whatever the
// client's encoding and standard_conforming_strings.
func stringLiteral(text string) string {
	var out strings.Builder
	for _, r := range text {
		if r < ' ' || r > '~' || r == '\'' || r == '\\' {
			fmt.Fprintf(&out, `\U%08X`, r)
		} else {
			out.WriteRune(r)
		}
	}
	return "E'" + out.String() + "'"
}
