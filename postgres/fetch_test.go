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
	if _, _, err := FetchCatalog(t.Context(), dsn+" password=open sesame", "people"); !errors.Is(err, ErrBadDSN) {
		t.Errorf("got %v", err)
	}
}
