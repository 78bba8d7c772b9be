package density

import (
	"context"
	"slices"
	"sync"

	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// leastProbability keeps float32 products of a few probabilities from underflowing.
const leastProbability = 1e-12

// queriesPerJob is enough to be worth handing to another core.
const queriesPerJob = 256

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
	// changes is each column's storage for addCellGradient.
	changes [][]float64
}

// block is kernel.Width components.
type block struct {
	// table holds probabilities, then their running sums. gradient has the same rows.
	table, gradient []kernel.Lanes
	mean, square    []kernel.Lanes // Adam's moments

	factors, products []kernel.Lanes
	productSums       []float32
	// partGradient has, for each column, the gradient with respect to the scale of each of its parts.
	partGradient [][]float32
	// groupGradient is the sum of each row of the gradient.
	groupGradient []float32
}

// newTrainer starts from the multipliers of a clustering, and the columns' masses.
func newTrainer(c *clustering) *trainer {
	t := &trainer{shape: c.shape, changes: make([][]float64, len(c.columns))}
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
		partGradient:  make([][]float32, len(t.columns)),
		groupGradient: make([]float32, rows),
	}
	copy(b.table, multipliers)
	for _, w := range multipliers[weightRow] {
		t.weights = append(t.weights, float64(w))
	}
	t.blocks = append(t.blocks, b)
	return b
}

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
	t.setShares(batch)
	products := len(batch.products.Ends)
	err := parallel.For(ctx, len(t.blocks), func(index int) error {
		b := t.blocks[index]
		t.normalize(index)
		copy(b.table[t.rows():], b.table)
		kernel.Accumulate(b.table, b.table, t.cumulate)
		b.factors = kernel.Resize(b.factors, batch.factors)
		b.products = kernel.Resize(b.products, products)
		b.productSums = kernel.Resize(b.productSums, products)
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
	t.estimates = kernel.Resize(t.estimates, len(batch.queries))
	parallel.Spans(len(batch.queries), queriesPerJob, func(start, end int) {
		clear(t.estimates[start:end])
		for _, b := range t.blocks {
			for i := start; i < end; i++ {
				for _, sum := range b.productSums[batch.firstProduct[i]:batch.firstProduct[i+1]] {
					t.estimates[i] += float64(sum)
				}
			}
		}
	})
	return nil
}

// setShares brings the scales of a batch's parts up to date with the histograms.
func (t *trainer) setShares(batch *batch) {
	// Each job takes the same stretch of every column's parts, and so mostly its own stretch of the terms.
	jobs := 1 + len(batch.queries)/queriesPerJob
	parallel.Each(jobs, func(job int) {
		for j, parts := range batch.parts {
			for _, p := range parts[job*len(parts)/jobs : (job+1)*len(parts)/jobs] {
				batch.terms[p.term].Scale = float32(t.columns[j].shareOf(p.piece))
			}
		}
	})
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

// passing is the gradients that a block needs only during its turn. The blocks on one core share
// this storage, which so stays in that core's cache.
type passing struct {
	ofFactors []kernel.Lanes // all 0 between turns
	ofTerms   []float32
}

var passings = sync.Pool{New: func() any { return new(passing) }}

// backward follows forward. It sets each block's gradient to that of slopes·estimates
// with respect to the probabilities, and then calls finish on the block.
func (t *trainer) backward(ctx context.Context, batch *batch, slopes []float64, finish func(*block)) error {
	t.scales = t.scales[:0]
	for i, slope := range slopes {
		for range batch.firstProduct[i+1] - batch.firstProduct[i] {
			t.scales = append(t.scales, float32(slope))
		}
	}
	return parallel.For(ctx, len(t.blocks), func(index int) error {
		b := t.blocks[index]
		g := passings.Get().(*passing)
		defer passings.Put(g)
		g.ofFactors = kernel.Resize(g.ofFactors, batch.factors)
		g.ofTerms = kernel.Resize(g.ofTerms, len(batch.terms))
		clear(b.gradient)
		// A product is its own gradient in the logarithm of each factor.
		kernel.Distribute(g.ofFactors, b.products, t.scales, batch.products)
		combination := kernel.Combination{
			Rows: b.factors, Table: b.table, Terms: batch.terms,
			VariableColumns: t.rows(), Floor: leastProbability,
			LogGradient: g.ofFactors, TableGradient: b.gradient, ScaleGradient: g.ofTerms,
		}
		combination.Backward()
		b.keepPartGradients(batch, g.ofTerms)
		kernel.Accumulate(b.gradient, b.gradient, t.gather)
		finish(b)
		return nil
	})
}

func (b *block) keepPartGradients(batch *batch, ofTerms []float32) {
	for j, parts := range batch.parts {
		ofParts := kernel.Resize(b.partGradient[j], len(parts))
		for k, p := range parts {
			ofParts[k] = ofTerms[p.term]
		}
		b.partGradient[j] = ofParts
	}
}

// addCellGradient adds to dst the gradient with respect to the logarithms of one
// column's masses, given the blocks' gradients for its groups and parts.
func (t *trainer) addCellGradient(dst []float64, batch *batch, j int) {
	column := t.columns[j]
	// A cell's mass counts in two ways: in its group's mass, and in the share of that group
	// that each part holds. The second is the same along a part, so changes holds only its
	// differences from one cell to the next.
	t.changes[j] = kernel.Resize(t.changes[j], int(column.count())+1)
	changes := t.changes[j]
	clear(changes)
	groups := make([]float64, column.groups())
	for _, b := range t.blocks {
		for g := range groups {
			groups[g] += float64(b.groupGradient[int(t.firstRow[j])+g])
		}
	}
	for k, p := range batch.parts[j] {
		var slope float64
		for _, b := range t.blocks {
			slope += float64(b.partGradient[j][k])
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
