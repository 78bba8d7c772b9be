package oracles

import (
	"context"
	"math"

	"github.com/selfit-dev/selfit/core"
)

// chooseAxis returns the axis on which to split a box, or -1 for a single point.
//
// Widths say little when scales differ, or when ranges ignore an axis. So it asks
// the ranges: the best axis is the one that decides the most weight when the box
// is flattened on it. Failing that, it is the one along which the line through the
// centre crosses the most weight. Ties go round the axes in turn.
func (b *brancher) chooseAxis(ctx context.Context, n *node) (int, error) {
	choice := -1
	for _, flatten := range [...]bool{true, false} {
		most := -1.0
		for k := range n.box {
			j := (n.axis + 1 + k) % len(n.box)
			if !splittable(&b.space[j], n.box[j]) {
				continue
			}
			score, err := b.score(ctx, n, j, flatten)
			if err != nil {
				return 0, err
			}
			if score > most {
				choice, most = j, score
			}
		}
		if most != 0 { // an axis scored, or none can be split
			break
		}
	}
	return choice, nil
}

// score is, with flatten, the weight of the crossing ranges that cease to cross when the box
// is flattened on an axis. Without, it is the weight of those that cross the line along it.
func (b *brancher) score(ctx context.Context, n *node, axis int, flatten bool) (float64, error) {
	for j, side := range n.box {
		if (j == axis) == flatten {
			side = only(b.centre[j])
		}
		b.probe[j] = side
	}
	sides, err := b.classify(ctx, n.crossing, b.probe)
	var score float64
	for r, i := range n.crossing {
		if (sides[r] != core.Crossing) == flatten {
			score += math.Abs(b.query.Weights[i])
		}
	}
	return score, err
}
