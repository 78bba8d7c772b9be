package harvest

// schema has 20,000 live rows in t, and dead ones in its indexes.
const schema = `
CREATE TABLE t (id int PRIMARY KEY, a int, b int, p int, f float8, n int, v varchar(9), flag bool, day date, ts timestamp, tz timestamptz, "Mixed Case" int, zone int);
INSERT INTO t SELECT i, i * 7 % 1000, i % 100, i % 500, i / 7.0, nullif(i % 5, 0), (ARRAY['s1', 'a b', 'it''s', 'Köln', '=1+1', 't.a $1'])[1 + i % 6], i % 4 = 0,
	date '2024-01-01' + i % 300, timestamp '2024-01-01' + i * interval '17 min', timestamptz '2024-01-01 00:00+00' + i * interval '17 min', i % 9, i % 7
	FROM generate_series(1, 22000) i;
CREATE INDEX t_a ON t (a);
CREATE INDEX t_b ON t (b);
CREATE INDEX t_partial ON t (p) WHERE flag;
CREATE INDEX t_upper ON t (f) WHERE f > 1000;
CREATE INDEX t_zone ON t (p) WHERE zone = 3;
CREATE INDEX t_known ON t ("Mixed Case") WHERE n IS NOT NULL;
CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
CREATE INDEX t_caseless ON t (v COLLATE caseless);
DELETE FROM t WHERE id > 20000;
CREATE TABLE s AS SELECT i AS id, i % 10 AS k FROM generate_series(1, 50) i;
CREATE VIEW flagged AS SELECT * FROM t WHERE flag;
CREATE VIEW swapped AS SELECT * FROM t AS x (id, b, a);
CREATE VIEW aliased AS SELECT * FROM t AS x;
CREATE VIEW few AS SELECT * FROM t WHERE a < 3 LIMIT 5;
CREATE SCHEMA api;
CREATE VIEW api.t AS SELECT * FROM t WHERE flag;
CREATE TABLE parent (a int);
CREATE TABLE child () INHERITS (parent);
INSERT INTO parent SELECT generate_series(1, 10);
INSERT INTO child SELECT generate_series(1, 10);
CREATE TABLE parted (a int) PARTITION BY RANGE (a);
CREATE TABLE parted_low PARTITION OF parted FOR VALUES FROM (0) TO (5);
CREATE TABLE parted_high PARTITION OF parted FOR VALUES FROM (5) TO (99);
INSERT INTO parted SELECT generate_series(1, 10);
CREATE FUNCTION first_id() RETURNS int LANGUAGE plpgsql AS $$ DECLARE x int; BEGIN SELECT id INTO x FROM t WHERE a < 500; RETURN x; END $$;
CREATE FUNCTION open_some() RETURNS refcursor LANGUAGE plpgsql AS $$ DECLARE c refcursor := 'r'; BEGIN OPEN c FOR SELECT id FROM t WHERE n = 2; RETURN c; END $$;
CREATE FUNCTION some_ids() RETURNS SETOF int LANGUAGE sql STABLE AS 'SELECT id FROM t WHERE a < 20';
CREATE VIEW ids AS SELECT some_ids();
CREATE FUNCTION peek() RETURNS int LANGUAGE plpgsql AS $$ DECLARE c CURSOR FOR SELECT id FROM t WHERE a < 20; x int; BEGIN OPEN c; FETCH c INTO x; RETURN x; END $$;
ANALYZE`

const tableRows = 20000

// Planner settings that force a shape.
const (
	seqOnly    = "SET enable_indexscan = off; SET enable_bitmapscan = off;"
	indexOnly  = "SET enable_seqscan = off; SET enable_bitmapscan = off;"
	bitmapOnly = "SET enable_seqscan = off; SET enable_indexscan = off;"
	inParallel = `SET max_parallel_workers_per_gather = 2; SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0;
		SET min_parallel_table_scan_size = 0; SET min_parallel_index_scan_size = 0;`
	newYork   = "SET timezone = 'America/New_York';"
	loopJoin  = "SET enable_hashjoin = off; SET enable_mergejoin = off;"
	hashJoin  = "SET enable_nestloop = off; SET enable_mergejoin = off;"
	mergeJoin = "SET enable_nestloop = off; SET enable_hashjoin = off;"
)

