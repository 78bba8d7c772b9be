package prove

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/checked"
)

// neighbours tells which ranges are likely to bear on another. It only steers.
type neighbours struct {
	// inside says which ranges hold some points of the workload's ranges.
	inside *core.BitMatrix
	// axes has the axes that each range names, in order. It is nil if the family does not tell.
	axes [][]int
}

func (w *workload) findNeighbours(ctx context.Context) (*neighbours, error) {
	draws := []core.Draw{{Range: core.Anywhere, Count: firstPoints}}
	count := min(len(w.labelled), neighbourPoints)
	for k := range count {
		draws = append(draws, core.Draw{Range: w.labelled[k*len(w.labelled)/count], Count: 1})
	}
	samples, err := w.sample(ctx, draws, 0)
	if err != nil {
		return nil, err
	}
	points := w.points(nil)
	for _, sample := range samples {
		points.Coords = append(points.Coords, sample.Coords...)
	}
	n := &neighbours{}
	if n.inside, err = checked.Contains(ctx, w.Family, nil, points); err != nil {
		return nil, err
	}
	decomposer, ok := core.As[core.Decomposer](w.Family)
	if !ok {
		return n, nil
	}
	ranges, err := decomposer.Decompose(ctx, nil)
	if err != nil || len(ranges) != w.Family.Len() {
		return n, err
	}
	for _, d := range ranges {
		var axes []int
		for _, f := range slices.Concat(d.Products...) {
			axes = append(axes, f.Axis)
		}
		for j := 0; d.Declined && j < len(w.Family.Space()); j++ {
			axes = append(axes, j)
		}
		slices.Sort(axes)
		n.axes = append(n.axes, slices.Compact(axes))
	}
	return n, nil
}

// within reports whether range i names only axes that the other names.
func (n *neighbours) within(i, other int) bool {
	return !slices.ContainsFunc(n.axes[i], func(j int) bool { return !slices.Contains(n.axes[other], j) })
}

func (n *neighbours) shareAxis(i, other int) bool {
	return n.axes == nil || slices.ContainsFunc(n.axes[i], func(j int) bool { return slices.Contains(n.axes[other], j) })
}

// closeness is Jaccard's index of two ranges, raised if the first names no further axis.
func (n *neighbours) closeness(i, target int) float64 {
	both, either := 0, 1
	for k, word := range n.inside.Row(i) {
		other := n.inside.Row(target)[k]
		both, either = both+bits.OnesCount64(word&other), either+bits.OnesCount64(word|other)
	}
	closeness := leastCloseness + float64(both)/float64(either)
	if n.axes != nil && n.within(i, target) {
		closeness *= sameAxesFactor
	}
	return closeness
}

// growth is a program that starts with no rows, and adds those that its solution breaks. Its
// inequalities have few ranges, so they can be proven in any dimension.
type growth struct {
	*program
	near *neighbours
	// unused lists the ranges that may still become rows.
	unused []int
}

func (w *workload) newGrowth(ctx context.Context, near *neighbours, g goal, penalty float64, usable []int) (*growth, error) {
	p, err := w.newProgram(ctx, g, penalty)
	return &growth{p, near, slices.Clone(usable)}, err
}

// grow adds some of the rows that the solution breaks, and reports whether there were any.
//
// The goal draws mass to one side of the target's boundary. A row that this side breaks by
// itself is broken wherever the rest of the mass goes, so such rows come first. They alone
// give the bounds of containment, of unions and of Fréchet. Others are added only if asked for.
func (g *growth) grow(ctx context.Context, b *budget, others bool) (bool, error) {
	coords, masses, costs := g.master.Solution()
	var drawn float64
	for k := range masses {
		if (costs[k] != 0) != (g.sign > 0) {
			masses[k] = 0
		}
		drawn += masses[k]
	}
	inside, err := g.selectivities(ctx, b, coords, masses)
	if err != nil {
		return false, err
	}
	broken := g.worst(func(i int) float64 { return max(inside[i]-g.high[i], drawn-inside[i]-(1-g.low[i])) }, false)
	if len(broken) == 0 && others {
		estimates, err := g.estimates(ctx, b)
		if err != nil {
			return false, err
		}
		broken = g.worst(func(i int) float64 { return math.Abs(g.miss(i, estimates[i])) }, true)
		b.spend(int64(len(g.unused)) * measureEffort)
	}
	g.unused = slices.DeleteFunc(g.unused, func(i int) bool { return slices.Contains(broken, i) })
	return len(broken) > 0, g.addRows(ctx, broken)
}

// worst returns a batch of the unused ranges that are missed by most, or by most for their
// closeness to the target.
func (g *growth) worst(miss func(i int) float64, byCloseness bool) []int {
	var broken []int
	scores := make([]float64, g.Family.Len())
	for _, i := range g.unused {
		if scores[i] = miss(i) - g.widening; scores[i] > Accuracy/2 {
			if broken = append(broken, i); byCloseness {
				scores[i] *= g.near.closeness(i, g.target)
			}
		}
	}
	slices.SortFunc(broken, func(a, b int) int { return cmp.Or(cmp.Compare(scores[b], scores[a]), a-b) })
	return broken[:min(len(broken), leastBatch+len(g.rows)/rowsPerAdded)]
}
