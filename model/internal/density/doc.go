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
// A model of joins trains its own mixtures, on the cells that cut.go offers it.
//
// The package proves nothing. A density is a distribution, so the search's lower bound holds
// for it too, and its caller measures its error.
//
// # The steps of a network
//
// A network has no structure that the labels do not ask for, and does not depend on the seed unless
// they contradict each other.
//
//   - Close: takes out what a label of 0 rules out, and all that lies outside a table whose cells
//     hold all the rows. Those places get exactly 0.
//   - Group: joins the runs of cells that no query tells apart.
//   - Prior: keeps some cells in reserve, to get rows only if the labels need them: those beyond
//     the window or the statistics, a NULL that no query asks for, the gap from 9.98 to 9.99, and
//     last of all negative values.
//   - Lay out: orders the columns so that those of each query lie in one table, which makes a
//     junction tree.
//   - Project: finds one multiplier for each query, by L-BFGS. With statistics, ten rounds then
//     take each column back to them, as far as the labels allow.
//   - Settle: where labels contradict each other, aims at the points' estimates for those that the
//     points gave up. What conflict is left is shared out in proportion to the labels.
//
// The tables may have a number of entries that grows with the queries, up to a few million. Three
// margins of 3,000 areas by 20 ages by 10 classes need 600,000. Thirty boxes in five dimensions
// would need 800 million, and get a mixture. An estimate takes time in proportion to the entries
// that it covers.
//
// # The steps of a mixture
//
//   - Cut: a constant, a category, the unnamed categories and NULL each get a cell.
//   - Group: joins runs of cells into groups of equal mass and mentions. Categories and the bands
//     of a cross-tab stay apart.
//   - Start: clusters the particles by expectation-maximisation. Categories that are rare and
//     seldom named are raised towards the mean.
//   - Scale: iterative scaling on the histograms meets lone queries at once.
//   - Refine: takes Adam steps on batches of queries, on the squared difference of a power of the
//     selectivity plus half a row.
//   - Approach: while the error is above what the certificate allows, draws the labels that the
//     points gave up towards their estimates, and refines again.
//   - Finish: scales for as long as that helps, and rounds the numbers.
//
// If the closed cells cost some queries their fit, a second attempt opens them. Few queries or very
// many columns get fewer components, and a small workload more steps.
//
// # Statistics and lists
//
// Only a count that needs it moves a value far from its share in the statistics. After name <> 'n7'
// AND phone = 'p7' with no rows, 'n7' is as rare as before. A count that chance would not give,
// such as one row for name = 'n7' AND phone = 'p7', gets a component of its own, so that neither
// value has to become common. Only some hundreds of the most surprising ones do.
//
// The values of a list add up, but whole numbers and dates that lie too close together to be
// different values of the table count once. NOT IN gets the rest.
package density
