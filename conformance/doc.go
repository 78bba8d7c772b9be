// Package conformance tells whether a range family keeps the promises of
// [core.Kind] and [core.RangeFamily].
//
// From a Go test, call [Test]. From a program, call [Run]. Each check has a name,
// and a failure comes with a counterexample shrunk to a few ranges and points.
//
// With [Test], each check is a subtest with seed 1, so "go test -run TestConformance/deepest-bound"
// repeats one. Add -race to find the races that do not change an answer.
//
// # Reading a failure
//
// The suite drops ranges and points, and turns weights into ±1, while the same rule still breaks.
// To repeat the case by hand, read those ranges with that space as ReadOptions.Space. Numbers read
// back exactly. Failures of default-effort, concurrency, thread-count, cancellation and the fits
// are not shrunk.
//
// Fix the first failure first: later checks build on earlier ones. A panic fails its check and
// shows the stack. After a hang, or the end of a plugin's process, the remaining checks are
// skipped. A panic on a goroutine that the family itself started cannot be caught; in a plugin it
// ends only the plugin.
//
// # The checks
//
// Most checks run in four spaces: the ranges' own, a domain that cuts through them, a domain with
// no width along one axis, and whole numbers in place of reals. They probe points spread over the
// window, NULLs, samples of each range, both sides of each boundary to the last bit, and points up
// to a million windows away.
//
// Each check fails unless this holds:
//
//   - read: there is one range a record, axes have distinct names and finite windows inside their
//     domains, and Read and Examples repeat.
//   - contains-shape: the matrix has the right size for 0, 1, 63, 64 and 65 points, and its padding
//     bits are zero.
//   - contains-repeatable: a second call agrees, even after the caller overwrites the first matrix.
//   - contains-batching: the size and order of a batch do not matter, also for points outside the
//     domain.
//   - contains-lists: reversed, repeated and empty lists of ranges agree with nil, which alone
//     means all.
//   - contains-order: range i is record i, whatever the other records are.
//   - inputs-untouched: no method changes its arguments or the space, or returns a hint's own
//     storage.
//   - domains: ReadOptions.Domains and Types are applied. A family may refuse whole numbers with an
//     error.
//   - model-space: ReadOptions.Space is adopted in any order of axes, and one that lacks the
//     ranges' columns is refused. A spare axis is ignored or refused.
//   - sample-inside: samples lie in their range and the domain, and number at most Count.
//   - sample-seed: one seed gives the same points, and another seed others.
//   - sample-spread: a range that holds a twentieth of the window gets samples, mostly in the
//     window, that vary along each axis where it has room.
//   - sample-anywhere: Anywhere stays in the window, and covers both halves of each axis.
//   - deepest-depth: Point and Others lie in the domain, and Depth is what Contains says, for
//     mixed, tied and tiny weights.
//   - deepest-bound: no probe, short climb or search by the family itself beats Bound. A
//     BoxClassifier proves a finite one. Skipped for a family that only searches.
//   - deepest-finds: the answer is as deep as the best quarter of the window.
//   - deepest-hints: the answer is as deep as every hint, even at Effort 1.
//   - deepest-repeatable: the same query gets the same answer.
//   - deepest-oracles: depth and bound are true under each Oracle. A family with no proofs may
//     refuse OracleExact.
//   - deepest-effort: they are true when the effort runs out early.
//   - default-effort: an Effort of 0 gets the same answer as core.DefaultEffort.
//   - zero-weights, negative-weights: depth and bound are true when all or most weights are zero,
//     and when all are negative.
//   - no-ranges, one-range, duplicates: all three questions are answered rightly, also when copies
//     cancel.
//   - cut-line: a LineCutter's spans are disjoint, follow the list, append to dst, and agree with
//     Contains away from their ends and from tangents.
//   - classify-box: a BoxClassifier's Inside and Outside agree with Contains, on boxes from points
//     to unbounded.
//   - decompose-shape: a Decomposer's products are well formed, the same for any list of ranges and
//     on every call, and left alone once returned.
//   - decompose-disjoint: no two products of a range share a point of the domain. This is exact for
//     up to 1,000 products a range.
//   - decompose-points: a point is in one product exactly when Contains says so: on the probes, on
//     both sides of the products' ends, at the domain's ends and at NULL. These three checks also
//     run with every axis nullable.
//   - contains-exactly: an ExactTester answers for each pair, and does not contradict Contains away
//     from boundaries.
//   - bad-ranges: a record of nonsense gives a *core.RangeError for that record. One with an empty,
//     infinite, zero, negative or cut-off cell is refused, or works.
//   - skip-unsupported: with ReadOptions.Skip, exactly the records that fail with
//     core.ErrUnsupported are reported and left out, and the other ranges are unchanged. It tries
//     odd versions of a record, and your own under --skip-unsupported.
//   - random-ranges: Kind.Random repeats, returns as many readable ranges as were asked for, and
//     places none on a missing cell (core.Null).
//   - concurrency: four goroutines get the answers that each gets alone.
//   - thread-count: Read and every method give the same answers with GOMAXPROCS 1 and 5. The
//     command starts a plugin again for each; from Go, set Options.Restart.
//   - fit-l1, fit-l2, fit-linf: an unsmoothed fit to selectivities from a few planted points comes
//     within the default δ, and proves no bound above 0.
//   - cancellation: each method returns context.Canceled for a canceled context, a long call stops
//     promptly, and the family works afterwards.
//
// A long call is prompt if it returns before the suite finishes a fixed amount of work beside it, a
// few seconds' worth. A loaded machine slows both alike.
//
// The tests keep over forty families that are each broken in one way. Each must fail its own check
// before any other.
package conformance
