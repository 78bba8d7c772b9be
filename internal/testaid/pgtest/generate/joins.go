package generate

import (
	"fmt"
	"strings"
)

// Joined is a random database with further tables, and a source of queries that join them.
type Joined struct {
	*Database
	// Tables are those to harvest, as SQL writes them.
	Tables []string
}

// relatives are the tables that only joins use. They are tiny, so that a join of five is still quick to count.
// The policy binds only the role reader.
const relatives = `
CREATE TABLE owner (id int PRIMARY KEY, "group" int, code varchar(4) UNIQUE, pad char(4), born date);
CREATE TABLE item (id bigint PRIMARY KEY, owner int, size int NOT NULL, code varchar(4), seen timestamptz);
CREATE TABLE other."Note" (item int, owner smallint, "user" int, code text, loose text COLLATE caseless);
INSERT INTO owner SELECT i, nullif(i % 4, 3), (ARRAY['a', 'A', 'b', 'a ', 'c'])[i + 1], 'a', '2024-03-01'::date + i
	FROM generate_series(0, 9) i;
SELECT setseed({seed});
INSERT INTO item SELECT i, nullif(floor(13 * random() ^ 2), 5), floor(6 * random()),
	(ARRAY['a', 'A', 'b', 'a '])[floor(1 + 5 * random())], '2024-03-01'::timestamptz + i % 5 * interval '1 day'
	FROM generate_series(0, 29) i;
INSERT INTO other."Note" SELECT floor(35 * random()), nullif(floor(12 * random()), 2), floor(4 * random()),
	(ARRAY['a', 'A', 'b'])[1 + i % 4], (ARRAY['a', 'B'])[1 + i % 3] FROM generate_series(0, 39) i;
CREATE INDEX ON item (owner);
CREATE INDEX ON item (owner) WHERE size < 3;
CREATE INDEX ON item (size) WHERE owner IS NOT NULL;
CREATE INDEX ON item (code);
CREATE INDEX ON other."Note" (item);
CREATE INDEX ON other."Note" (owner, "user");
CREATE VIEW owned AS SELECT i.*, o."group" FROM item i JOIN owner o ON o.id = i.owner WHERE i.size < 3;
CREATE VIEW guarded WITH (security_barrier) AS SELECT * FROM item WHERE size > 1;
CREATE VIEW turned AS SELECT * FROM item AS z (owner, id);
CREATE FUNCTION pairs() RETURNS SETOF int LANGUAGE sql STABLE
	AS 'SELECT o.id FROM owner o JOIN item i ON i.owner = o.id';
DO $$ BEGIN CREATE ROLE reader IN ROLE pg_read_all_data; EXCEPTION WHEN duplicate_object THEN END $$;
ALTER TABLE item ENABLE ROW LEVEL SECURITY;
CREATE POLICY small ON item USING (size < 3);
ANALYZE owner, item, other."Note";
`

// NewJoined draws a database as [New] does, and adds the tables that its own is joined with.
func NewJoined(seed uint64) *Joined {
	d := New(seed)
	d.Setup += strings.Replace(relatives, "{seed}", fmt.Sprint(d.random.Float64()), 1)
	return &Joined{d, []string{"public." + d.Table, "dim", "owner", "item", `other."Note"`}}
}

