// Package selfit learns a table's data distribution from range queries and their selectivities,
// and proves how close that is to the best fit. It does what the selfit command does, with the
// same defaults. From a file to an estimate takes three calls:
//
//	w, err := selfit.Open(ctx, selfit.Options{}, "workload.csv")
//	m, err := w.Fit(ctx, model.Settings{})
//	answer, err := m.Estimate(ctx, "age >= 30 AND income < 50000")
//
// # Workloads
//
// A workload is queries, each with a label: the share of the table's rows that it matched.
// [Open] and [Read] return a [Workload], and [Label] makes one from a table.
//
//   - [Workload.Fit] finds a model, and a lower bound on the error of any model.
//   - [Workload.Bound] proves the least and the most that a new query can match.
//   - [Workload.Conflicts] finds queries that cannot all be true.
//
// # Models
//
// A [Model] comes from a fit, or from [Load].
//
//   - [Model.Estimate] and [Model.EstimateFile] answer new queries.
//   - [Model.Evaluate] measures its error, and [Model.Verify] recomputes its certificate.
//   - [Model.Sample] draws synthetic rows.
//   - [Model.Report] and [Model.Plot] draw it.
//
// Package [github.com/selfit-dev/selfit/postgres] harvests workloads from a server's log, and
// exports models to its planner.
//
// # Joins
//
// [FitJoins] learns several tables from the counts of their joins, and [LoadJoins] reads such a
// model again. A [JoinModel] estimates whole queries, and [JoinModel.Hint] hands its estimates to
// PostgreSQL's planner. It has no certificate.
//
// # Families
//
// A family is a type of query, such as boxes, balls or SQL conditions. [Options] chooses one that
// is built in, a plugin, or a program's own. [Families] lists them, and [Conform] checks one.
//
// # Inferred types and messages
//
// A workload rarely says what types its columns have, so they are inferred. No proof here rests
// on that without naming it among its Assumptions. The packages below this one, such as model and
// prove, take the types that they are given as true.
//
// Nothing here prints. Warnings and notes come back in the [Messages] of each result. They, and
// errors, name the command's flags: --total-rows stands for [Options.TotalRows], and so on.
package selfit
