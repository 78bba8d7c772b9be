package generate

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/selfit-dev/selfit/internal/pgsql"
)

// Names that are keywords, need quotes, or look like pieces of a plan.
var (
	tableNames = []string{
		"t", "t", "t_1", "Order", "my table", "user", "a on b", `q"t`, "städte", strings.Repeat("long", 15) + "_12",
	}
	columnNames = []string{
		"a", "b", "zone", "value", "time", "precision", "unknown", "cursor", "Mixed Case", "select", "t", "t.a",
		"it's", `q"x`, "größe", "$1", "SubPlan", "a AND b", "1st", "(x", "x_min", "rows",
	}
)

const (
	rowCount    = 200
	columnCount = 6
)

const surroundings = `
DROP SCHEMA IF EXISTS public, api, other CASCADE;
CREATE SCHEMA public; CREATE SCHEMA api; CREATE SCHEMA other;
CREATE TYPE mood AS ENUM ('sad', 'so-so', 'Glad', '10');
CREATE DOMAIN positive AS integer CHECK (VALUE > 0);
CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
`

// New draws a database. Its first column is a whole number, by which the table may
// be divided and joined.
func New(seed uint64) *Database {
	d := &Database{random: rand.New(rand.NewPCG(seed, 0))}
	d.Table = pgsql.QuoteName(pick(d, tableNames...))
	types := d.random.Perm(len(dataTypes))
	for i, name := range d.random.Perm(len(columnNames))[:columnCount] {
		c := column{pgsql.QuoteName(columnNames[name]), dataTypes[types[i]], !d.oneIn(3)}
		if i < 2 {
			c.dataType = keyType
		}
		d.columns = append(d.columns, c)
	}
	var setup script
	setup.add(surroundings)
	d.createTable(&setup)
	d.createIndexes(&setup)
	d.createNeighbours(&setup)
	setup.add("ANALYZE %s, dim", d.Table)
	d.Setup = setup.String()
	return d
}

type script struct{ strings.Builder }

func (s *script) add(format string, args ...any) { fmt.Fprintf(s, format+";\n", args...) }

func (d *Database) key() string { return d.columns[0].name }

func (d *Database) createTable(setup *script) {
	var definitions []string
	for _, c := range d.columns {
		definition := c.name + " " + c.dataType.name
		if !c.nullable {
			definition += " NOT NULL"
		}
		if c.dataType == keyType && d.oneIn(3) {
			definition += " CHECK (" + c.name + " BETWEEN 0 AND 11)"
		}
		definitions = append(definitions, definition)
	}
	create := fmt.Sprintf("CREATE TABLE %s (%s)", d.Table, strings.Join(definitions, ", "))
	switch d.random.IntN(5) {
	case 0:
		d.parts = quoteAll("low", "Mid part", "rest_1", "rest_2")
		setup.add("%s PARTITION BY RANGE (%s)", create, d.key())
		setup.add("CREATE TABLE low PARTITION OF %s (%s NOT NULL) FOR VALUES FROM (0) TO (4)", d.Table, d.key())
		setup.add(`CREATE TABLE "Mid part" PARTITION OF %s (%s NOT NULL) FOR VALUES FROM (4) TO (8)`, d.Table, d.key())
		setup.add("CREATE TABLE other.rest PARTITION OF %s DEFAULT PARTITION BY HASH (%s)", d.Table, d.columns[1].name)
		for i := range 2 {
			setup.add("CREATE TABLE rest_%d PARTITION OF other.rest FOR VALUES WITH (MODULUS 2, REMAINDER %d)", i+1, i)
		}
		setup.add("CREATE TABLE dim (%s int, dim_label int) PARTITION BY RANGE (%[1]s)", d.key())
		setup.add("CREATE TABLE dim_low PARTITION OF dim FOR VALUES FROM (0) TO (4)")
		setup.add("CREATE TABLE dim_mid PARTITION OF dim FOR VALUES FROM (4) TO (8)")
		setup.add("CREATE TABLE dim_rest PARTITION OF dim DEFAULT")
	case 1:
		d.parts = quoteAll("child")
		setup.add("%s", create)
		setup.add("CREATE TABLE child (extra int, CHECK (%s >= 6)) INHERITS (%s)", d.key(), d.Table)
		d.insert(setup, "child", rowCount/2, func(row []string) { row[0] = pick(d, keyType.values[6:]...) })
	default:
		setup.add("%s", create)
	}
	setup.add("CREATE TABLE IF NOT EXISTS dim (%s int, dim_label int)", d.key())
	setup.add("INSERT INTO dim SELECT i, i %% 3 FROM generate_series(1, 9) i")
	d.insert(setup, d.Table, rowCount, func([]string) {})
}

