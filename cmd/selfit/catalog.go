package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/postgres"
	"github.com/selfit-dev/selfit/postgres/catalog"
)

func newCatalogCommand() *cobra.Command {
	var (
		table, dsn, output string
		printSQL           bool
	)
	cmd := &cobra.Command{
		Use:   "catalog --table T",
		Short: "Save what PostgreSQL knows about a table",
		Long: `Catalog saves a table's column types, collations, constraints, enum labels, partial
indexes, partitions, size and pg_stats. With --catalog FILE, harvest, fit and label
use these in place of guesses.

It connects as psql does, by PGHOST, PGUSER, PGDATABASE and the like, or by --dsn.
On a terminal it asks for a password, if the server wants one that these lack.
It runs one query in a read-only transaction, reads no rows and needs no superuser.
The statistics do hold some of the table's values.`,
		Example: `  selfit catalog --table flights -o catalog.json
  selfit catalog --table sales.orders --dsn postgres://me@localhost/shop -o catalog.json
  selfit catalog --table flights --print-sql | psql > catalog.json`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 { // not shown, since it may be a DSN with a password
				return usageErrorf("catalog takes only flags; name the table with --table, and the server with --dsn")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, _ []string) error {
			if table == "" {
				return usageErrorf("--table is missing; name the table to describe")
			}
			// An unset variable can do this, as in --table $NAME --dsn=….
			if passwordInDSN.MatchString(table) || passwordInDSN.MatchString(output) {
				return usageErrorf("--table or -o seems to hold a password; name the server with --dsn")
			}
			if printSQL {
				return writeText(cmd, output, []byte(catalog.Query(table)))
			}
			return runCatalog(cmd, table, dsn, output)
		},
	}
	cmd.SetFlagErrorFunc(hideFlagValues)
	flags := cmd.Flags()
	flags.StringVar(&table, "table", "", "the table's `name`, with or without its schema")
	flags.StringVar(&dsn, "dsn", "", "connect by this `URL`, or host=… dbname=… (default: the PG* variables)")
	flags.BoolVar(&printSQL, "print-sql", false,
		"do not connect, but print the query that gives the same file through psql")
	flags.StringVarP(&output, "output", "o", "-", "write to this `file`")
	completeWith(cmd, "table")
	completeWith(cmd, "dsn")
	return cmd
}

func runCatalog(cmd *cobra.Command, name, dsn, output string) error {
	if err := checkOutput(output); err != nil {
		return err
	}
	options := postgres.FetchOptions{AskPassword: passwordPrompt(cmd.ErrOrStderr())}
	table, file, err := postgres.FetchCatalogWith(cmd.Context(), dsn, name, options)
	if errors.Is(err, postgres.ErrBadDSN) {
		return usageErrorf("%w", err)
	}
	if err != nil {
		return err
	}
	if err := writeText(cmd, output, file); err != nil {
		return err
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "described %s.%s: %s, %s, %s\n", table.Schema, table.Name,
		words.Counted(len(table.Columns), "column", "columns"),
		words.Counted(len(table.Indexes), "index", "indexes"),
		words.Counted(len(table.Partitions), "partition", "partitions"))
	for _, warning := range table.Warnings() {
		warnf(cmd, "%s", warning)
	}
	return nil
}

func writeText(cmd *cobra.Command, path string, text []byte) error {
	return writeOutput(cmd, path, func(w io.Writer) error {
		_, err := w.Write(text)
		return err
	})
}

// loadCatalog reads the file of a --catalog flag. Without one it returns nil.
func loadCatalog(cmd *cobra.Command, path, encoding string) (*catalog.Table, error) {
	if path == "" {
		return nil, nil
	}
	in, name, err := openInput(cmd, path)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	warn := func(message string) { warnf(cmd, "%s", message) }
	return catalog.ReadWith(cmd.Context(), name, in, catalog.ReadOptions{Encoding: encoding, Warn: warn})
}