// In these templates, {o}, {i} and {m} are conditions on owner o, item i and "Note" m. {x} is the random
// table with a condition, as x, and {ois} joins owner o with item i.
var (
	ordinaryJoins = []string{
		"SELECT count(*) FROM {ois} WHERE {o} AND {i}",
		"SELECT * FROM item i, owner o WHERE o.id = i.owner AND {i}",
		"SELECT count(*) FROM {ois} JOIN {note} ON m.item = i.id WHERE {o} AND {i} AND {m}",
		"SELECT count(*) FROM {ois} JOIN {note} ON m.owner = o.id WHERE {o} AND {m}",
		"SELECT o.id, count(*) FROM {ois} JOIN item \"Left\" ON \"Left\".owner = i.owner WHERE {i} GROUP BY 1",
		"SELECT * FROM item i JOIN {note} ON m.owner = i.owner WHERE {i} AND {m} ORDER BY m.item LIMIT 3",
		"SELECT count(*) FROM {x} JOIN owner o ON o.id = x.{k} WHERE {o}",
		"SELECT count(*) FROM {x}, {ois}, {note} WHERE x.{k} = o.id AND m.item = i.id AND {i} AND {m}",
		"SELECT count(*) FROM {t} JOIN dim USING ({k}) WHERE {c}",
	}
	joinTraps = []string{
		"SELECT * FROM {ois} JOIN {note} ON m.item = i.id WHERE {i} LIMIT {n}",
		"SELECT * FROM {ois} WHERE {o} ORDER BY o.id LIMIT {n}",
		"SELECT min(o.id) FROM {ois} WHERE {i}",
		"SELECT EXISTS (SELECT FROM {ois} WHERE {i})",
		"SELECT * FROM (SELECT row_number() OVER (ORDER BY o.id) r FROM {ois} WHERE {i}) q WHERE r <= {n}",
		"WITH q AS MATERIALIZED (SELECT i.* FROM {ois} WHERE {o}) SELECT * FROM q JOIN {note} ON m.item = q.id LIMIT {n}",
		"BEGIN\nDECLARE c CURSOR FOR SELECT * FROM {ois} WHERE {i}\nFETCH {n} c\nCOMMIT",
		"BEGIN\nDELETE FROM item i USING owner o WHERE o.id = i.owner AND {o}\nROLLBACK",

		"SELECT count(*) FROM {ois} {join} {note} ON m.item = i.id AND {m} WHERE {i}",
		"SELECT count(*) FROM {note} {join} ({ois}) ON m.owner = o.id AND {i} WHERE {m}",
		"SELECT count(*) FROM owner o {join} item i ON i.owner = o.id JOIN {note} ON m.owner = o.id WHERE {i}",
		"SELECT count(*) FROM item i LEFT JOIN owner o ON o.id = i.owner AND {o} JOIN {note} ON m.item = i.id",
		"SELECT count(*) FROM {ois} JOIN item twin ON twin.id = i.id WHERE twin.size > 1 AND {i}",
		"SELECT count(*) FROM {ois} WHERE {i} AND {not}EXISTS (SELECT FROM {note} WHERE m.owner = o.id AND {m})",
		"SELECT count(*) FROM {note} WHERE {not}EXISTS (SELECT FROM {ois} WHERE m.owner = o.id AND {i})",
		"SELECT count(*) FROM {note} WHERE m.owner {not}IN (SELECT i.owner FROM {ois} WHERE {o})",
		"SELECT count(*) FROM item i WHERE i.owner IN (SELECT id FROM owner o WHERE {o})",
		"SELECT count(*) FROM owner o WHERE o.id IN (SELECT owner FROM item i WHERE {i})",
		"SELECT count(*) FROM owner o JOIN (SELECT DISTINCT owner FROM item i WHERE {i}) q ON q.owner = o.id",
		"SELECT count(*) FROM owner o JOIN (SELECT * FROM item i WHERE {i} LIMIT {n}) q ON q.owner = o.id",
		"SELECT count(*) FROM owner o JOIN (SELECT owner FROM item UNION ALL SELECT owner FROM item) q ON q.owner = o.id",
		"SELECT count(*) FROM {ois} WHERE {i} UNION ALL SELECT count(*) FROM {ois} WHERE {o}",
		"SELECT i.id FROM {ois} WHERE {i} UNION ALL SELECT i.id FROM {ois} WHERE {o}",
		"SELECT (SELECT count(*) FROM {ois} WHERE i.id = m.item) FROM {note} WHERE {m}",
		"SELECT * FROM dim d, LATERAL (SELECT count(*) FROM {ois} WHERE i.size = d.{k}) q WHERE d.{k} < 2",
		"SELECT * FROM dim d, LATERAL (SELECT count(*) FROM {ois} WHERE i.size < d.{k}) q WHERE d.{k} = 2",
		"SELECT count(*) FROM {ois} JOIN {note} ON m.item = i.id WHERE o.id < 0 OR m.\"user\" > 7",
		"SELECT count(*) FROM {ois} WHERE {i} AND (SELECT {n} > 2)",
		"SELECT count(*) FROM {ois} WHERE i.size < (SELECT max(dim_label) FROM dim)",

		"SELECT count(*) FROM {ois} JOIN {note} ON m.owner = o.id WHERE o.id = {n}",
		"SELECT count(*) FROM {ois} JOIN {note} ON m.item = i.id WHERE o.id = {n} AND {m}",
		"SELECT count(*) FROM {ois} JOIN {note} ON m.item = i.id AND m.owner = o.id",
		"SELECT count(*) FROM {ois} JOIN {note} ON m.item = i.id AND m.\"user\" = o.\"group\" WHERE {i}",
		"SELECT count(*) FROM {ois} JOIN {note} ON m.item = i.id WHERE {o} AND {m} OR {i} AND m.\"user\" = 1",
		"SELECT count(*) FROM {ois} WHERE i.size > o.\"group\"",
		"SELECT count(*) FROM {ois} WHERE i.size = o.id",
		"SELECT count(*) FROM owner o JOIN item i ON i.owner + 1 = o.id",
		"SELECT count(*) FROM owner o JOIN (SELECT owner + 1 AS owner FROM item) i ON i.owner = o.id",
		"SELECT count(*) FROM owner o JOIN item i ON i.owner IS NOT DISTINCT FROM o.\"group\"",
		"SELECT count(*) FROM owner o JOIN item i USING (code) WHERE {i}",
		"SELECT count(*) FROM owner o JOIN item i ON i.code = o.code COLLATE caseless",
		"SELECT count(*) FROM owner o JOIN item i ON i.code = o.pad",
		"SELECT count(*) FROM owner o JOIN item i ON i.code = o.pad::text",
		"SELECT count(*) FROM owner o JOIN {note} ON m.code = o.code",
		"SELECT count(*) FROM owner o, item i, {note} WHERE m.loose = o.code AND m.loose = i.code",

		"SELECT count(*) FROM owned i JOIN {note} ON m.item = i.id WHERE {i}",
		"SELECT count(*) FROM guarded i JOIN owner o ON o.id = i.owner WHERE {i}",
		"SELECT count(*) FROM turned i JOIN owner o ON o.id = i.owner",
		"SELECT count(*) FROM item i (owner, id) JOIN owner o ON o.id = i.owner",
		"SELECT count(*) FROM item i TABLESAMPLE BERNOULLI (50) REPEATABLE (1) JOIN owner o ON o.id = i.owner",
		"BEGIN\nSET LOCAL ROLE reader\nSELECT count(*) FROM {ois} WHERE {o}\nCOMMIT",
		"SELECT count(*) FROM filtered x JOIN owner o ON o.id = x.{k}",
		"SELECT count(*) FROM aliased JOIN {t} x USING ({k}) JOIN owner o ON o.id = x.{k} WHERE o.id < 3",
		"SELECT count(*) FROM renamed x JOIN owner o ON o.id = x.{k}",
		"SELECT count(*) FROM api.{t} x JOIN owner o ON o.id = x.{k}",
		"SELECT count(*) FROM other.{t} x JOIN owner o ON o.id = x.{k}",
		"SELECT count(*) FROM ONLY {t} x JOIN owner o ON o.id = x.{k}",
		"SELECT count(*) FROM {part} x JOIN owner o ON o.id = x.{k}",
		"SELECT count(*) FROM {x} JOIN dim d USING ({k}) JOIN owner o ON o.id = d.{k} WHERE d.{k} < 3",
		"SELECT count(*) FROM {x} JOIN (SELECT * FROM {t} WHERE {c2}) y USING ({k})",
		"PREPARE q (int) AS SELECT count(*) FROM {ois} WHERE i.size <= $1\nEXECUTE q (3)\nDEALLOCATE q",
	}
)

