package shapes

import (
	"context"
	"fmt"
	"iter"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/member"
)

// Listed yields each position of a list of ranges with its range. A nil list
// means all of the total.
func Listed(ranges []int, total int) iter.Seq2[int, int] {
	return func(yield func(r, i int) bool) {
		if ranges != nil {
			total = len(ranges)
		}
		for r := range total {
			i := r
			if ranges != nil {
				i = ranges[r]
			}
			if !yield(r, i) {
				return
			}
		}
	}
}

// CheckLine checks the arguments of [core.LineCutter].
func CheckLine(ctx context.Context, family core.Membership, ranges []int, point []float64, axis int) error {
	if dim := len(family.Space()); len(point) != dim || axis < 0 || axis >= dim {
		return fmt.Errorf("cannot cut along axis %d of %d coordinates, since the ranges have %d", axis, len(point), dim)
	}
	return checkRanges(ctx, family.Len(), ranges)
}

// CheckBox checks the arguments of [core.BoxClassifier].
func CheckBox(ctx context.Context, family core.Membership, dst []core.Side, ranges []int, box []core.Interval) error {
	if dim := len(family.Space()); len(box) != dim {
		return fmt.Errorf("the box has %d sides, but the ranges have %d coordinates", len(box), dim)
	}
	if len(dst) < len(ranges) || ranges == nil && len(dst) < family.Len() {
		return fmt.Errorf("there are more ranges than the %d places for answers", len(dst))
	}
	return checkRanges(ctx, family.Len(), ranges)
}

func checkRanges(ctx context.Context, total int, ranges []int) error {
	for _, i := range ranges {
		if i < 0 || i >= total {
			return fmt.Errorf("there is no range %d among %d", i, total)
		}
	}
	return ctx.Err()
}

// Recast is [member.Matrix] for a family that tests its points in coordinates of
// its own, which may be more or fewer than those of its space.
func Recast(ctx context.Context, family core.Membership, ranges []int, points core.Points, dim int,
	recast func(dst, point []float64), fill func(tiles member.Tiles, row []uint64, i int),
) (*core.BitMatrix, error) {
	if own := len(family.Space()); points.Len() > 0 && points.Dim != own {
		return nil, fmt.Errorf("the points have %d coordinates, but the ranges have %d", points.Dim, own)
	}
	moved := core.MakePoints(dim, points.Len())
	for p := range points.Len() {
		recast(moved.At(p), points.At(p))
	}
	return member.Matrix(ctx, recastFamily{family, make(core.Space, dim)}, ranges, moved, fill)
}

type recastFamily struct {
	core.Membership
	space core.Space
}

func (f recastFamily) Space() core.Space { return f.space }
