package prove

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// searchSuspects looks for conflicts among some ranges. A suspect is a range whose label the
// estimates miss, and each in turn, the worst first, is set against the others.
func (f *finder) searchSuspects(ctx context.Context, b *budget, ranges []int, estimates []float64) error {
	size := func(i int) float64 { return f.missSize(i, estimates[i]) }
	suspects := without(ranges, func(i int) bool { return size(i) <= Accuracy })
	slices.SortStableFunc(suspects, func(a, b int) int { return cmp.Compare(size(b), size(a)) })
	failures := 0
	for _, i := range suspects {
		if b.spent() || failures == suspectPatience {
			break
		}
		if f.isCulprit(i) {
			continue
		}
		others := without(ranges, func(j int) bool { return j == i || f.isCulprit(j) })
		q, found, err := f.conflictOf(ctx, b, i, estimates[i], others)
		if err != nil {
			return err
		}
		if !found {
			failures++
			continue
		}
		failures = 0
		if err := f.blame(q); err != nil {
			return err
		}
	}
	return nil
}

// conflictOf tries to rule out a suspect's label by some other ranges. If the label is 0.8 and
// the estimate 0.5, it looks for a proof that the selectivity is below 0.8.
//
// It first lets each of the others be off by a good share of the suspect's miss. Those
// allowances add up, so only an inequality of few ranges can still rule the label out.
func (f *finder) conflictOf(
	ctx context.Context, b *budget, suspect int, estimate float64, others []int,
) (Inequality, bool, error) {
	miss := f.miss(suspect, estimate)
	// needed is the value that the goal must reach for the label to be possible.
	g, needed := goal{target: suspect, sign: 1}, f.low[suspect]
	if miss > 0 {
		g, needed = goal{target: suspect, sign: -1}, -f.high[suspect]
	}
	for _, share := range wideningShares {
		own := b.part(int64(suspectAttemptWork * max(f.effort, 1)))
		local, err := f.newGrowth(ctx, f.near, g, suspectPenalty, others)
		if err != nil {
			return Inequality{}, false, err
		}
		local.widening = share * math.Abs(miss)
		refuted, err := local.refute(ctx, own, needed)
		if err != nil {
			return Inequality{}, false, err
		}
		if refuted {
			q, err := f.shrink(ctx, b, local.best)
			return q, true, err
		}
	}
	return Inequality{}, false, nil
}

// refute adds rows until the best inequality shows that the goal cannot reach the needed value,
// and reports whether it got that far.
func (g *growth) refute(ctx context.Context, b *budget, needed float64) (bool, error) {
	for !b.spent() && !g.failed && len(g.rows) <= mostSuspectRows {
		if err := g.solve(ctx, b, needed); err != nil {
			return false, err
		}
		if g.bestRoom < needed && g.refutes(g.best) {
			return true, nil
		}
		if grew, err := g.grow(ctx, b, anyRows); err != nil || !grew {
			return false, err
		}
	}
	return false, nil
}

// shrink is the deletion filter (Chinneck and Dravnieks, 1991): it leaves out each range in turn,
// and for good if the rest still conflict. If the budget lasts, the result needs all its ranges.
func (f *finder) shrink(ctx context.Context, b *budget, q Inequality) (Inequality, error) {
	// A small conflict is worth finishing, however little work is left.
	b = &budget{left: max(b.left, leastShrinkWork), parent: b}
	p, err := f.newProgram(ctx, goal{target: noRange}, 1)
	if err == nil {
		err = p.addRows(ctx, q.Ranges)
	}
	if err != nil {
		return q, err
	}
	// The least suspect ranges are left out first.
	order := slices.Clone(q.Ranges)
	if f.fitted != nil {
		slices.SortFunc(order, func(a, b int) int { return f.moreSuspect(b, a) })
	}
	// The first round leaves out none, which gives the weights under which they disagree most.
	for _, out := range append([]int{noRange}, order...) {
		if b.spent() || len(q.Ranges) == 1 {
			break
		}
		if out != noRange && !slices.Contains(q.Ranges, out) {
			continue
		}
		p.keep(func(i int) bool { return i != out && slices.Contains(q.Ranges, i) })
		if err := p.solve(ctx, b, -tieBreak); err != nil {
			return q, err
		}
		if p.bestRoom < 0 && f.refutes(p.best) {
			q = p.best
		}
	}
	return q, nil
}
