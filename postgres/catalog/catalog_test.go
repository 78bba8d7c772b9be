package catalog

import (
	"bytes"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/selfit-dev/selfit/internal/testaid/pgtest"
)

const schema = `
CREATE TYPE mood AS ENUM ('sad', 'glad');
ALTER TYPE mood ADD VALUE 'so-so' BEFORE 'glad';
CREATE DOMAIN amount AS numeric(6, 2);
CREATE DOMAIN price AS amount;
CREATE COLLATION anycase (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
CREATE SCHEMA "my app";
CREATE TABLE "my app"."It's \ Köln" (
	id bigint PRIMARY KEY, gone int, p price CHECK (p >= 0), m mood, code char(3), nick text COLLATE anycase,
	day date CHECK (day > '2024-03-01'), f float8, CHECK (f < id));
ALTER TABLE "my app"."It's \ Köln" DROP gone, ADD CHECK (f > 5) NOT VALID;
CREATE INDEX recent ON "my app"."It's \ Köln" (id) WHERE day > '2024-04-01' AND f <> 0.1::float8 + 0.2;
CREATE TABLE "It's \ Köln" (a int);
CREATE VIEW plain AS SELECT * FROM "my app"."It's \ Köln" x;
CREATE VIEW swapped AS SELECT * FROM "my app"."It's \ Köln" AS "x y" (p, id);
CREATE VIEW "swapped too" AS SELECT * FROM swapped;
CREATE VIEW folding AS SELECT code COLLATE anycase AS code FROM plain;

CREATE TABLE trip (km int NOT NULL, at timestamptz) PARTITION BY RANGE (km);
CREATE TABLE short PARTITION OF trip FOR VALUES FROM (0) TO (5);
CREATE TABLE long PARTITION OF trip DEFAULT PARTITION BY HASH (km);
CREATE TABLE long_0 PARTITION OF long FOR VALUES WITH (MODULUS 1, REMAINDER 0);
CREATE INDEX ON long_0 (km) WHERE km > 7;
INSERT INTO trip SELECT i % 10, '2024-03-01 00:00+00' FROM generate_series(1, 100) i;
ANALYZE trip;

CREATE TABLE "Parent" (a int NOT NULL CHECK (a > 0) NO INHERIT CHECK (a < 9));
CREATE TABLE child () INHERITS ("Parent");
DO $$ BEGIN ALTER TABLE child ALTER a DROP NOT NULL;
EXCEPTION WHEN others THEN ALTER TABLE "Parent" ALTER a DROP NOT NULL; END $$;

CREATE ROLE reader;
GRANT USAGE ON SCHEMA "my app" TO reader;
GRANT SELECT ON trip TO reader;
SET ROLE reader; SET default_transaction_read_only = on;
SET datestyle = German; SET timezone = 'Asia/Kolkata'; SET extra_float_digits = -5`

