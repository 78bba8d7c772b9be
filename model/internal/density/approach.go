package density

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/kernel"
)

// PointShare returns the smallest share of the points, from least up, whose mix with the
// density has an allowed error, and that error. The losses are convex, so if the points' own
// error is allowed then some share will do. It may be 1.
func PointShare(
	loss core.Loss, allowed, least float64, ofDensity, ofPoints, truth []float64,
) (share, reached float64) {
	const steps = 1 << 20 // the share is a whole number of these
	mixed := make([]float64, len(truth))
	errorAt := func(step int) float64 {
		share := float64(step) / steps
		kernel.Blend(mixed, 1-share, ofDensity, share, ofPoints)
		return loss.Of(mixed, truth)
	}
	step := int(least * steps)
	if errorAt(step) > allowed {
		step += sort.Search(steps-step, func(more int) bool { return errorAt(step+more) <= allowed })
	}
	return float64(step) / steps, errorAt(step)
}

// approachPoints refines further while the error is above what is allowed, and returns the
// share of the points that the density is then meant to be mixed with.
//
// The objective is not the fit's own loss, so where labels contradict one another, even its
// optimum may have too large an error. But the points show which labels to give up, and by how
// much. So each label is moved to near the points' estimate, unless the density meets it far
// better than they do. If that is not enough, the points will get a share, and a last run aims
// at the labels that make the mix come out right.
func (f *fitter) approachPoints(ctx context.Context, a *attempt) (share float64, err error) {
	reach := f.reach()
	asked := slices.Clone(f.queries) // with their true labels
	for run := range approaches + 1 {
		needed := f.neededPointShare(asked, a.allEstimates)
		if needed == 0 {
			break
		}
		if run == approaches {
			share = min(needed, largestPlannedShare)
		}
		for i, q := range asked {
			if q.sampled {
				continue
			}
			if math.Abs(a.allEstimates[i]-q.label) > keptMissShare*math.Abs(q.ofPoints-q.label) {
				q.label = min(max(q.label, q.ofPoints-reach), q.ofPoints+reach)
			}
			// Solve label = share·ofPoints + (1 - share)·ofDensity.
			ofDensity := (q.label - share*q.ofPoints) / (1 - share)
			f.queries[i].label = min(max(ofDensity, q.label*leastLabelShare), 1)
		}
		if err := a.refine(ctx, f.Progress); err != nil {
			return 0, err
		}
	}
	return share, nil
}

// reach is how far a label may differ from the points' estimate, and not count as given up.
func (p *Problem) reach() float64 {
	room := max(p.Allowed-p.Loss.Of(p.PointEstimates, p.Selectivities), 0)
	if p.Loss == core.L2 {
		room = math.Sqrt(room)
	}
	return max(reachShare*room, pointsResolution)
}

// neededPointShare is [PointShare] on the queries that have exact labels.
func (f *fitter) neededPointShare(queries []query, estimates []float64) float64 {
	var ofDensity, ofPoints, truth []float64
	for i, q := range queries {
		if !q.sampled {
			ofDensity = append(ofDensity, estimates[i])
			ofPoints = append(ofPoints, q.ofPoints)
			truth = append(truth, q.label)
		}
	}
	share, _ := PointShare(f.Loss, f.Allowed, 0, ofDensity, ofPoints, truth)
	return share
}
