package pgscript

import (
	"context"
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/sqlc-dev/oliphant/parser"

	"github.com/selfit-dev/selfit/postgres/internal/twin"
)

// The forms of type and index that are written as they are. They have no character that means
// anything to psql. Any other goes to the server inside a constant.
var (
	plainType  = regexp.MustCompile(`^(?:"char"|"bit"|[a-z][a-z0-9_ ]*)(?:\(\d+(?:,-?\d+)?\)[a-z ]*)?(?:\[\])*$`)
	plainIndex = regexp.MustCompile(`^USING btree \(\w+(?: DESC)?(?:, \w+(?: DESC)?)*\)(?: INCLUDE \([\w, ]+\))?$`)
)

// Table writes the script that creates and fills a twin. The indexes keep their names only if
// asked, since those are taken where the real table is.
func Table(ctx context.Context, w io.Writer, name Name, table *twin.Table, keepIndexNames bool) error {
	if err := checkTable(name, table); err != nil {
		return err
	}
	s := begin(w, "Creates a table of synthetic rows, unless its name is taken.")
	// CREATE TABLE looks in one schema. A new table there could hide the real one in another, or
	// be hidden by one that COPY would then fill.
	refusal := raise("EXCEPTION", name.String()+" already exists; give --table another name or schema")
	s.runIf(fmt.Sprintf("to_regclass(%s) IS NOT NULL", identity(name)), refusal)
	s.createSchema(name.Schema)
	s.createTable(name, table.Columns)
	if err := s.copyRows(ctx, name, table); err != nil {
		return err
	}
	s.createIndexes(name, table.Indexes, keepIndexNames)
	s.line("ANALYZE %s;", name)
	s.line("COMMIT;")
	s.line("-- The planner considers index-only scans once the pages are marked as visible.")
	s.line("VACUUM %s;", name)
	return s.Flush()
}

func (s script) copyRows(ctx context.Context, name Name, table *twin.Table) error {
	s.line("COPY %s FROM stdin;", name)
	var line []byte
	err := table.Draw(ctx, func(row []twin.Value) error {
		line = line[:0]
		for _, value := range row {
			if value.Null {
				line = append(line, copyNull...)
			}
			line = append(appendCopyText(line, value.Text), '\t')
		}
		line[len(line)-1] = '\n'
		_, err := s.Write(line)
		return err
	})
	if err != nil {
		return err
	}
	s.line(`\.`)
	return nil
}

// checkTable refuses names and SQL that a damaged or hostile catalog may hold.
func checkTable(name Name, table *twin.Table) error {
	names := []string{name.Schema, name.Table}
	for _, c := range table.Columns {
		names = append(names, c.Name, c.Collation, c.Declared)
		names = append(names, c.Enum...)
		isType := c.Declared == "" || plainType.MatchString(c.Declared) ||
			c.Custom && isOneStatement("SELECT NULL::"+c.Declared)
		if !isType {
			return fmt.Errorf("the catalog is damaged: %.80q is not a type; make it with selfit catalog", c.Declared)
		}
	}
	for _, index := range table.Indexes {
		names = append(names, index.Name, index.Definition)
		names = append(names, index.Primary...)
		if !isOneStatement("CREATE INDEX ON t " + index.Definition) {
			return fmt.Errorf("the catalog is damaged: %.80q does not define an index; make it with selfit catalog",
				index.Definition)
		}
	}
	return checkNames(names...)
}

// isOneStatement keeps SQL from a file from bringing further statements with it.
func isOneStatement(sql string) bool {
	const longest = 1 << 16 // which bounds the parser's recursion
	if len(sql) > longest {
		return false
	}
	tree, err := parser.ParseToTree(sql)
	return err == nil && len(tree.GetStmts()) == 1 && tree.GetStmts()[0].GetStmtLen() == 0 // so no semicolon either
}

func (s script) createSchema(schema string) {
	if schema != "" {
		// IF NOT EXISTS would need the privilege to create one, even if it does.
		s.runIf(fmt.Sprintf("to_regnamespace(%s) IS NULL", identity(Name{Table: schema})), "CREATE SCHEMA "+quoteName(schema))
	}
}

// createTable declares a column as text if the database may lack its type. It then changes the
// type, while the table is still empty, if the database turns out to have it.
func (s script) createTable(name Name, columns []twin.Column) {
	s.line("CREATE TABLE %s (", name)
	for k, c := range columns {
		declared := c.Declared
		if c.Custom || declared == "" {
			declared = "text"
		}
		if c.NotNull {
			declared += " NOT NULL"
		}
		if k < len(columns)-1 {
			declared += ","
		}
		s.line("  %s %s", quoteName(c.Name), declared)
	}
	s.line(");")
	for _, c := range columns {
		if len(c.Enum) > 0 {
			s.setEnum(name, c)
		} else {
			s.setTypeAndCollation(name, c)
		}
	}
}

