package generate

import (
	"fmt"
	"strings"
)

// Query is some statements, to be sent one by one.
type Query struct {
	// Settings steer the planner and change how plans are printed.
	Settings   string
	Statements []string
	// CallsFunction says that a function runs queries of its own.
	CallsFunction bool
	// Runs, if there are any, are the parameters with which a driver executes the one
	// statement, which it has prepared.
	Runs [][]string
}

// In the templates, {t} is the table, {k} its first column, and {c} and {c2} are
// conditions. A line is a statement.
var (
	ordinary = []string{
		"SELECT count(*) FROM {t} WHERE {c}",
		"SELECT count(*) FROM public.{t} AS x WHERE {c}",
		"SELECT * FROM {t} WHERE {c}",
		"SELECT * FROM {t} WHERE {c} ORDER BY {k}",
		"SELECT {k}, count(*) FROM {t} WHERE {c} GROUP BY 1 HAVING count(*) > 2",
		"SELECT count(*) FROM (SELECT * FROM {t} WHERE {c}) q /* WHERE /* {k} */ = 1 */",
		"WITH q AS (SELECT * FROM {t} WHERE {c}) SELECT sum({k}) FROM q",
	}
	traps = []string{
		"SELECT * FROM {t} WHERE {c} LIMIT {n}",
		"SELECT * FROM {t} WHERE {c} ORDER BY {k} LIMIT {n}",
		"SELECT * FROM {t} WHERE {c} LIMIT {n} OFFSET {n}",
		"SELECT * FROM {t} WHERE {c} ORDER BY {k} FETCH FIRST {n} ROWS WITH TIES",
		"SELECT * FROM (SELECT * FROM {t} WHERE {c} LIMIT {n}) q WHERE {k} > 3 LIMIT 500",
		"SELECT * FROM {t} WHERE {c} LIMIT {n} FOR UPDATE",
		"SELECT DISTINCT {k} FROM {t} WHERE {c} LIMIT {n}",
		"SELECT DISTINCT {k} FROM {t} WHERE {c} AND {k} = 3",
		"SELECT min({k}) FROM {t} WHERE {c}",
		"SELECT EXISTS (SELECT FROM {t} WHERE {c})",
		"SELECT (SELECT count(*) FROM {t} WHERE {c})",
		"SELECT * FROM (SELECT row_number() OVER (ORDER BY {k}) r FROM {t} WHERE {c}) q WHERE r <= {n}",
		"SELECT {k} FROM {t} WHERE {c} GROUP BY ROLLUP ({k}) LIMIT {n}",
		"SELECT count(*) FROM {t} TABLESAMPLE BERNOULLI (50) REPEATABLE (1) WHERE {c}",

		"SELECT count(*) FROM filtered WHERE {c}",
		"SELECT count(*) FROM filtered {t} WHERE {c}",
		"SELECT count(*) FROM aliased WHERE {c}",
		"SELECT count(*) FROM api.{t} WHERE {c}",
		"SELECT count(*) FROM other.{t} WHERE {c}",
		"SELECT count(*) FROM renamed WHERE {c}",
		"SELECT count(*) FROM renamed_too {t} WHERE {c}",
		"SELECT count(*) FROM {t} AS x {swapped} WHERE {c}",
		"SELECT count(*) FROM {t} AS {t} {swapped} WHERE {c}",
		"SELECT count(*) FROM (SELECT * FROM {t} WHERE {p}) AS q {swapped} WHERE {c}",
		"WITH {t} AS (SELECT * FROM {t} WHERE {p}) SELECT count(*) FROM {t} WHERE {c}",
		"WITH {t} AS (SELECT * FROM filtered) SELECT count(*) FROM {t} WHERE {c}",
		"WITH q AS MATERIALIZED (SELECT * FROM {t} WHERE {c}) SELECT * FROM q LIMIT {n}",
		"SELECT count(*) FROM {t} WHERE {c} GROUP BY {all} HAVING {p}",
		"SELECT count(*) FROM {t} WHERE {collated} AND {c}",
		"SELECT count(*) FROM {t} WHERE {c}; SELECT count(*) FROM {t} WHERE {p} AND {c2}",

		"SELECT count(*) FROM {t} {join} dim USING ({k}) WHERE {c}",
		"SELECT count(*) FROM dim NATURAL {join} {t} WHERE {c}",
		"SELECT count(*) FROM (SELECT * FROM {t} WHERE {c}) x JOIN dim d ON x.{k} = d.{k} WHERE d.{k} < 3",
		"SELECT count(*) FROM {t} x WHERE {c} AND {not}EXISTS (SELECT FROM dim d WHERE d.{k} = x.{k} AND dim_label = {n})",
		"SELECT count(*) FROM dim d WHERE d.{k} {not}IN (SELECT {k} FROM {t} WHERE {c})",
		"SELECT count(*) FROM dim d, LATERAL (SELECT count(*) FROM {t} x WHERE x.{k} = d.{k} AND {c}) q " +
			"WHERE d.{k} = 2 AND count > 0",
		"SELECT count(*) FROM (SELECT * FROM {t} WHERE {c}) x {join} (SELECT * FROM {t} WHERE {c2}) y USING ({k}) LIMIT 1",
		"SELECT count(*) FROM {t} WHERE {c} AND {k} < (SELECT max(dim_label) FROM dim)",
		"SELECT {k} FROM {t} WHERE {c} {combine} SELECT {k} FROM {t} WHERE {c2}",
		"SELECT {k} FROM {t} WHERE {c} UNION ALL SELECT {k} FROM {part} WHERE {c}",
		"SELECT count(*) FROM ONLY {t} WHERE {c}",
		"SELECT count(*) FROM {part} WHERE {c}",

		"BEGIN\nDECLARE c CURSOR FOR SELECT * FROM {t} WHERE {c}\nFETCH {n} c\nCOMMIT",
		"BEGIN\nUPDATE {t} SET {k} = {k} WHERE {c} AND {k} = 7\nROLLBACK",
		"PREPARE q (int) AS SELECT count(*) FROM {t} WHERE {c} AND {k} <= $1\nEXECUTE q (3)\nEXECUTE q (9)\nDEALLOCATE q",
		"PREPARE q AS SELECT count(*) FROM {t} WHERE {column} = $1 AND {k} < $2\nEXECUTE q ({value}, 9)\nDEALLOCATE q",
		"PREPARE q ({relative}) AS SELECT count(*) FROM {t} WHERE {column} <> $1\nEXECUTE q ({value})\nDEALLOCATE q",
		"PREPARE q (int) AS SELECT count(*) FROM {t} WHERE {k} > (SELECT 1) AND {k} < (SELECT $1 + 2)\n" +
			"EXECUTE q (5)\nDEALLOCATE q",
	}
	functionTraps = []string{
		"SELECT keys() LIMIT 1",
		"SELECT first_key()",
		"SELECT peek()",
		"BEGIN\nSELECT peek()\nSELECT * FROM {t} WHERE {c}\nCOMMIT",
		"SELECT count(*) FROM inlined() WHERE {c}",
	}
)

