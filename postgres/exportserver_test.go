package postgres_test

import (
	"fmt"
	"strings"

	"github.com/selfit-dev/selfit/postgres"
	"github.com/selfit-dev/selfit/postgres/catalog"
)

// diagonal returns conditions in which b is 100 more than a, followed by any others.
func diagonal(more string) (conditions []string) {
	for i := range 10 {
		conditions = append(conditions, fmt.Sprintf("a = %d AND b = %d%s", i, 100+i, more))
	}
	return conditions
}

func adviceOnPartitions(d database) {
	for _, setup := range []string{
		`CREATE TABLE t (a int, b int) PARTITION BY RANGE (a); CREATE TABLE "Low" PARTITION OF t FOR VALUES FROM (0) TO (5);
		CREATE TABLE high PARTITION OF t DEFAULT PARTITION BY HASH (a); CREATE TABLE high_0 PARTITION OF high FOR VALUES WITH (MODULUS 1, REMAINDER 0);
		INSERT INTO t SELECT i % 10, 100 + i % 10 FROM generate_series(1, 1000) i`,
		`CREATE TABLE t (a int, b int); CREATE TABLE child () INHERITS (t);
		INSERT INTO child SELECT i % 10, 100 + i % 10 FROM generate_series(1, 1000) i`,
	} {
		for _, withCatalog := range []bool{true, false} {
			d.execute("DROP TABLE IF EXISTS t CASCADE; %s; ANALYZE", setup)
			options := postgres.ExportOptions{As: postgres.AsAdvice, Table: "t", Items: 50}
			if withCatalog {
				options.Catalog = d.catalog("t")
			}
			m := d.fit(nil, diagonal("")...)
			if _, output := d.export(m, options); output != "" {
				d.Errorf("psql printed %s", output)
			}
			d.export(m, options) // which finds its work done
			d.wantPlanned("a = 3 AND b = 103", 100, 101)
			d.wantPlanned("a = 8 AND b = 108", 100, 101)
		}
	}
}

// unorderedColumns has columns that CREATE STATISTICS refuses in every query. Only the catalog
// knows that json is such a type, and only the server that the composite is.
func unorderedColumns(d database, as postgres.Form) {
	d.execute("CREATE TYPE pair AS (a int, b json)")
	for _, value := range []string{"'{}'::json", "ARRAY[point(1, 1)]", "(1, '1')::pair"} {
		for _, withCatalog := range []bool{true, false} {
			d.execute(`DROP TABLE IF EXISTS t; CREATE TABLE t AS SELECT i %% 10 AS a, 100 + i %% 10 AS b, CASE WHEN i %% 10 < 5 THEN %s END AS doc
				FROM generate_series(1, 1000) i; ANALYZE t`, value)
			var table *catalog.Table
			if withCatalog {
				table = d.catalog("t")
			}
			m := d.fit(table, append(diagonal(" AND doc IS NULL"), diagonal(" AND doc IS NOT NULL")...)...)
			_, output := d.export(m, postgres.ExportOptions{As: as, Table: "t", Catalog: table})
			if known := withCatalog && !strings.Contains(value, "pair"); known == strings.Contains(output, "WARNING") {
				d.Errorf("%s, with a catalog %t: psql printed %q", value, withCatalog, output)
			}
			d.wantPlanned("a = 8 AND b = 108", 90, 110)
		}
	}
}

func virtualColumns(d database) {
	for _, columns := range []string{
		"a int GENERATED ALWAYS AS (x % 10) VIRTUAL, b int GENERATED ALWAYS AS (100 + x % 10) STORED",
		"b int GENERATED ALWAYS AS (100 + x % 10) VIRTUAL, a int GENERATED ALWAYS AS (x % 10) VIRTUAL",
	} {
		d.execute("DROP TABLE IF EXISTS t; CREATE TABLE t (x int, %s); INSERT INTO t SELECT generate_series(1, 1000); ANALYZE t", columns)
		table := d.catalog("t")
		if warnings := table.Warnings(); warnings != nil {
			d.Errorf("got the warnings %q", warnings)
		}
		d.export(d.fit(table, diagonal("")...), postgres.ExportOptions{As: postgres.AsStatistics, Table: "t", Catalog: table})
		d.wantPlanned("a = 3 AND b = 103", 95, 105)
		d.wantPlanned("a = 103 AND b = 3", 1, 1)
	}
}
