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
//   - integer, real: in text, where every value is a number, and none has a leading zero as 01234
//     does. In Parquet: integers, doubles, decimals.
//   - float4: in text, where every value is a number that 32 bits hold, and a condition casts to
//     real. In Parquet: floats.
//   - date: in text, where every value is ISO, 2020/03/01, 01.03.2020, 01/03/2020 or 1 Mar 2020. In
//     Parquet: dates.
//   - timestamp: in text, where every value is the same with times, some of which have a zone. The
//     rest are in UTC. In Parquet: timestamps in UTC, INT96.
//   - localtime: in text, where every value is the same with no zones. In Parquet: other
//     timestamps.
//   - boolean: in text, where every value is true, false, t or f. In Parquet: booleans.
//   - uuid: in text, where every value is a UUID in lower case. In Parquet: UUIDs.
//   - char: in text, where every value is of one length, and some end in spaces. In Parquet: the
//     same.
//   - text: in text, where every value is anything else. In Parquet: strings, enums.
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
