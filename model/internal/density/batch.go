package density

import (
	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/internal/base/parallel"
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

// A batch is some queries, in the form that the kernels evaluate. A query is a sum of
// products, a product multiplies some factors, and a factor is a sum of terms. A term is a
// multiple of one row of a block's table, which has the rows of a shape, and then as many
// again for the running sums over each column's groups. So the factor for the groups 3 to 7
// has two terms: the sum up to 7, less the sum up to 2.
type batch struct {
	queries []query
	// products lists each product's factors. Factor 0 is the components' weights.
	products kernel.Lists
	// Query i has the products from firstProduct[i] up to firstProduct[i+1].
	firstProduct []int32
	factors      int // their number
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
	const termsPerFactor = 6 // for an interval: two for its groups, and two pieces at each end
	factors := 0
	for _, q := range queries {
		for _, product := range q.products {
			factors += len(product)
		}
	}
	b := &batch{
		queries:      queries,
		firstProduct: make([]int32, 1, len(queries)+1),
		factors:      1,
		terms:        make([]kernel.Term, 1, termsPerFactor*factors+1),
		parts:        make([][]part, len(s.columns)),
	}
	b.terms[0] = kernel.Term{Row: 0, Column: weightRow, Scale: 1}
	// Products share a factor if it is the same single interval on the same axis.
	type key struct {
		axis int
		core.Interval
	}
	known := make(map[key]int32, factors)
	var scratch cover
	number := func(factor core.Factor) int32 {
		if len(factor.Intervals) != 1 {
			return b.addFactor(s, factor, &scratch)
		}
		k := key{factor.Axis, factor.Intervals[0]}
		f, ok := known[k]
		if !ok {
			f = b.addFactor(s, factor, &scratch)
			known[k] = f
		}
		return f
	}
	for _, q := range queries {
		for _, product := range q.products {
			b.products.Items = append(b.products.Items, 0) // the components' weights
			for _, factor := range product {
				b.products.Items = append(b.products.Items, number(factor))
			}
			b.products.Ends = append(b.products.Ends, int32(len(b.products.Items)))
		}
		b.firstProduct = append(b.firstProduct, int32(len(b.products.Ends)))
	}
	return b
}

// addFactor adds a factor's terms, and returns its number. It overwrites v.
func (b *batch) addFactor(s *shape, factor core.Factor, v *cover) int32 {
	j := factor.Axis
	f := int32(b.factors)
	b.factors++
	s.columns[j].cover(v, factor.Intervals)
	sums := s.rows() + s.firstRow[j]
	for _, r := range v.runs {
		b.terms = append(b.terms, kernel.Term{Row: f, Column: sums + r.last, Scale: 1})
		if r.first > 0 {
			b.terms = append(b.terms, kernel.Term{Row: f, Column: sums + r.first - 1, Scale: -1})
		}
	}
	for _, p := range v.pieces {
		b.parts[j] = append(b.parts[j], part{p, int32(len(b.terms))})
		b.terms = append(b.terms, kernel.Term{Row: f, Column: s.firstRow[j] + s.columns[j].Groups[p.first]})
	}
	if len(v.runs)+len(v.pieces) == 0 {
		b.terms = append(b.terms, kernel.Term{Row: f}) // an empty factor is one term of 0
	}
	return f
}

// newBatches splits the queries, in order, into batches of about equal work.
func newBatches(s *shape, queries []query) []*batch {
	work := func(q query) int { return max(len(q.products), 1) }
	total, sampled := 0, 0
	for _, q := range queries {
		total += work(q)
		if q.sampled {
			sampled++
		}
	}
	// Each batch visits every cell, and statistics bring cells as well as queries. If they brought
	// ever more batches too, the time would grow with the square of their size.
	counted := total - max(sampled-mostSampledProducts, 0)
	count := (counted + batchProducts - 1) / batchProducts
	var parts [][]query
	first, done := 0, 0
	for i, q := range queries {
		done += work(q)
		full := done*count >= total*(len(parts)+1)
		if full || i == len(queries)-1 {
			parts = append(parts, queries[first:i+1])
			first = i + 1
		}
	}
	batches := make([]*batch, len(parts))
	parallel.Each(len(parts), func(k int) { batches[k] = newBatch(s, parts[k]) })
	return batches
}
