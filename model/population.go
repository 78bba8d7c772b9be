package model

import (
	"context"
	"iter"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/weighted"
	"github.com/selfit-dev/selfit/model/internal/rounding"
)

// Population is a fixed number of synthetic rows.
type Population struct {
	// Rows yields them, and the same ones each time. A row is valid until the next, and callers
	// do not change it.
	Rows iter.Seq[[]float64]
	// Counts is the number of the workload's counts that the rows were held to. They miss Missed
	// of those, and none by more than WorstMiss rows.
	Counts, Missed int
	WorstMiss      int64
}

// Population returns so many rows. If that is the table's size, and the model was fitted to tables
// of counts or to few queries, then the rows have just those counts wherever a rounding is found
// that does. Otherwise they are the first of [Model.Rows]. Memory does not grow with their number.
func (m *Model) Population(ctx context.Context, rows int64, seed uint64) (Population, error) {
	plain := firstOf(m.Rows(seed), rows)
	if m.counts == nil || rows != m.TotalRows {
		return Population{Rows: plain}, nil
	}
	ranges := m.counts.decompose()
	c, ok := m.cellsFor(ranges, seed)
	if !ok {
		excess, err := m.excessOf(ctx, plain, ranges)
		return newPopulation(plain, excess), err
	}
	c.Rows = rows
	for i := range c.Counts {
		c.Counts[i].Rows = m.counts.Rows[i]
	}
	inCells, excess, err := rounding.Round(ctx, c.Problem, rand.New(rand.NewPCG(seed, 4)))
	if err != nil {
		return Population{}, err
	}
	return newPopulation(func(yield func([]float64) bool) {
		next := c.deal(inCells)
		for range rows {
			if !yield(next()) {
				return
			}
		}
	}, excess), nil
}

func newPopulation(rows iter.Seq[[]float64], excess []int64) Population {
	p := Population{Rows: rows, Counts: len(excess)}
	for _, miss := range excess {
		if miss != 0 {
			p.Missed++
			p.WorstMiss = max(p.WorstMiss, miss, -miss)
		}
	}
	return p
}

func firstOf(rows iter.Seq[[]float64], count int64) iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		left := count
		for row := range rows {
			if left <= 0 || !yield(row) {
				return
			}
			left--
		}
	}
}

// cells is a model as something to be rounded.
type cells struct {
	rounding.Problem
	// deal returns a function that draws rows, until each cell has had just the given number.
	deal func(inCells []int64) (next func() []float64)
}

// cellsFor returns the model's cells, with those in each range. It reports false for a mixture,
// which has none, or if the lists would be too long.
func (m *Model) cellsFor(ranges []core.Decomposition, seed uint64) (cells, bool) {
	switch {
	case m.density == nil:
		return m.pointCells(ranges, seed)
	case m.density.IsNetwork():
		return m.networkCells(ranges, seed)
	}
	return cells{}, false
}

// pointCells makes a cell of each point, so every row is one of the points.
func (m *Model) pointCells(ranges []core.Decomposition, seed uint64) (c cells, ok bool) {
	room := 1 << 25 // for the points of all the ranges, which then take some 400 MiB to round
	c.Probabilities = m.Weights
	c.Splits = []rounding.Split{{End: int32(len(m.Weights))}}
	finder := newPointFinder(m.Points)
	for _, r := range ranges {
		points := finder.in(r)
		room -= len(points)
		if room < 0 {
			return cells{}, false
		}
		c.Counts = append(c.Counts, rounding.Count{Cells: points})
	}
	c.deal = func(inCells []int64) func() []float64 {
		urn := weighted.NewUrn(slices.Clone(inCells))
		places := weighted.Sequence(rand.New(rand.NewPCG(seed, 1)).Uint64())
		return func() []float64 {
			p, _ := urn.Take(places.Next())
			return m.Points.At(p)
		}
	}
	return c, true
}

// networkCells makes a cell of each entry of the network's tables.
func (m *Model) networkCells(ranges []core.Decomposition, seed uint64) (c cells, ok bool) {
	entries := m.density.Entries()
	for _, r := range ranges {
		inRange, ok := entries.In(r.Products)
		if !ok {
			return cells{}, false
		}
		c.Counts = append(c.Counts, rounding.Count{Cells: inRange})
	}
	c.Probabilities, c.Splits = entries.Splits()
	c.deal = func(inCells []int64) func() []float64 {
		sampler := m.keepDistinct(entries.NewSampler(inCells, seed))
		row := make([]float64, len(m.Space))
		return func() []float64 {
			sampler.Next(row)
			return row
		}
	}
	return c, true
}

// excessOf draws some rows, and returns how many too many each of the counts has.
func (m *Model) excessOf(ctx context.Context, rows iter.Seq[[]float64], ranges []core.Decomposition) ([]int64, error) {
	const blockCoordinates = 1 << 20
	excess := make([]int64, len(ranges))
	for i, wanted := range m.counts.Rows {
		excess[i] = -wanted
	}
	block := core.Points{Dim: len(m.Space)}
	countBlock := func() {
		finder := newPointFinder(block)
		for i, r := range ranges {
			excess[i] += int64(len(finder.in(r)))
		}
		block.Coords = block.Coords[:0]
	}
	for row := range rows {
		block.Append(row)
		if len(block.Coords) >= blockCoordinates {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			countBlock()
		}
	}
	countBlock()
	return excess, nil
}
