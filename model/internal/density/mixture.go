package density

import (
	"math/rand/v2"
	"sort"

	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// mixture is a weighted sum of components, in each of which the columns are independent.
type mixture struct {
	// weights sum to 1, and are padded with zeros to whole kernel.Lanes.
	weights []float64
	columns []column
}

// column has two rows in its table for each group: the components' probabilities of
// that group, and of all the groups up to it.
type column struct {
	*marginal
	table []float64
	width int // of a row
}

// rowOf and rowUpTo return the offsets of a group's two rows.
func (c *column) rowOf(g int) int   { return 2 * g * c.width }
func (c *column) rowUpTo(g int) int { return (2*g + 1) * c.width }

func newMixture(marginals []*marginal, record Record) *mixture {
	m := &mixture{weights: make([]float64, roundUp(len(record.Weights)))}
	copy(m.weights, record.Weights)
	kernel.Scale(m.weights, 1/weighted.Total(m.weights), 0)
	for j, from := range record.Columns {
		m.columns = append(m.columns, newColumn(marginals[j], from, len(record.Weights)))
	}
	return m
}

func newColumn(m *marginal, from Column, components int) column {
	c := column{marginal: m, width: roundUp(components)}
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

type mixtureGauge struct {
	*mixture
	masses []float64 // each component's probability of the factors so far
	sum    []kernel.Summand
}

func (m *mixture) newGauge() gauge {
	return &mixtureGauge{mixture: m, masses: make([]float64, len(m.weights))}
}

func (s *mixtureGauge) reset() { kernel.Scale(s.masses, 0, 1) }

func (s *mixtureGauge) confine(axis int, part *cover) {
	c := &s.columns[axis]
	s.sum = s.sum[:0]
	for _, r := range part.runs {
		s.sum = append(s.sum, kernel.Summand{Offset: c.rowUpTo(int(r.last)), Scale: 1})
		if r.first > 0 {
			s.sum = append(s.sum, kernel.Summand{Offset: c.rowUpTo(int(r.first) - 1), Scale: -1})
		}
	}
	for _, p := range part.pieces {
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

func (s *mixtureGauge) mass() float64 { return kernel.Dot(s.masses, s.weights) }

func (s *mixtureGauge) components() float64 {
	var total, squares float64
	for k, mass := range s.masses {
		mass *= s.weights[k]
		total += mass
		squares += float64(mass * mass)
	}
	if squares == 0 {
		return 1
	}
	return max(total*total/squares, 1)
}

// mixtureChooser picks a component, and then each column's group by that component's sequence.
type mixtureChooser struct {
	*mixture
	components weighted.Choice[float64]
	turn       weighted.Sequence
	// places has an entry for each component and axis.
	places, strides []uint64
}

func (m *mixture) newChooser(rng *rand.Rand) chooser {
	return &mixtureChooser{
		mixture:    m,
		components: weighted.Of(m.weights),
		turn:       weighted.Sequence(rng.Uint64()),
		places:     randomPlaces(len(m.weights)*len(m.columns), rng),
		strides:    primeStrides(len(m.columns)),
	}
}

func (s *mixtureChooser) next(groups []int, within []float64) {
	k := s.components.Pick(s.turn.Next())
	places := s.places[k*len(groups):]
	for j := range groups {
		places[j] += s.strides[j]
		groups[j], within[j] = s.columns[j].groupAt(k, fraction(places[j]))
	}
}

// groupAt maps u in [0, 1) onto the groups, by component k's probabilities, and to a place in
// the group.
func (c *column) groupAt(k int, u float64) (int, float64) {
	upTo := func(g int) float64 { return c.table[c.rowUpTo(g)+k] }
	u *= upTo(c.groups() - 1)
	g := sort.Search(c.groups()-1, func(g int) bool { return upTo(g) > u })
	for c.groupMasses[g] == 0 { // rounding can carry u past the last group with mass
		g--
	}
	return g, 1 - (upTo(g)-u)/c.table[c.rowOf(g)+k]
}
