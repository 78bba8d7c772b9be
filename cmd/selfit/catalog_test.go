package main

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/selfit-dev/selfit/internal/testaid/pgtest"
)

// TestScriptsWithAServer gives its scripts a server of their own, through the PG*
// variables. The user reader has a password, and may only read the table people.
func TestScriptsWithAServer(t *testing.T) {
	cluster := pgtest.Start(t)
	pgtest.Execute(t, cluster.Connect(t), `
		CREATE TABLE people AS SELECT i AS id, i % 80 AS age, i % 4 = 0 AS member FROM generate_series(1, 1000) i;
		CREATE INDEX members ON people (age) WHERE member;
		CREATE VIEW adults AS SELECT * FROM people WHERE age >= 18;
		ANALYZE;
		CREATE ROLE reader LOGIN PASSWORD 'hunter2';
		GRANT SELECT ON people TO reader`)
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/postgres",
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, "PGHOST="+cluster.Dir, "PGPORT=5432", "PGUSER=reader", "PGDATABASE=postgres", "PGPASSWORD=hunter2")
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"fails": scriptFails},
	})
}
