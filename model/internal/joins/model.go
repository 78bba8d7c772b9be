package joins

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/model/internal/density"
)

// Model is ready for estimates, from any number of goroutines.
type Model struct {
	// Tables has a density for each table, whose weights are numbers of rows.
	Tables []*density.Density
	// Shares[l][p][k] is the share of the rows in component k of link l's child whose parent is in
	// component p. What is left to 1 has no parent.
	Shares [][][]float64

	network network
	passes  sync.Pool // of *pass
}

// A component's rows stay within these, so that the sum-product does not overflow.
const fewestRows, mostRows = 1e-6, 1e15

// New checks the parts of a model, which may come from an untrusted file, and keeps them.
func New(tables []*density.Density, edges []Edge, shares [][][]float64) (*Model, error) {
	m := &Model{Tables: tables, Shares: shares, network: newNetwork(edges, len(tables))}
	m.passes.New = func() any { return new(pass) }
	for t, table := range tables {
		rows := table.Record().Weights
		if table.IsNetwork() || len(rows) != width || slices.Min(rows) < fewestRows || slices.Max(rows) > mostRows {
			return nil, fmt.Errorf("table %d must have %d weights, each from %g to %g", t+1, width, fewestRows, mostRows)
		}
		m.network.rows[t] = lanesOf(rows)
	}
	for l, edge := range edges {
		if min(edge.Child, edge.Parent) < 0 || max(edge.Child, edge.Parent) >= len(tables) {
			return nil, fmt.Errorf("link %d names a table that the model lacks", l+1)
		}
		matrix, err := checkShares(shares[l])
		if err != nil {
			return nil, fmt.Errorf("link %d: %w", l+1, err)
		}
		m.network.setLink(l, matrix)
	}
	return m, nil
}

func checkShares(shares [][]float64) ([]kernel.Lanes, error) {
	const rounding = 1e-4 // by which the saved shares may sum to more than 1
	malformed := func(row []float64) bool { return len(row) != width || !(slices.Min(row) >= 0) }
	if len(shares) != width || slices.ContainsFunc(shares, malformed) {
		return nil, fmt.Errorf("it must have %d lists of %d shares, none negative", width, width)
	}
	matrix := make([]kernel.Lanes, width)
	totals := make([]float64, width)
	for p, row := range shares {
		matrix[p] = lanesOf(row)
		kernel.Blend(totals, 1, totals, 1, row)
	}
	if slices.Max(totals) > 1+rounding {
		return nil, errors.New("the shares of a component sum to more than 1")
	}
	return matrix, nil
}

func lanesOf(values []float64) (lanes kernel.Lanes) {
	for k := range lanes {
		lanes[k] = float32(values[k])
	}
	return lanes
}

// Rows returns the size of a table.
func (m *Model) Rows(table int) float64 {
	var rows float64
	for _, weight := range m.Tables[table].Record().Weights {
		rows += weight
	}
	return rows
}

// Count estimates the number of a query's results.
func (m *Model) Count(nodes []Node) float64 {
	const most = 1e30 // stands in for a count that overflows
	s := m.passes.Get().(*pass)
	defer m.passes.Put(s)
	s.start(len(nodes))
	for i, node := range nodes {
		m.Tables[node.Table].Probabilities(&s.beliefs[i], node.Condition.Products)
		if s.beliefs[i] == (kernel.Lanes{}) {
			return 0 // the kernels would keep a trace
		}
	}
	if len(nodes) == 1 {
		// In 64 bits, a large table's size comes out to the row.
		return m.Rows(nodes[0].Table) * m.Tables[nodes[0].Table].Mass(nodes[0].Condition.Products...)
	}
	return min(float64(s.count(&m.network, nodes)), most)
}
