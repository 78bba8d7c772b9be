// Package catalog holds what a PostgreSQL server knows about one table, and what
// neither a plan nor a condition shows: types, collations, constraints, partial
// indexes, partitions and statistics.
//
// The server itself writes the file, in answer to [Query], and [Read] reads it.
// Expressions and values are text as PostgreSQL prints them, with ISO dates in UTC.
//
// # The file
//
//   - selfit_catalog: the format, 1.
//   - schema, name, kind, partitioned: the table.
//   - encoding: the database's, in which harvest reads the log.
//   - row_security: whether policies bind the role, and so hide the statistics.
//   - rows: reltuples, summed over partitions and children; -1 if one has never been analysed.
//   - columns: name; type, as in pg_type and with domains resolved; declared, and for a domain its
//     base; not_null; enum, the labels in order; range_of, the type of a range's ends, and
//     multirange; virtual; unreadable, if the role may not select it; collation, with
//     nondeterministic and byte_order; checks, the CHECK constraints on that column alone.
//   - indexes: name, schema, table, keys, unique, primary, the definition from USING on, and a
//     partial index's predicate, for partitions too.
//   - partitions: schema, name, bound and partitioned of each partition or child, at any depth.
//   - other_schemas: the schemas with another table of this name.
//   - disguising_views: the views that read the table through column aliases or COLLATE.
//   - pg_stats: the table's rows of pg_stats.
//
// A constraint is listed only if it holds for every row. That leaves out those that are NOT VALID,
// those that a child does not share, and all of them if a foreign table holds some of the rows.
//
// The file is in UTF-8, whatever the database's encoding. A database in SQL_ASCII does not say what
// its bytes mean, so those that are not UTF-8 are taken for Latin-1, with a warning. If an editor
// has saved the file in another encoding, name that with --encoding.
package catalog
