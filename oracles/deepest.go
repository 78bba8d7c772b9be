// Package oracles finds deep points and samples for any family of ranges, from
// whatever the family can answer: membership alone gives a search, cutting lines
// makes it fast, and classifying boxes gives it proofs.
package oracles

import (
	"context"
	"fmt"
	"math"

	"github.com/selfit-dev/selfit/core"
)

// Prover is a family's own exact oracle. It gets a checked query with a positive
// Effort, and returns a point of the domain and a valid Bound. It may ignore the
// hints and leave Depth unset, since [Deepest] measures both.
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
	if err := h.search(ctx, min(h.query.Effort, 1_000_000)); err != nil {
		return core.DepthAnswer{}, err
	}
	if exact != nil && (q.Oracle == core.OracleExact || q.Prove && q.Oracle != core.OracleSearch) {
		if err := h.prove(ctx, exact); err != nil {
			return core.DepthAnswer{}, err
		}
	}
	return h.answer(), nil
}

// prove asks the exact oracle, starting it from the best points so far.
func (h *hunt) prove(ctx context.Context, exact Prover) error {
	q := h.query
	q.Hints = h.best.points(len(h.space))
	proof, err := exact(ctx, q)
	if err != nil {
		return err
	}
	if !h.space.Holds(proof.Point) || math.IsNaN(proof.Bound) {
		return fmt.Errorf("the exact oracle gave the point %v and the bound %v; it must give a point of the domain and a number", proof.Point, proof.Bound)
	}
	found := core.Points{}
	found.Append(proof.Point)
	found.Coords = append(found.Coords, proof.Others.Coords...)
	h.bound = proof.Bound
	_, err = h.measure(ctx, found)
	return err
}

// Complete supplies whichever of Sample and Deepest the ranges lack. The result
// gives them back from a method Unwrap, for [core.As].
func Complete(ranges core.Membership) core.RangeFamily { return completed{ranges} }

type completed struct{ core.Membership }

type sampler interface {
	Sample(ctx context.Context, draws []core.Draw, seed uint64) ([]core.Points, error)
}

type oracle interface {
	Deepest(ctx context.Context, query core.DepthQuery) (core.DepthAnswer, error)
}

func (c completed) Unwrap() core.Membership { return c.Membership }

func (c completed) Sample(ctx context.Context, draws []core.Draw, seed uint64) ([]core.Points, error) {
	if own, ok := core.As[sampler](c.Membership); ok {
		return own.Sample(ctx, draws, seed)
	}
	return Sample(ctx, c.Membership, draws, seed)
}

func (c completed) Deepest(ctx context.Context, query core.DepthQuery) (core.DepthAnswer, error) {
	if own, ok := core.As[oracle](c.Membership); ok {
		return own.Deepest(ctx, query)
	}
	return Deepest(ctx, c.Membership, nil, query)
}
