// Package oracles finds deep points and samples for any family of ranges, from
// whatever the family can answer. Membership alone gives a sampler and a search,
// a [core.LineCutter] makes both better, and a [core.BoxClassifier] gives proofs.
//
// Each round of the paper's algorithm needs a deepest point (Section 3, and Section
// 4.2 for ranges other than boxes). [Deepest] chooses among these methods:
//
//	branchbound.go    best-first branch and bound over boxes, which proves a bound
//	approximation.go  the paper's ε-approximation by weighted sampling
//	evolution.go      an evolution strategy, on membership alone
//	ascent.go         coordinate ascent with an exact line search
//
// The author of a family either passes it to [Complete], or writes its Sample and
// Deepest methods as calls of [Sample] and [Deepest].
//
// # What each method of a family adds
//
//   - With Contains alone, the sampler draws from shared pools of uniform points, and explores
//     small ranges by a random walk. Deep points come from an evolution strategy, with no bound.
//   - With CutLine, it finds thin ranges, and explores them by hit-and-run. Coordinate ascent then
//     improves the deep points.
//   - With ClassifyBox, it finds ranges of any size, and skips those that it shows to be empty.
//     Branch and bound proves a bound.
//
// Branch and bound splits the box with the highest bound, and asks only about the ranges that cross
// it. It splits on the axis that, once fixed, leaves the least weight crossing the box, so scales
// and unused columns do not matter. It handles unbounded domains, whole numbers and NULL, and goes
// depth first while its queue holds more than about 32 MB.
//
// With Contains alone, a range is found only if one of about 260,000 trial points hits it, or fewer
// when many ranges are missing.
//
// # Shared edges
//
// Say that two neighbours each claim 60% of the rows. To prove that contradiction, branch and bound
// must show that no point is in both. But each small box on their shared edge crosses both, so it
// seems that one might be. What a family must supply depends on the edge. In every case, Contains
// must give each point of the edge to just one of them: if both hold it, the rows can lie there,
// and the bound of 0 is right.
//
//   - An edge parallel to an axis needs a ClassifyBox that is exact to the last bit. With x < 1 and
//     x >= 1, it decides both ranges for a box that starts at 1, and for one that ends at the float
//     before. Branch and bound finds that float, and cuts there.
//   - A slanted or curved edge needs the method MostWeight, which says that the ranges that cross a
//     box cannot all hold one of its points. See [BranchAndBound].
//   - A family's own exact oracle, as polygon has, sees any edge. That is the only way in another
//     language.
//
// ClassifyBox alone can never close a slanted edge. Two ranges that overlap in a single float on
// the edge would give the same answers to all but one question in 10¹⁵, so a bound that ruled that
// out could be false. The bound then stays true but loose, and the fit ends without a certificate.
package oracles
