package density

import (
	"math"
	"math/big"
	"math/rand/v2"
	"sort"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/internal/base/weighted"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// Sampler draws rows systematically. Each component has its own randomly shifted Kronecker
// sequence, so the count in a range is closer to its mass than independent draws would be.
type Sampler struct {
	density    *Density
	components weighted.Choice[float64]
	// turn chooses the component.
	turn weighted.Sequence
	// places has an entry for each component and axis, and strides one for each axis. Both
	// are fractions of 2⁶⁴, which wrap.
	places, strides []uint64
	// kept has, for each axis that [Sampler.KeepTo] limits, how many values each cell gives, or 0 for all.
	kept [][]float64
}

// NewSampler returns a sampler for one goroutine. One seed gives one sequence.
func (d *Density) NewSampler(seed uint64) *Sampler {
	rng := rand.New(rand.NewPCG(seed, 0))
	s := &Sampler{density: d, components: weighted.Of(d.weights), turn: weighted.Sequence(rng.Uint64()), places: make([]uint64, len(d.weights)*len(d.columns))}
	s.kept = make([][]float64, len(d.columns))
	for i := range s.places {
		s.places[i] = rng.Uint64()
	}
	// The roots of primes are independent over the rationals (Richtmyer).
	for n := int64(2); len(s.strides) < len(d.columns); n++ {
		if big.NewInt(n).ProbablyPrime(0) {
			_, fraction := math.Modf(math.Sqrt(float64(n)))
			s.strides = append(s.strides, uint64(fraction*0x1p64))
		}
	}
	return s
}

// KeepTo thins out the values of an ordered axis, so that so many rows have about so many
// distinct ones. Each cell keeps its mass, and gets values in proportion to it.
func (s *Sampler) KeepTo(axis int, distinct, rows float64) {
	c, width := &s.density.columns[axis], len(s.density.weights)
	expected, steps, kept := make([]float64, len(c.Starts)), make([]float64, len(c.Starts)), make([]float64, len(c.Starts))
	for g := range c.groups() {
		mass := kernel.Dot(c.table[2*g*width:][:width], s.density.weights)
		for i := max(c.firstCell[g], 1); i < c.firstCell[g+1]; i++ { // but NULL's
			expected[i], steps[i] = rows*mass*c.shares[i], max(c.steps(i), 1)
		}
	}
	// thin keeps a value for every so many rows, and returns how many of those some row gets.
	thin := func(rowsEach float64) (seen float64) {
		for i, count := range expected {
			if count > 0 {
				values := min(max(math.Round(count/rowsEach), 1), steps[i])
				seen -= float64(values * math.Expm1(-count/values))
				if kept[i] = values; values == steps[i] {
					kept[i] = 0
				}
			}
		}
		return seen
	}
	// With the fewest rows to a value, only one row in two thousand repeats another.
	const fewestRowsEach, halvings = 1e-3, 20
	if thin(fewestRowsEach) <= distinct {
		return
	}
	low, high := fewestRowsEach, max(rows, 1)
	for range halvings {
		if middle := math.Sqrt(low * high); thin(middle) > distinct {
			low = middle
		} else {
			high = middle
		}
	}
	s.kept[axis] = kept
}

func fraction(place uint64) float64 { return float64(place>>11) * 0x1p-53 }

// Next sets row to the next draw.
func (s *Sampler) Next(row []float64) {
	k, width := s.components.Pick(s.turn.Next()), len(s.density.weights)
	places := s.places[k*len(row):]
	for j := range row {
		places[j] += s.strides[j]
		c, u := &s.density.columns[j], fraction(places[j])
		upTo := func(g int) float64 { return c.table[(2*g+1)*width+k] }
		u *= upTo(c.groups() - 1)
		g := sort.Search(c.groups()-1, func(g int) bool { return upTo(g) > u })
		for c.groupMasses[g] == 0 { // by rounding, at the very end
			g--
		}
		cell, u := c.cellIn(g, 1-(upTo(g)-u)/c.table[2*g*width+k])
		if kept := entry(s.kept[j], cell); kept > 0 {
			u = (math.Floor(u*kept) + 0.5) / kept
		}
		row[j] = c.valueIn(cell, u)
	}
}

// cellIn maps u in [0, 1) onto the cells of a group that has mass, and to a place in the cell.
func (m *marginal) cellIn(g int, u float64) (int32, float64) {
	first, end := m.firstCell[g], m.firstCell[g+1]
	c := first + int32(sort.Search(int(end-first-1), func(k int) bool { return m.before[int(first)+k+1] > max(u, 0) }))
	for m.shares[c] == 0 {
		c--
	}
	return c, min(max((u-m.before[c])/m.shares[c], 0), 1-0x1p-53)
}

// valueIn maps u in [0, 1) onto the values of a cell, at the column's precision.
func (m *marginal) valueIn(c int32, u float64) float64 {
	start, end := m.Starts[c], m.end(c)
	if m.single(c) {
		return start
	}
	x := float64(start*(1-u)) + float64(end*u)
	if slope := entry(m.Slopes, c); slope < 0 {
		x = start + math.Log1p(u*math.Expm1(slope*(end-start)))/slope
	} else if slope > 0 {
		x = end + math.Log1p((1-u)*math.Expm1(slope*(start-end)))/slope
	}
	values := m.values(c)
	if m.axis.Type != core.Real {
		x = math.Floor(x)
	}
	x = min(max(x, values.Min), values.Max) + 0

	for step := m.Step; step > 0 && math.Abs(x) < step*math.Pow10(writtenDigits); step = finerStep(m.axis, step) {
		if first, last := stepAtOrAbove(step, start), stepAtOrAbove(step, end)-1; first <= last {
			n := first + math.Floor(u*(last-first+1))
			if entry(m.Slopes, c) != 0 {
				n = math.Round(x / step)
			}
			return multiple(step, min(max(n, first), last))
		}
		// A light cell between two steps is taken for rounding, and joins a neighbour.
		if step == m.Step && m.Masses[c] < roundingMass && c > 1 && int(c)+1 < len(m.Masses) && m.single(c-1) && m.single(c+1) {
			if below, above := m.Masses[c-1], m.Masses[c+1]; u*(below+above) < below {
				return m.Starts[c-1]
			} else if above > 0 {
				return end
			}
		}
	}
	return x
}

// Extend carries points over from a space that the density's has grown from. A column
// that was added gets values from its marginal, and so do the categories that had no name.
// No query of the workload can tell the difference.
func (d *Density) Extend(points core.Points, from core.Space, seed uint64) core.Points {
	extended := core.MakePoints(len(d.space), points.Len())
	for p := range points.Len() {
		copy(extended.At(p), points.At(p))
	}
	rng := rand.New(rand.NewPCG(seed, 2))
	for j := range d.columns {
		c, added, first := &d.columns[j], j >= len(from), int32(0)
		if !added {
			if from[j].Domain == c.axis.Domain && len(from[j].Categories) == len(c.axis.Categories) {
				continue
			}
			first = c.cellOf(float64(len(from[j].Categories)))
		}
		cells := weighted.Of(c.Masses[first:])
		for p := range points.Len() {
			switch x := &extended.At(p)[j]; {
			case !added && *x < c.Starts[first]:
			case cells.Total() == 0:
				*x = coord.Values(c.axis, core.Interval{Min: c.Starts[first], Max: math.Inf(1)}).Max
			default:
				*x = c.valueIn(first+int32(cells.Pick(rng.Float64())), rng.Float64())
			}
		}
	}
	return extended
}
