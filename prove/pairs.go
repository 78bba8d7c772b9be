package prove

import (
	"cmp"
	"context"
	"math/bits"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/checked"
)

// searchPairs finds the conflicts between two ranges, however slight they are. There are two
// kinds: a range lies inside another whose label is smaller, or two ranges lie apart and their
// labels add up to more than 1. A few points of each range rule out nearly all the pairs, and
// the oracle decides the rest.
func (f *finder) searchPairs(ctx context.Context, b *budget) error {
	order := slices.Clone(f.labelled)
	if f.fitted != nil {
		slices.SortFunc(order, f.moreSuspect)
	}
	for ranges := range slices.Chunk(order, rangesPerScan) {
		if b.spent() {
			break
		}
		candidates, err := f.scan(ctx, b, ranges)
		if err != nil {
			return err
		}
		for k, i := range ranges {
			if err := f.decide(ctx, b, i, candidates[k]); err != nil {
				return err
			}
		}
	}
	return nil
}

// pair is a range's partner in a possible conflict.
type pair struct {
	other  int     // or noRange, if the range has a label above 0 but may be empty
	weight float64 // -1 if the other may lie around the range, and 1 if it may lie apart
	excess float64 // by how much the labels would then disagree
}

// scan returns the partners that each range's own points do not rule out.
func (f *finder) scan(ctx context.Context, b *budget, ranges []int) ([][]pair, error) {
	draws := make([]core.Draw, len(ranges))
	for k, i := range ranges {
		draws[k] = core.Draw{Range: i, Count: scanPoints}
	}
	samples, err := f.sample(ctx, draws, uint64(ranges[0]))
	if err != nil {
		return nil, err
	}
	candidates := make([][]pair, len(ranges))
	points := f.points(nil) // scanPoints for each range that has any
	var sampled []int       // the places of those ranges in the list
	for k, sample := range samples {
		if sample.Len() == 0 {
			if i := ranges[k]; f.low[i] > 0 {
				candidates[k] = []pair{{other: noRange}}
			}
			continue
		}
		sampled = append(sampled, k)
		for p := range scanPoints {
			points.Append(sample.At(p % sample.Len()))
		}
	}
	if len(sampled) == 0 {
		return candidates, nil
	}
	inside, err := checked.Contains(ctx, f.Family, f.labelled, points)
	if err != nil {
		return nil, err
	}
	b.spend(int64(len(f.labelled) * len(ranges)))
	for r, other := range f.labelled {
		row := inside.Row(r)
		for at, k := range sampled {
			first := at * scanPoints
			own := row[first/64] >> (first % 64) & (1<<scanPoints - 1)
			if partner, ok := f.asPartner(ranges[k], other, bits.OnesCount64(own)); ok {
				candidates[k] = append(candidates[k], partner)
			}
		}
	}
	return candidates, nil
}

// asPartner reports whether another range may conflict with range i, given how many of the
// scanPoints points of range i it holds.
func (f *finder) asPartner(i, other, held int) (pair, bool) {
	switch {
	case held == scanPoints && f.low[i] > f.high[other]:
		mayLieAround := f.near.axes == nil || f.near.within(other, i)
		return pair{other: other, weight: -1, excess: f.low[i] - f.high[other]}, mayLieAround
	case held == 0 && f.low[i]+f.low[other] > 1:
		return pair{other: other, weight: 1, excess: f.low[i] + f.low[other] - 1}, f.near.shareAxis(i, other)
	}
	return pair{}, false
}

// decide asks the oracle about a range's partners, the worst first. Where there is no conflict,
// the oracle gives a point that shows why, and that point may clear other partners too.
func (f *finder) decide(ctx context.Context, b *budget, i int, candidates []pair) error {
	slices.SortStableFunc(candidates, func(a, b pair) int { return cmp.Compare(b.excess, a.excess) })
	for len(candidates) > 0 && !f.isCulprit(i) && !b.spent() {
		next := candidates[0]
		candidates = candidates[1:]
		if f.isCulprit(next.other) {
			continue
		}
		weights := make([]float64, f.Family.Len())
		weights[i] = 1
		if next.other != noRange {
			weights[next.other] = next.weight
		}
		q := newInequality(weights)
		deep, exact, err := q.ask(ctx, f.Family, core.DepthQuery{Prove: true, Effort: pairEffort})
		if err != nil {
			return err
		}
		f.chargeCall(b, q, exact, pairEffort)
		if f.refutes(q) {
			err = f.shrinkAndBlame(ctx, b, q)
		} else {
			candidates, err = f.notCleared(ctx, i, candidates, deep.Slice(0, 1))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// notCleared drops the partners that a point of range i rules out: those that should lie around
// the range but miss the point, and those that should lie apart but hold it.
func (f *finder) notCleared(ctx context.Context, i int, candidates []pair, point core.Points) ([]pair, error) {
	ranges := []int{i}
	for _, c := range candidates {
		ranges = append(ranges, c.other)
	}
	inside, err := checked.Contains(ctx, f.Family, ranges, point)
	if err != nil || !inside.Get(0, 0) {
		return candidates, err
	}
	var left []pair
	for k, c := range candidates {
		if around := c.weight < 0; inside.Get(k+1, 0) == around {
			left = append(left, c)
		}
	}
	return left, nil
}
