package oracles

import (
	"context"
	"fmt"
	"math"

	"github.com/selfit-dev/selfit/core"
)

// Prover is a family's own exact oracle. It gets a checked query, whose Effort is
// positive and whose Hints lie in the domain, deepest first. It returns a point of
// the domain and a valid Bound, which may be +Inf if the effort is too small. It
// may ignore the hints and leave Depth unset, since [Deepest] measures both.
type Prover func(context.Context, core.DepthQuery) (core.DepthAnswer, error)

// Deepest is the whole body of a family's Deepest method: it checks the query,
// and follows its Oracle and Prove. A nil exact means [BranchAndBound] if the
// ranges are a [core.BoxClassifier], and otherwise that nothing is proven.
func Deepest(ctx context.Context, ranges core.Membership, exact Prover, q core.DepthQuery) (core.DepthAnswer, error) {
	h, err := newHunt(ctx, ranges, q)
	if err != nil {
		return core.DepthAnswer{}, err
	}
	if _, ok := core.As[core.BoxClassifier](ranges); ok && exact == nil {
		exact = func(ctx context.Context, q core.DepthQuery) (core.DepthAnswer, error) {
			return BranchAndBound(ctx, ranges, q)
		}
	}
	if err := h.run(ctx, exact); err != nil {
		return core.DepthAnswer{}, err
	}
	return h.answer(), nil
}

// A search that comes with a proof gets this share of the effort, up to a limit.
const (
	searchShare   = 4
	longestSearch = 2_000_000
)

func (h *hunt) run(ctx context.Context, exact Prover) error {
	q := h.query
	briefly := min(q.Effort/searchShare, longestSearch)
	switch {
	case exact == nil || q.Oracle == core.OracleSearch || (q.Oracle == core.OracleAuto && !q.Prove):
		return h.search(ctx, q.Effort)
	case q.Oracle == core.OracleAuto:
		if err := h.search(ctx, briefly); err != nil {
			return err
		}
	case q.Oracle == core.OracleSampled && h.sampleSize() > 0:
		if err := h.solveSamples(ctx, exact); err != nil {
			return err
		}
		if err := h.search(ctx, briefly); err != nil || !q.Prove {
			return err
		}
	}
	proof, err := h.ask(ctx, exact, q)
	if err != nil {
		return err
	}
	h.bound = proof.Bound
	// A prover that gave up may have met no good point.
	if h.spent == 0 && proof.Others.Len() == 0 && h.answer().Bound-h.depth() > q.Slack {
		return h.search(ctx, briefly)
	}
	return nil
}

// ask puts a query to the exact oracle, with the best points so far as hints, and
// measures the points that come back under the hunt's own weights.
func (h *hunt) ask(ctx context.Context, exact Prover, q core.DepthQuery) (core.DepthAnswer, error) {
	q.Hints = h.bestPoints()
	proof, err := exact(ctx, q)
	if err != nil {
		return proof, err
	}
	if !h.space.Holds(proof.Point) || math.IsNaN(proof.Bound) {
		return proof, fmt.Errorf("the exact oracle gave the point %v and the bound %v; it must give a point of the domain and a number",
			proof.Point, proof.Bound)
	}
	var found core.Points
	found.Append(proof.Point)
	h.appendInDomain(&found, proof.Others)
	_, err = h.measure(ctx, found)
	return proof, err
}
