// Package augment gives any range family what real tables need and geometry lacks:
// rows with missing values, and the order in which rows arrived. It asks nothing
// of the family beyond [core.RangeFamily].
package augment

import (
	"context"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/checked"
)

// These constants are empirical. No bound depends on them.
const (
	// A wrapper answers Deepest by asking the family inside it several times: at most
	// searchCalls times for a search, and proofCalls times for a proof.
	searchCalls = 4
	proofCalls  = 128
	// hintsRefined is how many hints are tried with other NULLs or arrivals.
	hintsRefined = 16
	// nullShare is how often a sample's coordinate is NULL, where it may be.
	nullShare = 0.1
	// far is beyond any real limit, and its square is still finite.
	far = 1e150
	// A range is probed from sharedProbes points anywhere in the window, and from
	// ownProbes points inside it.
	sharedProbes = 32
	ownProbes    = 2
	// rangesPerProbe is how many ranges share one call to Contains.
	rangesPerProbe = 32
)

// Each use of a caller's seed has a random stream of its own.
const (
	nullStream = iota + 1
	arrivalStream
	epochStream
)

// proving reports whether a query asks for a proven bound on the depth.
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

// positiveSum is the depth of a point in all the positive ranges and no other. None is deeper.
func positiveSum(weights []float64) float64 {
	var sum float64
	for _, w := range weights {
		sum += max(w, 0)
	}
	return sum
}

// visitMembers calls visit for each weighted range and each point inside it.
func visitMembers(
	ctx context.Context, family core.Membership, weights []float64, points core.Points, visit func(i, p int),
) error {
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

// findFactor returns where a product has the factor of an axis, or else where that would go.
func findFactor(product core.Product, axis int) (at int, found bool) {
	return slices.BinarySearchFunc(product, axis, func(factor core.Factor, axis int) int { return factor.Axis - axis })
}

// noAnswer is shallower than any point.
func noAnswer() core.DepthAnswer { return core.DepthAnswer{Depth: math.Inf(-1), Bound: math.Inf(-1)} }

// offer makes a point the answer if it is deeper, and adds it to the others.
func offer(answer *core.DepthAnswer, point []float64, depth float64) {
	answer.Others.Append(point)
	if depth > answer.Depth {
		answer.Point = answer.Others.At(answer.Others.Len() - 1) // the copy, since the caller may reuse its own
		answer.Depth = depth
	}
}

// allPoints returns a copy of an answer's points.
func allPoints(answer core.DepthAnswer) core.Points {
	var points core.Points
	points.Append(answer.Point)
	points.Coords = append(points.Coords, answer.Others.Coords...)
	return points
}