func TestQueryOnAServer(t *testing.T) {
	conn := pgtest.Start(t).Connect(t)
	pgtest.Execute(t, conn, schema)
	fetch := func(name string) (*Table, error) {
		var file bytes.Buffer
		if _, err := conn.PgConn().CopyTo(t.Context(), &file, Query(name)); err != nil {
			return nil, err
		}
		return Read(t.Context(), "file", &file)
	}
	const odd = `It's \ Köln`
	const recent = "((day > '2024-04-01'::date) AND (f <> ((0.1)::double precision + (0.2)::double precision)))"
	for name, want := range map[string]Table{
		`"my app"."` + odd + `"`: {
			Encoding: "UTF8", Schema: "my app", Name: odd, Rows: -1,
			Columns: []Column{
				{Name: "id", Type: "int8", Declared: "bigint", NotNull: true},
				{Name: "p", Type: "numeric", Declared: "price", Base: "numeric(6,2)", Checks: []string{"((p)::numeric >= (0)::numeric)"}},
				{Name: "m", Type: "mood", Declared: "mood", Enum: []string{"sad", "so-so", "glad"}},
				{Name: "code", Type: "bpchar", Declared: "character(3)", Collation: "default", ByteOrder: true},
				{Name: "nick", Type: "text", Declared: "text", Collation: "anycase", Nondeterministic: true},
				{Name: "day", Type: "date", Declared: "date", Checks: []string{"(day > '2024-03-01'::date)"}},
				{Name: "f", Type: "float8", Declared: "double precision"},
			},
			Indexes: []Index{
				{odd + "_pkey", "my app", odd, "", "USING btree (id)", []string{"id"}, true, true},
				{"recent", "my app", odd, recent, "USING btree (id) WHERE " + recent, []string{"id"}, false, false},
			},
			OtherSchemas: []string{"public"}, DisguisingViews: []string{"folding", "swapped", "swapped too"},
		},
		"TRIP": {
			Encoding: "UTF8", Schema: "public", Name: "trip", Partitioned: true, Rows: 100,
			Columns: []Column{
				{Name: "km", Type: "int4", Declared: "integer", NotNull: true},
				{Name: "at", Type: "timestamptz", Declared: "timestamp with time zone"},
			},
			Indexes: []Index{{"long_0_km_idx", "public", "long_0", "(km > 7)", "USING btree (km) WHERE (km > 7)", []string{"km"}, false, false}},
			Partitions: []Partition{
				{"public", "long", "DEFAULT", true},
				{"public", "long_0", "FOR VALUES WITH (modulus 1, remainder 0)", false},
				{"public", "short", "FOR VALUES FROM (0) TO (5)", false},
			},
			Statistics: []Statistics{
				{"at", true, "0", "1", `{"2024-03-01 00:00:00+00"}`, "{1}", "", "1", 8},
				{"km", true, "0", "10", "{0,1,2,3,4,5,6,7,8,9}", "{0.1,0.1,0.1,0.1,0.1,0.1,0.1,0.1,0.1,0.1}", "", "", 4},
			},
		},
		"Parent": {
			Encoding: "UTF8", Schema: "public", Name: "Parent", Rows: -1,
			Columns:    []Column{{Name: "a", Type: "int4", Declared: "integer", Checks: []string{"(a < 9)"}}},
			Partitions: []Partition{{Schema: "public", Name: "child"}},
		},
	} {
		got, err := fetch(name)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if len(got.Statistics) == 2 {
			got.Statistics[1].Correlation = "" // it follows the order of the partitions
		}
		for k, column := range got.Columns {
			if column.Unreadable == (name == "TRIP") {
				t.Errorf("%s: got %+v", name, column)
			}
			got.Columns[k].Unreadable = false
		}
		// In print, an empty list and none are the same.
		if got, want := fmt.Sprintf("%+v", *got), fmt.Sprintf("%+v", want); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
	for name, want := range map[string]string{
		"plain": "is a view", "long_0_km_idx": "is not a table", "nothing": "does not exist", "trip'); SELECT 1/0; --": "does not exist",
	} {
		if _, err := fetch(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", name, err, want)
		}
	}
}

func TestRead(t *testing.T) {
	const good = "{\n\"selfit_catalog\": 1, \"name\": \"t\",\n\"columns\": [{\"name\": \"a\", \"type\": \"int4\"}]}\n"
	want := &Table{Name: "t", Rows: -1, Columns: []Column{{Name: "a", Type: "int4"}}}
	for _, text := range []string{good, "\ufeff" + strings.ReplaceAll(good, "\n", "\r\n"), "Timing is on.\n" + good + "Time: 9 ms\n"} {
		if got, err := Read(t.Context(), "f", strings.NewReader(text)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %+v, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		"":                                     "f: this is not a catalog",
		`{"format": 1, "columns": 3}`:          "f: this is not a catalog",
		good[:36]:                              "cut off",
		good + good:                            "several catalogs",
		strings.Replace(good, "[{", "[[", 1):   "f:3: the catalog is damaged",
		strings.Replace(good, `"t"`, "7", 1):   "f:2: the catalog is damaged",
		strings.Replace(good, ": 1", ": 2", 1): "format 2",
		strings.Replace(good, "int4", "", 1):   "column 1",
	} {
		if _, err := Read(t.Context(), "f", strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestReadInAnotherEncoding(t *testing.T) {
	for _, c := range []struct{ name, encoding, want, message string }{
		{"\xc3\xee\xf0\xee\xe4", "", "", "name its encoding with --encoding,"},
		{"\xc3\xee\xf0\xee\xe4", "windows-1251", "Город", ""},
		{"Город", "windows-1251", "Город", ""}, // the encoding was meant for the workload
		{"\xa3\xf3d\xbc", "", "£ód¼", "--encoding names another"},
		{"\xa3\xf3d\xbc", "LATIN2", "Łódź", ""},
	} {
		var got, message string
		file := `{"selfit_catalog": 1, "name": "` + c.name + `", "columns": [{"name": "a", "type": "int4"}]}`
		table, err := ReadWith(t.Context(), "f", strings.NewReader(file), ReadOptions{c.encoding, func(warning string) { message = warning }})
		if err != nil {
			message = err.Error()
		} else {
			got = table.Name
		}
		if got != c.want || !strings.Contains(message, c.message) || (message == "") != (c.message == "") {
			t.Errorf("%+v: got %q, %q", c, got, message)
		}
	}
}