// Ordinary draws an inner join by equal columns, which is read to its end.
func (j *Joined) Ordinary() Query { return j.fill(pick(j.Database, ordinaryJoins...)) }

// Trap draws a join whose plan may show a misleading count or condition.
func (j *Joined) Trap() Query {
	if j.oneIn(40) {
		q := j.fill("SELECT pairs() LIMIT 1")
		q.CallsFunction = true
		return q
	}
	return j.fill(pick(j.Database, joinTraps...))
}

func (j *Joined) fill(template string) Query {
	d := j.Database
	// Some conditions leave no rows, so that a join stops before it reads its other side.
	filler := strings.NewReplacer(
		"{ois}", "owner o JOIN item i ON i.owner = o.id",
		"{note}", `other."Note" m`,
		"{x}", "(SELECT * FROM {t} WHERE {c}) x",
		"{o}", pick(d, "true", "o.id < 4", `o."group" = 1`, `o."group" IS NULL`, "o.code <> 'b'", "o.born > '2024-03-04'",
			`o."group" > 9`),
		"{i}", pick(d, "true", "i.size < 3", "i.size = 1", "i.id BETWEEN 3 AND 11", "i.code IN ('a', 'b')", "i.size > 9",
			"(i.size = 2 OR i.owner > 6)", "i.seen < '2024-03-03'"),
		"{m}", pick(d, "true", `m."user" = 1`, "m.item < 9", "m.code IS NOT NULL", `m."user" < 0`),
	)
	q := d.fill(filler.Replace(template))
	// On tables this small, the planner must be pushed to try all its ways of joining.
	var settings script
	for _, method := range []string{"hashjoin", "mergejoin", "nestloop", "material", "memoize", "parallel_hash"} {
		if d.oneIn(3) {
			settings.add("SET enable_%s = off", method)
		}
	}
	if d.oneIn(4) {
		settings.add("SET join_collapse_limit = 1")
	}
	q.Settings = settings.String() + q.Settings
	return q
}
