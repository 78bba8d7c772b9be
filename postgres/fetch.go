package postgres

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/selfit-dev/selfit/postgres/catalog"
	"github.com/selfit-dev/selfit/postgres/internal/connect"
)

// ErrBadDSN is in the error that [FetchCatalog] returns for a DSN that it cannot read or obey.
var ErrBadDSN = errors.New("cannot read --dsn, or a variable or file that completes it")

// FetchOptions steers [FetchCatalogWith].
type FetchOptions struct {
	// AskPassword, if it is not nil, is called if the server wants a password, and neither the DSN,
	// PGPASSWORD nor the password file has one.
	AskPassword func(ctx context.Context, user string) (string, error)
}

// FetchCatalog asks a server what it knows about the table of the given name, which is written
// as in SQL. It also returns the text of the catalog's file, which [catalog.Read] reads back.
//
// The DSN is a URL, or of the form "host=… dbname=…". What it leaves out comes from PGHOST,
// PGUSER and the like, as for psql. FetchCatalog runs one query in a read-only transaction,
// reads no rows and needs no superuser. Its errors never show a password.
func FetchCatalog(ctx context.Context, dsn, name string) (table *catalog.Table, file []byte, err error) {
	return FetchCatalogWith(ctx, dsn, name, FetchOptions{})
}

// FetchCatalogWith is [FetchCatalog] with options.
func FetchCatalogWith(
	ctx context.Context, dsn, name string, options FetchOptions,
) (table *catalog.Table, file []byte, err error) {
	server, err := connect.Parse(dsn)
	switch {
	case err != nil && dsn == "":
		return nil, nil, fmt.Errorf("cannot connect by the PG* variables: %w", err)
	case err != nil:
		return nil, nil, fmt.Errorf("%w: %w", ErrBadDSN, err)
	}
	conn, err := server.Connect(ctx, options.AskPassword)
	if err != nil {
		return nil, nil, fmt.Errorf("%w; check --dsn or the PG* variables, or use --print-sql", err)
	}
	defer conn.Close(ctx) // which also ends the transaction

	var text bytes.Buffer
	err = conn.Exec(ctx, "BEGIN READ ONLY").Close()
	if err == nil {
		_, err = conn.CopyTo(ctx, &text, catalog.Query(name))
	}
	if err != nil {
		return nil, nil, explainFailure(name, err)
	}
	table, err = catalog.Read(ctx, "--table", bytes.NewReader(text.Bytes()))
	if err != nil {
		return nil, nil, err
	}
	return table, text.Bytes(), nil
}

const checkName = "check the database, and write --table SCHEMA.TABLE if the schema is not on the search path"

// cures has what to do about some of the server's errors, by their codes.
var cures = map[string]string{
	"42P01": checkName, // no such table
	"3F000": checkName, // no such schema
	"55P03": "another session has locked the table, as ALTER TABLE and VACUUM FULL do; " +
		"try again later, or wait longer with PGOPTIONS='-c lock_timeout=1min'",
	"22P05": "check the table's name; if that character is in a value, correct it and run ANALYZE, " +
		"or connect as a role that may not read its column",
}

func explainFailure(table string, err error) error {
	if fault, ok := errors.AsType[*pgconn.PgError](err); ok && cures[fault.Code] != "" {
		return fmt.Errorf("%s; %s", fault.Message, cures[fault.Code])
	}
	return fmt.Errorf("cannot read the catalog of %s: %w", table, err)
}
