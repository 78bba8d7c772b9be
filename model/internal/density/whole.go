package density

import (
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/weighted"
	"github.com/selfit-dev/selfit/model/internal/rounding"
)

// Entries numbers the entries of all of a network's tables, as the cells of a [rounding.Problem].
// Once each has a whole number of rows, those rows can be drawn one by one, in no more memory.
type Entries struct {
	density *Density
	*locator
	// first has the number of the first entry of each axis's table.
	first []int32
}

// Entries is for a density that is a network.
func (d *Density) Entries() *Entries {
	w := d.joint.(*network)
	e := &Entries{density: d, locator: w.newLocator(mostVisits - w.visits()), first: make([]int32, len(w.nodes))}
	var next int32
	for _, n := range w.order {
		e.first[n.Column] = next
		next += int32(n.size())
	}
	return e
}

// Splits returns the entries' probabilities. Each row of each table is a split of the parent's
// entries that lead to it.
func (e *Entries) Splits() (probabilities []float64, all []rounding.Split) {
	for _, n := range e.order {
		probabilities = append(probabilities, n.Probabilities...)
		splits := make([]rounding.Split, n.rows)
		for r := range splits {
			splits[r].First = e.first[n.Column] + int32(r*n.groups())
			splits[r].End = splits[r].First + int32(n.groups())
		}
		if len(n.Given) > 0 {
			for entry, r := range e.rowsUnder(n) {
				splits[r].Sources = append(splits[r].Sources, e.first[n.parent()]+int32(entry))
			}
		}
		all = append(all, splits...)
	}
	return probabilities, all
}

// In returns the entries that make up one of the ranges that the network was fitted to. It may
// report false for others, or if the ranges so far hold far more entries than a fit allows.
func (e *Entries) In(products []core.Product) (entries []int32, ok bool) {
	regions, ok := e.locate(products)
	for _, r := range regions {
		for _, s := range r.spans {
			for entry := s.first; entry < s.end; entry++ {
				entries = append(entries, e.first[r.node.Column]+entry)
			}
		}
	}
	return entries, ok
}

// NewSampler returns a sampler that gives each entry just so many rows, and must then stop.
func (e *Entries) NewSampler(rows []int64, seed uint64) *Sampler {
	left := slices.Clone(rows)
	urnOf := func(n *node, row int) weighted.Urn { return left[int(e.first[n.Column])+row*n.groups():][:n.groups()] }
	for _, n := range e.order {
		for row := range n.rows {
			weighted.NewUrn(urnOf(n, row))
		}
	}
	take := func(n *node, row int, u float64) (int, float64) { return urnOf(n, row).Take(u) }
	return e.density.samplerOf(e.chooserBy(take, rand.New(rand.NewPCG(seed, 0))))
}
