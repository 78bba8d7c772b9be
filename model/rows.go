package model

import (
	"iter"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/weighted"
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
		points, places := weighted.Of(m.Weights), weighted.Sequence(random.Uint64())
		if m.density == nil {
			for points.Total() > 0 && yield(m.Points.At(points.Pick(places.Next()))) {
				continue
			}
			return
		}
		sampler, drawn := m.density.NewSampler(seed), make([]float64, len(m.Space))
		for j, column := range m.Profile().Columns {
			if column.Distinct > 0 && ordered(&m.Space[j]) {
				sampler.KeepTo(j, column.Distinct, 1/qFloor(m.TotalRows))
			}
		}
		for due := random.Float64(); ; { // the share of a row that the points are owed
			row := drawn
			if due += m.density.pointShare; due >= 1 {
				due, row = due-1, m.Points.At(points.Pick(places.Next()))
			} else {
				sampler.Next(drawn)
			}
			if !yield(row) {
				return
			}
		}
	}
}

// Shares returns the share of [Model.Rows] that lies in each of some intervals of one axis.
// They are disjoint, and in rising order.
func (m *Model) Shares(axis int, intervals []core.Interval) []float64 {
	shares, pointShare := make([]float64, len(intervals)), 1.0
	if m.density != nil {
		pointShare = m.density.pointShare
		for k := range intervals {
			shares[k] = (1 - pointShare) * m.density.Mass(core.Product{{Axis: axis, Intervals: intervals[k : k+1]}})
		}
	}
	for p, weight := range m.Weights {
		x := m.Points.At(p)[axis]
		if k := sort.Search(len(intervals), func(k int) bool { return intervals[k].Max >= x }); k < len(intervals) && intervals[k].Holds(x) {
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
	for row := range m.Rows(seed) {
		if d.Points.Len() == count {
			break
		}
		d.Points.Append(row)
	}
	return d
}
