package conformance

import (
	"context"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

// depths returns the total weight of the ranges that hold each point.
func (t trial) depths(ctx context.Context, points core.Points) ([]float64, error) {
	inside, err := t.family.Contains(ctx, nil, points)
	if err != nil {
		return nil, err
	}
	depths := make([]float64, points.Len())
	for r, w := range t.query.Weights {
		for p := range depths {
			if inside.Get(r, p) {
				depths[p] += w
			}
		}
	}
	return depths, nil
}

// depthTolerance is how far two depths may differ, as a share of Σ|weight|. Each addition
// rounds by at most 2⁻⁵³ of that, so a sum of mostRanges weights, in any order, is off by
// at most 7e-15. The tolerance allows for 140 such sums.
const depthTolerance = 1e-12

// rounding is how far two depths may differ and count as equal.
func (t trial) rounding() float64 {
	var total float64
	for _, w := range t.query.Weights {
		total += math.Abs(w)
	}
	return depthTolerance * total
}

// checkDepth checks what an answer says about its own points.
func (t trial) checkDepth(ctx context.Context, answer core.DepthAnswer) error {
	if !t.space().Holds(answer.Point) {
		return broken("Deepest returned %s, which is outside the domain", show(answer.Point))
	}
	for p := range answer.Others.Len() {
		if !t.space().Holds(answer.Others.At(p)) {
			return broken("Deepest returned %s among Others, which is outside the domain", show(answer.Others.At(p)))
		}
	}
	depths, err := t.depths(ctx, core.Points{Dim: len(answer.Point), Coords: answer.Point})
	if err != nil || len(depths) == 0 {
		return err
	}
	if math.IsNaN(answer.Depth) || math.Abs(answer.Depth-depths[0]) > t.rounding() {
		return broken("Deepest says that %s has depth %v, but by Contains it has %v",
			show(answer.Point), answer.Depth, depths[0])
	}
	return nil
}

// pointsWith returns the trial's points, followed by an answer's.
func (t trial) pointsWith(answer core.DepthAnswer) core.Points {
	return core.Points{Dim: len(t.space()), Coords: slices.Concat(t.points.Coords, answer.Point, answer.Others.Coords)}
}

// checkBound tries to beat an answer's bound with its own points, the trial's, and
// those of a short climb from the deepest of them.
func (t trial) checkBound(ctx context.Context, answer core.DepthAnswer) error {
	if math.IsNaN(answer.Bound) {
		return broken("Deepest returned the bound NaN; it is +Inf when nothing is proven")
	}
	if math.IsInf(answer.Bound, 1) {
		return nil
	}
	pool := t.pointsWith(answer)
	candidates := pool
	rng := t.random()
	const climbs, steps = 3, 48
	for range climbs + 1 {
		depths, err := t.depths(ctx, candidates)
		if err != nil {
			return err
		}
		best := -1
		for p, depth := range depths {
			if (best < 0 || depth > depths[best]) && t.space().Holds(candidates.At(p)) {
				best = p
			}
		}
		if best < 0 {
			return nil
		}
		deepest := candidates.At(best)
		if depths[best] > answer.Bound+t.rounding() {
			return broken("Deepest proved the bound %v, but %s has depth %v", answer.Bound, show(deepest), depths[best])
		}
		// Next, try copies of the deepest point that each take one coordinate from the pool.
		candidates = core.Points{Dim: pool.Dim, Coords: slices.Repeat(deepest, steps)}
		for p := 1; p < steps; p++ {
			j := rng.IntN(pool.Dim)
			candidates.At(p)[j] = pool.At(rng.IntN(pool.Len()))[j]
		}
	}
	return nil
}

// soundAnswer is the property that every answer has, however it was reached.
func soundAnswer(ctx context.Context, t trial) error {
	answer, err := t.family.Deepest(ctx, t.query)
	if err != nil {
		return err
	}
	return t.sound(ctx, answer)
}

func (t trial) sound(ctx context.Context, answer core.DepthAnswer) error {
	if err := t.checkDepth(ctx, answer); err != nil {
		return err
	}
	return t.checkBound(ctx, answer)
}

// deepEnough is the property that a search with real effort to spend finds a point at
// least as deep as three quarters of the points that are drawn at random.
func deepEnough(ctx context.Context, t trial) error {
	answer, err := t.family.Deepest(ctx, t.query)
	if err != nil {
		return err
	}
	points := evenPoints(t.space(), t.random(), 200)
	points.Append(answer.Point)
	depths, err := t.depths(ctx, points)
	if err != nil || len(depths) == 0 {
		return err
	}
	reached := depths[len(depths)-1]
	slices.Sort(depths)
	if common := depths[len(depths)*3/4]; reached < common-t.rounding() {
		return broken("Deepest returned %s at depth %v, but a quarter of the window has depth %v or more",
			show(answer.Point), reached, common)
	}
	return nil
}

// usesHints is the property that the answer is as deep as the hints, which are
// the trial's deepest point and a few others.
func usesHints(ctx context.Context, t trial) error {
	depths, err := t.depths(ctx, t.points)
	if err != nil || len(depths) == 0 {
		return err
	}
	best := slices.Index(depths, slices.Max(depths))
	query := t.query
	query.Hints = gatherPoints(t.points, append(upTo(min(3, len(depths)-1)), best))
	answer, err := t.family.Deepest(ctx, query)
	if err != nil {
		return err
	}
	if err := t.checkDepth(ctx, answer); err != nil {
		return err
	}
	if answer.Depth < depths[best]-t.rounding() {
		return broken("Deepest returned depth %v, but the hint %s has depth %v",
			answer.Depth, show(t.points.At(best)), depths[best])
	}
	return nil
}
