package postgres_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/postgres"
	"github.com/selfit-dev/selfit/postgres/catalog"
)

const customTypes = `
CREATE EXTENSION citext;
CREATE DOMAIN positive AS integer NOT NULL CHECK (VALUE > 1000);
CREATE DOMAIN codes AS varchar(4)[];
CREATE DOMAIN opening AS time(0);
CREATE TYPE mood AS ENUM ('sad', 'so so', 'glad');
CREATE TYPE pair AS (a int, b text);
CREATE TYPE floatrange AS RANGE (subtype = float8);
CREATE TYPE textrange AS RANGE (subtype = text);
CREATE TYPE timerange AS RANGE (subtype = time)`

// valuesOfTypes has, for each type, text that gives a different value for each i from 1 to 60.
var valuesOfTypes = map[string]string{
	"int2": "i", "int4": "i", "int8": "i", "oid": "i", "float4": "i / 7.0", "float8": "i / 7.0", "numeric": "i / 7.0",
	"numeric(4,2)": "i / 7.0", "numeric(2,4)": "i / 1e4", "money": "i * 20.5",
	"text": "'a \"b\" \\' || i", "varchar(2)": "i", "bpchar": "i", "char(1)": "chr(32 + i)", "name": "i", `"char"`: "chr(32 + i)",
	"citext": "'Ab' || i", "uuid": "md5(i::text)", "bytea": "i", "bit(7)": "i::bit(7)", "varbit": "i::bit(9)", "varbit(7)": "i::bit(7)",
	"date": "date '2024-01-01' + i", "timestamp": "date '2024-01-01' + i", "timestamptz(0)": "date '2024-01-01' + i",
	"time": "'09:00:' || (i - 1) || '.5'", "time(0)": "'09:' || i - 1", "timetz": "'09:' || i - 1 || '+02'",
	"interval": "i || ' mons -3 days 04:00'", "interval year": "i || ' years'", "interval year to month": "-i || ' mons'",
	"interval day": "i || ' days'", "interval hour to minute": "i * 50 || ' min'", "interval second(1)": "i / 10.0",
	"inet": "'10.0.0.' || i", "cidr": "'10.0.' || i || '.0/24'", "macaddr": "'0800' || lpad(i::text, 8, '0')", "macaddr8": "'0800' || lpad(i::text, 12, '0')",
	"json": "i", "jsonb": "'{\"a\": ' || i || '}'", "jsonpath": "'$.a' || i", "xml": "'<a>' || i || '</a>'", "tsvector": "'a' || i", "tsquery": "'a' || i",
	"point": "point(i, 1)", "line": "'{1,2,' || i || '}'", "lseg": "'0,0,1,' || i", "box": "'0,0,1,' || i", "path": "'0,0,1,' || i",
	"polygon": "'0,0,1,1,2,' || i", "circle": "'0,0,' || i",
	"tid": "'(1,' || i || ')'", "xid": "i", "cid": "i", "xid8": "i", "pg_lsn": "'1/' || i", "pg_snapshot": "'1:' || i || ':'", "txid_snapshot": "'1:' || i || ':'",
	"int2vector": "i", "oidvector": "i", "refcursor": "i", "aclitem": "'=r/postgres'",
	"regclass": "(SELECT oid::regclass FROM pg_class WHERE oid < 9000 ORDER BY oid OFFSET i LIMIT 1)",
	"regtype":  "i", "regrole": "i", "regnamespace": "i", "regproc": "i + 9e5", "regprocedure": "i", "regoper": "i + 9e5",
	"regoperator": "i", "regconfig": "i", "regdictionary": "i", "regcollation": "i",
	"int4range": "int4range(0, i)", "int8range": "int8range(0, i)", "numrange": "numrange(0, i)",
	"daterange": "'[' || date '2024-01-01' + i || ',)'", "tsrange": "'[' || date '2024-01-01' + i || ',)'", "tstzrange": "'[' || date '2024-01-01' + i || ',)'",
	"int4multirange": "'{[0,' || i || ')}'", "int8multirange": "'{[0,' || i || ')}'", "nummultirange": "'{[0,' || i || ')}'",
	"datemultirange": "'{[' || date '2024-01-01' + i || ',)}'", "tsmultirange": "'{[' || date '2024-01-01' + i || ',)}'", "tstzmultirange": "'{[' || date '2024-01-01' + i || ',)}'",
	"floatrange": "floatrange(0, i)", "floatmultirange": "'{[0,' || i || ')}'", "textrange": "textrange('a', 'b' || i)", "timerange": "'[08:00,09:' || i - 1 || ')'",
	"positive": "1000 + i", "codes": "'{a,' || i || '}'", "opening": "'09:' || i - 1", "pair": "(i, 'x y')",
	"bool": "i % 2 = 0", "mood": "(enum_range(NULL::mood))[1 + i % 3]",
}

