package postgres

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/selfit-dev/selfit/postgres/catalog"
)

// ErrBadDSN is what [FetchCatalog] returns for a DSN that it cannot read. It does not show the
// DSN, since nobody can say which part of a malformed one is the password.
var ErrBadDSN = errors.New("cannot read --dsn, or a file that it names; " +
	"write postgres://USER@HOST:PORT/DATABASE with special characters percent-encoded, or host=HOST dbname=DATABASE")

// connectTimeout applies where the DSN sets none, so that a host that drops packets is reported.
const connectTimeout = 30 * time.Second

// FetchCatalog asks a server what it knows about the table of the given name, which is written
// as in SQL. It also returns the text of the catalog's file, which [catalog.Read] reads back.
//
// The DSN is a URL, or of the form "host=… dbname=…". What it leaves out comes from PGHOST,
// PGUSER and the like, as for psql. FetchCatalog runs one query in a read-only transaction,
// reads no rows and needs no superuser.
func FetchCatalog(ctx context.Context, dsn, name string) (table *catalog.Table, file []byte, err error) {
	config, err := parseDSN(dsn)
	if err != nil {
		return nil, nil, err
	}
	file, err = queryCatalog(ctx, config, name)
	if err != nil {
		return nil, nil, err
	}
	table, err = catalog.Read(ctx, "--table", bytes.NewReader(file))
	if err != nil {
		return nil, nil, err
	}
	return table, file, nil
}

func parseDSN(dsn string) (*pgconn.Config, error) {
	config, err := pgconn.ParseConfig(dsn)
	if err != nil && dsn == "" {
		return nil, fmt.Errorf("the PG* variables are wrong: %w", err)
	}
	if err != nil || spillsPassword(dsn) {
		return nil, ErrBadDSN
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = connectTimeout
	}
	return config, nil
}

// spillsPassword reports whether a URL's password may have a character that was not
// percent-encoded, as in postgres://me:open@sesame@host. The rest of the password would be
// taken for the host or the database, and a failure to connect would print it.
func spillsPassword(dsn string) bool {
	_, rest, isURL := strings.Cut(dsn, "://")
	at := strings.LastIndex(rest, "@")
	return isURL && at >= 0 && strings.ContainsAny(rest[:at], "@/?#")
}

func queryCatalog(ctx context.Context, config *pgconn.Config, table string) ([]byte, error) {
	conn, err := pgconn.ConnectConfig(ctx, config)
	if err != nil {
		return nil, fmt.Errorf("%w; check --dsn or the PG* variables, or use --print-sql", oneLine{err})
	}
	defer conn.Close(ctx) // which also ends the transaction

	var file bytes.Buffer
	err = conn.Exec(ctx, "BEGIN READ ONLY").Close()
	if err == nil {
		_, err = conn.CopyTo(ctx, &file, catalog.Query(table))
	}
	const undefinedTable, undefinedSchema = "42P01", "3F000"
	fault, fromServer := errors.AsType[*pgconn.PgError](err)
	if fromServer && (fault.Code == undefinedTable || fault.Code == undefinedSchema) {
		const cure = "check the database, and write --table SCHEMA.TABLE if the schema is not on the search path"
		return nil, fmt.Errorf("%s; %s", fault.Message, cure)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read the catalog of %s: %w", table, err)
	}
	return file.Bytes(), nil
}

// oneLine joins the lines of an error. A failure to connect has one for each address that was tried.
type oneLine struct{ error }

func (e oneLine) Error() string { return strings.Join(strings.Fields(e.error.Error()), " ") }
func (e oneLine) Unwrap() error { return e.error }
