// Package core fits a weighted point set to the selectivities of ranges, and
// proves how far that fit is from the best possible.
//
// A range is a set of points, such as a box or a ball, and its selectivity is the
// share of a table's rows that lie in it. A family is one workload's ranges, which
// are all of one type.
//
// # Writing a family
//
// Start with the names in this section, in this order. Most of the package's other
// names are for those who run a fit.
//
// Say where points live. A [Space] has an [Axis] for each column of the table, with
// a [Type] and an [Interval] as its domain. [Points] is a batch of points.
//
// Say which ranges hold which points. Implement the three methods of [Membership],
// whose Contains answers with a [BitMatrix] from [NewBitMatrix].
//
// Make that a [RangeFamily], which can also draw points from a range and find a
// deepest point: one whose ranges weigh most, given a weight for each range.
// [github.com/selfit-dev/selfit/oracles.Complete] adds both for you. To write your
// own, answer each [Draw] with points, and a [DepthQuery] with a [DepthAnswer].
//
// Read the ranges from a workload. A [Kind] names the type of range, and its Read
// turns [Records] into a family. It gets the space from [ReadOptions.Resolve], and
// reports a bad record with a [RangeError]. Its examples come in a [Table].
//
// That is enough to fit. Each optional interface adds something:
//
//   - [BoxClassifier] lets the Deepest that oracles.Complete adds prove lower bounds.
//   - [LineCutter] makes the search for deep points faster.
//   - [Decomposer] is for ranges that are unions of boxes. It gives a model a
//     density, and gives proofs in many columns.
//   - [ExactTester] keeps points out of regions that only rounding makes.
//   - [Guesser] tells the user what the reader had to guess.
//
// [github.com/selfit-dev/selfit/conformance.Test] checks a family, and
// [github.com/selfit-dev/selfit/plugins.Serve] makes it a plugin of the command.
// The folder examples/plugins/annulus has a whole one.
//
// # Running a fit
//
// Give [Fit] a [Problem], which is a family and its selectivities, and [Settings],
// whose zero value is a good default. The [Result] has a [Distribution], its error
// under the chosen [Loss], and a lower bound on the error of every distribution on
// the family's space. [Proof.Check] proves that bound again, and [Selectivities]
// estimates other ranges from the distribution.
//
// Fit knows ranges only through [RangeFamily], so one algorithm serves every
// shape, in this process or another. It uses up to GOMAXPROCS threads, and its
// result does not depend on how many. To go from a file to a model, as the command
// does, use the root package, [github.com/selfit-dev/selfit].
//
// # The method
//
// The method is that of Agarwal, Raychaudhury, Sintos and Yang, "Computing Data
// Distribution from Query Selectivities" (2024, arXiv:2401.06047), which comments
// here call the paper. The ranges cut space into cells, within which all points are
// in the same ranges. The best fit is a linear program with a variable for each cell,
// and there are far too many to list. The paper bisects on the error, and decides each
// guess by multiplicative-weights updates (MWU). A round gives each range a signed
// weight y, takes a deepest point, and shifts y towards the ranges that the points so
// far fit worst. The average of the points is the fit, and y is the proof.
//
// # An example
//
// Say that 40% of the rows are aged 0 to 50, and 60% are aged 20 to 30. A point
// lies in neither range, in the first, or in both. With y = (-1, +1) those depths
// are 0, -1 and 0, so the estimates e of any distribution have y·e <= 0. The
// selectivities have y·s = 0.2. The two estimates therefore miss by 0.2 between
// them, and no mean error is below 0.1. Half of the weight at age 25 and half at
// age 60 reaches 0.1, so that fit is certified. The example of [Fit] runs this.
//
// # Two schedules
//
// [Theory] is the paper's algorithm with its own constants, which needs billions of
// rounds at the default delta. [Adaptive], the default, is column generation with
// accelerated mirror descent. It keeps a pool of points (the columns), fits their
// weights to a smoothed loss (the master problem), and adds the deepest points
// under that loss's gradient (pricing). This is MWU with both players improved.
// The gradient of the smoothed loss is MWU's exponential weighting of the ranges,
// with the temperature in place of the step; and where MWU gives each round's point
// an equal share for good, mirror descent chooses the shares again in every round.
//
// # From the paper to the code
//
//	Section  In the paper         Theory                   Adaptive
//	2        binary search        fitter.bisectGrid        searcher.bisect
//	2.1      IsFeasible           fitter.isFeasible        searcher.probe
//	2.2      a round of MWU       fitter.isFeasible        columnGeneration.round
//	2.2      the ranges' weights  constraints.update       surrogate.negativeGradient
//	2.2      the slacks u         constraints.neededDepth  (inside the surrogate)
//	2.2      the average point    visitCounts              descent.run
//	2.3      the answer No        constraints.neededDepth  dualCertificate.bound
//	3        the deepest point    RangeFamily.Deepest      searcher.price
//	3        O(1/δ²) points       fitter.thin              fitter.thin
//	4.1      l2 and linf          constraints              surrogate
//	4.2      other ranges         RangeFamily              RangeFamily
//
// # Where the queries are silent
//
// Many distributions fit one workload, and the paper takes any of them. Fit goes on to
// the one that is nearest to a prior in relative entropy, so that it invents nothing. The
// prior is even, unless the user gives one or the workload shows that a learned one is
// better: see [PriorKind]. Smoothing, by a particle filter, is what learns one. It skips some
// of its rounds if it has a warm start: the better that start fits, the more it skips. Without
// a certificate, the error may end up to δ/2 above the search's.
//
// # The files
//
//	family*          the contract that a type of range meets
//	fit*             Fit, its settings and its result
//	search*          the two schedules, and the lower bound; search_groups.go
//	                 introduces the bound in many columns
//	prior*           choosing the prior, and drawing points from it
//	smooth*          the particle filter
//	project.go       reweighting those points to meet the labels
//	thin*            reducing them to a model
//	*tuning.go       the empirical constants
//
// # Departures from the paper
//
//   - The paper runs 512·ln(2n + 1)/δ² rounds a probe, which is billions at the defaults. selfit
//     stops a probe once the bracket has moved far enough.
//   - The paper uses a fixed step of δ/32, adds one point a round and starts each probe anew.
//     selfit adapts the step, adds many points, refits their weights and carries them from probe to
//     probe.
//   - The paper learns a bound only from a failed probe. selfit takes one from any round with a
//     proven depth.
//   - The paper keeps spare mass outside all ranges. selfit has weights that sum to 1, since the
//     ranges may cover the domain. The deepest point may have a negative depth.
//   - The paper considers only cells with an interior. selfit treats ranges as closed, so x = 5 and
//     shared edges can hold mass.
//   - The paper samples ranges, and takes the candidate of median depth. selfit samples only under
//     --oracle sampled, and takes the deepest. A sample's bound is only probable, so it is never
//     used.
//   - The paper gives l2 the slack of l1. selfit tests the measured loss.
//   - The paper reduces to O(1/δ²) points by random sampling. selfit stratifies, refits and checks.
//   - The paper shows that the best model of k points is NP-hard to find. selfit makes its best
//     effort under --max-points, and says so if that costs the certificate.
//   - The paper takes any distribution that fits. selfit takes the one nearest to a prior.
package core