// fewValues are the types above that cannot give 60 values.
var fewValues = []string{"bool", "mood", "aclitem"}

// twinsOfAllTypes has a column of each type, and one of its arrays. It loads twins with and without
// statistics, and with no key, with a key on each column and with keys on pairs of columns.
func twinsOfAllTypes(d database) {
	d.execute(customTypes)
	const rows = 60
	var selected, sortable []string
	for _, declared := range slices.Sorted(maps.Keys(valuesOfTypes)) {
		name := strings.ReplaceAll(declared, `"`, "'")
		value := fmt.Sprintf("(%s)::text::%s", valuesOfTypes[declared], declared)
		array := "ARRAY[" + value + "]"
		if slices.Contains(fewValues, declared) {
			array = "array_fill(" + value + ", ARRAY[i])"
		}
		selected = append(selected, fmt.Sprintf(`%s AS "%s", %s::%s[] AS "%[2]s[]"`, value, name, array, declared))
		if _, err := d.conn.Exec(d.Context(), "SELECT NULL::"+declared+"[], "+value+" FROM generate_series(1, 2) i ORDER BY 2"); err == nil {
			sortable = append(sortable, `"`+name+`[]"`)
			if !slices.Contains(fewValues, declared) {
				sortable = append(sortable, `"`+name+`"`)
			}
		}
	}
	missing := d.text(`SELECT string_agg(typname, ' ') FROM pg_type t WHERE typnamespace = 'pg_catalog'::regnamespace AND typtype IN ('b', 'r', 'm')
		AND typarray <> 0 AND typname NOT IN ('gtsvector', 'oid8', 'regdatabase') AND oid <> ALL ('{%s}'::regtype[])`,
		`"`+strings.ReplaceAll(strings.ReplaceAll(strings.Join(slices.Collect(maps.Keys(valuesOfTypes)), "|"), `"`, `\"`), "|", `","`)+`"`)
	if missing != "NULL" {
		d.Errorf("the test lacks the types %s", missing)
	}

	const types = `SELECT string_agg(attname || ': ' || format_type(atttypid, atttypmod), ', ' ORDER BY attnum) FROM pg_attribute
		WHERE attrelid = '%s'::regclass AND attnum > 0 AND attname NOT IN ('positive', 'codes', 'opening', %s)`
	for _, c := range []struct {
		name, key string
		analysed  bool
		// asText are the columns that may become text, since too few of their values are known.
		asText string
	}{
		{"plain", "", true, "''"},
		{"keyed", "%s", true, "'pair'"},
		{"paired", "k, %s", true, "'pair'"},
		{"blind", "%s", false, "'pair', 'pair[]', 'mood[]', 'positive[]', 'codes[]', 'opening[]', 'citext[]', 'floatrange[]', 'floatmultirange[]', 'textrange[]', 'timerange[]'"},
	} {
		d.execute("DROP TABLE IF EXISTS t; CREATE TABLE t AS SELECT i %% 2 AS k, %s FROM generate_series(1, %d) i", strings.Join(selected, ", "), rows)
		if c.name == "paired" { // so that the statistics have common values
			d.execute("UPDATE t SET k = 0; CREATE TEMPORARY TABLE again AS TABLE t LIMIT 30; UPDATE again SET k = 1; INSERT INTO t TABLE again")
		}
		if c.analysed {
			d.execute("ANALYZE t")
		}
		// Only the catalog gets the keys, which spares the server building them twice.
		table := d.catalog("t")
		for _, column := range sortable {
			if key := fmt.Sprintf(c.key, column); c.key != "" {
				table.Indexes = append(table.Indexes, uniqueIndex(table, strings.Split(key, ", ")))
			}
		}
		d.twin(d.fit(table, "k < 1"), table, c.name, rows)
		if got, want := d.text(types, c.name, c.asText), d.text(types, "t", c.asText); got != want {
			d.Errorf("%s has the types\n%s, want\n%s", c.name, got, want)
		}
		if got := d.count("pg_index", "indisunique AND indrelid = '"+c.name+"'::regclass"); int(got) != len(table.Indexes) {
			d.Errorf("%s has %v of %d keys", c.name, got, len(table.Indexes))
		}
	}
	for _, column := range sortable {
		if got := d.count("(SELECT DISTINCT "+column+" AS v FROM plain) AS distinct_values", "v IS NOT NULL"); got != rows {
			d.Errorf("%s has %v values, want %d", column, got, rows)
		}
	}
}