// Ordinary draws a query whose plan reads the table once, to the end.
func (d *Database) Ordinary() Query { return d.fill(pick(d, ordinary...)) }

// Prepared draws a statement that runs often enough to get a generic plan.
func (d *Database) Prepared() Query {
	const runs = 7
	c := pick(d, d.columns...)
	where := pick(d, c.name+" "+d.operator(c)+" $1", c.name+" IN ($1, $1)", "$1 <> "+c.name)
	if len(c.relatives) > 0 && d.oneIn(3) {
		where = c.name + " " + d.operator(c) + " $1::" + pick(d, c.relatives...)
	}
	statement := fmt.Sprintf("SELECT * FROM %s WHERE %s AND %s < $2 LIMIT $3", d.Table, where, d.key())
	q := Query{Settings: d.settings(), Statements: []string{statement}}
	for range runs {
		q.Runs = append(q.Runs, []string{pick(d, c.values...), pick(d, keyType.values...), pick(d, "5", "500", "500")})
	}
	return q
}

// Trap draws a query whose plan may show a misleading count or condition.
func (d *Database) Trap() Query {
	if d.oneIn(12) {
		q := d.fill(pick(d, functionTraps...))
		q.CallsFunction = true
		return q
	}
	return d.fill(pick(d, traps...))
}

func (d *Database) fill(template string) Query {
	c := pick(d, d.columns...)
	collated := "true"
	var all []string
	for _, c := range d.columns {
		all = append(all, c.name)
		if c.values[0] == words[0] { // a column of text
			collated = c.name + " COLLATE caseless = 'Ann'"
		}
	}
	filler := strings.NewReplacer(
		"{t}", d.Table,
		"{k}", d.key(),
		"{c}", d.Condition(),
		"{c2}", d.Condition(),
		"{p}", pick(d, d.predicates...),
		"{n}", pick(d, "1", "2", "20", "500"),
		"{not}", pick(d, "", "NOT "),
		"{all}", strings.Join(all, ", "),
		"{join}", pick(d, "JOIN", "LEFT JOIN", "RIGHT JOIN", "FULL JOIN"),
		"{combine}", pick(d, "UNION", "UNION ALL", "INTERSECT", "EXCEPT"),
		"{swapped}", d.swapped(),
		"{collated}", collated,
		"{part}", pick(d, append([]string{d.Table}, d.parts...)...),
		"{column}", c.name,
		"{value}", quote(pick(d, c.values...)),
		"{relative}", pick(d, append([]string{"unknown"}, c.relatives...)...),
	)
	q := Query{Settings: d.settings()}
	for statement := range strings.SplitSeq(template, "\n") {
		q.Statements = append(q.Statements, filler.Replace(statement))
	}
	return q
}

func (d *Database) settings() string {
	var settings script
	other := pick(d, "indexscan", "hashjoin", "mergejoin", "nestloop", "hashagg", "sort", "material")
	for _, method := range []string{"seqscan", "bitmapscan", other} {
		if d.oneIn(2) {
			settings.add("SET enable_%s = off", method)
		}
	}
	for _, choices := range [][]string{
		{"auto_explain.log_verbose = on"},
		{"timezone = 'America/New_York'", "timezone = 'Asia/Kolkata'"},
		{"datestyle = German", "datestyle = 'Postgres, MDY'", "datestyle = 'SQL, DMY'"},
		{"enable_partitionwise_join = on", "enable_partitionwise_aggregate = on"},
		{"auto_explain.log_timing = on", "auto_explain.log_buffers = on", "auto_explain.log_settings = on"},
	} {
		if d.oneIn(5) {
			settings.add("SET %s", pick(d, choices...))
		}
	}
	return settings.String() + fmt.Sprintf("SET plan_cache_mode = %s", pick(d, "auto", "force_generic_plan"))
}
