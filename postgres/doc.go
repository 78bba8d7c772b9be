// Package postgres connects selfit with a PostgreSQL server. Each call does what the
// command of the same purpose does.
//
// From the server:
//
//   - [FetchCatalog] asks for a table's catalog: its types, constraints and indexes.
//     [KnownColumns] and [ConstrainedColumns] turn that into the columns of a workload.
//   - [ReadStatistics] and [CatalogStatistics] turn the view pg_stats into a model's statistics.
//   - [NewHarvester] and [WriteWorkload] make a workload from the plans in the server's log.
//
// Back to the server:
//
//   - [Export] makes a script for psql, which gives a model to the planner.
//   - [NewTwin] draws a twin: a table of synthetic rows that stands in for the real one.
//
// Only FetchCatalog connects to a server. The packages [catalog] and [harvest] hold the
// catalog's file format and the reader of logs.
package postgres
