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
	jobs := (family.Len() + rangesPerProbe - 1) / rangesPerProbe
	return free, parallel.For(ctx, jobs, func(job int) error {
		var ranges []int
		for i := job * rangesPerProbe; i < min((job+1)*rangesPerProbe, family.Len()); i++ {
			ranges = append(ranges, i)
		}
		if _, err := free.move(ctx, family, ranges, shared[0]); err != nil {
			return err
		}
		// The shared points miss small ranges, so those that still look free get points of their own.
		ranges = slices.DeleteFunc(ranges, free.limitsAll)
		if len(ranges) == 0 {
			return nil
		}
		return free.probeFromInside(ctx, family, ranges, shared[0], uint64(job))
	})
}

// limitsAll reports whether range i is known to limit every axis that is probed.
func (free freedom) limitsAll(i int) bool {
	return !slices.ContainsFunc(free, func(ofAxis []bool) bool { return ofAxis != nil && ofAxis[i] })
}

// probeFromInside moves the shared points and some inside each range. A range that holds none
// of them has shown nothing, and counts as limiting every axis.
func (free freedom) probeFromInside(
	ctx context.Context, family core.RangeFamily, ranges []int, shared core.Points, seed uint64,
) error {
	draws := make([]core.Draw, len(ranges))
	for r, i := range ranges {
		draws[r] = core.Draw{Range: i, Count: ownProbes}
	}
	samples, err := family.Sample(ctx, draws, seed)
	if err != nil {
		return err
	}
	starts := core.Points{Dim: len(free), Coords: slices.Clone(shared.Coords)}
	for _, sample := range samples {
		starts.Coords = append(starts.Coords, sample.Coords...)
	}
	held, err := free.move(ctx, family, ranges, starts)
	if err != nil {
		return err
	}
	for r, i := range ranges {
		for j := range free {
			if free[j] != nil && !held[r] {
				free[j][i] = false
			}
		}
	}
	return nil
}

// move takes the freedom from each range that a point enters or leaves on its way
// along an axis, and says which ranges held a point at the start.
func (free freedom) move(
	ctx context.Context, family core.Membership, ranges []int, starts core.Points,
) (held []bool, err error) {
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
		// The stops are far beyond both ends, and at the start, middle and end of the window.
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

// NullMatters returns those of the axes on which a missing value might put a row in a set of
// ranges that no value can.
//
// A NULL is outside every range that limits its axis. So is a value far away, if all those ranges
// are bounded on one side, as balls are. That value then does all that a NULL could. But x < 0 and
// x >= 0 leave no such value, and only a NULL is in neither.
//
// A family with its own rule for NULL must come with the axes nullable, so that it can be asked.
// Probing would take "x <= 5 or x >= 3" to have no limit, though a NULL is outside it.
func NullMatters(ctx context.Context, family core.RangeFamily, axes []int) ([]int, error) {
	classifier, ok := core.As[core.BoxClassifier](family)
	if !ok || len(axes) == 0 {
		return axes, nil
	}
	free, err := freedomOf(ctx, family, classifier, axes)
	if err != nil {
		return nil, err
	}
	var matters []int
	for _, j := range axes {
		escapes := false
		for _, end := range []float64{-far, far} {
			sides, err := sidesAt(ctx, family, classifier, j, end)
			if err != nil {
				return nil, err
			}
			likeNull := family.Space()[j].Holds(end)
			for i, side := range sides {
				likeNull = likeNull && (free[j][i] || side == core.Outside)
			}
			escapes = escapes || likeNull
		}
		if !escapes {
			matters = append(matters, j)
		}
	}
	return matters, nil
}

// freedomOf probes a family, unless its axes are nullable. The free ranges are then those that a
// NULL is not outside.
func freedomOf(
	ctx context.Context, family core.RangeFamily, classifier core.BoxClassifier, axes []int,
) (freedom, error) {
	if !family.Space()[axes[0]].Nullable {
		return probe(ctx, family, axes)
	}
	free := make(freedom, len(family.Space()))
	for _, j := range axes {
		sides, err := sidesAt(ctx, family, classifier, j, core.Null)
		if err != nil {
			return nil, err
		}
		for _, side := range sides {
			free[j] = append(free[j], side != core.Outside)
		}
	}
	return free, nil
}

// sidesAt classifies the points that have the coordinate x on an axis, against every range.
func sidesAt(
	ctx context.Context, family core.Membership, classifier core.BoxClassifier, axis int, x float64,
) ([]core.Side, error) {
	box := slices.Repeat([]core.Interval{core.Everything()}, len(family.Space()))
	box[axis] = core.Interval{Min: x, Max: x}
	sides := make([]core.Side, family.Len())
	return sides, classifier.ClassifyBox(ctx, sides, nil, box)
}
