package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/internal/pgsql"
	"github.com/selfit-dev/selfit/internal/testaid/pgtest"
	"github.com/selfit-dev/selfit/internal/testaid/pgtest/generate"
)

const ordersTable = `
CREATE TYPE stage AS ENUM ('new', 'open', 'held', 'shut');
CREATE DOMAIN money6 AS numeric(6, 2);
CREATE TYPE pair AS (a int, b text);
CREATE EXTENSION citext;
CREATE TABLE orders (
	id integer PRIMARY KEY, shop smallint NOT NULL, line smallint NOT NULL, org uuid NOT NULL, token uuid UNIQUE,
	stage stage NOT NULL, price money6 CHECK (price > 0), code varchar(3) NOT NULL, land char(2), email text, nick citext UNIQUE,
	made timestamp(0) NOT NULL, seen timestamptz, day date, paid boolean, weight real, ratio float8, wide numeric(30, 10), round numeric(4, -2),
	note text COLLATE "POSIX", doc jsonb NOT NULL, tags text[], stages stage[], address inet, opens time, span interval, blob bytea, bits bit(5),
	spot point NOT NULL, hours tstzrange, two pair, flag "char", nothing integer, UNIQUE (shop, line));
INSERT INTO orders SELECT i, i / 20, i % 20, md5((i % 150)::text)::uuid, CASE WHEN i % 4 > 0 THEN md5(i::text)::uuid END,
	(enum_range(NULL::stage))[1 + i % 7 % 4], 0.01 + i * 3.33, to_hex(i % 400), chr(65 + i % 26) || chr(65 + i % 5), 'User' || i || '@example.com', 'Nick' || i,
	'2024-01-01'::timestamp + i * interval '61 s', '2024-01-01'::timestamptz + i * interval '1.5 h', '2024-01-01'::date + i % 90, i % 3 = 0,
	CASE WHEN i % 50 = 0 THEN 'NaN' ELSE i / 7.0 END, CASE WHEN i % 50 = 0 THEN 'Infinity' ELSE 1.0 / i END, i * 1e9 + 0.25, i * 100,
	repeat(md5(i::text), 4), jsonb_build_object('k', i), ARRAY[i % 5, i]::text[], '{new}', '10.1.0.0'::inet + i, '08:00'::time + i % 3 * interval '1 h',
	i * interval '1 min', int4send(i), (i % 32)::bit(5), point(i, i), tstzrange(now(), now() + i * interval '1 h'), (i % 2, 'x')::pair, chr(97 + i % 3)::"char", NULL
FROM generate_series(1, 3000) i;
CREATE UNIQUE INDEX by_email ON orders (lower(email));
CREATE UNIQUE INDEX first_lines ON orders (shop) WHERE line = 0;
CREATE INDEX by_day ON orders (day DESC, stage) INCLUDE (price) WHERE code <> ':name';
CREATE INDEX by_doc ON orders USING gin (doc);
CREATE INDEX by_slice ON orders ((tags[1:line]));
ANALYZE orders`

// ordersQueries also name values that the types refuse, and leave room for others that they do.
var ordersQueries = []string{
	"id <= 1000", "id > 2500", "id > 2500 AND made < '2024-01-02'::timestamp", "id <= 1000 AND made < '2024-01-01 17:00'::timestamp", "stage = 'open'::stage", "stage = 'shut'::stage AND paid",
	"org = 'c4ca4238-a0b9-2382-0dcc-509a6f75849b'::uuid", "code = 'a1'", "code IN ('too long', 'ff')", "land = 'AA'::bpchar",
	"price > 9000.5", "price < 20.25", "shop >= 100", "day < '2024-02-01'::date", "email = 'User7@example.com'", "seen IS NULL",
}

