// Package pgscript writes the scripts that give a model back to PostgreSQL through psql.
//
// A name or a value is only ever written by one of the functions in quote.go, each of which
// keeps it on one line and inside its quotes, where psql expands nothing. A script stops at
// its first error, before psql could take a row for a command, and changes all or nothing.
package pgscript

import (
	"bufio"
	"fmt"
	"hash/crc32"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/selfit-dev/selfit/internal/pgsql"
)

// Name is a table's name. Its schema may be empty.
type Name struct{ Schema, Table string }

var bareName = regexp.MustCompile(`^[\pL_][\pL\d_$]*$`)

// ParseName reads a name as SQL does, which folds what is not quoted to lower case. One that
// SQL would not read without quotes is taken as it is, since a shell may have removed them.
func ParseName(text string) Name {
	read := func(part string) string {
		if bareName.MatchString(part) {
			return pgsql.Name(part)
		}
		return pgsql.NameAsTyped(part)
	}
	schema, table := pgsql.SplitName(text)
	return Name{read(schema), read(table)}
}

// String writes the name for SQL.
func (n Name) String() string {
	if n.Schema == "" {
		return quoteName(n.Table)
	}
	return quoteName(n.Schema) + "." + quoteName(n.Table)
}

// sibling names an object in the table's schema, after the table: flights_selfit_1. A name that
// the server would cut short ends in a checksum, which keeps it apart from others.
func (n Name) sibling(parts ...string) Name {
	name := n.Table + "_" + strings.Join(parts, "_")
	if len(name) > pgsql.MaxNameLength {
		sum := fmt.Sprintf("_%08x", crc32.ChecksumIEEE([]byte(name)))
		name = strings.ToValidUTF8(name[:pgsql.MaxNameLength-len(sum)], "") + sum
	}
	return Name{n.Schema, name}
}

// checkNames refuses names that no server could hold.
func checkNames(names ...string) error {
	for _, name := range names {
		if strings.Contains(name, "\x00") || !utf8.ValidString(name) {
			return fmt.Errorf("the name %.80q is not text that PostgreSQL can hold; rename it", name)
		}
	}
	return nil
}

// script is being written. Its writer keeps the first error, so only Flush needs checking.
type script struct{ *bufio.Writer }

// begin starts a script, and sets how the server is to read it.
func begin(w io.Writer, purpose string) script {
	s := script{bufio.NewWriterSize(w, 64<<10)}
	s.line(`-- %s Written by selfit export, for psql.`, purpose)
	s.line(`\set ON_ERROR_STOP on`)
	s.line(`SET client_encoding = 'UTF8';`)
	s.line(`BEGIN;`)
	s.line(`SET LOCAL standard_conforming_strings = on;`)
	s.line(`SET LOCAL timezone = 'UTC';`)
	// To wait for a lock is to hold up every session that queues behind. The user's own limit stays.
	s.runIf(`current_setting('lock_timeout') = '0'`, `SET LOCAL lock_timeout = 5000`)
	return s
}

func (s script) line(format string, args ...any) { fmt.Fprintf(s, format+"\n", args...) }

// runIf has a statement run only if a condition holds. psql's \gexec runs the rows of a query as SQL.
func (s script) runIf(condition, statement string) {
	s.line(`SELECT %s WHERE %s \gexec`, quoteText(statement), condition)
}
