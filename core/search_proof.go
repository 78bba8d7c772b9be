package core

import (
	"context"
	"math"
)

// prover keeps the range weights that promise the best lower bound, and decides
// what to spend on proving it.
type prover struct {
	weights []float64
	dual    dualCertificate
	// depth is that of the deepest point yet seen under these weights.
	depth float64
	// tentative is the bound if there is none deeper. It only steers the search.
	tentative float64

	effort int64 // what the next proof may spend
	wasted int64 // what the proofs that did not finish have spent
	// expensive says that a proof has not finished within the first effort.
	expensive bool
	// grouped says that dual decomposition has been tried.
	grouped bool
	// unbounded counts the proofs that came back with no bound at all.
	unbounded int
}

// consider tests the old weights against the pool, and keeps the better weights.
func (pr *prover) consider(p *pool, y []float64, dual dualCertificate, depth float64) {
	pr.retest(p)
	if bound := dual.bound(depth); bound > pr.tentative {
		pr.weights = append(pr.weights[:0], y...)
		pr.dual = dual
		pr.depth = depth
		pr.tentative = bound
	}
}

// retest lowers the tentative bound if the pool has gained a deeper point.
func (pr *prover) retest(p *pool) {
	if pr.tentative > 0 {
		pr.depth = max(pr.depth, p.score(pr.weights))
		pr.tentative = pr.dual.bound(pr.depth)
	}
}

// worthTrying reports whether proofs are cheap enough to ask for in any round.
func (pr *prover) worthTrying(oracle Oracle) bool {
	return !pr.expensive && oracle.proves()
}

// proves reports whether the strategy is one that sets out to prove a bound when asked.
func (o Oracle) proves() bool { return o == OracleAuto || o == OracleExact }

// note learns from a proof how much the next one needs.
func (pr *prover) note(query DepthQuery, answer DepthAnswer) {
	// A proof that finished may overshoot its slack by rounding, so there is some leeway.
	// It only steers the effort, and no bound rests on it.
	const slackLeeway, depthLeeway = 1.001, 1e-9
	if answer.Bound-answer.Depth <= slackLeeway*query.Slack+depthLeeway*math.Abs(answer.Depth) {
		return
	}
	if math.IsInf(answer.Bound, 1) {
		pr.unbounded++
	}
	pr.expensive = true
	pr.wasted += query.Effort
	pr.effort = min(proofEffortGrowth*pr.effort, proofBudget-pr.wasted)
}

// spent reports whether further proofs are pointless or too expensive.
func (pr *prover) spent(oracle Oracle) bool {
	pointless := pr.unbounded >= unboundedProofs && !oracle.proves()
	return pointless || pr.effort < firstProofEffort
}

// proveTentativeBound tries to prove the tentative bound. It reports whether the search
// should go on: to a costlier proof, or to rounds if the bound was refuted.
func (s *searcher) proveTentativeBound(ctx context.Context) (bool, error) {
	pr := &s.prover
	if pr.tentative <= s.bracket.LowerBound || pr.spent(s.Oracle) {
		return false, nil
	}
	s.pool.score(pr.weights)
	// The proof may stop at any bound that closes the gap. If the error is still too high
	// for that, it aims a little below the tentative bound instead.
	upper := min(s.upper, pr.tentative+tentativeShare*s.width)
	wanted := max(0, upper-s.width)
	room := pr.dual.depthFor(wanted) - pr.depth
	answer, err := s.ask(ctx, DepthQuery{
		Weights: pr.weights,
		Hints:   s.pool.deepestPoints(proofHints),
		Oracle:  s.Oracle,
		Prove:   true,
		Slack:   max(0, proofSlackShare*room),
		Effort:  pr.effort,
		Seed:    s.rng.Uint64(),
	}, pr.dual)
	if err != nil {
		return false, err
	}
	// The oracle's bound on the depth must fall below the target to prove anything at all.
	farOff := answer.Bound-pr.dual.target > hopelessRatio*(pr.dual.target-pr.depth)
	if s.proof.Groups != nil && pr.wasted > hopelessEffort && farOff {
		pr.effort = 0 // the oracle will not catch up with the groups
	}
	s.trace.add(s.bracket)
	s.report(Searching, 1)
	deep := answer.points()
	if _, err := s.pool.addColumns(ctx, pr.weights, deep, deep.Len()); err != nil {
		return false, err
	}
	pr.depth = max(pr.depth, answer.Depth)
	pr.retest(s.pool)
	s.budget.idle++
	// With a certificate in hand, a narrower gap is not worth costlier proofs.
	return !s.certifies(s.upper) || pr.wasted < spareProofEffort, nil
}

// proveWhatIsLeft proves what it can once rounds have stopped helping.
func (s *searcher) proveWhatIsLeft(ctx context.Context) error {
	for range lastProofs {
		if s.prover.tentative-s.bracket.LowerBound <= (1-tentativeShare)*s.width {
			break
		}
		if more, err := s.proveTentativeBound(ctx); err != nil || !more {
			return err
		}
	}
	return nil
}

// proveByGroups tries dual decomposition, once, when the oracle's proofs have turned out
// to be expensive and a contradiction is in sight.
func (s *searcher) proveByGroups(ctx context.Context) error {
	pr := &s.prover
	if !pr.expensive || pr.grouped || pr.tentative <= s.bracket.LowerBound {
		return nil
	}
	pr.grouped = true
	bound, proof, err := BoundByGroups(ctx, Problem{s.all.family, s.all.truth}, s.Loss, s.upper-s.width)
	s.raise(bound, proof.Weights, proof.Groups)
	s.trace.add(s.bracket)
	if s.proof.Groups != nil {
		s.width = max(s.width, groupedWidth*s.Delta)
	}
	return err
}
