// Package simplex solves the master problem of column generation over a matrix of bits:
// choose masses for the columns, which sum to 1, to maximize their total cost, less a
// penalty for each unit by which a row's mass lies outside its interval.
//
// It is the revised primal simplex method for piecewise-linear objectives (Fourer, "A
// Simplex Algorithm for Piecewise-Linear Programming", 1985), with Goldfarb and Reid's
// steepest edge. Any basis is feasible, so rows, columns, costs and penalties can change
// between pivots. A row is tight if the basis holds its mass at an end of its interval, and
// otherwise loose. Only the tight rows take part in the inverse, so the others cost little.
//
// Nothing here is exact. Callers prove what they need from the duals.
package simplex

import (
	"math/bits"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/kernel"
)

// Row is an interval for the total mass of some columns.
type Row struct {
	Low, High float64
	// Penalty is a small whole number.
	Penalty float64
}

// The sides of a row. A loose row's mass is below, within or above its interval. A tight
// row's is at the low end if its side is below, and at the high end if it is above.
const (
	below  = -1
	within = 0
	above  = 1
)

type row struct {
	Row
	mass float64
	side float64 // below, within or above
	// norm is the squared length of the edge that releases a tight row.
	norm float64
}

type column struct {
	point []float64
	bits  bitSet // the rows that hold it
	cost  float64
	// norm is the squared length of the edge on which it enters.
	norm  float64
	basic bool
}

// Program is a problem and its current solution. Inside, row 0 is the sum of all masses.
type Program struct {
	rows    []row
	columns []column

	// The basic columns are those that may have mass, and there are as many as tight rows.
	// inverse[b][t] is how the mass of basic column b changes with that of tight row t.
	basic, tight []int
	inverse      [][]float64
	masses       []float64 // of the basic columns
	loose        bitSet    // the rows that are not tight
	duals        []float64

	// matrix gives quick, rough products with all the columns, once it is loaded.
	matrix *kernel.Incidence
	loaded bool

	pivots int
	// Work counts the effort so far. A unit takes a few nanoseconds.
	Work int64
	scratch
}

// New returns a program with no rows, and all its mass on one column.
func New(point []float64, cost float64) *Program {
	return &Program{
		rows:    []row{{Row: Row{Low: 1, High: 1}, mass: 1}},
		columns: []column{{point: point, bits: bitSet{1}, cost: cost, basic: true}},
		basic:   []int{0},
		tight:   []int{0},
		inverse: [][]float64{{1}},
		masses:  []float64{1},
		loose:   bitSet{0},
		duals:   []float64{cost},
		matrix:  new(kernel.Incidence),
	}
}

// Clone returns a copy that shares nothing that changes, and has done no work.
func (p *Program) Clone() *Program {
	c := &Program{
		rows:    slices.Clone(p.rows),
		columns: slices.Clone(p.columns),
		basic:   slices.Clone(p.basic),
		tight:   slices.Clone(p.tight),
		masses:  slices.Clone(p.masses),
		loose:   slices.Clone(p.loose),
		duals:   slices.Clone(p.duals),
		matrix:  new(kernel.Incidence),
	}
	for _, line := range p.inverse {
		c.inverse = append(c.inverse, slices.Clone(line))
	}
	return c
}

// Points returns the coordinates of every column's point, one after another.
func (p *Program) Points() []float64 {
	var coords []float64
	for j := range p.columns {
		coords = append(coords, p.columns[j].point...)
	}
	return coords
}

// Solution returns the coordinates of the points that have mass, with their masses and costs.
func (p *Program) Solution() (coords, masses, costs []float64) {
	for k, j := range p.basic {
		if p.masses[k] > 0 {
			coords = append(coords, p.columns[j].point...)
			masses = append(masses, p.masses[k])
			costs = append(costs, p.columns[j].cost)
		}
	}
	return coords, masses, costs
}

// Duals returns each row's price. It is above 0 where the high end holds the solution back,
// and below 0 where the low end does.
func (p *Program) Duals() []float64 { return p.duals[1:] }

// Value returns the solution's total cost, and its total penalty.
func (p *Program) Value() (cost, penalty float64) {
	for k, j := range p.basic {
		cost += p.masses[k] * p.columns[j].cost
	}
	for _, r := range p.rows {
		penalty += r.Penalty * max(r.Low-r.mass, r.mass-r.High, 0)
	}
	return cost, penalty
}

