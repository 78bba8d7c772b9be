package conformance

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

func (s *suite) checkClassifyBox(ctx context.Context) error {
	if !s.base.family.classifiesBoxes() {
		return skip("the family is not a core.BoxClassifier")
	}
	return s.eachSpace(ctx, func(t trial) error {
		t.points = gatherPoints(t.points, pick(s.random("classify-box"), upTo(t.points.Len()), 120))
		return s.hold(ctx, t, func(ctx context.Context, t trial) error {
			for p := range t.points.Len() {
				if err := t.checkSides(ctx, t.points.At(p)); err != nil {
					return err
				}
			}
			return nil
		})
	})
}

// checkSides tests a box that has the point as a corner.
func (t trial) checkSides(ctx context.Context, corner []float64) error {
	rng := pointRandom(corner)
	box := boxFrom(t.space(), corner, rng)
	ranges := downFrom(t.family.count)
	sides, err := t.family.classifyBox(ctx, ranges, box)
	if err != nil {
		return err
	}
	// The first point is the corner, and the others are anywhere in the box.
	const tested = 16
	points := core.Points{Dim: len(corner), Coords: slices.Repeat(corner, tested)}
	for p := 1; p < tested; p++ {
		for j := range corner {
			points.At(p)[j] = valueIn(&t.space()[j], box[j], rng)
		}
	}
	inside, err := t.family.Contains(ctx, ranges, points)
	if err != nil {
		return err
	}
	for k, side := range sides {
		if side == core.Crossing {
			continue
		}
		claim := "outside"
		if side == core.Inside {
			claim = "inside"
		}
		for p := range points.Len() {
			if holds := inside.Get(k, p); holds != (side == core.Inside) {
				return broken("ClassifyBox says that %s is %s range %d, but Contains says %v of %s",
					showBox(box), claim, ranges[k], holds, show(points.At(p)))
			}
		}
	}
	return nil
}

// boxFrom returns a box within the domain, of any size from a point to unbounded.
func boxFrom(space core.Space, corner []float64, rng *rand.Rand) []core.Interval {
	scale := oneOf(rng, 0, 1e-9, 0.01, 0.1, 0.3, 1) // as a share of the window
	box := make([]core.Interval, len(space))
	for j, x := range corner {
		axis := &space[j]
		reach := scale * rng.Float64() * (axis.Window.Max - axis.Window.Min)
		if scale > 0.01 && rng.IntN(4) == 0 {
			reach = math.Inf(1)
		}
		other := axis.Nearest(x + reach*oneOf(rng, -1, 1))
		if x == core.Null {
			other = oneOf(rng, core.Null, axis.Quantile(rng.Float64()))
		}
		box[j] = core.Interval{Min: min(x, other), Max: max(x, other)}
	}
	return box
}

// valueIn returns a value of the domain at an end of the side, or between them.
func valueIn(axis *core.Axis, side core.Interval, rng *rand.Rand) float64 {
	if side.Min == core.Null && (side.Max == core.Null || rng.IntN(2) == 0) {
		return core.Null
	}
	// An end that is infinite is replaced by one far outside the window.
	far := oneOf(rng, 1, 1e6) * max(1, axis.Window.Max-axis.Window.Min)
	low, high := side.Min, side.Max
	if low <= core.Null {
		low = min(high, axis.Window.Min) - far
	}
	if math.IsInf(high, 1) {
		high = max(low, axis.Window.Max) + far
	}
	u := oneOf(rng, 0, 1, rng.Float64())
	return min(max(axis.Nearest(low*(1-u)+high*u), side.Min), side.Max)
}
