package oracles

import (
	"context"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// chooseCut returns the coordinate after which to split a box on an axis. That is usually the centre's.
//
// But if the same ranges have crossed for several splits, they may share an edge that is parallel to
// an axis, and only a cut at its very float parts them. Halving would reach it after some 50 splits,
// each of which leaves one more box along any edge that meets it. So the edge is sought first.
func (b *brancher) chooseCut(ctx context.Context, n *node, axis int) (float64, error) {
	if n.idleSplits != mostIdleSplits || b.space[axis].Type != core.Real || n.box[axis].Holds(core.Null) {
		return b.centre[axis], nil
	}
	values := coord.Values(&b.space[axis], n.box[axis])
	// decides reports whether the box, if it ended at the float of some rank, would have a range fewer crossing it.
	decides := func(rank int64) (bool, error) {
		copy(b.probe, n.box)
		b.probe[axis].Max = coord.Unrank(rank)
		sides, err := b.classify(ctx, n.crossing, b.probe)
		return slices.ContainsFunc(sides, func(side core.Side) bool { return side != core.Crossing }), err
	}
	low, high := coord.Rank(values.Min), coord.Rank(values.Max)
	if ok, err := decides(low); err != nil || !ok {
		return b.centre[axis], err
	}
	for low+1 < high {
		middle := low + int64(uint64(high-low)/2) // the difference may overflow a signed number
		ok, err := decides(middle)
		if err != nil {
			return 0, err
		}
		if ok {
			low = middle
		} else {
			high = middle
		}
	}
	return coord.Unrank(low), nil
}
