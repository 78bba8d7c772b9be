// Package density fits a mixture of product distributions to the selectivities of ranges.
// Its mass in a product of intervals has a closed form, however small that is, where k
// points cannot tell a selectivity under 1/k from 0.
//
// Each column is cut into cells at the workload's constants, and has one fine [Histogram].
// Runs of cells form a few dozen groups, and a component has one multiplier for each:
//
//	p(x) = Σ_k weight_k · Π_j mass_j(cell) · multiplier_jk(group) / total_jk
//
// [Fit] takes these steps:
//
//	constants.go, cells.go   cut the columns
//	spare.go, tables.go      close the cells that the labels leave no room for
//	prior.go, statistics.go  group the cells, and give them masses to start from
//	em.go                    cluster the smoother's particles into components
//	scaling.go, refine.go    fit all the queries, by iterative scaling and Adam
//	approach.go              go on while the certificate needs it
//	tails.go, unasked.go     shape what no query reached
//
// The package proves nothing. A density is a distribution, so the search's lower bound holds
// for it too, and its caller measures its error.
package density
