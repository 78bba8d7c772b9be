package density

import (
	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/kernel"
)

// A query is a range with what is known of its mass.
type query struct {
	products []core.Product
	label    float64
	// sampled says that the label is from statistics, and yields to exact ones.
	sampled bool
	// ofPoints is the certified points' estimate.
	ofPoints float64
}

// A batch is some queries, as sparse products with the mixture's table. That has the
// rows of a shape, and then as many again for the sums up to each group.
type batch struct {
	queries []query
	// products lists each product's factors. Factor 0 is the components' weights.
	products kernel.Lists
	factors  int
	// terms add up to the factors.
	terms []kernel.Term
	// parts lists, for each column, the terms that are less than whole groups.
	parts [][]part
}

// A part is a term whose scale is a piece's share of its group, and so changes with the
// histogram.
type part struct {
	piece
	term int32
}

func newBatch(s *shape, queries []query) *batch {
	type key struct {
		axis int
		core.Interval
	}
	b := &batch{queries: queries, factors: 1, terms: []kernel.Term{{Row: 0, Column: weightRow, Scale: 1}}, parts: make([][]part, len(s.columns))}
	known := make(map[key]int32)
	var v cover
	number := func(factor core.Factor) int32 {
		j, f := factor.Axis, int32(b.factors)
		if len(factor.Intervals) == 1 {
			if earlier, ok := known[key{j, factor.Intervals[0]}]; ok {
				return earlier
			}
			known[key{j, factor.Intervals[0]}] = f
		}
		b.factors++
		s.columns[j].cover(&v, factor.Intervals)
		for _, r := range v.runs {
			sums := s.rows() + s.firstRow[j]
			if b.terms = append(b.terms, kernel.Term{Row: f, Column: sums + r.last, Scale: 1}); r.first > 0 {
				b.terms = append(b.terms, kernel.Term{Row: f, Column: sums + r.first - 1, Scale: -1})
			}
		}
		for _, p := range v.pieces {
			b.parts[j] = append(b.parts[j], part{p, int32(len(b.terms))})
			b.terms = append(b.terms, kernel.Term{Row: f, Column: s.firstRow[j] + s.columns[j].Groups[p.first]})
		}
		if len(v.runs)+len(v.pieces) == 0 {
			b.terms = append(b.terms, kernel.Term{Row: f})
		}
		return f
	}
	for _, q := range queries {
		for _, product := range q.products {
			b.products.Items = append(b.products.Items, 0)
			for _, factor := range product {
				b.products.Items = append(b.products.Items, number(factor))
			}
			b.products.Ends = append(b.products.Ends, int32(len(b.products.Items)))
		}
	}
	return b
}

// newBatches splits the queries, in order, into batches of about equal work.
func newBatches(s *shape, queries []query) []*batch {
	work := func(q query) int { return max(len(q.products), 1) }
	total := 0
	for _, q := range queries {
		total += work(q)
	}
	count := (total + batchProducts - 1) / batchProducts
	var batches []*batch
	first, done := 0, 0
	for i, q := range queries {
		if done += work(q); done*count >= total*(len(batches)+1) || i == len(queries)-1 {
			batches, first = append(batches, newBatch(s, queries[first:i+1])), i+1
		}
	}
	return batches
}
