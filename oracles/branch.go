package oracles

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/coord"
)

// BranchAndBound finds a deepest point of ranges that are a
// [core.BoxClassifier]. Its bound is valid whenever it stops.
func BranchAndBound(ctx context.Context, ranges core.Membership, q core.DepthQuery) (core.DepthAnswer, error) {
	classifier, ok := core.As[core.BoxClassifier](ranges)
	if !ok {
		return core.DepthAnswer{}, errors.New("branch and bound needs ranges with a ClassifyBox method")
	}
	h, err := newHunt(ctx, ranges, q)
	if err != nil {
		return core.DepthAnswer{}, err
	}
	h.bound = math.Inf(-1)
	effort := h.query.Effort
	var visit func(box []core.Interval, crossing []int, inside float64, level int) error
	visit = func(box []core.Interval, crossing []int, inside float64, level int) error {
		sides := make([]core.Side, len(crossing))
		if err := classifier.ClassifyBox(ctx, sides, crossing, box); err != nil {
			return err
		}
		effort -= int64(len(crossing) + 50)
		left, hope := []int{}, 0.0
		for r, i := range crossing {
			if sides[r] == core.Inside {
				inside += q.Weights[i]
			} else if sides[r] == core.Crossing {
				left, hope = append(left, i), hope+max(q.Weights[i], 0)
			}
		}
		centre := make([]float64, len(box))
		for j := range box {
			centre[j] = coord.Random(&h.space[j], box[j], 0.5)
		}
		if inside > h.best[0].depth {
			if _, err := h.measure(ctx, core.Points{Dim: len(box), Coords: centre}); err != nil {
				return err
			}
		}
		if len(left) == 0 || inside+hope <= h.best[0].depth+q.Slack || effort < 0 || level > 14*len(box) {
			h.bound = max(h.bound, inside+hope)
			return nil
		}
		j := level % len(box)
		for _, half := range []core.Interval{{Min: box[j].Min, Max: centre[j]}, {Min: coord.Next(&h.space[j], centre[j]), Max: box[j].Max}} {
			if coord.Meets(&h.space[j], half) {
				child := slices.Clone(box)
				child[j] = half
				if err := visit(child, left, inside, level+1); err != nil {
					return err
				}
			}
		}
		return nil
	}
	box := make([]core.Interval, len(h.space))
	for j := range box {
		box[j] = h.space[j].Domain
		if h.space[j].Nullable {
			box[j].Min = core.Null
		}
	}
	if err := visit(box, h.active, 0, 0); err != nil {
		return core.DepthAnswer{}, err
	}
	return h.answer(), nil
}
