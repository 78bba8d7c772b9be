// Package density fits a mixture of product distributions to the selectivities of ranges.
// Its mass in a product of intervals has a closed form, however small that mass is. A model
// of k points, by contrast, cannot tell a selectivity under 1/k from 0.
//
// A constant is a value at which a query begins or ends. Each column is cut into cells at the
// workload's constants, and has one fine [Histogram] that all the components share. Runs of
// cells form a few dozen groups, and component k has one multiplier for each group of each
// column j:
//
//	p(x) = Σ_k weight_k · Π_j mass_j(cell) · multiplier_jk(group) / total_jk
//
// A query's label is its selectivity. The points are the certified result of core.Fit, and
// the particles are the larger sample that they were thinned from. An open cell may hold
// mass. A spare one is closed, and is opened only if the labels cannot be met without it.
//
// [Fit] takes these steps:
//
//	constants.go, cells.go   cut the columns
//	spare.go, tables.go      close the cells that the labels leave no room for
//	prior.go, statistics.go  group the cells, and give them masses to start from
//	em.go                    cluster the smoother's particles into components
//	lookups.go               add components for surprising counts of rare values
//	scaling.go, refine.go    fit all the queries, by iterative scaling and Adam
//	anchors.go               meanwhile, hold the columns to their statistics
//	approach.go              go on while the certificate needs it
//	tails.go, unasked.go     shape what no query reached
//
// The package proves nothing. A density is a distribution, so the search's lower bound holds
// for it too, and its caller measures its error.
package density
