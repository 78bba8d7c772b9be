package conformance

import (
	"context"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

// pairs returns some of the trial's pairs of a range and a point, in random order.
func (t trial) pairs() []core.Pair {
	var pairs []core.Pair
	for _, k := range pick(t.random(), upTo(t.family.count*t.points.Len()), mostPairs) {
		pairs = append(pairs, core.Pair{Range: k % t.family.count, Point: k / t.family.count})
	}
	return pairs
}

// checkContainsExactly compares an ExactTester with Contains where rounding cannot
// matter. On a boundary the suite has nothing to hold it against.
func (s *suite) checkContainsExactly(ctx context.Context) error {
	if _, ok := core.As[core.ExactTester](s.base.family.raw); !ok {
		return skip("the family is not a core.ExactTester")
	}
	return s.eachSpace(ctx, func(t trial) error {
		t.points = evenPoints(t.space(), s.random("contains-exactly"), 64)
		return s.hold(ctx, t, agreesOffBoundaries)
	})
}

func agreesOffBoundaries(ctx context.Context, t trial) error {
	pairs := t.pairs()
	answers, err := t.family.containsExactly(ctx, t.points, pairs)
	if err != nil {
		return err
	}
	around := 1 + 2*len(t.space()) // how many points neighbours makes of each
	inside, err := t.family.Contains(ctx, nil, neighbours(t.space(), t.points))
	if err != nil {
		return err
	}
	for k, pair := range pairs {
		readings := []core.Side{answers[k].Decimal, answers[k].Binary, answers[k].Tied}
		if slices.Max(readings) > core.Outside {
			return broken("ContainsExactly gave %+v; each part is Crossing, Inside or Outside", answers[k])
		}
		first := around * pair.Point
		holds := inside.Get(pair.Range, first)
		opposite := core.Inside
		if holds {
			opposite = core.Outside
		}
		nearBoundary := slices.ContainsFunc(upTo(around), func(p int) bool {
			return inside.Get(pair.Range, first+p) != holds
		})
		if !nearBoundary && slices.Contains(readings, opposite) {
			return broken("ContainsExactly contradicts Contains, which says %v of range %d and %s, well off its boundary",
				holds, pair.Range, show(t.points.At(pair.Point)))
		}
	}
	return nil
}

// neighbours returns each point, followed by those a small step each way on each axis.
func neighbours(space core.Space, points core.Points) core.Points {
	all := core.Points{Dim: len(space)}
	for p := range points.Len() {
		all.Append(points.At(p))
		for j, x := range points.At(p) {
			step := clearStep * max(space[j].Window.Max-space[j].Window.Min, math.Abs(x), 1)
			for _, moved := range []float64{x - step, x + step} {
				all.Append(points.At(p))
				if x != core.Null {
					all.At(all.Len() - 1)[j] = moved
				}
			}
		}
	}
	return all
}
