package prove

import (
	"cmp"
	"context"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/checked"
)

// searchNests looks for conflicts between a range and those inside it, such as a state whose
// counties add up to more than it has. Setting one suspect against all the others would miss
// that: among thousands of small ranges, nothing singles out the few dozen that matter.
//
// A nest is a range, with each range of which it holds one drawn point. The nests whose labels
// the fit misses most come first.
func (f *finder) searchNests(ctx context.Context, b *budget) error {
	nests, err := f.findNests(ctx, b)
	if err != nil {
		return err
	}
	worstMiss := func(nest []int) float64 { return f.suspicion(slices.MinFunc(nest, f.moreSuspect)) }
	slices.SortStableFunc(nests, func(a, b []int) int { return cmp.Compare(worstMiss(b), worstMiss(a)) })
	failures := 0
	for _, nest := range nests {
		if b.spent() || failures == suspectPatience {
			break
		}
		before := len(f.blamed)
		if err := f.searchAmong(ctx, b.part(b.left/2), f.withoutCulprits(nest)); err != nil {
			return err
		}
		failures++
		if len(f.blamed) > before {
			failures = 0
		}
	}
	return nil
}

// findNests returns the nests that are small enough to fit, and too large to be a pair. It
// returns none if the ranges overlap too much to be levels of a hierarchy.
func (f *finder) findNests(ctx context.Context, b *budget) ([][]int, error) {
	draws := make([]core.Draw, len(f.labelled))
	for k, i := range f.labelled {
		draws[k] = core.Draw{Range: i, Count: 1}
	}
	samples, err := f.sample(ctx, draws, 0)
	if err != nil {
		return nil, err
	}
	points := f.points(nil)
	var owners []int // of the points
	for k, sample := range samples {
		if sample.Len() > 0 {
			points.Append(sample.At(0))
			owners = append(owners, f.labelled[k])
		}
	}

	var nests [][]int
	room := mostLevels * len(owners)
	for holders := range slices.Chunk(f.labelled, rangesPerScan) {
		inside, err := checked.Contains(ctx, f.Family, holders, points)
		if err != nil {
			return nil, err
		}
		b.spend(int64(len(holders) * len(owners) / testsPerWork))
		for r := range holders {
			var nest []int // it has the holder too, by the holder's own point
			for p, owner := range owners {
				if inside.Get(r, p) {
					nest = append(nest, owner)
				}
			}
			room -= len(nest)
			if 2 < len(nest) && len(nest) <= quickRows {
				nests = append(nests, nest)
			}
		}
		if room < 0 || b.spent() {
			return nil, nil
		}
	}
	return nests, nil
}
