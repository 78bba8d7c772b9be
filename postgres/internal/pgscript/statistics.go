package pgscript

import (
	_ "embed"
	"io"
	"strconv"
	"strings"

	"github.com/selfit-dev/selfit/postgres/internal/mcv"
)

var (
	//go:embed require19.sql
	require19 string
	//go:embed install.sql
	install string
)

// Statistics writes the script that installs lists as a table's statistics, in place of those
// that an earlier one installed. ANALYZE leaves them alone only if they are pinned.
func Statistics(w io.Writer, table Name, lists []mcv.List, pinned bool) error {
	if err := checkLists(table, lists); err != nil {
		return err
	}
	s := begin(w, "Installs a model as a table's multi-column statistics, on PostgreSQL 19 or later.")
	nameOf := func(k int) Name { return table.sibling("selfit", strconv.Itoa(k+1)) }
	names := make([]string, len(lists))
	for k := range lists {
		names[k] = nameOf(k).String()
	}
	if pinned {
		s.line("-- They are pinned: ANALYZE does not erase them, however much the table changes.")
	} else {
		s.line("-- ANALYZE erases them, also when autovacuum runs it. Run this script again to put them back.")
	}
	if len(lists) > 0 {
		s.line("-- To remove them: DROP STATISTICS %s;", strings.Join(names, ", "))
	}
	s.line("%s", require19)

	// The lists go into temporary tables as data, which install.sql then reads.
	s.line("CREATE TEMPORARY TABLE selfit_target ON COMMIT DROP AS SELECT %s::text AS name, %t AS pinned;",
		identity(table), pinned)
	s.line("CREATE TEMPORARY TABLE selfit_lists (list integer, name text, columns text[]) ON COMMIT DROP;")
	for k, list := range lists {
		s.line("INSERT INTO pg_temp.selfit_lists VALUES (%d, %s, ARRAY[%s]);",
			k+1, quoteText(nameOf(k).Table), joinQuoted(list.Columns, quoteText))
	}
	s.line("CREATE TEMPORARY TABLE selfit_items (list integer, frequency float8, base float8, value text[]) " +
		"ON COMMIT DROP;")
	s.line("COPY pg_temp.selfit_items FROM stdin;")
	const digits = 5 // of a share, which is more than the model knows
	var line []byte
	for k, list := range lists {
		for _, item := range list.Items {
			line = append(strconv.AppendInt(line[:0], int64(k+1), 10), '\t')
			line = append(strconv.AppendFloat(line, item.Frequency, 'g', digits, 64), '\t')
			line = append(strconv.AppendFloat(line, item.Base, 'g', digits, 64), '\t')
			s.line("%s", appendCopyText(line, array(item.Values)))
		}
	}
	s.line(`\.`)
	s.line("%s", install)
	s.line("COMMIT;")
	return s.Flush()
}

func checkLists(table Name, lists []mcv.List) error {
	names := []string{table.Schema, table.Table}
	for _, list := range lists {
		names = append(names, list.Columns...)
	}
	return checkNames(names...)
}
