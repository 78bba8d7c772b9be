package density

import (
	"context"
	"slices"
)

// Among a million queries, most say nothing that the others have not. So the mixture is refined on
// a working set of them. The rest then serve as left-out queries, and those that it misses join.

// chooseWorkingSet keeps some of the queries, in random order, and all those from statistics. It
// returns the others in the order that they had, which is that of their storage.
func (f *fitter) chooseWorkingSet() (rest []query) {
	all := f.queries
	chosen := make([]bool, len(all))
	f.queries = nil
	for k, i := range f.rng.Perm(len(all)) {
		if k < workingSet || i >= len(f.Ranges) { // those from statistics come last
			f.queries = append(f.queries, all[i])
			chosen[i] = true
		}
	}
	rest = all[:0]
	for i, q := range all {
		if !chosen[i] {
			rest = append(rest, q)
		}
	}
	return rest
}

// addMissed brings in the queries that the attempt misses by far more than it does its own. A lone
// query on a further column is one of those, and so is each value of a long GROUP BY.
func (f *fitter) addMissed(ctx context.Context, a *attempt, rest []query) error {
	own := a.value(f.queries, a.allEstimates) / float64(len(f.queries))
	var missed []query
	var ofMissed float64
	for some := range slices.Chunk(rest, workingSet) {
		estimates, err := a.estimateAll(ctx, newBatches(&a.shape, some))
		if err != nil {
			return err
		}
		for i, value := range a.values(some, estimates) {
			if value > missedOverMean*own {
				missed = append(missed, some[i])
				ofMissed += value
			}
		}
	}
	if len(missed) == 0 {
		return nil
	}
	f.queries = append(f.queries, missed...)
	f.rng.Shuffle(len(f.queries), func(a, b int) { f.queries[a], f.queries[b] = f.queries[b], f.queries[a] })
	a.batches = newBatches(&a.shape, f.queries)
	// Scaling meets a few lone queries. More steps are worth their time only if the missed ones
	// outweigh all the others.
	if err := a.scaleWhileBetter(ctx, a.batches); err != nil {
		return err
	}
	if ofMissed > own*float64(len(f.Ranges)) {
		return a.refine(ctx, f.Progress)
	}
	var err error
	a.allEstimates, err = a.estimateAll(ctx, a.batches)
	return err
}