func TestExportTable(t *testing.T) {
	t.Parallel()
	s := newExportServer(t, pgtest.Start(t), ordersTable)
	catalog, workload := s.catalog("orders"), s.workload("orders.csv", "orders", ordersQueries)
	const (
		columns = `SELECT string_agg(concat_ws(' ', attname, replace(format_type(atttypid, atttypmod), 'money6', 'numeric(6,2)'), attnotnull, attcollation), ', ' ORDER BY attnum)
			FROM pg_attribute WHERE attrelid = '%s.orders'::regclass AND attnum > 0`
		indexes = `SELECT string_agg(replace(replace(indexdef, ' ' || schemaname || '.', ' '), 'UNIQUE INDEX first', 'INDEX first'), '; ' ORDER BY indexname)
			FROM pg_indexes WHERE schemaname = '%s'`
	)
	var model string
	// The export has the catalog, whether or not the fit had it.
	for schema, flags := range map[string][]string{"guessed": nil, "known": {"--catalog", catalog}} {
		model = s.fit(append(flags, workload)...)
		if output := s.export(model, "table", schema+".orders", "--catalog", catalog); output != "" {
			t.Errorf("%s: psql printed %s", schema, output)
		}
		twin := schema + ".orders"
		s.expect(fmt.Sprintf(columns, schema), s.text(fmt.Sprintf(columns, "public")))
		s.expect(fmt.Sprintf(indexes, schema), s.text(fmt.Sprintf(indexes, "public")))
		s.expect("SELECT (count(*), count(nothing), min(price) > 0, count(DISTINCT stage), count(DISTINCT note)) FROM "+twin, "(3000,0,t,4,3000)")
		for _, condition := range ordersQueries {
			if got, want := s.count(twin, condition), s.count("orders", condition); math.Abs(got-want) > 15+0.05*want {
				t.Errorf("%s: %s has %v rows, and the real table %v", schema, condition, got, want)
			}
		}
		const distinct = "SELECT (count(DISTINCT org), count(DISTINCT code), count(DISTINCT land), count(DISTINCT opens), count(DISTINCT flag)) FROM "
		s.expect(distinct+twin, s.text(distinct+"orders"))
		for _, figure := range []string{
			"SELECT count(token) FROM %s", "SELECT count(*) FROM %s WHERE weight = 'NaN'", "SELECT count(*) FROM %s WHERE ratio = 'Infinity'",
			"SELECT avg(wide) FROM %s", "SELECT avg(length(note)) FROM %s",
		} {
			if got, want := s.number(fmt.Sprintf(figure, twin)), s.number(fmt.Sprintf(figure, "orders")); math.Abs(got-want) > 0.05*want+math.Sqrt(want) {
				t.Errorf("%s: %s gives %v, and on the real table %v", schema, figure, got, want)
			}
		}
		s.expect("SELECT correlation FROM pg_stats WHERE attname = 'id' AND schemaname = '"+schema+"'", "1")
	}

	// The keys also hold in a larger table, beside the real one.
	s.export(model, "table", "larger", "--catalog", catalog, "-n", "8000")
	s.expect("SELECT count(*) FROM larger", "8000")

	// Another database has neither the types nor the extension.
	s.execute("CREATE DATABASE elsewhere")
	script := execSelfit(t, "", "export", model, "--as", "table", "--table", "orders", "--catalog", catalog, "-n", "50")
	output, err := s.cluster.Psql(t, "\\connect elsewhere\n"+script+"SELECT enum_range(min(stage)), count(nick) FROM orders", "--no-align")
	if err != nil || !strings.Contains(output, "no type citext") || !strings.Contains(output, "{new,open,held,shut}|50") {
		t.Errorf("%v\n%s", err, output)
	}

	before := s.text("SELECT md5(string_agg(orders::text, '')) FROM orders")
	if output, err := s.tryExport(model, "table", "orders", "-n", "10"); err == nil || strings.Count(output, "ERROR") != 1 || !strings.Contains(output, "already exists") {
		t.Errorf("a table was there already: %v\n%s", err, output)
	}
	if output, err := s.cluster.Psql(t, "SET search_path = known, public;\n"+strings.ReplaceAll(script, `"orders"`, `"larger"`)); err == nil || !strings.Contains(output, "already exists") {
		t.Errorf("a twin would hide a table later on the search path: %v\n%s", err, output)
	}
	s.expect("SELECT md5(string_agg(orders::text, '')) FROM orders", before)

	// The rows of sample are the same.
	s.execute("CREATE TABLE sampled (LIKE larger)")
	rows := execSelfit(t, "", "sample", model, "--catalog", catalog, "-n", "8000")
	if output, err := s.cluster.Psql(t, "COPY sampled FROM stdin (FORMAT csv, HEADER);\n"+rows, "--set=ON_ERROR_STOP=1"); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	s.expect("SELECT count(*) FROM (SELECT larger::text FROM larger EXCEPT SELECT sampled::text FROM sampled) AS missing", "0")
}

