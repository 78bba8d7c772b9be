package model

import (
	"iter"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/weighted"
	"github.com/selfit-dev/selfit/model/internal/density"
)

// Sample yields the numbers of points without end, each drawn independently in
// proportion to its weight. One seed always gives the same sequence.
func (m *Model) Sample(seed uint64) iter.Seq[int] {
	choice := weighted.Of(m.Weights)
	return func(yield func(int) bool) {
		random := rand.New(rand.NewPCG(seed, 0))
		for choice.Total() > 0 {
			if !yield(choice.Pick(random.Float64())) {
				return
			}
		}
	}
}

// Rows yields synthetic rows without end: from the density, at the precision of the
// workload's constants, or else from the points. They are drawn systematically, so the count
// in a range is closer to its estimate than independent draws would make it. A row is valid
// until the next, and callers do not change it. One seed gives one sequence.
func (m *Model) Rows(seed uint64) iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		random := rand.New(rand.NewPCG(seed, 1))
		points := weighted.Of(m.Weights)
		places := weighted.Sequence(random.Uint64())
		nextPoint := func() []float64 { return m.Points.At(points.Pick(places.Next())) }
		if m.density == nil {
			for points.Total() > 0 {
				if !yield(nextPoint()) {
					return
				}
			}
			return
		}
		sampler := m.keepDistinct(m.density.NewSampler(seed))
		drawn := make([]float64, len(m.Space))
		// The points are owed their share of each row, and give one whenever a whole one is due.
		due := random.Float64()
		for {
			row := drawn
			due += m.density.pointShare
			if due >= 1 {
				due--
				row = nextPoint()
			} else {
				sampler.Next(drawn)
			}
			if !yield(row) {
				return
			}
		}
	}
}

// keepDistinct keeps each ordered column to as many different values as its statistics show.
func (m *Model) keepDistinct(sampler *density.Sampler) *density.Sampler {
	for j, column := range m.Profile().Columns {
		if column.Distinct > 0 && ordered(&m.Space[j]) {
			sampler.KeepTo(j, column.Distinct, 1/qFloor(m.TotalRows))
		}
	}
	return sampler
}

// Shares returns the share of [Model.Rows] that lies in each of some intervals of one axis.
// They are disjoint, and in rising order.
func (m *Model) Shares(axis int, intervals []core.Interval) []float64 {
	shares := make([]float64, len(intervals))
	pointShare := 1.0
	if m.density != nil {
		pointShare = m.density.pointShare
		for k := range intervals {
			shares[k] = (1 - pointShare) * m.density.Mass(core.Product{{Axis: axis, Intervals: intervals[k : k+1]}})
		}
	}
	for p, weight := range m.Weights {
		x := m.Points.At(p)[axis]
		k := sort.Search(len(intervals), func(k int) bool { return intervals[k].Max >= x })
		if k < len(intervals) && intervals[k].Holds(x) {
			shares[k] += pointShare * weight
		}
	}
	return shares
}

// Draw returns the first count of [Model.Rows], with equal weights.
func (m *Model) Draw(count int, seed uint64) core.Distribution {
	d := core.Distribution{
		Points:  core.Points{Dim: len(m.Space), Coords: make([]float64, 0, count*len(m.Space))},
		Weights: slices.Repeat([]float64{1 / float64(count)}, count),
	}
	for row := range firstOf(m.Rows(seed), int64(count)) {
		d.Points.Append(row)
	}
	return d
}