func alterType(table Name, column, declared string) string {
	return fmt.Sprintf("ALTER TABLE %s ALTER %s TYPE %s", table, quoteName(column), declared)
}

// setEnum gives a column its enum, and creates that if the database lacks it.
func (s script) setEnum(table Name, c twin.Column) {
	enum := table.sibling(c.Name)
	if c.Declared != "" {
		enum = ParseName(c.Declared)
		s.createSchema(enum.Schema)
	}
	create := fmt.Sprintf("CREATE TYPE %s AS ENUM (%s)", enum, joinQuoted(c.Enum, quoteText))
	s.runIf(fmt.Sprintf("to_regtype(%s) IS NULL", identity(enum)), create)
	s.line("%s USING NULL;", alterType(table, c.Name, enum.String()))
}

// setTypeAndCollation gives a column its custom type and its collation, or warns if the database lacks them.
func (s script) setTypeAndCollation(table Name, c twin.Column) {
	alter := alterType(table, c.Name, c.Declared)
	hasType := "true"
	if c.Custom {
		hasType = fmt.Sprintf("to_regtype(%s) IS NOT NULL", quoteText(c.Declared))
		warning := fmt.Sprintf("this database has no type %s, so the column %s is text", c.Declared, quoteName(c.Name))
		s.runIf(hasType, alter+" USING NULL")
		s.runIf("NOT "+hasType, raise("WARNING", warning))
	}
	if c.Collation != "" {
		hasCollation := fmt.Sprintf("to_regcollation(%s) IS NOT NULL", identity(Name{Table: c.Collation}))
		warning := fmt.Sprintf("this database has no collation %s, so the column %s has the default",
			quoteName(c.Collation), quoteName(c.Name))
		s.runIf(hasType+" AND "+hasCollation, alter+" COLLATE "+quoteName(c.Collation))
		s.runIf("NOT "+hasCollation, raise("WARNING", warning))
	}
}

// raise returns a statement that reports a message, as a WARNING or an EXCEPTION.
func raise(level, message string) string {
	return "DO " + quoteText("BEGIN RAISE "+level+" '%', "+quoteText(message)+"; END")
}

func (s script) createIndexes(table Name, indexes []twin.Index, keepNames bool) {
	// CLUSTER rebuilds every index, so the one that orders the rows comes first.
	indexes = slices.Clone(indexes)
	if k := slices.IndexFunc(indexes, func(index twin.Index) bool { return index.Clustered }); k > 0 {
		indexes[0], indexes[k] = indexes[k], indexes[0]
	}
	for _, index := range indexes {
		if !keepNames {
			index.Name = ""
		}
		s.createIndex(table, index)
		if index.Clustered {
			// The server may have chosen the index's name, so the script looks it up.
			s.line(`SELECT format('CLUSTER %%s USING %%I', indrelid::regclass, relname) `+
				`FROM pg_index JOIN pg_class ON oid = indexrelid WHERE indrelid = %s::regclass \gexec`, identity(table))
		}
	}
}

func (s script) createIndex(table Name, index twin.Index) {
	var name, constraint string
	if index.Name != "" {
		name = quoteName(index.Name) + " "
		constraint = "CONSTRAINT " + name
	}
	kind := "INDEX"
	if index.Unique {
		kind = "UNIQUE INDEX"
	}
	statement := fmt.Sprintf("CREATE %s %sON %s %s", kind, name, table, index.Definition)
	switch {
	case len(index.Primary) > 0:
		s.line("ALTER TABLE %s ADD %sPRIMARY KEY (%s);", table, constraint, quoteNames(index.Primary))
	case plainIndex.MatchString(index.Definition):
		s.line("%s;", statement)
	default:
		// It may need a function or an extension that is not here, or fail on a made-up value.
		const attempt = "BEGIN EXECUTE %s; " +
			"EXCEPTION WHEN data_exception OR syntax_error_or_access_rule_violation OR invalid_schema_name THEN " +
			"RAISE WARNING 'an index is left out (%%): %%', SQLERRM, %s; END"
		s.line("DO %s;", quoteText(fmt.Sprintf(attempt, quoteText(statement), quoteText(index.Definition))))
	}
}