// Without a catalog, the casts in the queries are all that is known of the types.
func TestSampleSuitsTypesThatCastsShow(t *testing.T) {
	t.Parallel()
	s := newExportServer(t, pgtest.Start(t), `CREATE TYPE stage_t AS ENUM ('open', 'shut', 'held'); CREATE TABLE u (org uuid); CREATE TABLE e (stage stage_t)`)
	for table, want := range map[string]map[string]float64{
		"u": {"org = '11111111-2222-3333-4444-555555555555'::uuid": 100},
		"e": {"stage = 'open'::stage_t": 300, "stage = 'shut'::stage_t": 200},
	} {
		workload, model := "where,rows,total_rows\n", filepath.Join(s.dir, "model.json")
		for condition, rows := range want {
			workload += fmt.Sprintf("%s,%v,1000\n", condition, rows)
		}
		execSelfit(t, workload, "fit", "-", "--family", "sql", "-o", model)
		rows := execSelfit(t, "", "sample", model, "-n", "1000")
		if output, err := s.cluster.Psql(t, "COPY "+table+" FROM stdin (FORMAT csv, HEADER);\n"+rows, "--set=ON_ERROR_STOP=1"); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		s.expect("SELECT count(*) FROM "+table, "1000")
		for condition, rows := range want {
			// Independent draws would be off by about 15.
			if got := s.count(table, condition); math.Abs(got-rows) > 6 {
				t.Errorf("%s has %v rows, want %v", condition, got, rows)
			}
		}
	}
}

// The random schemas have partitions, domains, collations and awkward names.
func TestExportTableOfRandomSchemas(t *testing.T) {
	t.Parallel()
	s := newExportServer(t, pgtest.Start(t), "")
	for seed := range uint64(*exportSchemas) {
		database := generate.New(seed)
		s.execute("DROP SCHEMA IF EXISTS twin CASCADE;" + database.Setup)
		var conditions []string
		for range 20 {
			conditions = append(conditions, database.Condition())
		}
		catalog := s.catalog(database.Table)
		model := s.fit(s.workload("w.csv", database.Table, conditions), "--catalog", catalog, "--skip-unsupported")
		if output := s.export(model, "table", "twin."+database.Table, "--catalog", catalog); output != "" {
			t.Errorf("seed %d: psql printed %s", seed, output)
		}
		s.expect("SELECT count(*) FROM twin."+database.Table, s.text("SELECT count(*) FROM "+database.Table))
	}
}