func uniqueIndex(table *catalog.Table, keys []string) catalog.Index {
	definition := "USING btree (" + strings.Join(keys, ", ") + ")"
	return catalog.Index{Schema: table.Schema, Table: table.Name, Definition: definition, Keys: keys, Unique: true}
}

func twinsOnNumberLines(d database) {
	d.execute(`CREATE TABLE t AS SELECT i %% 10 AS k, time '09:00' + i / 2 * interval '1 min' AS at, timetz '09:00+02' + i * interval '1.5 s' AS zoned,
		CASE WHEN i %% 4 = 0 THEN interval '1 mon' WHEN i %% 4 > 1 THEN (i - 200) * abs(i - 200) * interval '1 s' END AS took,
		(i * 2.25)::money AS price, '192.168.0.0'::inet + i * 3 AS address, ARRAY['tag' || i %% 7, 'x y', 'n' || i] AS tags
		FROM generate_series(1, 1000) i; ANALYZE t`)
	table := d.catalog("t")
	conditions := []string{
		"at >= '09:00'", "at < '12:00'", "extract(second FROM at) = 0", "zoned < '09:10+02'", "extract(timezone_hour FROM zoned) = 2",
		"took IS NULL", "took::text = '1 mon'", "took < '0'", "took < '1 day'", "price < 500::money", "address << '192.168.4.0/22'",
		"cardinality(tags) = 3",
	}
	if notes := d.twin(d.fit(table, "k < 5"), table, "known", 1000); !strings.Contains(notes, `values of "tags" are made up`) {
		d.Errorf("the notes are %q", notes)
	}
	d.wantAlike("known", 25, conditions...)
	// Without the catalog, the fit takes the interval for text.
	d.twin(d.fit(nil, "k < 5 AND took = '1 mon'", "took = '1 mon'", "took IS NULL"), table, "guessed", 1000)
	d.wantAlike("guessed", 25, conditions...)
}

// A column that only happens to be unique is no key, and may run out of values.
func twinsWithoutKeys(d database) {
	d.execute(`CREATE TYPE mood AS ENUM ('sad', 'glad'); CREATE TYPE pair AS (a int, b json);
		CREATE TABLE t (k int, yes bool, m mood, letter "char", bits bit(1), v varchar(20)[], two pair);
		INSERT INTO t VALUES (1, true, 'sad', 'a', '0', '{x1}', '(1,1)'), (2, false, 'glad', 'b', '1', '{x2}', '(2,2)'); ANALYZE t`)
	table := d.catalog("t")
	if notes := d.twin(d.fit(table, "k < 2"), table, "larger", 500); !strings.Contains(notes, `"two" is NULL`) {
		d.Errorf("the notes are %q", notes)
	}
	if got := d.text("SELECT (count(yes), count(m), count(letter), count(bits), count(DISTINCT v)) FROM larger"); got != "(500,500,500,500,500)" {
		d.Errorf("got %s", got)
	}
}

