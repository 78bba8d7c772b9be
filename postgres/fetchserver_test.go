package postgres_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/postgres"
	"github.com/selfit-dev/selfit/postgres/catalog"
	"github.com/selfit-dev/selfit/postgres/harvest"
)

func hiddenStatistics(d database) {
	d.execute("CREATE ROLE reader LOGIN; CREATE TABLE t (k int, s int); INSERT INTO t VALUES (1, 1), (1, 1); GRANT SELECT ON t TO reader")
	for _, c := range [][2]string{
		{"", `for "k", "s"; run ANALYZE`},
		{"ANALYZE t", ""},
		{"REVOKE SELECT ON t FROM reader; GRANT SELECT (k) ON t TO reader", `for "s", which this role may not read`},
		{"GRANT SELECT ON t TO reader; ALTER TABLE t ENABLE ROW LEVEL SECURITY", `for "k", "s", since row security`},
	} {
		d.execute("%s", c[0])
		table, _, err := postgres.FetchCatalog(d.Context(), d.dsn()+" user=reader", "t")
		if err != nil {
			d.Fatal(err)
		}
		if got := strings.Join(table.Warnings(), "\n"); !strings.Contains(got, c[1]) || strings.Contains(got, "\n") || (got == "") != (c[1] == "") {
			d.Errorf("after %q, got the warnings %q", c[0], got)
		}
	}
}

func lockedTable(d database) {
	d.execute("CREATE TABLE t (k int CHECK (k > 0)); CREATE INDEX ON t (k) WHERE k > 5")
	// The query leaves its limit set until its transaction ends.
	d.execute("BEGIN")
	if _, err := d.conn.PgConn().CopyTo(d.Context(), new(bytes.Buffer), catalog.Query("t")); err != nil {
		d.Fatal(err)
	}
	if got := d.text("current_setting('lock_timeout')"); got != "5s" {
		d.Errorf("the query waits %s for a lock", got)
	}
	d.execute("LOCK t")
	_, _, err := postgres.FetchCatalog(d.Context(), d.dsn()+" options='-c lock_timeout=20ms'", "t")
	if err == nil || !strings.Contains(err.Error(), "another session has locked the table") {
		d.Errorf("got %v", err)
	}
}

// harvestFrom returns the conditions of a plan, and the assumptions about them.
func harvestFrom(d database, plan []byte, options harvest.Options) (where, assumptions string) {
	d.Helper()
	h := postgres.NewHarvester(postgres.HarvestOptions{Options: options})
	if err := h.Read(d.Context(), "plan", bytes.NewReader(plan)); err != nil {
		d.Fatal(err)
	}
	result, err := h.Result(d.Context())
	if err != nil {
		return "", err.Error()
	}
	return result.Queries[0].Where, strings.Join(result.Assumptions, "\n")
}

// serverEncodings harvests, in each encoding that a database can have, a plan with all its letters.
func serverEncodings(d database) {
	d.execute(`CREATE TABLE t (c text); INSERT INTO t VALUES ('');
		CREATE FUNCTION letter(bytes bytea, encoding name) RETURNS text LANGUAGE plpgsql AS $$
		BEGIN RETURN convert_from(bytes, encoding); EXCEPTION WHEN data_exception THEN RETURN NULL; END $$`)
	table := d.catalog("t")
	// The names up to KOI8U are those of servers.
	names := d.text("SELECT string_agg(pg_encoding_to_char(i), ' ') FROM generate_series(0, pg_char_to_encoding('KOI8U')) i")
	for _, name := range strings.Fields(names) {
		if slices.Contains([]string{"UTF8", "SQL_ASCII", "MULE_INTERNAL"}, name) {
			continue
		}
		// In the encodings of two bytes, these are a row of common characters.
		first := ""
		if strings.HasPrefix(name, "EUC") {
			first = "c5"
		}
		letters := d.text(`SELECT string_agg(letter(decode('%s' || to_hex(i), 'hex'), '%s'), '') FROM generate_series(161, 254) i`, first, name)
		var plan []byte
		explained := fmt.Sprintf(`{"Plan": {"Node Type": "Seq Scan", "Relation Name": "t", "Alias": "t", "Actual Rows": 0, "Actual Loops": 1,
			"Filter": "(c = '%s'::text)", "Rows Removed by Filter": 1}}`, letters)
		if err := d.conn.QueryRow(d.Context(), "SELECT convert_to($1, $2)", "["+explained+"]", name).Scan(&plan); err != nil {
			d.Fatal(err)
		}
		table.Encoding = name
		want := "(c = '" + letters + "'::text)"
		got, assumptions := harvestFrom(d, plan, harvest.Options{Catalog: table})
		if name == "EUC_TW" || name == "EUC_JIS_2004" {
			if got != "" || !strings.Contains(assumptions, "unknown encoding") {
				d.Errorf("%s: got %s, %s", name, got, assumptions)
			}
			continue
		}
		named, _ := harvestFrom(d, plan, harvest.Options{Catalog: table, Encoding: name})
		converted, _ := harvestFrom(d, []byte("["+explained+"]"), harvest.Options{Catalog: table})
		if got != want || named != want || converted != want || strings.Contains(assumptions, "encoding") {
			d.Errorf("%s: got\n%s\n%s\n%s, want\n%s\n%s", name, got, named, converted, want, assumptions)
		}
	}

	// The catalog knows its database's encoding, and a guess or a contradiction gets a warning.
	d = d.create("polish", "LATIN2")
	d.execute(`CREATE TABLE "łódź" (c text); INSERT INTO "łódź" VALUES ('PÓŁ'), ('PÓŁ'); ANALYZE "łódź"`)
	table = d.catalog("łódź")
	if table.Encoding != "LATIN2" || table.Statistics[0].MostCommonVals != "{PÓŁ}" {
		d.Errorf("got %+v", table)
	}
	table.Name = "t"
	for _, c := range []struct {
		text          string
		options       harvest.Options
		want, warning string
	}{
		{"P\xD3\xA3", harvest.Options{Catalog: table}, "PÓŁ", ""}, // which is also valid UTF-8
		{"PÓŁ", harvest.Options{Catalog: table}, "PÓŁ", "is read as UTF-8"},
		{"\xA3\xF3d\xBC", harvest.Options{Catalog: table, Encoding: "WIN1250"}, "ŁódĽ", "the database's encoding is LATIN2"},
		{"\xA3\xF3d\xBC", harvest.Options{Table: "t"}, "£ód¼", "read as Windows-1252; --encoding"},
	} {
		plan := "Seq Scan on t  (cost=0.00..1.00 rows=1 width=4) (actual rows=2 loops=1)\n  Filter: (c = '" + c.text + "'::text)\nExecution Time: 0.1 ms\n"
		got, assumptions := harvestFrom(d, []byte(plan), c.options)
		if got != "(c = '"+c.want+"'::text)" || !strings.Contains(assumptions, c.warning) || c.warning == "" && strings.Contains(assumptions, "encoding") {
			d.Errorf("%q: got %s, %s", c.text, got, assumptions)
		}
	}
}

func sqlASCII(d database) {
	d = d.create("bytes", "SQL_ASCII")
	d.execute(`CREATE TABLE café (c text); INSERT INTO café SELECT E'\351 \303\251 \342\202\254 \355\240\200' FROM generate_series(1, 2); ANALYZE café`)
	table := d.catalog("café")
	if table.Name != "café" || table.Statistics[0].MostCommonVals != "{\"é é € í\u00a0\u0080\"}" || !strings.Contains(table.Warnings()[0], "Latin-1") {
		d.Errorf("got %+v", table)
	}
}
