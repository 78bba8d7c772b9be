// Package density fits a distribution to the selectivities of ranges. Its mass in a product of
// intervals has a closed form, however small that mass is. A model of k points, by contrast,
// cannot tell a selectivity under 1/k from 0.
//
// A constant is a value at which a query begins or ends. Each column is cut into cells at the
// workload's constants, and has one fine [Histogram]. Runs of cells form groups, and there are
// two ways to say how the groups of different columns go together.
//
// In a network, each column j has a table of probabilities, given the groups of a few others:
//
//	p(x) = Π_j probability_j(group | given groups) · mass_j(cell) / mass_j(group)
//
// In a mixture, each component k has one multiplier for each group of each column:
//
//	p(x) = Σ_k weight_k · Π_j mass_j(cell) · multiplier_jk(group) / total_jk
//
// A query's label is its selectivity. The points are the certified result of core.Fit, and
// the particles are the larger sample that they were thinned from. An open cell may hold
// mass. A spare one is closed, and is opened only if the labels cannot be met without it.
//
// [Fit] begins and ends in the same way for both:
//
//	constants.go, cells.go   cut the columns
//	spare.go, tables.go      close the cells that the labels leave no room for
//	tails.go, unasked.go     at last, shape what no query reached
//
// A network is the exact projection of an even prior onto the labels:
//
//	even.go, evenprior.go    group the cells that no query tells apart, and give them the prior
//	junction.go              lay out the tables, so that each product lies in one
//	project.go               find a multiplier for each query, by package maxent
//	sumproduct.go            meanwhile, find the masses that some multipliers give
//
// A mixture is learned, and serves where a network would be too large or too plain:
//
//	prior.go, statistics.go  group the cells, and give them masses to start from
//	em.go                    cluster the smoother's particles into components
//	lookups.go               add components for surprising counts of rare values
//	scaling.go, refine.go    fit all the queries, by iterative scaling and Adam
//	anchors.go               meanwhile, hold the columns to their statistics
//	approach.go              go on while the certificate needs it
//
// The package proves nothing. A density is a distribution, so the search's lower bound holds
// for it too, and its caller measures its error.
package density