func (d *Database) insert(setup *script, table string, count int, adjust func(row []string)) {
	rows := make([]string, count)
	for i := range rows {
		row := make([]string, len(d.columns))
		for j, c := range d.columns {
			row[j] = quote(pick(d, c.values...))
			if c.nullable && d.oneIn(8) {
				row[j] = "NULL"
			}
		}
		adjust(row)
		rows[i] = "(" + strings.Join(row, ", ") + ")"
	}
	setup.add("INSERT INTO %s VALUES %s", table, strings.Join(rows, ", "))
}

func (d *Database) createIndexes(setup *script) {
	for range 5 {
		c, predicate := pick(d, d.columns...), ""
		if len(d.predicates) < 2 || d.oneIn(4) {
			on := pick(d, d.columns...)
			predicate = pick(d,
				on.name+" IS NOT NULL",
				d.comparison(on),
				d.comparison(on),
				d.comparison(on)+" AND "+d.comparison(d.columns[1]),
			)
			d.predicates = append(d.predicates, predicate)
			predicate = " WHERE " + predicate
		}
		d.indexed = append(d.indexed, c)
		setup.add("CREATE INDEX ON %s (%s)%s", d.Table, c.name, predicate)
		if len(d.parts) > 0 && d.oneIn(2) {
			setup.add("CREATE INDEX ON %s (%s)%s", pick(d, d.parts...), pick(d, d.columns...).name, predicate)
		}
	}
	// The indexes keep entries for these dead rows.
	setup.add("DELETE FROM %s WHERE %s = 1 AND %s < 6", d.Table, d.key(), d.columns[1].name)
}

// swapped is a list of column aliases that exchanges the first two.
func (d *Database) swapped() string { return "(" + d.columns[1].name + ", " + d.key() + ")" }

// createNeighbours makes the views and functions through which a query can reach the table.
func (d *Database) createNeighbours(setup *script) {
	setup.add("CREATE VIEW filtered AS SELECT * FROM %s WHERE %s", d.Table, d.predicates[0])
	setup.add("CREATE VIEW aliased AS SELECT * FROM %s x WHERE %s", d.Table, d.predicates[1])
	setup.add("CREATE VIEW api.%s AS SELECT * FROM public.%[1]s WHERE %s", d.Table, d.predicates[0])
	setup.add("CREATE VIEW renamed AS SELECT * FROM %s AS x %s", d.Table, d.swapped())
	setup.add("CREATE VIEW renamed_too AS SELECT * FROM renamed")
	d.HasNamesake = d.oneIn(3)
	if d.HasNamesake {
		setup.add("CREATE TABLE other.%s AS SELECT * FROM %[1]s LIMIT 50", d.Table)
	} else {
		setup.add("CREATE VIEW other.%s AS SELECT * FROM %[1]s", d.Table)
	}
	some := fmt.Sprintf("SELECT %s FROM %s WHERE %s", d.key(), d.Table, d.comparison(d.indexed[len(d.indexed)-1]))
	setup.add("CREATE FUNCTION keys() RETURNS SETOF int LANGUAGE sql STABLE AS $body$ %s $body$", some)
	setup.add("CREATE FUNCTION inlined() RETURNS SETOF %s LANGUAGE sql STABLE "+
		"AS $body$ SELECT * FROM %[1]s AS x %s $body$", d.Table, d.swapped())
	setup.add("CREATE FUNCTION first_key() RETURNS int LANGUAGE plpgsql "+
		"AS $body$ DECLARE k int; BEGIN %s INTO k; RETURN k; END $body$", some)
	setup.add("CREATE FUNCTION peek() RETURNS int LANGUAGE plpgsql "+
		"AS $body$ DECLARE c refcursor; k int; BEGIN OPEN c FOR %s; FETCH c INTO k; RETURN k; END $body$", some)
}
