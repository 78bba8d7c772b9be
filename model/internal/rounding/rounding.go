// Package rounding turns the probabilities of some cells into whole numbers of rows, such that
// the cells add up to given counts. Statisticians call that controlled rounding.
//
// For the margins of a table with three columns or more, there may be no such rounding, and
// finding one is NP-hard. In practice there are very many. So [Round] rounds each cell up or
// down at random, and then moves single rows until the counts are met or it stops gaining.
//
// The package does not know what a cell is. It may be a point, or an entry of a table.
package rounding

import (
	"context"
	"math"
	"math/rand/v2"
)

// Problem is some cells, which are numbered from 0.
type Problem struct {
	Rows int64
	// Probabilities has each cell's share of its split. A cell with 0 gets no row.
	Probabilities []float64
	// Splits always hold. Each cell is in one, which comes before any that it is a source of.
	Splits []Split
	// Counts hold where a rounding is found that meets them.
	Counts []Count
}

// A Split shares out some rows among the cells from First up to, but without, End. The people of
// one region might be split by age, and then those of one region and age by sex.
type Split struct {
	First, End int32
	// Sources lists the cells whose rows are shared out. If there are none, all the rows are.
	Sources []int32
}

// A Count is the number of rows that some cells should have together.
type Count struct {
	Cells []int32
	Rows  int64
}

// Round returns the rows in each cell, and how many too many each count then has.
func Round(ctx context.Context, p Problem, rng *rand.Rand) (rows, excess []int64, err error) {
	rows = make([]int64, len(p.Probabilities))
	expected := make([]float64, len(p.Probabilities))
	for _, split := range p.Splits {
		total, mean := p.Rows, float64(p.Rows)
		if len(split.Sources) > 0 {
			total, mean = sumAt(rows, split.Sources), sumAt(expected, split.Sources)
		}
		probabilities := p.Probabilities[split.First:split.End]
		shareOut(rows[split.First:split.End], total, probabilities, rng.Float64())
		for k, probability := range probabilities {
			expected[int(split.First)+k] = mean * probability
		}
	}
	s := newSearch(p, rows, expected, rng)
	if err := s.run(ctx); err != nil {
		return nil, nil, err
	}
	return rows, s.excess[:len(p.Counts)], nil
}

func sumAt[T int64 | float64](values []T, cells []int32) (sum T) {
	for _, cell := range cells {
		sum += values[cell]
	}
	return sum
}

// shareOut is systematic rounding. It rounds the running totals down, after adding a uniform u
// to all of them. So each cell gets its share rounded up or down, and on average just its share.
func shareOut(rows []int64, total int64, probabilities []float64, u float64) {
	var whole, upTo float64
	for _, p := range probabilities {
		whole += p
	}
	var given int64
	for k, p := range probabilities {
		if p > 0 {
			upTo += p
			due := min(int64(math.Floor(float64(upTo/whole*float64(total))+u)), total)
			rows[k] = due - given
			given = due
		}
	}
}
