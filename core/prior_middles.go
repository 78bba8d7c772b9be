package core

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// addMiddles adds to a learned prior what the small ranges with rows show by their places.
//
// The smoother's moves are too coarse for such ranges, and in many dimensions their own even
// draws lie near their surface, where rows are few. But people ask about places where there
// are rows. So the middle of a small range is like a row, and so is a point on the way from
// one middle to another nearby.
func (f *fitter) addMiddles(ctx context.Context, sample pooled) (pooled, error) {
	small := f.labels.small()
	count := min(len(small), mostMiddles, (f.sizeLimit()-f.baseSize())/pointsPerMiddle)
	if count < fewestMiddles {
		return sample, nil
	}
	var draws []Draw
	for _, k := range choose(len(small), count, f.rng) {
		draws = append(draws, Draw{f.labels.ranges[small[k]], drawsPerMiddle})
	}
	batches, err := f.labels.draw(ctx, draws, f.rng)
	if err != nil {
		return sample, err
	}
	batches = slices.DeleteFunc(batches, func(batch Points) bool { return batch.Len() == 0 })
	if len(batches) < fewestMiddles {
		return sample, nil
	}
	points, err := newMiddles(f.space, batches).surround(ctx, f.rng.Uint64())
	if err != nil {
		return sample, err
	}
	// Thinning is to keep about baseSize of the sample's points, and all of the new ones.
	importance := weighted.Total(sample.importance) / float64(f.baseSize())
	share := middlesShare * float64(len(small)) / float64(f.all.len())
	return pooled{
		Distribution: sample.mix(uniformOn(points), share),
		importance:   append(sample.importance, slices.Repeat([]float64{importance}, points.Len())...),
	}, nil
}

// middles describes some ranges by a batch of points from each.
type middles struct {
	space   Space
	batches []Points
	// means has each batch's mean, and precisions one over its variance on each axis. Where
	// an axis has categories or NULLs, the batch's first point stands in for the mean.
	means, precisions Points
}

func newMiddles(space Space, batches []Points) *middles {
	m := &middles{space, batches, MakePoints(len(space), len(batches)), MakePoints(len(space), len(batches))}
	for k, batch := range batches {
		mean, precision := m.means.At(k), m.precisions.At(k)
		copy(mean, batch.At(0))
		for j := range space {
			if centre, variance, ok := moments(&space[j], batch, j); ok && variance > 0 {
				mean[j], precision[j] = centre, 1/variance
			}
		}
	}
	return m
}

// moments returns the mean and variance of some points on axis j, if it measures them all.
func moments(axis *Axis, points Points, j int) (mean, variance float64, ok bool) {
	count := float64(points.Len())
	for p := range points.Len() {
		if !axis.measures(points.At(p)[j]) {
			return 0, 0, false
		}
		mean += points.At(p)[j] / count
	}
	for p := range points.Len() {
		offset := points.At(p)[j] - mean
		variance += offset * offset / count
	}
	return mean, variance, true
}

// surround returns pointsPerMiddle points for each range.
func (m *middles) surround(ctx context.Context, seed uint64) (Points, error) {
	points := MakePoints(len(m.space), pointsPerMiddle*len(m.batches))
	return points, parallel.For(ctx, len(m.batches), func(k int) error {
		rng := rand.New(rand.NewPCG(seed, uint64(k)))
		neighbours := m.nearest(k)
		for p := range pointsPerMiddle {
			u := rng.Float64() // squared, so that the nearest are chosen most often
			neighbour := neighbours[int(u*u*float64(len(neighbours)))]
			m.place(points.At(k*pointsPerMiddle+p), k, neighbour, rng)
		}
		return nil
	})
}

// nearest lists the middles nearest to range k's. It measures in that range's own widths, so
// the columns' units do not matter.
func (m *middles) nearest(k int) []int {
	mean, precision := m.means.At(k), m.precisions.At(k)
	closeness := make([]float64, len(m.batches))
	for other := range closeness {
		for j, x := range m.means.At(other) {
			if precision[j] > 0 {
				closeness[other] -= (x - mean[j]) * (x - mean[j]) * precision[j]
			}
		}
	}
	return largest(closeness, middleNeighbours)
}

// place sets a point near the line from range k's middle to a neighbour's.
func (m *middles) place(point []float64, k, neighbour int, rng *rand.Rand) {
	from, to := m.means.At(k), m.means.At(neighbour)
	own := m.batches[k].At(rng.IntN(m.batches[k].Len()))
	along := middleBackStep + (1-middleBackStep)*rng.Float64()
	aside := middleJitter * rng.Float64()
	for j := range point {
		axis := &m.space[j]
		point[j] = own[j]
		if m.precisions.At(k)[j] > 0 && axis.measures(to[j]) {
			point[j] = axis.clip(from[j] + along*(to[j]-from[j]) + aside*(own[j]-from[j]))
		}
	}
}
