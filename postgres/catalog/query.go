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
			return textConstant(pgsql.QuoteName(read(name)))
		}
		return textConstant(pgsql.QuoteName(read(schema)) + "." + pgsql.QuoteName(read(name)))
	}
	// The query tries the name both as SQL reads it and as it was typed, since a shell may have
	// removed its quotes.
	names := strings.NewReplacer(":folded", reading(pgsql.Name), ":as_typed", reading(pgsql.NameAsTyped))
	return names.Replace(query)
}

// textConstant writes text in ASCII, as the bytes of its UTF-8. It so stays one constant whatever
// the client's encoding and standard_conforming_strings. An escape such as \u00E9 would not do,
// since a database in SQL_ASCII refuses it.
func textConstant(text string) string {
	var out strings.Builder
	for _, b := range []byte(text) {
		if b < ' ' || b > '~' || b == '\'' || b == '\\' {
			fmt.Fprintf(&out, `\\%03o`, b)
		} else {
			out.WriteByte(b)
		}
	}
	return "convert_from(E'" + out.String() + "', 'UTF8')"
}
