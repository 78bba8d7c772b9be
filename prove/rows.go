package prove

import (
	"cmp"
	"context"
	"math/bits"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/checked"
)

// neighbours tells which ranges are likely to bear on another. It only steers the search, and
// no result rests on it.
type neighbours struct {
	// inside has a row for each range, and a column for each of some points drawn from them.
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
	points, err := w.sampleTogether(ctx, draws, 0)
	if err != nil {
		return nil, err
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
		n.axes = append(n.axes, namedAxes(d, len(w.Family.Space())))
	}
	return n, nil
}

// namedAxes lists in order the axes that a range limits. One that was declined may limit all.
func namedAxes(d core.Decomposition, dim int) []int {
	var axes []int
	for _, f := range slices.Concat(d.Products...) {
		axes = append(axes, f.Axis)
	}
	if d.Declined {
		for j := range dim {
			axes = append(axes, j)
		}
	}
	slices.Sort(axes)
	return slices.Compact(axes)
}

// within reports whether range i names only axes that the other names.
func (n *neighbours) within(i, other int) bool {
	return !slices.ContainsFunc(n.axes[i], func(j int) bool { return !slices.Contains(n.axes[other], j) })
}

// shareAxis reports whether two ranges may name the same axis.
func (n *neighbours) shareAxis(i, other int) bool {
	if n.axes == nil {
		return true
	}
	return slices.ContainsFunc(n.axes[i], func(j int) bool { return slices.Contains(n.axes[other], j) })
}

// closeness is about the share of the points in either range that are in both (Jaccard's
// index). It is far greater if range i names only axes that the target names.
func (n *neighbours) closeness(i, target int) float64 {
	both, either := 0, 1
	for k, word := range n.inside.Row(i) {
		other := n.inside.Row(target)[k]
		both += bits.OnesCount64(word & other)
		either += bits.OnesCount64(word | other)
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

func (w *workload) newGrowth(
	ctx context.Context, near *neighbours, g goal, penalty float64, usable []int,
) (*growth, error) {
	p, err := w.newProgram(ctx, g, penalty)
	return &growth{p, near, slices.Clone(usable)}, err
}

// rowChoice says which of the broken rows a growth may add.
type rowChoice int

const (
	directRows rowChoice = iota // only those that the drawn mass breaks by itself; see grow
	anyRows                     // those first, and failing them any that the solution breaks
)

// grow adds some of the rows that the solution breaks, and reports whether there were any.
//
// The goal draws mass into the target, or out of it. Some rows are broken by that drawn mass
// alone, wherever the rest goes: if 0.5 is drawn to points in a range whose label is 0.2,
// nothing else can mend that row. Such rows come first, since they are enough for the bounds
// of containment, of unions and of Fréchet.
func (g *growth) grow(ctx context.Context, b *budget, which rowChoice) (bool, error) {
	coords, masses, costs := g.master.Solution()
	var drawn float64
	for k := range masses {
		if inTarget := costs[k] != 0; inTarget != (g.sign > 0) {
			masses[k] = 0
		}
		drawn += masses[k]
	}
	inside, err := g.selectivities(ctx, b, coords, masses)
	if err != nil {
		return false, err
	}
	broken := g.worst(byMiss, func(i int) float64 {
		tooMuchInside := inside[i] - g.high[i]
		tooMuchOutside := drawn - inside[i] - (1 - g.low[i])
		return max(tooMuchInside, tooMuchOutside)
	})
	if len(broken) == 0 && which == anyRows {
		estimates, err := g.estimates(ctx, b)
		if err != nil {
			return false, err
		}
		broken = g.worst(byMissAndCloseness, func(i int) float64 { return g.missSize(i, estimates[i]) })
		b.spend(int64(len(g.unused)) * measureEffort)
	}
	g.unused = slices.DeleteFunc(g.unused, func(i int) bool { return slices.Contains(broken, i) })
	return len(broken) > 0, g.addRows(ctx, broken)
}

// rowOrder says how broken rows are ranked.
type rowOrder int

const (
	byMiss             rowOrder = iota
	byMissAndCloseness          // the miss times the range's closeness to the target
)

// worst returns a batch of the unused ranges whose labels are missed, the worst first.
func (g *growth) worst(order rowOrder, miss func(i int) float64) []int {
	var broken []int
	scores := make([]float64, g.Family.Len())
	for _, i := range g.unused {
		scores[i] = miss(i) - g.widening
		if scores[i] > Accuracy/2 {
			broken = append(broken, i)
			if order == byMissAndCloseness {
				scores[i] *= g.near.closeness(i, g.target)
			}
		}
	}
	slices.SortFunc(broken, func(a, b int) int { return cmp.Or(cmp.Compare(scores[b], scores[a]), a-b) })
	return broken[:min(len(broken), leastBatch+len(g.rows)/rowsPerAdded)]
}