// AddRows adds rows, given which of them hold which of the [Program.Points].
func (p *Program) AddRows(rows []Row, holds func(row, column int) bool) {
	first := len(p.rows)
	for _, r := range rows {
		p.rows = append(p.rows, row{Row: r})
		p.duals = append(p.duals, 0)
	}
	p.loose = p.loose.grown(len(p.rows))
	for j := range p.columns {
		c := &p.columns[j]
		c.bits = c.bits.grown(len(p.rows))
		for i := range rows {
			if holds(i, j) {
				c.bits.flip(first + i)
			}
		}
	}
	for i := first; i < len(p.rows); i++ {
		p.loose.flip(i)
	}
	p.loaded = false
	p.Work += int64(len(rows) * len(p.columns))
	p.measureRows()
	p.priceRows()
}

// SetCosts gives each of the [Program.Points] a new cost.
func (p *Program) SetCosts(cost func(column int) float64) {
	for j := range p.columns {
		p.columns[j].cost = cost(j)
	}
	p.priceRows()
}

// SetPenalties gives each row a new penalty. With 0, the row is as good as gone.
func (p *Program) SetPenalties(penalty func(row int) float64) {
	for i := range p.rows[1:] {
		p.rows[i+1].Penalty = penalty(i)
	}
	p.priceRows()
}

// Candidate is a column that may be added.
type Candidate struct {
	Point []float64
	Cost  float64
	Holds func(row int) bool
}

// AddColumns adds the candidates that would improve the solution, or all of them, and
// returns how many. It makes room by dropping the least promising of the others.
func (p *Program) AddColumns(candidates []Candidate, all bool) int {
	p.prune()
	before := len(p.columns)
	for _, candidate := range candidates {
		c := column{point: candidate.Point, cost: candidate.Cost, bits: bitSet{1}.grown(len(p.rows))}
		for i := range len(p.rows) - 1 {
			if candidate.Holds(i) {
				c.bits.flip(i + 1)
			}
		}
		if !all && p.gainOf(&c) <= leastGain {
			continue
		}
		if slices.ContainsFunc(p.columns[before:], c.sameAs) {
			continue
		}
		p.columns = append(p.columns, c)
		p.loaded = false
	}
	p.Work += int64(len(candidates) * len(p.rows))
	p.measureEdges(p.columns[before:])
	return len(p.columns) - before
}

func (c *column) sameAs(other column) bool {
	return other.cost == c.cost && slices.Equal(other.bits, c.bits)
}

// gainOf is a column's reduced cost: what the objective gains for each unit of mass moved to it.
func (p *Program) gainOf(c *column) float64 {
	gain := c.cost
	for w, word := range c.bits {
		for ; word != 0; word &= word - 1 {
			gain -= p.duals[64*w+bits.TrailingZeros64(word)]
		}
	}
	return gain
}

// prune drops the columns with the least steep edges, once there are half as many again as it
// keeps. Basic columns always stay.
func (p *Program) prune() {
	keep := spareColumns + columnsPerBasic*len(p.basic)
	if len(p.columns) <= keep+keep/2 {
		return
	}
	promise := make([]float64, len(p.columns))
	for j := range p.columns {
		c := &p.columns[j]
		if gain := p.gainOf(c); !c.basic {
			promise[j] = gain * max(gain, -gain) / c.norm // the squared slope, with its sign
		}
	}
	least := slices.Sorted(slices.Values(promise))[len(promise)-keep]
	moved := make([]int, len(p.columns)) // the new place of each column that stays
	kept := 0
	for j, c := range p.columns {
		if c.basic || promise[j] > least {
			p.columns[kept] = c
			moved[j] = kept
			kept++
		}
	}
	for k, j := range p.basic {
		p.basic[k] = moved[j]
	}
	p.columns = p.columns[:kept]
	p.loaded = false
}

type bitSet []uint64

func (s bitSet) has(i int) bool { return s[i/64]>>(i%64)&1 == 1 }
func (s bitSet) flip(i int)     { s[i/64] ^= 1 << (i % 64) }

// grown returns a copy with room for so many bits.
func (s bitSet) grown(size int) bitSet {
	grown := make(bitSet, (size+63)/64)
	copy(grown, s)
	return grown
}
