package simplex

import (
	"math"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/kernel"
)

// byColumn shows the matrix to the kernel, with the columns as its ranges.
type byColumn struct {
	columns []column
	rows    int
}

func (m byColumn) Ranges() int        { return len(m.columns) }
func (m byColumn) Points() int        { return m.rows }
func (m byColumn) Row(j int) []uint64 { return m.columns[j].bits }

// load copies the columns' bits into the kernel's matrix if they have changed, and counts the
// work of one product with it.
func (p *Program) load() {
	if !p.loaded {
		// The fetch cannot fail.
		_ = p.matrix.Load(len(p.columns), len(p.rows), func(start, end int) (kernel.Rows, error) {
			return byColumn{p.columns[start:end], len(p.rows)}, nil
		})
		p.loaded = true
	}
	p.Work += int64(len(p.columns) * (len(p.rows)/bitsPerWork + 1))
}

// overRows sets dst to each column's total of a value for each row, to about eight digits.
func (p *Program) overRows(dst *[]float64, values []float64) {
	p.load()
	p.matrix.Masses(zeros(dst, len(p.columns)), values)
}

// overColumns sets dst to each row's total of a value for each column, in the same way.
func (p *Program) overColumns(dst *[]float64, values []float64) {
	p.load()
	p.matrix.Depths(zeros(dst, len(p.rows)), values)
}

// precisely gets all the digits of such a product, by splitting each value in two. The kernel
// rounds values to 2⁻³⁰ of their total, so it is exact on their leading digits. The remainders
// are so small that rounding them in turn loses next to nothing.
func (p *Program) precisely(product func(dst *[]float64, values []float64), dst *[]float64, values []float64) {
	var total float64
	for _, x := range values {
		total += math.Abs(x)
	}
	// Adding the rounder and taking it away again keeps a value's digits down to 2⁻²⁸ of the
	// power of two above the total.
	_, exponent := math.Frexp(total)
	rounder := math.Ldexp(3, exponent+23)
	parts := zeros(&p.parts, len(values))
	for k, x := range values {
		parts[k] = (x + rounder) - rounder
	}
	product(dst, parts)
	kernel.Blend(parts, 1, values, -1, parts) // the remainders
	product(&p.rest, parts)
	kernel.Blend(*dst, 1, *dst, 1, p.rest)
}

// overBasis sets dst to each row's total of a value for each basic column.
func (p *Program) overBasis(dst *[]float64, values []float64) {
	spread := zeros(&p.byColumn, len(p.columns))
	for k, j := range p.basic {
		spread[j] = values[k]
	}
	p.precisely(p.overColumns, dst, spread)
}

// zeros makes a buffer so many zeros long, and returns it.
func zeros(buffer *[]float64, length int) []float64 {
	*buffer = slices.Grow((*buffer)[:0], length)[:length]
	clear(*buffer)
	return *buffer
}
