// Package calibrate learns, from queries that a fit left out, how far off the estimates of
// new queries are.
//
// People ask about things that exist, so an unseen small query is usually larger than any
// even-handed distribution says. Boosted trees predict by how much, from features of the
// estimate. A second set predicts the size of what is left, and so sorts queries into kinds.
// Each kind's range is read from the order statistics of its left-out queries.
//
// What the trees learned holds only for queries like those that they saw. A [Support] tells the
// others, which keep their plain estimate.
//
// A corrected estimate is no longer a distribution's: it is not certified, and estimates of
// disjoint ranges need not add up.
package calibrate