// trap is a statement, something that its plan must show for the case to mean
// anything, and either the condition whose count must result or why none does.
// If it has both, the condition results only with a catalog.
type trap struct {
	name, settings, statement, shows string
	means                            string
	skip                             reason
	// withCatalog is why it is skipped with a catalog, if that is another reason.
	withCatalog reason
	// alone is the index condition, if its count results too: with a catalog, or from a bitmap scan.
	alone string
}

func counting(name, settings, where, shows string) trap {
	return trap{name: name, settings: settings, statement: "SELECT count(*) FROM t WHERE " + where, shows: shows, means: where}
}

func (c trap) and(alone string) trap {
	c.alone = alone
	return c
}

// hidden is a count whose plan leaves out the predicate of a partial index.
func hidden(name, from string, skip reason, means string) trap {
	return trap{name: name, settings: indexOnly, statement: "SELECT count(*) FROM " + from, shows: `"Index Name": "t_`, skip: skip, means: means}
}

var traps = []trap{
	counting("sequential", seqOnly, "a < 300 AND b >= 20", "Seq Scan"),
	counting("no rows", seqOnly, "a < -5", "'-5'::integer"),
	counting("index", indexOnly, "a BETWEEN 10 AND 40 AND n = 2", `"Index Scan"`).and("a BETWEEN 10 AND 40"),
	counting("filter that implies a partial index", indexOnly, `"Mixed Case" = 2 AND n = 2`, "t_known").and(`"Mixed Case" = 2 AND n IS NOT NULL`),
	counting("the same in a bitmap", bitmapOnly, `"Mixed Case" = 2 AND n = 2`, "t_known"),
	{name: "common table that is used up", settings: seqOnly, statement: "WITH c AS MATERIALIZED (SELECT * FROM t WHERE a < 500) SELECT count(*) FROM c", shows: "CTE", means: "a < 500"},
	{name: "exists that finds nothing", settings: seqOnly, statement: "SELECT EXISTS (SELECT FROM t WHERE a < 0)", shows: "InitPlan", means: "a < 0"},
	counting("index only", indexOnly, "b IN (1, 2, -3)", "Index Only Scan"),
	counting("index and typed constants", indexOnly, "t.a < 99 AND day > DATE '2024-02-01' AND f < 900::double precision AND NOT flag", `"Index Scan"`).and("a < 99"),
	counting("bitmap with dead rows", bitmapOnly, "a < 100 AND flag", "Bitmap Heap Scan").and("a < 100"),
	counting("bitmap or", bitmapOnly, "(a < 10 OR b = 3) AND n IS NULL", "BitmapOr"),
	counting("bitmap on a partial index", bitmapOnly, "p < 25 AND flag", "t_partial"),
	counting("parallel", seqOnly+inParallel, "a < 301", `"Parallel Aware": true`),
	counting("parallel index", indexOnly+inParallel, "a < 700", `"Parallel Aware": true`),
	counting("parallel bitmap", bitmapOnly+inParallel, "a < 700 AND n > 1", `"Parallel Aware": true`).and("a < 700"),
	counting("verbose", seqOnly+"SET auto_explain.log_verbose = on;", `5 < a AND "Mixed Case" > 3 AND v <> 't.a $1'`, `t.\"Mixed Case\"`),
	counting("numbers", seqOnly, "a < 2.5 AND f < 1e20 AND f > '-Infinity' AND f <> 'NaN'", "(a)::numeric"),
	counting("text", seqOnly, "v IN ('s1', 'a b', 'it''s', 'Köln', '=1+1') AND b NOT IN (1, 2)", "<> ALL"),
	counting("times", seqOnly+"SET timezone = 'Asia/Kolkata';", "ts < '2024-03-01 12:30' AND tz >= '2024-02-01 00:00+00'", "+05:30"),
	counting("German dates", seqOnly+"SET datestyle = German;", "day < '2024-03-01' AND ts > '2024-02-01 10:00'", "01.03.2024"),
	counting("dates that show their order", seqOnly+"SET datestyle = 'SQL, DMY';", "day IN ('2024-03-25', '2024-04-04')", "25/03/2024"),
	counting("dates in words", seqOnly+"SET datestyle = Postgres;", "tz < '2024-03-01 14:30'", "Fri Mar 01"),
	{name: "to the client", settings: indexOnly, statement: "SELECT * FROM t x WHERE x.a < 9 ORDER BY x.a", shows: `"Index Scan"`, means: "a < 9"},
	{name: "one row through Gather", settings: seqOnly + inParallel, statement: "SELECT * FROM t WHERE id = 77", shows: "Gather", means: "id = 77"},
	{name: "sort below a limit", settings: seqOnly, statement: "SELECT * FROM t WHERE a < 500 ORDER BY f LIMIT 3", shows: "Sort", means: "a < 500"},
	{name: "limit that is not reached", settings: indexOnly, statement: "SELECT * FROM t WHERE a < 3 LIMIT 51 OFFSET 10", shows: "Limit", means: "a < 3"},
	{name: "limit in a subquery", settings: indexOnly, statement: "SELECT count(*) FROM (SELECT FROM t WHERE a < 3 LIMIT 61) q", shows: "Limit", means: "a < 3"},
	{name: "limit that is just reached", settings: indexOnly, statement: "SELECT * FROM t WHERE a < 3 LIMIT 50", shows: "Limit", skip: underLimit},
	{name: "limit in a view", settings: indexOnly, statement: "SELECT * FROM few LIMIT ALL", shows: "Limit", skip: underLimit},
	{name: "limits in a view and outside", settings: indexOnly, statement: "SELECT * FROM few LIMIT 100", shows: "Limit", skip: underLimit},
	{name: "groups below a limit", settings: seqOnly, statement: "SELECT n, count(*) FROM t WHERE a < 500 GROUP BY n LIMIT 1", shows: "Hashed", means: "a < 500"},
	{name: "outer side of a hash join", settings: seqOnly + hashJoin, statement: "SELECT count(*) FROM t JOIN s ON t.b = s.id WHERE t.a < 500", shows: "Hash Join", means: "a < 500"},
	{name: "whole scan in each worker", settings: seqOnly + hashJoin + inParallel + "SET enable_parallel_hash = off;",
		statement: "SELECT count(*) FROM t x JOIN t y ON x.b = y.id WHERE y.id < 20", shows: "Gather", means: "id < 20"},
	{name: "cursor over a sort", settings: seqOnly, statement: "BEGIN\nDECLARE c CURSOR FOR SELECT * FROM t WHERE a < 500 ORDER BY n\nFETCH 2 c\nCOMMIT", shows: "Sort", means: "a < 500"},

	{name: "one row among workers", settings: seqOnly + inParallel, statement: "SELECT count(*) FROM t WHERE b < 50 AND p >= 450 OR id = 77", shows: "Partial", skip: roundedAway},
	{name: "limit", settings: seqOnly, statement: "SELECT * FROM t WHERE a < 500 LIMIT 10", shows: "Limit", skip: underLimit},
	{name: "min", settings: indexOnly, statement: "SELECT min(a) FROM t WHERE a > 5", shows: "Limit", skip: underLimit},
	{name: "sorted groups below a limit", settings: indexOnly + "SET enable_hashagg = off;", statement: "SELECT a, count(*) FROM t WHERE a > 5 GROUP BY a LIMIT 2", shows: "Sorted", skip: underLimit},
	{name: "exists", settings: seqOnly, statement: "SELECT EXISTS (SELECT FROM t WHERE a < 500)", shows: "InitPlan", skip: underSubplan},
	{name: "common table", settings: seqOnly, statement: "WITH c AS MATERIALIZED (SELECT * FROM t WHERE a < 500) SELECT * FROM c LIMIT 1", shows: "CTE", skip: underSubplan},
	{name: "semi join", settings: seqOnly + loopJoin + "SET enable_hashagg = off; SET enable_sort = off;",
		statement: "SELECT count(*) FROM s WHERE EXISTS (SELECT FROM t WHERE t.b = s.k AND t.a < 500)", shows: "Semi", skip: underJoin},
	{name: "inner-unique join", settings: seqOnly + loopJoin, statement: "SELECT count(t.a) FROM s LEFT JOIN t ON t.id = s.id AND t.a < 900 WHERE s.id = 3", shows: `"Inner Unique": true`, skip: underJoin},
	{name: "merge join", settings: indexOnly + mergeJoin + "SET enable_material = off;", statement: "SELECT count(*) FROM s LEFT JOIN t ON t.b = s.k AND t.b < 50", shows: "Merge Join", skip: underJoin},
	{name: "hash join with an empty side", settings: seqOnly + hashJoin, statement: "SELECT count(*) FROM t JOIN s ON t.b = s.id WHERE t.a < 500 AND s.k = 77", shows: "Hash Join", skip: underJoin},
	{name: "run condition", settings: indexOnly, statement: "SELECT * FROM (SELECT row_number() OVER (ORDER BY a) r FROM t WHERE a < 500) q WHERE r <= 10", shows: "Run Condition", skip: underWindow},
	{name: "cursor", settings: indexOnly, statement: "BEGIN\nDECLARE c CURSOR FOR SELECT * FROM t WHERE a < 500\nFETCH 10 c\nCOMMIT", shows: "DECLARE", skip: underCursor},
	{name: "select into", settings: indexOnly, statement: "SELECT first_id()", shows: "CONTEXT", skip: underCursor},
	{name: "cursor that the log does not show", statement: "BEGIN\nSELECT open_some()\nFETCH 10 r\nCOMMIT", shows: "Seq Scan", skip: underFunction},
	{name: "never executed", settings: seqOnly, statement: "SELECT count(*) FROM t WHERE a < 500 AND now() < '2000-01-01'", shows: `"Actual Loops": 0`, skip: neverExecuted},
	{name: "once for each outer row", settings: indexOnly, statement: "SELECT (SELECT count(*) FROM t WHERE t.b = s.id) FROM s", shows: "s.id", skip: repeated},
	{name: "parameterised", settings: indexOnly, statement: "SELECT (SELECT count(*) FROM t WHERE t.b = s.id) FROM s WHERE s.id = 7", shows: "s.id", skip: hasOtherTable},
	{name: "init plan", settings: seqOnly, statement: "SELECT count(*) FROM t WHERE a < (SELECT max(k) FROM s)", shows: "InitPlan", skip: hasSubquery},
	{name: "hashed subplan", settings: seqOnly, statement: "SELECT count(*) FROM t WHERE a NOT IN (SELECT k FROM s)", shows: "SubPlan", skip: hasSubquery},
	{name: "partial index", settings: indexOnly, statement: "SELECT count(*) FROM t WHERE p < 25 AND flag", shows: "t_partial", skip: partialIndex, means: "p < 25 AND flag"},
	{name: "partial index on the same column", settings: indexOnly, statement: "SELECT count(*) FROM t WHERE f > 1000 AND f < 1100", shows: "t_upper", skip: partialIndex, means: "f > 1000 AND f < 1100"},
	{name: "partial index behind a view", settings: indexOnly, statement: "SELECT count(*) FROM flagged WHERE p < 25", shows: "t_partial", skip: unprovenIndex, means: "p < 25 AND flag"},
	hidden("keyword for a column", "t WHERE zone = 3 AND p < 25", partialIndex, "zone = 3 AND p < 25"),
	hidden("no index condition", "t WHERE zone = 3", partialIndex, "zone = 3"),
	hidden("condition common to an OR's arms", "t WHERE zone = 3 AND p < 9 OR zone = 3 AND p < 25", partialIndex, "zone = 3 AND p < 25").and("zone = 3"),
	hidden("view with the table's alias", "flagged t WHERE p < 25", unprovenIndex, "p < 25 AND flag"),
	hidden("view with the table's name", "api.t WHERE p < 25", unprovenIndex, "p < 25 AND flag"),
	hidden("common table with the table's name", "(WITH t AS (TABLE flagged) TABLE t) t WHERE p < 25", unprovenIndex, "p < 25 AND flag"),
	{name: "search path in the text", settings: indexOnly, statement: "SET search_path = 'api'; SELECT count(*) FROM t WHERE p < 25",
		shows: "t_partial", skip: unprovenIndex, means: "p < 25 AND flag"},
	{name: "search path in the settings", settings: indexOnly + "SET auto_explain.log_settings = on; SET search_path = api, public;",
		statement: "SELECT count(*) FROM t WHERE p < 25", shows: "t_partial", skip: unprovenIndex, means: "p < 25 AND flag"},
	{name: "search path in a text plan", settings: indexOnly + "SET auto_explain.log_settings = on; SET search_path = api; SET auto_explain.log_format = text;",
		statement: "SELECT count(*) FROM t WHERE p < 25", shows: "t_partial", skip: unprovenIndex, means: "p < 25 AND flag"},
	{name: "zone in the text", statement: "SET TIME ZONE 'Asia/Tokyo'; SELECT count(*) FROM t WHERE tz < DATE '2024-01-02'", shows: "::date", skip: possibleZone, withCatalog: sessionZone},
	hidden("using", "t LEFT JOIN (SELECT id AS zone FROM s) q USING (zone) WHERE zone = 3 AND p < 25", unprovenIndex, "zone = 3 AND p < 25"),
	hidden("having", "t WHERE p < 25 GROUP BY zone HAVING zone = 3", unprovenIndex, "zone = 3 AND p < 25"),
	{name: "predicate that a join implies", settings: indexOnly + hashJoin, statement: `SELECT count(*) FROM t JOIN s ON t.n = s.k WHERE "Mixed Case" = 2`,
		shows: "t_known", skip: unprovenIndex, means: `"Mixed Case" = 2 AND n IS NOT NULL`},
	{name: "column aliases", settings: seqOnly, statement: "SELECT count(*) FROM t AS t (id, b, a) WHERE a < 50", shows: "(a < 50)", skip: renamedColumns},
	{name: "column aliases in a view", settings: seqOnly, statement: "SELECT count(*) FROM swapped WHERE a < 50", shows: "(a < 50)", skip: aliasInView, withCatalog: disguisingView},
	{name: "alias in a view", settings: seqOnly, statement: "SELECT count(*) FROM aliased WHERE a < 50", shows: `"Alias": "x"`, skip: aliasInView, means: "a < 50"},
	{name: "only", settings: seqOnly, statement: "SELECT count(*) FROM ONLY t WHERE a < 50", shows: "Seq Scan", skip: onlyParent, means: "a < 50"},
	{name: "union", settings: seqOnly, statement: "SELECT a FROM t WHERE a < 50 UNION ALL SELECT k FROM s", shows: "Append", skip: unknownBranch, means: "a < 50"},
	{name: "collate in an index", settings: indexOnly, statement: "SELECT count(*) FROM t WHERE v COLLATE caseless = 'S1'", shows: "(v = 'S1'::text)", skip: hiddenCollation},
	{name: "scrolling cursor", settings: seqOnly, statement: "BEGIN\nDECLARE c SCROLL CURSOR FOR SELECT * FROM t WHERE id > 0\nMOVE 10001 c\nMOVE BACKWARD 9999 c\nCOMMIT", shows: "20000", skip: underCursor},
	{name: "collate", settings: seqOnly, statement: "SELECT count(*) FROM t WHERE v COLLATE caseless = 'S1'", shows: "((v)::text = 'S1'::text)", skip: hiddenCollation},
	{name: "set that is not used up", settings: indexOnly, statement: "SELECT some_ids() LIMIT 3", shows: "t_a", skip: underFunction},
	{name: "set in a view", settings: indexOnly, statement: "SELECT * FROM ids LIMIT 3", shows: "t_a", skip: underFunction},
	{name: "cursor left open", settings: indexOnly, statement: "BEGIN\nSELECT peek()\nSELECT 1\nCOMMIT", shows: "t_a", skip: underFunction},
	{name: "cast in the session's zone", settings: newYork, statement: "SELECT count(*) FROM t WHERE tz::timestamp < '2024-01-02'", shows: "(tz)::", skip: possibleZone, withCatalog: sessionZone},
	{name: "timestamp in the session's zone", settings: newYork, statement: "SELECT count(*) FROM t WHERE ts < '2024-01-02'::timestamptz", shows: "-05", skip: possibleZone, withCatalog: sessionZone},
	{name: "date in the session's zone", settings: newYork, statement: "SELECT count(*) FROM t WHERE tz > '2024-01-01' AND tz < DATE '2024-01-02'", shows: "::date", skip: possibleZone, withCatalog: sessionZone},
	{name: "zone that does not matter", settings: newYork, statement: "SELECT count(*) FROM t WHERE tz < '2024-01-02'::timestamptz", shows: "-05", skip: possibleZone, means: "tz < '2024-01-02 05:00'"},
	{name: "sample", statement: "SELECT count(*) FROM t TABLESAMPLE BERNOULLI (10) WHERE a < 500", shows: "Sample Scan", skip: otherScan},
	{name: "update", settings: seqOnly, statement: "BEGIN\nUPDATE t SET a = 999 WHERE a < 3\nROLLBACK", shows: "ModifyTable", skip: underWrite},
	{name: "volatile function", statement: "SELECT count(*) FROM t WHERE f < random()", shows: "random()", skip: notOfOneRow},
	{name: "another type", statement: "SELECT count(*) FROM t WHERE ctid <> '(0,1)'", shows: "::tid", skip: unsupported},
	{name: "at a stated zone", settings: newYork, statement: "SELECT count(*) FROM t WHERE (tz AT TIME ZONE 'UTC')::date = '2024-01-02'", shows: "AT TIME ZONE", skip: possibleZone,
		means: "tz >= '2024-01-02' AND tz < '2024-01-03'"},
	{name: "zone of a computed time", settings: newYork, statement: "SELECT count(*) FROM t WHERE to_timestamp(f)::date = '1970-01-01'", shows: "to_timestamp", skip: possibleZone, withCatalog: sessionZone},
	{name: "ambiguous date", settings: "SET datestyle = 'SQL, DMY';", statement: "SELECT count(*) FROM t WHERE day < '2024-03-01'", shows: "01/03/2024", skip: ambiguousDate},
	{name: "no condition", settings: seqOnly, statement: "SELECT count(*) FROM t", shows: "Seq Scan", skip: noCondition},
	counting("text format", seqOnly+"SET auto_explain.log_format = text;", "a < 5 AND v <> 'x  (cost=1'", "->"),
	{name: "line break in text", settings: "SET auto_explain.log_format = text;", statement: `SELECT count(*) FROM t WHERE v = E'a\n->  b'`, shows: "(cost=", skip: unescaped},
	{name: "yaml", settings: "SET auto_explain.log_format = yaml;", statement: "SELECT count(*) FROM t WHERE a < 5", shows: "Node Type:", skip: otherFormat},
	{name: "xml", settings: "SET auto_explain.log_format = xml;", statement: "SELECT count(*) FROM t WHERE a < 5", shows: "<Plan>", skip: otherFormat},
	{name: "no analyze", settings: "SET auto_explain.log_analyze = off;", statement: "SELECT count(*) FROM t WHERE a < 5", shows: "Plan Rows", skip: noCounts},
}
