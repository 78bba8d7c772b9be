package postgres

import (
	"bytes"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/internal/testaid/pgtest"
	"github.com/selfit-dev/selfit/postgres/catalog"
)

func TestMalformedDSNIsRefused(t *testing.T) {
	for dsn, bad := range map[string]bool{
		"password=open sesame":                        true,
		"postgres://me:open@sesame@db.invalid/shop":   true,
		"postgres://me:12/sesame@db.invalid/shop":     true,
		"postgres://me:open%40sesame@db.invalid/shop": false,
		"host=db.invalid password=open@/sesame":       false,
	} {
		if _, err := parseDSN(dsn); errors.Is(err, ErrBadDSN) != bad {
			t.Errorf("%s: got %v", dsn, err)
		}
	}
}

func TestFetchCatalog(t *testing.T) {
	cluster := pgtest.Start(t)
	pgtest.Execute(t, cluster.Connect(t), `CREATE TABLE people (age smallint NOT NULL CHECK (age >= 18))`)
	dsn := cluster.DSN()

	table, file, err := FetchCatalog(t.Context(), dsn, "people")
	if err != nil {
		t.Fatal(err)
	}
	if age := ConstrainedColumns(t.Context(), table)[0]; age.Domain.Min != 18 || age.Domain.Max != 32767 || age.Nullable {
		t.Errorf("got %+v", age)
	}
	if again, err := catalog.Read(t.Context(), "file", bytes.NewReader(file)); err != nil || !reflect.DeepEqual(again, table) {
		t.Errorf("the file gives %+v, %v", again, err)
	}
	if _, _, err := FetchCatalog(t.Context(), dsn, "absent"); err == nil || !strings.Contains(err.Error(), "search path") {
		t.Errorf("got %v", err)
	}
}
