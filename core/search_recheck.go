package core

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Proof is what a lower bound rests on. With the problem, it is enough to compute the
// bound again. Without weights, it proves 0.
type Proof struct {
	// Labels is the problem's [Problem.Fingerprint], in a result of [Fit].
	Labels uint64
	// Weights holds the dual weights: one signed weight a range.
	Weights []float64
	// Groups, if there are any, bound the depth under those weights without the
	// family's oracle. Each range that has a weight is then in exactly one.
	Groups []Group
}

// ErrBadProof marks a [Proof] that is malformed, or that is for other ranges.
var ErrBadProof = errors.New("the proof does not suit the workload")

// Fingerprint is a hash of the selectivities, in any order. It is never 0.
func (p Problem) Fingerprint() uint64 {
	var total uint64
	for _, s := range p.Selectivities {
		total += mixHash(mixHash(1, math.Float64bits(s+0)), 0) // adding zero turns -0 into 0
	}
	return max(total, 1)
}

// raise makes a proven bound the bracket's, if it is the best so far.
func (f *fitter) raise(bound float64, weights []float64, groups []Group) {
	if bound > f.bracket.LowerBound {
		f.bracket.LowerBound = bound
		f.proof.Weights = slices.Clone(weights)
		f.proof.Groups = groups
	}
}

// Check computes a lower bound on the problem's error from the proof, and trusts
// nothing in it. It works until it has proven the claimed bound, has found a point
// that keeps these weights from proving it, or has spent more than a fit would.
func (p Proof) Check(ctx context.Context, problem Problem, loss Loss, claimed float64) (proven float64, err error) {
	if err := problem.check(); err != nil || p.Weights == nil {
		return 0, err
	}
	if len(p.Weights) != problem.Family.Len() {
		return 0, fmt.Errorf("%w: it has %d weights for %d ranges",
			ErrBadProof, len(p.Weights), problem.Family.Len())
	}
	if slices.ContainsFunc(p.Weights, func(y float64) bool { return !(math.Abs(y) <= greatestWeight) }) {
		return 0, fmt.Errorf("%w: it has a weight beyond ±%g", ErrBadProof, greatestWeight)
	}
	dual := newDualCertificate(loss, p.Weights, problem.Selectivities)
	if p.Groups != nil {
		depth, err := p.groupDepth(ctx, problem.Family)
		if err != nil {
			return 0, err
		}
		return dual.bound(depth), nil
	}
	all := queries{problem.Family, sequence(0, len(p.Weights)), problem.Selectivities}
	// A quick search comes first. Then come proofs of growing effort, from the points found.
	query := DepthQuery{Weights: p.Weights, Effort: searchEffort}
	for ; query.Effort <= recheckEffort && proven < claimed; query.Seed++ {
		answer, err := all.deepest(ctx, query)
		if err != nil {
			return 0, err
		}
		proven = max(proven, dual.bound(answer.Bound))
		refuted := dual.bound(answer.Depth) < claimed
		if query.Prove && (refuted || answer.Bound == answer.Depth) {
			break
		}
		query.Prove = true
		query.Effort *= proofEffortGrowth
		query.Hints = answer.points()
		query.Slack = max(0, proofSlackShare*(dual.depthFor(claimed)-answer.Depth))
	}
	return proven, nil
}
