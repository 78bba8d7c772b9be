package core

import (
	"context"
	"math"

	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// projectPartition returns the even prior's projection if each row is in just one range, as
// with the regions of a map. Otherwise it returns nil.
//
// Each range then simply gets its own label, so there is no need to draw many points and thin
// them. The result keeps the sampler's own points, which may lie more evenly than thinned ones.
// It also gets more of them, because any new query on a partition cuts through its ranges.
func (f *fitter) projectPartition(ctx context.Context) (*projection, error) {
	if math.Abs(weighted.Total(f.labels.truth)-1) > partitionMiss || !f.mayGrow() {
		return nil, nil
	}
	f.leastSize = min(f.baseSize()+pointsPerPart*f.all.len(), partitionCoordinates/len(f.space))
	size := f.sizeLimit()
	// So few are drawn that they fit in the result beside the search's points.
	count := max(size-f.reserve(size)-len(f.best.Weights), size/2)
	p, err := drawEvenPriorWith(ctx, f.labels, f.labels.planDraws(count, partitionMiss, f.rng), f.best.Points, f.rng)
	if err == nil {
		err = p.run(ctx, priorSteps, nil)
	}
	if err != nil || !p.tiles() {
		f.leastSize = 0
		return nil, err
	}
	return p, nil
}
