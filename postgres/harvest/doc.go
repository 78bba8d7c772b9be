// Package harvest makes a workload from PostgreSQL's executed plans: those that
// auto_explain writes to a server log, and those that EXPLAIN ANALYZE prints,
// as JSON or as text.
//
// A wrong label is worse than a missing one, so only scans that are known to have
// read all their rows, once, are kept. The rest are counted by reason.
//
// A log is cut into entries (log.go), each of which is decoded into a plan
// (jsonplan.go, textplan.go). The nodes above a scan say whether it ran to its end (shape.go). The
// query's text is parsed (statement.go), to find which scans read the table
// (reading.go) and whether they show their whole condition (scan.go, conjuncts.go).
// Last comes what only the whole log can tell (review.go, totals.go).
//
// With [Options.Joins] that is done for each table, and the join nodes are read too
// (joins.go): which tables they join (subjoin.go, member.go), by which equalities
// (equality.go), and what the whole log says of those tables (joinreview.go).
//
// # Which scans are kept
//
// A sequential, index, index-only or bitmap heap scan is kept only if the nodes above it are known
// to read all of it. Its condition is its Index Cond or Recheck Cond, AND its Filter, without the
// table's alias and with dates in ISO form. These are skipped:
//
//   - Below LIMIT, min(), max(), EXISTS, another subplan, a window's run condition or an unknown
//     node. It may have stopped early.
//   - The inner side of a nested loop, either side of a merge join, the outer side of a hash join
//     with an empty table. It may have stopped early, or read rows twice.
//   - In a cursor or a function. The caller may have stopped fetching.
//   - Never executed, or executed once for each outer row. There is no count, or only an average.
//   - A condition with a subquery, another table's column or a parameter that the log lacks. Its
//     constants are unknown.
//   - A sample scan, or an index scan in order of distance. It may read only a part.
//   - In INSERT, UPDATE, DELETE or MERGE. A table changes.
//   - A condition with now(), random() or a function that selfit does not know. It may depend on
//     more than the row.
//   - A condition that depends on the session's time zone or other settings. Another session would
//     count other rows.
//   - A condition that the sql family refuses, even as a derived column. It cannot be modelled.
//   - No condition. It only tells the table's size.
//
// A Sort, a Hash, or a plain or hashed Aggregate reads all its input. A scan below one is kept even
// if a limit, a join, a subplan or a cursor lies further up. So is one below a LIMIT that was not
// reached: it gave no rows, or fewer than the query's text allows.
//
// A sequential scan that may have stopped early is kept too, if it ran once and saw as many rows as
// the table is known to have. That does not go for one in a DECLARE cursor, which can move
// backwards.
//
// An index scan with a filter gives a second row: its index condition alone, counted as its rows
// plus those that the filter removed. That takes a catalog, since a filter such as n = 2 lets the
// planner use an index WHERE n IS NOT NULL. A bitmap scan of one index needs none.
//
// A finished sequential scan's rows, plus those that its filter removed, are the table's size. Each
// query gets the latest such size, so the table may change along the log.
//
// # Unfinished statements
//
// A plan does not show whether its rows were all fetched. That matters unless the plan comes from
// EXPLAIN, returned no rows, or has the scan below a node that reads all its input. A sequential
// scan can also prove itself. Any other scan is skipped if:
//
//   - its statement is a cursor's, or the log shows a CONTEXT for it;
//   - its session, anywhere in the log, calls a function that is not PostgreSQL's own. A query that
//     a function leaves unfinished is logged later, and looks just like a client's. Sessions are
//     told apart by the process id, [%p] in log_line_prefix;
//   - it is sequential, and saw fewer rows than another;
//   - --partial-fetches is given.
//
// # Parallel scans
//
// Before version 18, PostgreSQL shows a parallel scan's rows per process, rounded. With three
// processes a count may be off by 1, so a true 1 shows as 0. A Gather directly above the scan has
// the exact count, which is then used.
//
// # Partial indexes
//
// An index scan on a partial index does not show the index's own condition. With a catalog, harvest
// adds that condition and keeps the scan.
//
// Without one, harvest parses the query. It keeps an index scan only if the query reads the table
// alone and by its name, and the plan shows every conjunct of the WHERE clause. That leaves out
// index scans in joins, since even a.x = b.x lets the planner use an index WHERE x IS NOT NULL.
//
// EXPLAIN output has no query text. Without a catalog, harvest then keeps the index scans that have
// an Index Cond, and lists their indexes in a warning. Pass the partial ones to --skip-index.
//
// # Names
//
// Plans print aliases, and show a schema only under auto_explain.log_verbose or VERBOSE. harvest
// traces each scan to its place in the query, through subqueries and WITH.
//
// Column aliases, as in FROM t AS x (b, a), are always skipped. So is name COLLATE x, which a plan
// prints as (name)::text. These are kept only with a catalog:
//
//   - A view that gives the table an alias, unless it renames or collates columns.
//   - ONLY, or a branch of UNION ALL, if the table has no children.
//   - The table's name in another schema, if that is a view of the table.
//
// If several schemas have the name, then without a schema it is taken to mean the one in public, or
// in the first schema of a search_path that the query's text or auto_explain.log_settings shows.
//
// # Partitions and inheritance
//
// The scans of a table's partitions or children are added up. Each must have finished, and they
// must apply the same condition. Where the planner left some out, the count is kept if the query
// names the table itself and has no join, but it does not tell the table's size.
//
// Without a catalog, partitions are known only by the alias that they share, so the query must read
// no other table. The size then comes from a scan without a condition, or else, with a warning,
// from one that read every partition that the log shows.
//
// # Prepared statements
//
// From its sixth run, a prepared statement may use a generic plan, which shows $1. From version 16,
// auto_explain logs the values, and harvest puts them in. For older servers, set plan_cache_mode =
// force_custom_plan.
//
// A parameter's type can change the count, and is not logged. It is taken from PREPARE, from an
// earlier run of the same text with a custom plan, or from the catalog. Failing those, a value is
// kept as a plain string if every type reads it alike: words, UUIDs, and numbers that a real holds
// exactly.
//
// # Time zones
//
// Where a timestamptz meets a date or a timestamp, the count depends on the session's time zone,
// and a workload is read in UTC. A plan shows the types of its constants. Those of its columns come
// from the catalog, or from any query that compares the column with a plain string, as in at <
// '2024-03-01'.
//
//   - A timestamptz constant that is printed in UTC is always kept.
//   - One in another zone is kept only if the column is known to be a timestamptz. So is the column
//     AT TIME ZONE a stated zone, against a date or a timestamp.
//   - The column under ::timestamp, ::date, date_trunc or the like is kept only if it is known to
//     have another type.
//   - So is a date or timestamp constant. But if the type is unknown it is kept with a warning,
//     unless the log shows another zone or compares the column with a timestamptz.
//
// # Other settings
//
// A label must hold in any session, so a call whose result can follow a setting is skipped.
//
//   - to_tsvector, to_tsquery and its kin, unaccent follow the default text search configuration or
//     dictionary. They are kept if the call names one, as in to_tsvector('english', body).
//   - to_char, to_date, to_number, to_timestamp follow lc_time, lc_numeric, lc_monetary. They are
//     kept if the format is a constant without TM or, for a number, L, D, G and S.
//   - concat, format, array_to_string, to_json and others that print their arguments follow
//     DateStyle, IntervalStyle, bytea_output, lc_monetary. They are kept if each argument is a
//     constant or a column, and the catalog shows that no setting changes how its type is printed.
//
// # Which joins are kept
//
// Without a catalog, a join is skipped if it has an index scan, a partitioned table or a varchar
// key. A table's size is the latest that a sequential scan shows, and a warning names the tables
// that have none, or whose size changed.
//
// A plan joins its tables two inputs at a time, so a query on four tables has three join nodes, and
// each may give a label. The label is read off the node and those below it, and not off the query.
// It has their tables and all the conditions that they show, including any that the planner derived
// or moved there. A table that the planner removed is not in it, and a view appears as its tables.
// A row security policy appears as a condition, so the count is that of a role that no policy
// binds.
//
// A join's count is right however it read its own inputs. What matters is that the nodes above read
// all of it, once, by the rules for a scan. So the top join of a query is often kept when those
// below it are not. In a nested loop, the inner scan shows the join's condition as its own, as in
// Index Cond: (id = p.owner). harvest takes that as an equality of the join, and does not use the
// scan's count. A parallel join's count is rounded like a scan's.
//
// These are skipped:
//
//   - A join that may have stopped early, never ran, or ran once for each outer row. There is no
//     count of all its rows.
//   - A join with a column from outside it, or the result of a subquery. The value is unknown.
//   - An outer join, a semi-join (EXISTS, IN) or an anti-join (NOT EXISTS), and the joins above it.
//     It counts something else. Inner joins below it may be kept.
//   - A join of grouped, distinct or limited rows, of a UNION, or of a subquery that was planned
//     apart, for the same reason. This includes the side of IN that the planner made unique.
//   - A condition across tables other than an equality of two columns; a cycle; a join by several
//     columns. fit --joins cannot model it.
//   - Tables that no equality joins. From u.id = p.owner AND u.id = 7 the planner makes
//     u.id = 7 and p.owner = 7, and drops the equality.
//   - Keys of different types, unless both are integers or both text; text keys beside COLLATE or a
//     nondeterministic collation. Written plainly, the equality may match other rows.
//   - A table of which only some partitions were read, or that is joined partition by partition.
//     The join may have ruled out the others.
//   - A table whose own condition would be skipped in a scan. The same reasons hold.
//
// # Limits
//
//   - A line or a plan may have 16 MiB, and a plan 500,000 values.
//   - A query's conditions are skipped if its text has more than 1 MiB or 200 levels of brackets.
//     They are also skipped if it nests ((SELECT, or calls such as substring, more than 8 deep. That
//     limit is lower where there are more brackets.
//   - A join of more than 64 tables is skipped, and so is a printed condition of more than 256 KiB.
//   - Up to 10 million scans and joins are kept, in 1 GiB of memory. A join takes about 1 KiB.
//   - Beyond its first 64 MiB, a gzipped log may grow 500 times.
//
// # Encodings
//
// A server writes its log in the database's encoding, which the catalog knows. psql and cloud
// services mostly convert to UTF-8, so with a catalog each line is read as whichever of the two
// fits. If both do, it is read as UTF-8, with a warning. Without a catalog, what is not UTF-8 or
// UTF-16 is read as Windows-1252 if it looks Western, with a warning, and is otherwise skipped.
package harvest
