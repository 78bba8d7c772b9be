package core

import (
	"context"
	"math"
)

// Past these limits a result would be slow to use, and too large for a model file.
const mostPoints, mostCoordinates = 1_000_000, 8_000_000

// baseSize is the number of points that the certificate calls for. The end of the paper's
// section 3 shows that O(1/δ²) random ones are enough.
func (f *fitter) baseSize() int {
	size := f.MaxPoints
	if size == 0 {
		coordinates := defaultCoordinates
		if f.KeepParticles {
			coordinates = densityCoordinates
		}
		affordable := min(coordinates/len(f.space), defaultCoordinates/(len(f.space)+max(f.AddedAxes, 0)))
		size = min(f.pointsForDelta(), max(affordable, fewestDefaultPoints))
	}
	return max(min(size, mostPoints, mostCoordinates/len(f.space)), 1)
}

func (f *fitter) pointsForDelta() int {
	return int(min(defaultPoints, math.Ceil(pointsPerPrecision/(f.Delta*f.Delta))))
}

// sizeLimit is the number of points to aim for. It is more than the base size where small
// queries or the user's prior need that.
func (f *fitter) sizeLimit() int {
	size := f.baseSize()
	if f.MaxPoints > 0 {
		return size
	}
	size += f.Prior.Points.Len()
	if f.mayGrow() {
		size = max(size, leastCoordinates/max(len(f.space), 2))
		small := len(f.all.small())
		affordable := max(mostMembershipTests/f.all.len(), fewestPerSmallQuery*small)
		size += min(pointsPerSmallQuery*small, affordable, grownCoordinates/len(f.space))
	}
	return max(min(max(size, f.leastSize), mostPoints, mostCoordinates/len(f.space)), 1)
}

// mayGrow reports whether the result may have more than the base size for accuracy's sake. A user
// who loosens delta wants a small model, and a density resolves small queries itself.
func (f *fitter) mayGrow() bool {
	return f.MaxPoints == 0 && f.pointsForDelta() == defaultPoints && !f.KeepParticles && !f.unspread()
}

// small returns the positions of the queries that have rows, but few.
func (q queries) small() []int {
	var positions []int
	for i, s := range q.truth {
		if 0 < s && s < smallSelectivity {
			positions = append(positions, i)
		}
	}
	return positions
}

// thin reduces the pooled sample, or else the search's result, to the size limit, and
// brings its error within what is allowed. Only a hard limit can prevent that.
func (f *fitter) thin(ctx context.Context) error {
	limit := f.sizeLimit()
	searched := measured{f.best, f.estimates, f.bracket.Error}
	if f.unspread() {
		if len(searched.Weights) <= limit {
			return nil
		}
		f.pooled = pooled{Distribution: f.best, importance: f.best.Weights}
	}
	f.report(Thinning, 0)
	reduced, err := f.reduce(ctx, limit)
	if err != nil {
		return err
	}
	thinned, err := f.evaluate(ctx, reduced)
	if err == nil && thinned.error > f.allowed() {
		thinned, err = f.repair(ctx, thinned, searched)
	}
	if err != nil {
		return err
	}
	f.adopt(thinned.Distribution, thinned.estimates)
	return nil
}

// reduce samples the pooled points down to at most count, and projects them onto the labels.
func (f *fitter) reduce(ctx context.Context, count int) (Distribution, error) {
	switch {
	case f.unspread():
		return f.samplePooled(count), nil
	case f.KeepParticles:
		// The density goes on to meet every query, so a rough fit to some is enough here.
		some := f.labels.batch(max(densityRefineBits/count, baseQueries), f.rng)
		return some.refine(ctx, f.samplePooled(count), densityRefineSteps, f.rng)
	}
	filled, err := f.fillRanges(ctx, f.samplePooled(count-f.reserve(count)), count)
	if err != nil {
		return filled, err
	}
	return f.labels.refine(ctx, filled, refineSteps, f.rng)
}

func (f *fitter) samplePooled(count int) Distribution {
	return f.pooled.stratify(f.space, count, f.rng).compact(0)
}
