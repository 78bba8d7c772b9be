// Package generate draws random PostgreSQL schemas and queries, for tests that
// compare selfit with a server. One seed gives the same ones.
package generate

import (
	"math/rand/v2"
	"strings"

	"github.com/selfit-dev/selfit/internal/pgsql"
)

// Database is a random table with what surrounds it, and a source of queries on it.
type Database struct {
	// Table is the table's name, in quotes. It is in the schema public.
	Table string
	// Setup makes it all, in place of any earlier database.
	Setup string
	// HasNamesake says that another schema has a table of the same name.
	HasNamesake bool

	random  *rand.Rand
	columns []column
	// indexed are the columns that have an index, and predicates the conditions of
	// the partial ones.
	indexed    []column
	predicates []string
	// parts are the table's partitions or children.
	parts []string
}

type column struct {
	name string // in quotes
	*dataType
	nullable bool
}

func pick[T any](d *Database, choices ...T) T { return choices[d.random.IntN(len(choices))] }

func (d *Database) oneIn(n int) bool { return d.random.IntN(n) == 0 }

func quote(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

func quoteAll(names ...string) []string {
	for i, name := range names {
		names[i] = pgsql.QuoteName(name)
	}
	return names
}
