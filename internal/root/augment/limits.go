package augment

import (
	"context"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/checked"
	"github.com/selfit-dev/selfit/internal/base/parallel"
)

// freedom says, for each axis and range, whether the range puts no limit on the
// axis. It is nil for an axis that was not probed.
type freedom [][]bool

// probe finds which ranges leave the given axes free. A family cannot be asked
// that, so a range counts as free if it holds some point, and no probe enters or
// leaves it while moving along the axis.
func probe(ctx context.Context, family core.RangeFamily, axes []int) (freedom, error) {
	free := make(freedom, len(family.Space()))
	for _, j := range axes {
		free[j] = slices.Repeat([]bool{true}, family.Len())
	}
	shared, err := family.Sample(ctx, []core.Draw{{Range: core.Anywhere, Count: sharedProbes}}, 0)
	if err != nil {
		return nil, err
	}
	return free, parallel.For(ctx, (family.Len()+rangesPerProbe-1)/rangesPerProbe, func(job int) error {
		var ranges []int
		for i := job * rangesPerProbe; i < min((job+1)*rangesPerProbe, family.Len()); i++ {
			ranges = append(ranges, i)
		}
		if _, err := free.move(ctx, family, ranges, shared[0]); err != nil {
			return err
		}
		// Small ranges were missed, so those that still look free are probed from inside.
		ranges = slices.DeleteFunc(ranges, func(i int) bool { return !slices.ContainsFunc(axes, func(j int) bool { return free[j][i] }) })
		if len(ranges) == 0 {
			return nil
		}
		draws := make([]core.Draw, len(ranges))
		for r, i := range ranges {
			draws[r] = core.Draw{Range: i, Count: ownProbes}
		}
		samples, err := family.Sample(ctx, draws, uint64(job))
		if err != nil {
			return err
		}
		starts := core.Points{Dim: len(free), Coords: slices.Clone(shared[0].Coords)}
		for _, sample := range samples {
			starts.Coords = append(starts.Coords, sample.Coords...)
		}
		held, err := free.move(ctx, family, ranges, starts)
		for r := range held {
			for _, j := range axes {
				free[j][ranges[r]] = free[j][ranges[r]] && held[r]
			}
		}
		return err
	})
}

// move takes the freedom from each range that a point enters or leaves on its way
// along an axis, and says which ranges held a point at the start.
func (free freedom) move(ctx context.Context, family core.Membership, ranges []int, starts core.Points) (held []bool, err error) {
	before, err := checked.Contains(ctx, family, ranges, starts)
	if err != nil {
		return nil, err
	}
	for r := range ranges {
		held = append(held, slices.ContainsFunc(before.Row(r), func(word uint64) bool { return word != 0 }))
	}
	for j := range free {
		if free[j] == nil {
			continue
		}
		axis := &family.Space()[j]
		for _, x := range []float64{-far, far, axis.Quantile(0), axis.Quantile(0.5), axis.Quantile(0.99)} {
			moved := core.Points{Dim: starts.Dim, Coords: slices.Clone(starts.Coords)}
			for p := range moved.Len() {
				moved.At(p)[j] = x
			}
			after, err := checked.Contains(ctx, family, ranges, moved)
			if err != nil {
				return nil, err
			}
			for r, i := range ranges {
				free[j][i] = free[j][i] && slices.Equal(before.Row(r), after.Row(r))
			}
		}
	}
	return held, nil
}

// NullMatters returns those of the axes on which a missing value might put a row
// in another set of ranges than any value can. It cannot where the domain reaches
// beyond all the ranges that limit the axis, as it does beyond balls.
func NullMatters(ctx context.Context, family core.RangeFamily, axes []int) ([]int, error) {
	classifier, ok := core.As[core.BoxClassifier](family)
	if !ok || len(axes) == 0 {
		return axes, nil
	}
	free, err := probe(ctx, family, axes)
	if err != nil {
		return nil, err
	}
	var matters []int
	sides := make([]core.Side, family.Len())
	for _, j := range axes {
		escapes := false
		for _, end := range []float64{-far, far} {
			box := slices.Repeat([]core.Interval{core.Everything()}, len(free))
			box[j] = core.Interval{Min: end, Max: end}
			if err := classifier.ClassifyBox(ctx, sides, nil, box); err != nil {
				return nil, err
			}
			outside := family.Space()[j].Holds(end)
			for i, side := range sides {
				outside = outside && (free[j][i] || side == core.Outside)
			}
			escapes = escapes || outside
		}
		if !escapes {
			matters = append(matters, j)
		}
	}
	return matters, nil
}
