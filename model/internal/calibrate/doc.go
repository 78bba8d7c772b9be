// Package calibrate learns, from queries that a fit left out, how far off the estimates of
// new queries are.
//
// People ask about things that exist, so an unseen small query is usually larger than any
// even-handed distribution says. Boosted trees predict by how much, from features of the
// estimate. A second set predicts the size of what is left, and so sorts queries into kinds.
// Each kind's interval is read from the order statistics of its left-out queries.
//
// What the trees learned holds only for queries like those that they saw. A [Support] tells the
// others, which keep their plain estimate.
//
// A corrected estimate is no longer a distribution's: it is not certified, and estimates of
// disjoint ranges need not add up.
//
// # The steps
//
//  1. The model is fitted three more times, each without a third of the queries. Repeats of a
//     query, however they are written, stay in one third.
//  2. Boosted trees learn the ratio of truth to estimate on the queries that were left out. Their
//     features are the estimate, the estimate under independence, and each column's own share, lift
//     and place. A model without a density has only the estimate and the number of points in it.
//  3. The correction fades for large estimates, so that it raises the RMS error by at most 6% on
//     those queries. It is dropped if it does not lower their squared log error by 3%, or if there
//     are under 60.
//  4. More trees sort queries into up to 12 kinds by how far off they remain. Each kind's interval
//     comes from its own left-out queries.
//
// # Queries unlike the workload's
//
// A query can be unlike the workload's in two ways.
//
// It may have a trait that none of theirs had: a column, a pair of columns, a number of columns, a
// kind of comparison on a column (an equality, a list, a range, <> or a test for NULL), an OR,
// another shape, or more values that no other query named. A sort of trait counts only if the
// workload has settled it, in that at most one query in fifty had one of its own. So where many
// queries combine columns that no other does, a new pair is nothing new.
//
// Or it may lie well beyond nearly all of theirs: in its size or, for a small ball and the like, in
// how far it is from the nearest of them. A cap out at sea is unlike those around towns.
//
// Some queries cannot be told apart one at a time. A route between two airports that were drawn at
// random looks just like a rare route that exists. So a whole file of queries is also tested, for
// whether far more of them look nearly empty than the workload's did.
package calibrate
