package density

import (
	"math/rand/v2"
	"sync"

	"github.com/selfit-dev/selfit/core"
)

// Record is a density as a model's file holds it. It has either Weights or a Network.
type Record struct {
	// Weights has one entry for each component of a mixture.
	Weights []float64 `json:"weights,omitempty"`
	Columns []Column  `json:"columns"`
	// Network has one entry a column, each after those that it depends on.
	Network []Conditional `json:"network,omitempty"`
}

// Column is the distribution on one axis.
type Column struct {
	Histogram
	// Multipliers is for a mixture. It has a list for each group, with one entry a component. A
	// component's probability of a cell is proportional to its mass times its group's multiplier.
	Multipliers [][]float64 `json:"multipliers,omitempty"`
}

// Density is ready for use, from any number of goroutines.
type Density struct {
	space   core.Space
	record  Record
	columns []*marginal
	joint   joint
	scratch sync.Pool // of *scratch
}

// A joint says how the columns' groups go together. It is a [mixture] or a [network].
// Inside a group, the column's histogram decides alone.
type joint interface {
	newGauge() gauge
	newChooser(rng *rand.Rand) chooser
}

// A gauge measures a product, which it is given a factor at a time. It is for one goroutine.
type gauge interface {
	// reset starts again from the whole space.
	reset()
	// confine keeps just a part of one axis. It is called at most once for each.
	confine(axis int, part *cover)
	mass() float64
	// components is [Density.Components].
	components() float64
}

type scratch struct {
	gauge
	cover cover
}

// New checks a record, which may come from an untrusted file, and keeps it.
func New(space core.Space, record Record) (*Density, error) {
	if err := record.check(space); err != nil {
		return nil, err
	}
	d := &Density{space: space, record: record}
	for j, column := range record.Columns {
		m := &marginal{Histogram: column.Histogram, axis: &space[j]}
		m.indexGroups()
		m.sumGroups()
		d.columns = append(d.columns, m)
	}
	if len(record.Network) > 0 {
		d.joint = newNetwork(d.columns, record.Network)
	} else {
		d.joint = newMixture(d.columns, record)
	}
	d.scratch.New = func() any { return &scratch{gauge: d.joint.newGauge()} }
	return d, nil
}

// Space describes the coordinates. Callers do not change it.
func (d *Density) Space() core.Space { return d.space }

// Record returns what the density was made from. Callers do not change it.
func (d *Density) Record() Record { return d.record }

// IsNetwork reports whether the density is a network, and not a mixture.
func (d *Density) IsNetwork() bool { return len(d.record.Network) > 0 }

// Mass returns the mass of some disjoint products.
func (d *Density) Mass(products ...core.Product) float64 {
	s := d.scratch.Get().(*scratch)
	defer d.scratch.Put(s)
	var total float64
	for _, product := range products {
		d.confineTo(s, product)
		total += s.mass()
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
	return min(max(s.mass(), 0), 1)
}

// Components returns the effective number of components that share a product's mass: 1 if one
// has it all, and n if n have equal parts. A network counts as one component.
func (d *Density) Components(product core.Product) float64 {
	s := d.scratch.Get().(*scratch)
	defer d.scratch.Put(s)
	d.confineTo(s, product)
	return s.components()
}

// Names reports whether the density has a mass for just this value, and need not guess it.
func (d *Density) Names(axis int, x float64) bool {
	c := d.columns[axis]
	cell := c.cellOf(x)
	unnamed := c.axis.Type == core.Text && !(x < float64(len(c.axis.Categories)))
	return c.single(cell) && entry(c.Distinct, cell) == 0 && !unnamed
}

// groupMass returns the mass of one group of an axis.
func (d *Density) groupMass(axis, g int) float64 {
	s := d.scratch.Get().(*scratch)
	defer d.scratch.Put(s)
	c := d.columns[axis]
	s.reset()
	s.confine(axis, &cover{pieces: []piece{{c.firstCell[g], c.firstCell[g+1] - 1, 1}}})
	return s.mass()
}

func (d *Density) confineTo(s *scratch, product core.Product) {
	s.reset()
	for _, factor := range product {
		d.confine(s, factor.Axis, factor.Intervals)
	}
}

func (d *Density) confine(s *scratch, axis int, intervals []core.Interval) {
	d.columns[axis].cover(&s.cover, intervals)
	s.confine(axis, &s.cover)
}
