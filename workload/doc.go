// Package workload turns users' files into clean records.
//
// [Read] takes a workload, or queries without labels, as people save them: CSV
// in any common dialect and encoding, JSON, .xlsx, psql's aligned table, SQL
// statements, or a research tool's layout, gzipped or not. [File.AsTable] reads
// a published table of counts.
//
// What a file leaves ambiguous is an error that names the flag
// of the selfit command that resolves it; each such flag is a field of [Options].
// [Writer] writes CSV that is safe to open in a spreadsheet.
package workload
