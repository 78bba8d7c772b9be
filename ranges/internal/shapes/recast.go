package shapes

import (
	"context"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/member"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
)

// Recast is [member.Matrix] for a family that tests its points in coordinates of
// its own, which may be more or fewer than those of its space.
func Recast(ctx context.Context, family core.Membership, ranges []int, points core.Points, dim int,
	recast func(dst, point []float64), fill func(tiles member.Tiles, row []uint64, i int),
) (*core.BitMatrix, error) {
	if err := validate.Points(family, points); err != nil {
		return nil, err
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
