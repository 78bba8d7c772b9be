package plugins

import (
	"context"
	"fmt"
	"math"
	"math/bits"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/roundoff"
)

// verifyDepth holds an answer to Deepest against the plugin's own Contains. The point
// must have the depth that is claimed, and no point at hand may be deeper than the bound.
func (r *remote) verifyDepth(ctx context.Context, q core.DepthQuery, answer core.DepthAnswer) error {
	points := r.witnesses(q, answer)
	weighted := make([]int, 0, len(q.Weights))
	norm := 0.0
	for i, w := range q.Weights {
		if w != 0 {
			weighted = append(weighted, i)
			norm += math.Abs(w)
		}
	}
	inside, err := r.Contains(ctx, weighted, points)
	if err != nil {
		return err
	}
	var depths [spotChecks]float64
	for row, i := range weighted {
		for _, word := range inside.Row(row) {
			for ; word != 0; word &= word - 1 {
				depths[bits.TrailingZeros64(word)] += q.Weights[i]
			}
		}
	}
	if err := checkDepths(answer, points, depths[:points.Len()], depthTolerance(len(weighted), norm)); err != nil {
		return r.plugin.child.Faultf("Deepest: %w", err)
	}
	return nil
}

// witnesses returns the points to measure, at most spotChecks of them. The answer's own
// comes first. If there is a bound, the hints and the answer's other points follow,
// since they are the likeliest to beat it.
func (r *remote) witnesses(q core.DepthQuery, answer core.DepthAnswer) core.Points {
	var points core.Points
	points.Append(answer.Point)
	if math.IsInf(answer.Bound, 1) {
		return points
	}
	for _, rivals := range []core.Points{q.Hints, answer.Others} {
		for p := range rivals.Len() {
			if points.Len() == spotChecks {
				return points
			}
			if r.space.Holds(rivals.At(p)) {
				points.Append(rivals.At(p))
			}
		}
	}
	return points
}

// checkDepths compares an answer with the measured depths of its witnesses.
func checkDepths(answer core.DepthAnswer, points core.Points, depths []float64, tolerance float64) error {
	if math.Abs(depths[0]-answer.Depth) > tolerance {
		return fmt.Errorf("it claims a depth of %v at %v, but its Contains gives %v", answer.Depth, answer.Point, depths[0])
	}
	for p, depth := range depths {
		if depth > answer.Bound+tolerance {
			return fmt.Errorf("its bound %v is below the depth %v at %v", answer.Bound, depth, points.At(p))
		}
	}
	return nil
}

// depthTolerance is how far a plugin's depth may be from the host's sum of the same
// weights, whose absolute values add up to norm. It only decides whether an answer is
// refused, and changes no bound.
//
// The host's sum is off by at most one [roundoff.Sum]. A plugin may sweep instead, which
// adds each weight and later subtracts it. That is twice the terms and twice the norm,
// so four times the error. Together they make five, which is rounded up to eight. The
// spare terms allow for a plugin that scales its weights, or rounds them to fixed point.
func depthTolerance(weights int, norm float64) float64 {
	const sums, spareTerms = 8, 1024
	return sums * roundoff.Sum(weights+spareTerms, norm)
}
