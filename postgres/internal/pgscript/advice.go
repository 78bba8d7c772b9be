package pgscript

import (
	_ "embed"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/postgres/internal/mcv"
)

//go:embed partitions.sql
var copyToPartitions string

// Advice has ANALYZE gather statistics on some groups of columns.
type Advice struct {
	Table Name
	Lists []mcv.List
	// Items is the statistics target, or 0 for the server's default.
	Items int
	// Doubtful reports whether the server may refuse a column, as it does one of json.
	Doubtful func(column string) bool
	// Childless says that the table is known to have no partitions or children.
	Childless bool
}

// Write writes the script.
func (a Advice) Write(w io.Writer) error {
	if err := checkLists(a.Table, a.Lists); err != nil {
		return err
	}
	s := begin(w, "Has ANALYZE study the columns that depend on each other, the most helpful first.")
	var names []*string
	// create returns the statements for one group.
	create := func(columns []string) []string {
		name := a.Table.sibling(append(slices.Clone(columns), "stat")...)
		names = append(names, &name.Table)
		statements := []string{
			fmt.Sprintf("CREATE STATISTICS IF NOT EXISTS %s ON %s FROM %s;", name, quoteNames(columns), a.Table),
		}
		if a.Items > 0 {
			statements = append(statements, fmt.Sprintf("ALTER STATISTICS %s SET STATISTICS %d;", name, a.Items))
		}
		return statements
	}
	for _, list := range a.Lists {
		s.line("-- These columns share %.2f bits.", list.Dependence)
		sure := slices.DeleteFunc(slices.Clone(list.Columns), a.Doubtful)
		if len(sure) == len(list.Columns) {
			s.line("%s", strings.Join(create(list.Columns), "\n"))
			continue
		}
		// If the server refuses the group, the rest of its columns make one.
		attempt := "BEGIN " + strings.Join(create(list.Columns), " ") +
			" EXCEPTION WHEN feature_not_supported THEN RAISE WARNING 'a group is left out: %', SQLERRM; "
		if len(sure) >= 2 {
			attempt += strings.Join(create(sure), " ")
		}
		s.line("DO %s;", quoteText(attempt+" END"))
	}
	if len(a.Lists) > 0 && !a.Childless {
		s.line("SET LOCAL selfit.parent = %s;", identity(a.Table))
		s.line("SET LOCAL selfit.advised = %s;", quoteText(array(names)))
		s.line("%s", strings.TrimSpace(copyToPartitions))
	}
	if len(a.Lists) > 0 {
		s.line("ANALYZE %s;", a.Table)
	}
	s.line("COMMIT;")
	return s.Flush()
}
