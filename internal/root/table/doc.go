// Package table reads the columns of a user's table, from CSV, JSON Lines, GeoJSON or
// Parquet, and counts its rows in a family's ranges.
//
// # Types
//
// Families other than sql take only numbers, and to them a 32-bit float is the decimal that it
// prints as. For sql a count is what PostgreSQL would give for a column of the type below. The
// table's types win over those that the conditions suggest, so x > 4 AND x < 6 matches 4.5. All
// 64-bit integers are exact.
//
// In CSV and JSON Lines, a column has the type that all its values show:
//
//   - integer or real: numbers, none of which has a leading zero as 01234 does.
//   - float4: numbers that 32 bits hold, if a condition casts to real.
//   - date: ISO dates, 2020/03/01, 01.03.2020, 01/03/2020 or 1 Mar 2020.
//   - timestamp: dates with times, some of which have a zone. The rest are in UTC.
//   - localtime: the same with no zones.
//   - boolean: true, false, t or f.
//   - uuid: UUIDs in lower case.
//   - char: text of one length, some of which ends in spaces.
//   - text: anything else.
//
// Parquet states its types. Its floats are float4, its doubles and decimals are numbers like any
// other, and its enums are text. INT96 and timestamps in UTC are timestamp, and the others
// localtime. A string is char by the rule above.
//
// A column whose type the conditions cannot take is read in theirs, so 0 and 1, or yes and no, work
// as booleans. Parquet's lists, groups and times of day are refused.
//
// A database writes each value in one way. So a column that is only compared with quoted constants
// is text, with a warning, if it has both 1.1 and 1.10, both t and T, or both NULL and empty cells.
//
// Text matches exactly, spaces included. Without --catalog, these do not count: spaces around cells
// if the header has them too, or if every cell of the column starts with one; a guarding
// apostrophe; and how accents are stored, unless the table has the query's own form. A warning
// names any cell that differs from a constant only in case or spaces.
//
// For sql, "" in a text column is empty text, as in PostgreSQL's CSV, unless the file quotes every
// cell or the whole row is "","". For other families NaN is a missing value.
package table
