package prove

import (
	"cmp"
	"context"
	"math/bits"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/checked"
)

// searchPairs finds the conflicts of a range that lies inside a smaller one, or apart from one
// that leaves it too little room, however slight they are. A few points of each range rule
// out nearly all the pairs, and the oracle decides the rest.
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

// pair is a range's partner in a possible conflict. Its weight is -1 if it may lie around that
// range, and 1 if it may lie apart. With noRange, the range may be empty.
type pair struct {
	other          int
	weight, excess float64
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
	candidates, points := make([][]pair, len(ranges)), f.points(nil)
	var sampled []int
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
			i, first := ranges[k], at*scanPoints
			switch held := bits.OnesCount64(row[first/64] >> (first % 64) & (1<<scanPoints - 1)); {
			case held == scanPoints && f.low[i] > f.high[other] && (f.near.axes == nil || f.near.within(other, i)):
				candidates[k] = append(candidates[k], pair{other, -1, f.low[i] - f.high[other]})
			case held == 0 && f.low[i]+f.low[other] > 1 && f.near.shareAxis(i, other):
				candidates[k] = append(candidates[k], pair{other, 1, f.low[i] + f.low[other] - 1})
			}
		}
	}
	return candidates, nil
}

// decide tries a range's partners, the worst first. A point that clears one may clear others.
func (f *finder) decide(ctx context.Context, b *budget, i int, candidates []pair) error {
	slices.SortStableFunc(candidates, func(a, b pair) int { return cmp.Compare(b.excess, a.excess) })
	for len(candidates) > 0 && !f.isCulprit(i) && !b.spent() {
		next := candidates[0]
		if candidates = candidates[1:]; f.isCulprit(next.other) {
			continue
		}
		weights := make([]float64, f.Family.Len())
		if weights[i] = 1; next.other != noRange {
			weights[next.other] = next.weight
		}
		q := newInequality(weights)
		deep, exact, err := q.ask(ctx, f.Family, core.DepthQuery{Prove: true, Effort: pairEffort})
		if err != nil {
			return err
		}
		if b.spend(f.callWork(q)); !exact {
			b.spend(pairEffort)
		}
		if f.refutes(q) {
			if q, err = f.shrink(ctx, b, q); err == nil {
				err = f.blame(q)
			}
		} else {
			candidates, err = f.notCleared(ctx, i, candidates, deep.Slice(0, 1))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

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
		if inside.Get(k+1, 0) == (c.weight < 0) {
			left = append(left, c)
		}
	}
	return left, nil
}
