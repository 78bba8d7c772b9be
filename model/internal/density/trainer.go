package density

import (
	"context"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// leastProbability keeps float32 products of a few probabilities from underflowing.
const leastProbability = 1e-12

// trainer holds the mixture in float32, and differentiates a batch's estimates. Each
// job has its own block of components, so the result does not depend on the threads.
type trainer struct {
	shape
	blocks []*block
	// weights has one entry a component.
	weights []float64
	// cumulate turns a copy of the groups' rows into their running sums. gather is its
	// transpose: it carries the gradient of those sums back to the groups' own rows.
	cumulate, gather []kernel.Term
	// rescale has the factor by which each group's shared mass has changed since the blocks'
	// probabilities were last brought up to date.
	rescale []float32

	estimates []float64 // of each query of the batch
	scales    []float32 // of each product
}

// block is kernel.Width components.
type block struct {
	// table holds probabilities, then their running sums. gradient has the same rows.
	table, gradient []kernel.Lanes
	mean, square    []kernel.Lanes // Adam's moments

	// factorGradient is all 0 between steps.
	factors, factorGradient, products []kernel.Lanes
	productSums, termGradient         []float32
	// groupGradient is the sum of each row of the gradient.
	groupGradient []float32
}

// newTrainer starts from the multipliers of a clustering, and the columns' masses.
func newTrainer(c *clustering) *trainer {
	t := &trainer{shape: c.shape}
	rows := t.rows()
	for j, column := range t.columns {
		for g, mass := range column.groupMasses {
			row := t.firstRow[j] + int32(g)
			t.rescale = append(t.rescale, float32(mass))
			if g > 0 {
				t.cumulate = append(t.cumulate, kernel.Term{Row: rows + row, Column: rows + row - 1, Scale: 1})
			}
		}
	}
	for _, term := range slices.Backward(t.cumulate) {
		t.gather = append(t.gather, kernel.Term{Row: term.Column, Column: term.Row, Scale: 1})
	}
	for row := int32(weightRow + 1); row < rows; row++ {
		t.gather = append(t.gather, kernel.Term{Row: row, Column: rows + row, Scale: 1})
	}
	for _, multipliers := range c.tables {
		b := t.addBlock(multipliers)
		// Mass beyond the particles' own is spread evenly over the components.
		for j, column := range t.columns {
			for g := range column.groups() {
				share := column.observedShare(g)
				row := &t.of(b.table, j)[g]
				for k := range row {
					row[k] = float32(share*row[k]) + 1 - share
				}
			}
		}
	}
	return t
}

// addBlock adds components with the given weights and multipliers, before the first step.
func (t *trainer) addBlock(multipliers []kernel.Lanes) *block {
	rows := t.rows()
	b := &block{
		table:         make([]kernel.Lanes, 2*rows),
		gradient:      make([]kernel.Lanes, 2*rows),
		mean:          make([]kernel.Lanes, rows),
		square:        make([]kernel.Lanes, rows),
		groupGradient: make([]float32, rows),
	}
	copy(b.table, multipliers)
	for _, w := range multipliers[weightRow] {
		t.weights = append(t.weights, float64(w))
	}
	t.blocks = append(t.blocks, b)
	return b
}

func resize[T any](s []T, length int) []T { return slices.Grow(s[:0], length)[:length] }

// normalize brings a block's probabilities up to date with the shared parameters.
func (t *trainer) normalize(index int) {
	b := t.blocks[index]
	for k := range kernel.Width {
		b.table[weightRow][k] = float32(t.weights[index*kernel.Width+k])
	}
	kernel.ScaleRows(b.table[weightRow+1:], t.rescale)
	for j := range t.columns {
		kernel.Normalize(t.of(b.table, j), leastProbability)
	}
}

// forward sets the estimates of a batch.
func (t *trainer) forward(ctx context.Context, batch *batch) error {
	kernel.Scale(t.weights, 1/weighted.Total(t.weights), 0)
	for j, column := range t.columns {
		for _, p := range batch.parts[j] {
			batch.terms[p.term].Scale = float32(column.shareOf(p.piece))
		}
	}
	products := len(batch.products.Ends)
	err := parallel.For(ctx, len(t.blocks), func(index int) error {
		b := t.blocks[index]
		t.normalize(index)
		copy(b.table[t.rows():], b.table)
		kernel.Accumulate(b.table, b.table, t.cumulate)
		b.factors = resize(b.factors, batch.factors)
		b.products = resize(b.products, products)
		b.productSums = resize(b.productSums, products)
		kernel.Combine(b.factors, b.table, batch.terms)
		kernel.Multiply(b.products, b.productSums, b.factors, batch.products)
		return nil
	})
	if err != nil {
		return err
	}
	for i := range t.rescale {
		t.rescale[i] = 1
	}
	t.estimates = resize(t.estimates, len(batch.queries))
	clear(t.estimates)
	for _, b := range t.blocks {
		p := 0
		for i, q := range batch.queries {
			for range q.products {
				t.estimates[i] += float64(b.productSums[p])
				p++
			}
		}
	}
	return nil
}

// estimateAll returns the estimates of each batch in turn.
func (t *trainer) estimateAll(ctx context.Context, batches []*batch) ([]float64, error) {
	var all []float64
	for _, batch := range batches {
		if err := t.forward(ctx, batch); err != nil {
			return nil, err
		}
		all = append(all, t.estimates...)
	}
	return all, nil
}

// snapshot returns a function that undoes later changes to the masses. Call forward just
// before each of the two, so that no change is waiting in rescale.
func (t *trainer) snapshot() (restore func()) {
	var (
		tables [][]kernel.Lanes
		masses [][]float64
	)
	for _, b := range t.blocks {
		tables = append(tables, slices.Clone(b.table[:t.rows()]))
	}
	for _, c := range t.columns {
		masses = append(masses, slices.Clone(c.Masses))
	}
	return func() {
		for index, b := range t.blocks {
			copy(b.table, tables[index])
		}
		for j, c := range t.columns {
			c.Masses = masses[j]
			c.sumGroups()
		}
	}
}

// backward follows forward. It sets each block's gradient to that of slopes·estimates
// with respect to the probabilities, and then calls finish on the block.
func (t *trainer) backward(ctx context.Context, batch *batch, slopes []float64, finish func(*block)) error {
	t.scales = t.scales[:0]
	for i, q := range batch.queries {
		for range q.products {
			t.scales = append(t.scales, float32(slopes[i]))
		}
	}
	return parallel.For(ctx, len(t.blocks), func(index int) error {
		b := t.blocks[index]
		b.factorGradient = resize(b.factorGradient, batch.factors)
		b.termGradient = resize(b.termGradient, len(batch.terms))
		clear(b.gradient)
		// A product is its own gradient in the logarithm of each factor.
		kernel.Distribute(b.factorGradient, b.products, t.scales, batch.products)
		combination := kernel.Combination{
			Rows: b.factors, Table: b.table, Terms: batch.terms,
			VariableColumns: t.rows(), Floor: leastProbability,
			LogGradient: b.factorGradient, TableGradient: b.gradient, ScaleGradient: b.termGradient,
		}
		combination.Backward()
		kernel.Accumulate(b.gradient, b.gradient, t.gather)
		finish(b)
		return nil
	})
}

// addCellGradient adds to dst the gradient with respect to the logarithms of one
// column's masses, given the blocks' gradients for its groups and parts.
func (t *trainer) addCellGradient(dst []float64, batch *batch, j int) {
	column := t.columns[j]
	// A cell's mass counts in two ways: in its group's mass, and in the share of that group
	// that each part holds. The second is the same along a part, so changes holds only its
	// differences from one cell to the next.
	changes := make([]float64, column.count()+1)
	groups := make([]float64, column.groups())
	for _, b := range t.blocks {
		for g := range groups {
			groups[g] += float64(b.groupGradient[int(t.firstRow[j])+g])
		}
	}
	for _, p := range batch.parts[j] {
		var slope float64
		for _, b := range t.blocks {
			slope += float64(b.termGradient[p.term])
		}
		changes[p.first] += slope * p.share
		changes[p.last+1] -= slope * p.share
		groups[column.Groups[p.first]] -= slope * float64(batch.terms[p.term].Scale)
	}
	var level float64
	for c, g := range column.Groups {
		level += changes[c]
		dst[c] += column.shares[c] * (groups[g] + level)
	}
}

// scaleMasses multiplies one column's masses by the given factors.
func (t *trainer) scaleMasses(j int, factor func(c int) float64) {
	column := t.columns[j]
	before := slices.Clone(column.groupMasses)
	for c := range column.Masses {
		column.Masses[c] *= factor(c)
	}
	column.sumGroups()
	for g, mass := range column.groupMasses {
		if before[g] > 0 {
			t.rescale[int(t.firstRow[j])+g-1] *= float32(mass / before[g])
		}
	}
}

// cellMasses returns the mixture's mass in each of a column's cells.
func (t *trainer) cellMasses(j int) []float64 {
	column := t.columns[j]
	groups := make([]float64, column.groups())
	for _, b := range t.blocks {
		for g := range groups {
			for k, p := range &t.of(b.table, j)[g] {
				groups[g] += float64(float64(p) * float64(b.table[weightRow][k]))
			}
		}
	}
	masses := make([]float64, column.count())
	for c, g := range column.Groups {
		masses[c] = groups[g] * column.shares[c]
	}
	return masses
}
