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
	s, err := newSolver(ctx, ranges, q)
	if err != nil {
		return core.DepthAnswer{}, err
	}
	if _, ok := core.As[core.BoxClassifier](ranges); ok && exact == nil {
		exact = func(ctx context.Context, q core.DepthQuery) (core.DepthAnswer, error) {
			return BranchAndBound(ctx, ranges, q)
		}
	}
	if err := s.run(ctx, exact); err != nil {
		return core.DepthAnswer{}, err
	}
	return s.answer(), nil
}

// run follows the query's strategy. The cases that do not return go on to a proof.
func (s *solver) run(ctx context.Context, exact Prover) error {
	q := s.query
	shortSearch := min(q.Effort/searchShare, longestSearch)
	switch {
	case exact == nil || q.Oracle == core.OracleSearch || (q.Oracle == core.OracleAuto && !q.Prove):
		return s.search(ctx, q.Effort)
	case q.Oracle == core.OracleAuto:
		if err := s.search(ctx, shortSearch); err != nil {
			return err
		}
	case q.Oracle == core.OracleSampled && s.sampleSize() > 0:
		if err := s.solveSamples(ctx, exact); err != nil {
			return err
		}
		if err := s.search(ctx, shortSearch); err != nil || !q.Prove {
			return err
		}
	}
	proof, err := s.ask(ctx, exact, q)
	if err != nil {
		return err
	}
	s.bound = proof.Bound
	// A prover that gave up may have met no good point, so search now if that has not been done.
	gaveUp := s.answer().Bound-s.depth() > q.Slack
	if gaveUp && s.spent == 0 && proof.Others.Len() == 0 {
		return s.search(ctx, shortSearch)
	}
	return nil
}

// ask puts a query to the exact oracle, with the best points so far as hints, and
// measures the points that come back under the query's own weights.
func (s *solver) ask(ctx context.Context, exact Prover, q core.DepthQuery) (core.DepthAnswer, error) {
	q.Hints = s.bestPoints()
	proof, err := exact(ctx, q)
	if err != nil {
		return proof, err
	}
	if !s.space.Holds(proof.Point) || math.IsNaN(proof.Bound) {
		return proof, fmt.Errorf(
			"the exact oracle gave the point %v and the bound %v; it must give a point of the domain and a number",
			proof.Point, proof.Bound)
	}
	var points core.Points
	points.Append(proof.Point)
	s.appendInDomain(&points, proof.Others)
	_, err = s.measure(ctx, points)
	return proof, err
}
