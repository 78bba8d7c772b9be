package catalog

import (
	"fmt"

	"github.com/selfit-dev/selfit/internal/base/words"
)

// Warnings says what the catalog lacks or may have misread, and what to do about it.
func (t *Table) Warnings() []string {
	described := make(map[string]bool)
	for _, s := range t.Statistics {
		described[s.Column] = true
	}
	var unreadable, unanalysed []string
	for _, c := range t.Columns {
		switch {
		case described[c.Name], c.Virtual:
		case c.Unreadable:
			unreadable = append(unreadable, c.Name)
		default:
			unanalysed = append(unanalysed, c.Name)
		}
	}
	var warnings []string
	lacks := func(columns []string, why string) {
		if len(columns) > 0 {
			warnings = append(warnings, fmt.Sprintf("the catalog has no statistics for %s%s", words.SomeOf(columns), why))
		}
	}
	lacks(unreadable, ", which this role may not read; grant it SELECT on them")
	if t.RowSecurity {
		lacks(unanalysed, ", since row security hides them from this role; "+
			"connect as one that the policies do not bind, such as a role with BYPASSRLS")
	} else {
		lacks(unanalysed, "; run ANALYZE on the table")
	}
	if t.Encoding == "SQL_ASCII" {
		warnings = append(warnings, "the database's encoding is SQL_ASCII, which does not say what bytes beyond ASCII mean; "+
			"they are read as UTF-8 where they can be, and otherwise as Latin-1")
	}
	return warnings
}
