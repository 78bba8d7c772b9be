// Package oracles finds deep points and samples for any family of ranges, from
// whatever the family can answer. Membership alone gives a sampler and a search,
// a [core.LineCutter] makes both better, and a [core.BoxClassifier] gives proofs.
//
// The author of a family either passes it to [Complete], or writes its Sample and
// Deepest methods as calls of [Sample] and [Deepest].
package oracles