func temporalKeys(d database) {
	d.execute(`CREATE TABLE t (k int, room int4range, during daterange, UNIQUE (room, during WITHOUT OVERLAPS));
		INSERT INTO t SELECT i, int4range(i, i + 1), '[2024-01-01,)' FROM generate_series(1, 50) i; ANALYZE t`)
	table := d.catalog("t")
	if notes := d.twin(d.fit(table, "k < 5"), table, "twin", 50); !strings.Contains(notes, "WITHOUT OVERLAPS") {
		d.Errorf("the notes are %q", notes)
	}
}

// extremeStatistics has each odd value once as a common value, and once as a bound of the histogram.
func extremeStatistics(d database) {
	times := []string{"infinity", "-infinity", "0044-03-15 BC", "4714-11-24 BC", "0001-02-29 BC", "12000-02-29", "200000-01-01"}
	floats := []string{"Infinity", "-Infinity", "NaN"}
	columns := []struct {
		declared, usual string
		axis            core.Type
		odd             []string
	}{
		{"date", "date '2024-01-01' + i", core.Date, append(times, "5874897-12-31")},
		{"timestamp", "date '2024-01-01' + i", core.Timestamp, times},
		{"timestamptz", "date '2024-01-01' + i", core.Timestamp, append(times, "9999-12-31 23:59:59-05", "0001-01-01 00:00+01")},
		{"float8", "i / 8.0", core.Real, append(floats, "1e308", "-1e308", "5e-324")},
		{"float4", "i / 8.0", core.Real, append(floats, "3.4028235e38", "1e-45")},
		{"numeric", "i / 8.0", core.Real, append(floats, "1e300")},
		{"int8", "i", core.Integer, []string{"9223372036854775807", "-4611686018427387904"}},
	}
	var selected, conditions []string
	for _, c := range columns {
		odd := fmt.Sprintf("('{%s}'::%s[])", strings.Join(c.odd, ","), c.declared)
		selected = append(selected,
			fmt.Sprintf("coalesce(%s[1 + i %% 10], (%s)::%s) AS common_%[3]s", odd, c.usual, c.declared),
			fmt.Sprintf("coalesce(%s[i], (%s)::%s) AS rare_%[3]s", odd, c.usual, c.declared))
		for _, value := range c.odd {
			conditions = append(conditions, fmt.Sprintf("common_%s = '%s'", c.declared, value))
		}
		conditions = append(conditions, fmt.Sprintf("rare_%s BETWEEN (SELECT %s FROM (VALUES (100)) v (i)) AND (SELECT %[2]s FROM (VALUES (600)) v (i))", c.declared, c.usual))
	}
	// The last values are beyond what a float or an int64 holds, and so are kept only roughly.
	d.execute(`CREATE TABLE t AS SELECT i %% 10 AS k, %s, (i %% 2 * 1e400) AS huge, CASE WHEN i %% 2 = 0 THEN timestamp '294276-12-31' END AS last
		FROM generate_series(1, 1000) i; ANALYZE t`, strings.Join(selected, ", "))
	conditions = append(conditions, "huge > 1e300 AND huge < 'Infinity'", "last > '290000-01-01' AND isfinite(last)")
	table := d.catalog("t")
	d.twin(d.fit(table, "k < 5"), table, "modelled", 1000)
	d.wantAlike("modelled", 20, conditions...)
	d.twin(d.fit(nil, "k < 5"), table, "unmodelled", 1000)
	d.wantAlike("unmodelled", 20, conditions...)

	// Without a catalog, the same values still show their types.
	var file strings.Builder
	if _, err := d.conn.PgConn().CopyTo(d.Context(), &file, "COPY (SELECT * FROM pg_stats WHERE tablename = 't') TO STDOUT CSV HEADER"); err != nil {
		d.Fatal(err)
	}
	statistics, _, err := postgres.ReadStatistics(d.Context(), "stats.csv", strings.NewReader(file.String()), postgres.StatisticsOptions{})
	if err != nil {
		d.Fatal(err)
	}
	for _, s := range statistics {
		for _, c := range columns {
			if strings.HasSuffix(s.Column, "_"+c.declared) && s.Type != c.axis {
				d.Errorf("%s is taken for %v", s.Column, s.Type)
			}
		}
	}
}
