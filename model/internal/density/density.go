package density

import (
	"sync"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/kernel"
)

// Mixture is a density as a model's file holds it.
type Mixture struct {
	// Weights has one entry a component.
	Weights []float64 `json:"weights"`
	Columns []Column  `json:"columns"`
}

// Column is each component's distribution on one axis. A cell's probability is
// proportional to its mass times its group's multiplier.
type Column struct {
	Histogram
	// Multipliers has a list for each group, with one entry a component.
	Multipliers [][]float64 `json:"multipliers"`
}

// Density is a mixture that is ready for use, from any number of goroutines.
type Density struct {
	space   core.Space
	mixture Mixture
	// weights sum to 1, and are padded with zeros to whole kernel.Lanes.
	weights []float64
	columns []column
	scratch sync.Pool // of *scratch
}

// column has two rows in its table for each group: the components' probabilities of
// that group, and of all the groups up to it.
type column struct {
	marginal
	table []float64
	width int // of a row
}

// rowOf and rowUpTo return the offsets of a group's two rows.
func (c *column) rowOf(g int) int   { return 2 * g * c.width }
func (c *column) rowUpTo(g int) int { return (2*g + 1) * c.width }

type scratch struct {
	masses []float64 // each component's probability of the factors so far
	cover  cover
	sum    []kernel.Summand
}

// reset sets every mass to 1.
func (s *scratch) reset() { kernel.Scale(s.masses, 0, 1) }

// New checks a mixture, which may come from an untrusted file, and keeps it.
func New(space core.Space, mixture Mixture) (*Density, error) {
	if err := mixture.check(space); err != nil {
		return nil, err
	}
	width := roundUp(len(mixture.Weights))
	d := &Density{
		space:   space,
		mixture: mixture,
		weights: make([]float64, width),
		columns: make([]column, len(space)),
	}
	copy(d.weights, mixture.Weights)
	kernel.Scale(d.weights, 1/sum(d.weights), 0)
	for j, from := range mixture.Columns {
		d.columns[j] = newColumn(&space[j], from, len(mixture.Weights))
	}
	d.scratch.New = func() any { return &scratch{masses: make([]float64, width)} }
	return d, nil
}

func newColumn(axis *core.Axis, from Column, components int) column {
	c := column{marginal: marginal{Histogram: from.Histogram, axis: axis}, width: roundUp(components)}
	c.indexGroups()
	c.sumGroups()
	totals := make([]float64, components)
	for g, multipliers := range from.Multipliers {
		kernel.Blend(totals, 1, totals, c.groupMasses[g], multipliers)
	}
	c.table = make([]float64, 2*c.groups()*c.width)
	upTo := make([]float64, components)
	for g, multipliers := range from.Multipliers {
		for k, multiplier := range multipliers {
			p := c.groupMasses[g] * multiplier / totals[k]
			upTo[k] += p
			c.table[c.rowOf(g)+k] = p
			c.table[c.rowUpTo(g)+k] = upTo[k]
		}
	}
	return c
}

// roundUp returns the number of components that fills whole lanes.
func roundUp(components int) int {
	return (components + kernel.Width - 1) / kernel.Width * kernel.Width
}

// Space describes the coordinates. Callers do not change it.
func (d *Density) Space() core.Space { return d.space }

// Mixture returns what the density was made from. Callers do not change it.
func (d *Density) Mixture() Mixture { return d.mixture }

// Mass returns the mass of some disjoint products.
func (d *Density) Mass(products ...core.Product) float64 {
	s := d.scratch.Get().(*scratch)
	defer d.scratch.Put(s)
	var total float64
	for _, product := range products {
		d.confineTo(s, product)
		total += kernel.Dot(s.masses, d.weights)
	}
	return min(max(total, 0), 1)
}

// BoxMass returns the mass of a box, which has one interval an axis.
func (d *Density) BoxMass(box []core.Interval) float64 {
	s := d.scratch.Get().(*scratch)
	defer d.scratch.Put(s)
	s.reset()
	for j, side := range box {
		if side != core.Everything() {
			d.confine(s, j, box[j:j+1])
		}
	}
	return min(max(kernel.Dot(s.masses, d.weights), 0), 1)
}

// Components returns the effective number of components that share a product's mass: 1 if one
// has it all, and n if n have equal parts.
func (d *Density) Components(product core.Product) float64 {
	s := d.scratch.Get().(*scratch)
	defer d.scratch.Put(s)
	d.confineTo(s, product)
	var total, squares float64
	for k, mass := range s.masses {
		mass *= d.weights[k]
		total += mass
		squares += float64(mass * mass)
	}
	if squares == 0 {
		return 1
	}
	return max(total*total/squares, 1)
}

// Names reports whether the density has a mass for just this value, and need not guess it.
func (d *Density) Names(axis int, x float64) bool {
	c := &d.columns[axis]
	cell := c.cellOf(x)
	unnamed := c.axis.Type == core.Text && !(x < float64(len(c.axis.Categories)))
	return c.single(cell) && entry(c.Distinct, cell) == 0 && !unnamed
}

func (d *Density) confineTo(s *scratch, product core.Product) {
	s.reset()
	for _, factor := range product {
		d.confine(s, factor.Axis, factor.Intervals)
	}
}

// confine multiplies each component's mass by its probability of some intervals.
func (d *Density) confine(s *scratch, axis int, intervals []core.Interval) {
	c := &d.columns[axis]
	c.cover(&s.cover, intervals)
	s.sum = s.sum[:0]
	for _, r := range s.cover.runs {
		s.sum = append(s.sum, kernel.Summand{Offset: c.rowUpTo(int(r.last)), Scale: 1})
		if r.first > 0 {
			s.sum = append(s.sum, kernel.Summand{Offset: c.rowUpTo(int(r.first) - 1), Scale: -1})
		}
	}
	for _, p := range s.cover.pieces {
		offset := c.rowOf(int(c.Groups[p.first]))
		if last := len(s.sum) - 1; last >= 0 && s.sum[last].Offset == offset {
			s.sum[last].Scale += c.shareOf(p)
		} else {
			s.sum = append(s.sum, kernel.Summand{Offset: offset, Scale: c.shareOf(p)})
		}
	}
	if len(s.sum) == 0 {
		clear(s.masses)
		return
	}
	kernel.MultiplyBySum(s.masses, c.table, s.sum)
}
