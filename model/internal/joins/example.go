package joins

import (
	"math"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/model/internal/density"
)

// example is a labelled query, ready for the kernels.
type example struct {
	nodes []Node
	// target is the logarithm of the label, with its offset.
	target, weight float64
	// terms make each factor's probabilities from the trainer's shares.
	terms   []kernel.Term
	factors int32
	pieces  []pieceTerm
	// products lists the factors of each product, counted from 1. Every list starts with 0,
	// which stands for a factor of 1. Owners has each product's node.
	products kernel.Lists
	owners   []int
}

// pieceTerm is a term whose scale is a piece's share of its group, and so changes.
type pieceTerm struct {
	term int
	cut  *density.Cut
	density.Piece
}

// appendExample leaves out a query with a condition that nothing can meet, since it teaches nothing.
func (t *trainer) appendExample(examples []example, nodes []Node, rows, weight float64) []example {
	e := example{nodes: nodes, target: math.Log(rows + offsetRows), weight: weight}
	for i, node := range nodes {
		if len(node.Condition.Products) == 0 {
			return examples
		}
		for _, product := range node.Condition.Products {
			e.products.Items = append(e.products.Items, 0)
			for _, factor := range product {
				t.addFactor(&e, &t.columns[node.Table][factor.Axis], factor.Intervals)
				e.products.Items = append(e.products.Items, e.factors)
			}
			e.products.Ends = append(e.products.Ends, int32(len(e.products.Items)))
			e.owners = append(e.owners, i)
		}
	}
	return append(examples, e)
}

func (t *trainer) addFactor(e *example, c *column, intervals []core.Interval) {
	add := func(row int32, scale float32) {
		e.terms = append(e.terms, kernel.Term{Row: e.factors, Column: row, Scale: scale})
	}
	runs, pieces := c.Cover(intervals)
	for _, run := range runs {
		add(t.upTo(c.first+run[1]), 1)
		if run[0] > 0 {
			add(t.upTo(c.first+run[0]-1), -1)
		}
	}
	for _, piece := range pieces {
		e.pieces = append(e.pieces, pieceTerm{len(e.terms), c.Cut, piece})
		add(c.first+piece.Group, 0)
	}
	if len(runs)+len(pieces) == 0 {
		add(c.first, 0) // the kernel needs a term for each factor
	}
	e.factors++
}

// sampledExamples restates the tables' statistics as labelled queries.
func (t *trainer) sampledExamples(p *Problem) []example {
	var examples []example
	for i, columns := range t.columns {
		for _, c := range columns {
			conditions, shares := c.Sampled()
			for k, condition := range conditions {
				nodes := []Node{{Table: i, Condition: condition}}
				examples = t.appendExample(examples, nodes, shares[k]*float64(t.rows[i].Sum()), sampledWeight)
			}
		}
	}
	for l, link := range p.Links {
		if link.Statistics == nil {
			continue
		}
		rows, linked := float64(t.rows[link.Child].Sum()), t.linkedRows(link)
		nodes := star{links: []int{l, l}}.nodes(p)
		examples = t.appendExample(examples, nodes[:2], linked, sampledWeight)
		// The pairs of different rows with the same parent show how unevenly the children are spread.
		// If they are few, the children are spread more evenly than by chance, which no model can be.
		if pairs := rows*rows*link.Statistics.Collisions() - linked; pairs > linked {
			examples = t.appendExample(examples, nodes, pairs, sampledWeight)
		}
	}
	return examples
}
