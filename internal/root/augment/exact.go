package augment

import (
	"context"
	"fmt"

	"github.com/selfit-dev/selfit/core"
)

// Only families whose membership is rounded have exact tests, and those have no exact
// decomposition, so a wrapper passes on at most one of the two.

// containsExactly lets a wrapper decide the pairs that it can, and asks the inner tester about
// those that the wrapper calls Crossing.
func containsExactly(
	ctx context.Context, tester core.ExactTester, points core.Points, pairs []core.Pair,
	decide func(core.Pair) core.Side,
) ([]core.ExactAnswer, error) {
	answers := make([]core.ExactAnswer, len(pairs))
	var (
		open []core.Pair
		at   []int // the position of each open pair among all
	)
	for k, pair := range pairs {
		if side := decide(pair); side != core.Crossing {
			answers[k] = core.ExactAnswer{Decimal: side, Binary: side, Tied: side}
		} else {
			open = append(open, pair)
			at = append(at, k)
		}
	}
	inner, err := tester.ContainsExactly(ctx, points, open)
	if err != nil {
		return nil, err
	}
	if len(inner) != len(open) {
		return nil, fmt.Errorf("the family gave %d exact answers for %d pairs", len(inner), len(open))
	}
	for k, answer := range inner {
		answers[at[k]] = answer
	}
	return answers, nil
}

type testedNulls struct {
	*withNulls
	tester core.ExactTester
}

// ContainsExactly implements [core.ExactTester].
func (f testedNulls) ContainsExactly(
	ctx context.Context, points core.Points, pairs []core.Pair,
) ([]core.ExactAnswer, error) {
	return containsExactly(ctx, f.tester, f.filled(points), pairs, func(pair core.Pair) core.Side {
		for _, j := range f.nullable {
			if points.At(pair.Point)[j] == core.Null && !f.free[j][pair.Range] {
				return core.Outside
			}
		}
		return core.Crossing
	})
}

type testedArrival struct {
	*withArrival
	tester core.ExactTester
}

// ContainsExactly implements [core.ExactTester].
func (f testedArrival) ContainsExactly(
	ctx context.Context, points core.Points, pairs []core.Pair,
) ([]core.ExactAnswer, error) {
	return containsExactly(ctx, f.tester, f.innerPoints(points), pairs, func(pair core.Pair) core.Side {
		switch {
		case points.At(pair.Point)[f.axis] > f.lastRow(pair.Range):
			return core.Outside
		case !f.isQuery(pair.Range):
			return core.Inside
		}
		return core.Crossing
	})
}
