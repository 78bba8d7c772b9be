// Package augment gives any range family what real tables need and geometry lacks:
// rows with missing values, and the order in which rows arrived. It asks nothing
// of the family beyond [core.RangeFamily].
package augment

import (
	"context"
	"math"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/checked"
)

// These constants are empirical. No bound depends on them.
const (
	// searchCalls and proofCalls limit the calls to the inner oracle in one
	// call to the outer, without and with a proof.
	searchCalls, proofCalls = 4, 128
	// hintsRefined is how many hints are tried with other NULLs or arrivals.
	hintsRefined = 16
	// nullShare is how often a sample's coordinate is NULL, where it may be.
	nullShare = 0.1
	// far is beyond any real limit, and its square is still finite.
	far = 1e150
	// sharedProbes and ownProbes count the points from which a range is probed:
	// anywhere in the window, and inside the range.
	sharedProbes, ownProbes = 32, 2
	// rangesPerProbe is how many ranges share one call to Contains.
	rangesPerProbe = 32
)

func proving(q core.DepthQuery) bool {
	return q.Oracle == core.OracleExact || q.Prove && q.Oracle != core.OracleSearch
}

// nonzero lists the ranges that have a weight. It is never nil, which means all.
func nonzero(weights []float64) []int {
	ranges := []int{}
	for i, w := range weights {
		if w != 0 {
			ranges = append(ranges, i)
		}
	}
	return ranges
}

func positiveSum(weights []float64) float64 {
	var sum float64
	for _, w := range weights {
		sum += max(w, 0)
	}
	return sum
}

// visitMembers calls visit for each weighted range and each point inside it.
func visitMembers(ctx context.Context, family core.Membership, weights []float64, points core.Points, visit func(i, p int)) error {
	ranges := nonzero(weights)
	if len(ranges) == 0 || points.Len() == 0 {
		return nil
	}
	inside, err := checked.Contains(ctx, family, ranges, points)
	if err != nil {
		return err
	}
	for r, i := range ranges {
		for p := range points.Len() {
			if inside.Get(r, p) {
				visit(i, p)
			}
		}
	}
	return nil
}

// noAnswer is shallower than any point.
func noAnswer() core.DepthAnswer { return core.DepthAnswer{Depth: math.Inf(-1), Bound: math.Inf(-1)} }

// offer makes a point the answer if it is deeper, and adds it to the others.
func offer(answer *core.DepthAnswer, point []float64, depth float64) {
	if answer.Others.Append(point); depth > answer.Depth {
		answer.Point, answer.Depth = answer.Others.At(answer.Others.Len()-1), depth
	}
}

// allPoints returns a copy of an answer's points.
func allPoints(answer core.DepthAnswer) core.Points {
	var points core.Points
	points.Append(answer.Point)
	points.Coords = append(points.Coords, answer.Others.Coords...)
	return points
}
