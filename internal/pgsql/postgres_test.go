package pgsql_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/internal/testaid/pgtest"
)

func TestTablesAgreeWithTheServer(t *testing.T) {
	conn := pgtest.Start(t).Connect(t)
	pgtest.Execute(t, conn, "CREATE EXTENSION citext; CREATE EXTENSION fuzzystrmatch; CREATE EXTENSION pg_trgm; CREATE EXTENSION unaccent")
	for _, known := range pgsql.Types {
		checkType(t, conn, known)
	}
	for f := range pgsql.Functions() {
		checkFunction(t, conn, f)
	}
}

func checkType(t *testing.T, conn *pgx.Conn, known pgsql.Type) {
	var builtIn, collatable, isNumber, declared bool
	err := conn.QueryRow(t.Context(), `
		SELECT typnamespace = 'pg_catalog'::regnamespace, typcollation <> 0, typcategory = 'N', $2 = '' OR to_regtype(nullif($2, '')) = oid
		FROM pg_type WHERE typname = $1`, known.Name, known.Declared).Scan(&builtIn, &collatable, &isNumber, &declared)
	if err != nil || builtIn != known.IsBuiltIn() || !declared || known.Modelled && (collatable != known.Collatable || isNumber != known.IsNumber()) {
		t.Errorf("%+v: built in %t, collatable %t, number %t, declared so %t, %v", known, builtIn, collatable, isNumber, declared, err)
	}
	name := pgsql.QuoteName(known.Name)
	if _, err := conn.Exec(t.Context(), "SELECT NULL::"+name+" ORDER BY 1"); (err != nil) != known.Unordered {
		t.Errorf("%+v: sorting gives %v", known, err)
	}
	if known.Example != "" {
		pgtest.Execute(t, conn, fmt.Sprintf("SELECT $$%s$$::%s, $$%s$$::%[2]s", fmt.Sprintf(known.Example, 1), name, fmt.Sprintf(known.Example, known.Examples)))
	}
}

// checkFunction compares a row with all of the server's functions of that name.
func checkFunction(t *testing.T, conn *pgx.Conn, f pgsql.Function) {
	var count int
	var builtIn, aggregate, window, set, volatile, stable bool
	err := conn.QueryRow(t.Context(), `
		SELECT count(*), count(*) FILTER (WHERE pronamespace = 'pg_catalog'::regnamespace) > 0,
			count(*) FILTER (WHERE prokind = 'a') > 0, count(*) FILTER (WHERE prokind = 'w') > 0, count(*) FILTER (WHERE proretset) > 0,
			count(*) FILTER (WHERE provolatile = 'v') > 0, count(*) FILTER (WHERE provolatile = 's') > 0
		FROM pg_proc WHERE proname = $1`, f.Name).Scan(&count, &builtIn, &aggregate, &window, &set, &volatile, &stable)
	if err != nil {
		t.Fatal(err)
	}
	if count == 0 {
		fromVersion16 := f.Name == "any_value" || f.Name == "date_add" || f.Name == "date_subtract"
		if !fromVersion16 && !strings.HasPrefix(f.Name, "st_") && f.Origin != pgsql.OtherDialect {
			t.Errorf("the server has no function %s", f.Name)
		}
		return
	}
	// length(bytea, name) is stable only because it looks up an encoding by its name.
	explained := f.Setting != pgsql.NoSetting || f.UsesZone || f.MakesZoned || f.Name == "length"
	agrees := map[pgsql.Input]bool{
		pgsql.OneRow:    !aggregate && !window && !set && !volatile && stable == explained,
		pgsql.Aggregate: aggregate,
		pgsql.Window:    window,
		pgsql.RowToSet:  set,
		pgsql.Anything:  volatile || stable,
	}
	if !agrees[f.Input] || builtIn != (f.Origin == pgsql.BuiltIn) {
		t.Errorf("%+v: built in %t, aggregate %t, window %t, set %t, volatile %t, stable %t", f, builtIn, aggregate, window, set, volatile, stable)
	}
}