// troublesome would each break a script that let it out of its quotes.
var troublesome = []string{
	`it's`, `say "hi"`, `back\slash`, `ends\`, "two\nlines", "cr\rlf\r\n", "tab\there", `\.`, "\n\\.\n", `\N`, "NULL", "",
	":name", ":'name'", `\echo leaked`, "\n\\echo leaked\n", "'); SELECT 'leaked'; --", "$$", "{a,b}", "%s %I", "-- x", "/*", "表\\ソ", "\x1a",
}

// troublesomeTable has a troublesome name, and such columns, values and labels. Its two columns
// are equal in every row.
func troublesomeTable(t *testing.T, cluster *pgtest.Cluster) (s exportServer, table, model, catalog string, conditions []string) {
	t.Helper()
	const name, first, second = "a\n\\echo leaked\n:name \"%s' $$\\", "\\.\n:name\"'", "b\r\n\\q $$ %I;ソ"
	literals := make([]string, len(troublesome))
	for k, text := range troublesome {
		literals[k] = "E'" + strings.NewReplacer(`\`, `\\`, "'", "''", "\n", `\n`, "\r", `\r`, "\x1a", `\032`).Replace(text) + "'"
		conditions = append(conditions, fmt.Sprintf(`U&"\\.\000A:name""'" = %[1]s AND U&"b\000D\000A\\q $$ %%I;ソ" = %[1]s`, literals[k]))
	}
	table = pgsql.QuoteName(name)
	s = newExportServer(t, cluster, fmt.Sprintf(`
		CREATE TYPE %[5]s AS ENUM (%[4]s);
		CREATE TABLE %[1]s (%[3]s %[5]s, %[2]s text);
		INSERT INTO %[1]s SELECT v::%[5]s, v FROM unnest(ARRAY[%[4]s]) v, generate_series(1, 50);
		CREATE INDEX %[6]s ON %[1]s (%[2]s) WHERE %[2]s <> E'\n\\echo leaked :name';
		ANALYZE`, table, pgsql.QuoteName(first), pgsql.QuoteName(second), strings.Join(literals, ", "), pgsql.QuoteName("type "+name), pgsql.QuoteName("index "+name)))
	catalog = s.catalog(table)
	return s, table, s.fit(s.workload("w.csv", table, conditions), "--catalog", catalog), catalog, conditions
}

func TestExportKeepsTextAsText(t *testing.T) {
	t.Parallel()
	s, table, model, catalog, conditions := troublesomeTable(t, pgtest.Start(t))
	quiet := func(output string) {
		t.Helper()
		if output != "" {
			t.Errorf("psql printed %q", output)
		}
	}
	// The second twin has to make the enum, and the third knows nothing of it.
	quiet(s.export(model, "table", table+"."+table, "--catalog", catalog))
	quiet(s.export(model, "advice", table, "--items", "200"))
	for _, condition := range conditions {
		if got := s.planned(table, condition); got != 50 {
			t.Errorf("with the advice, %q is planned as %v rows", condition, got)
		}
	}
	s.execute("ALTER TYPE " + pgsql.QuoteName("type "+pgsql.Name(table)) + " RENAME TO gone")
	quiet(s.export(model, "table", "second", "--catalog", catalog))
	quiet(s.export(model, "table", "third"))
	for _, twin := range []string{table + "." + table, "second", "third"} {
		for _, condition := range conditions {
			if got := s.count(twin, condition); got < 40 || got > 60 {
				t.Errorf("%q has %v rows in %q, want 50", condition, got, twin)
			}
		}
	}
	s.expect("SELECT count(DISTINCT substring(indexdef FROM 'USING.*')) || '/' || count(*) FROM pg_indexes WHERE schemaname <> 'pg_catalog'", "1/3")

	// When the table exists, psql must stop before it reads the rows as commands.
	if output, err := s.tryExport(model, "table", "third"); err == nil || strings.Count(output, "ERROR") != 1 || strings.Contains(output, "leaked") {
		t.Errorf("%v\n%s", err, output)
	}
	if s.number("current_setting('server_version_num')") < 190000 {
		output, err := s.tryExport(model, "statistics", table)
		if err == nil || strings.Count(output, "ERROR") != 1 || !strings.Contains(output, "needs PostgreSQL 19") || !strings.Contains(output, "--as advice") {
			t.Errorf("on an older server: %v\n%s", err, output)
		}
	}
}

func TestExportKeepsTextAsTextInStatistics(t *testing.T) {
	t.Parallel()
	s, table, model, _, conditions := troublesomeTable(t, pgtest.Start19(t))
	if output := s.export(model, "statistics", table); output != "" {
		t.Errorf("psql printed %q", output)
	}
	for _, condition := range conditions {
		if got := s.planned(table, condition); got < 40 || got > 60 {
			t.Errorf("%q is planned as %v rows, want 50", condition, got)
		}
	}
}

// A catalog holds SQL, which must bring no statement of its own.
func TestExportRefusesADamagedCatalog(t *testing.T) {
	t.Parallel()
	const good = `{"selfit_catalog": 1, "schema": "s", "name": "t", "columns": [{"name": "width", "type": "float8", "declared": "double precision"},
		{"name": "height", "type": "float8", "declared": "float8"}, {"name": "z", "type": "own", "declared": "own"}],
		"indexes": [{"name": "i", "schema": "s", "table": "t", "definition": "USING btree (width)"}]}`
	for _, damage := range [][2]string{
		{"", ""}, {"double precision", "float8); DROP TABLE x; --"}, {"double precision", `float8 \\echo`},
		{`"own"}`, `"own; DROP TABLE x"}`}, {"(width)", "(width); DROP TABLE x"}, {"(width)", "(width"},
	} {
		path := filepath.Join(t.TempDir(), "catalog.json")
		if err := os.WriteFile(path, []byte(strings.Replace(good, damage[0], damage[1], 1)), 0o600); err != nil {
			t.Fatal(err)
		}
		var stdout, stderr strings.Builder
		args := slices.Concat(strings.Fields("export ../../model/testdata/format1/minimal.json --as table --table t -n 1 --catalog"), []string{path})
		status := run(t.Context(), args, strings.NewReader(""), &stdout, &stderr)
		if refused := status == 1 && stdout.Len() == 0 && strings.Contains(stderr.String(), "damaged"); refused != (damage[0] != "") {
			t.Errorf("%q: status %d\n%s", damage[1], status, &stderr)
		}
	}
}
