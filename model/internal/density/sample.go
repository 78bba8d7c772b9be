package density

import (
	"math"
	"math/big"
	"math/rand/v2"
	"sort"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/weighted"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// Sampler draws rows systematically, so the count in a range is closer to its mass than
// independent draws would be.
type Sampler struct {
	density *Density
	chooser chooser
	// groups and within hold the chooser's last choice.
	groups []int
	within []float64
	// kept has a list for each axis that [Sampler.KeepTo] limits. It says how many different
	// values each cell gives, or 0 for all that it has.
	kept [][]float64
}

// A chooser draws from a [joint]. It follows randomly shifted Kronecker sequences: a place
// moves on by a fixed stride at each draw. Both are fractions of 2⁶⁴, which wrap.
type chooser interface {
	// next sets a group for each axis, and a place from 0 to 1 within that group.
	next(groups []int, within []float64)
}

func randomPlaces(count int, rng *rand.Rand) []uint64 {
	places := make([]uint64, count)
	for i := range places {
		places[i] = rng.Uint64()
	}
	return places
}

// primeStrides gives each axis the square root of another prime. Those are independent over the
// rationals, so no two axes fall into step (Richtmyer).
func primeStrides(axes int) (strides []uint64) {
	for n := int64(2); len(strides) < axes; n++ {
		if big.NewInt(n).ProbablyPrime(0) {
			_, fraction := math.Modf(math.Sqrt(float64(n)))
			strides = append(strides, uint64(fraction*0x1p64))
		}
	}
	return strides
}

// NewSampler returns a sampler for one goroutine. One seed gives one sequence.
func (d *Density) NewSampler(seed uint64) *Sampler {
	return d.samplerOf(d.joint.newChooser(rand.New(rand.NewPCG(seed, 0))))
}

func (d *Density) samplerOf(c chooser) *Sampler {
	axes := len(d.columns)
	return &Sampler{
		density: d,
		chooser: c,
		groups:  make([]int, axes),
		within:  make([]float64, axes),
		kept:    make([][]float64, axes),
	}
}

// KeepTo thins out the values of an ordered axis, so that so many rows have about so many
// distinct ones. Each cell keeps its mass, and gets values in proportion to it.
func (s *Sampler) KeepTo(axis int, distinct, rows float64) {
	c := s.density.columns[axis]
	expected := make([]float64, len(c.Starts))  // the rows in each cell
	available := make([]float64, len(c.Starts)) // the values in each cell
	for g := range c.groups() {
		mass := s.density.groupMass(axis, g)
		for i := max(c.firstCell[g], 1); i < c.firstCell[g+1]; i++ { // cell 0 is NULL
			expected[i] = rows * mass * c.shares[i]
			available[i] = max(c.steps(i), 1)
		}
	}
	// thin keeps a value for every so many rows, and returns how many of those some row gets.
	kept := make([]float64, len(c.Starts))
	thin := func(rowsEach float64) (seen float64) {
		for i, count := range expected {
			if count > 0 {
				values := min(max(math.Round(count/rowsEach), 1), available[i])
				// A value is left without a row with probability exp(-count/values).
				seen -= float64(values * math.Expm1(-count/values))
				kept[i] = values
				if values == available[i] {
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

// fraction maps a place onto [0, 1).
func fraction(place uint64) float64 { return float64(place>>11) * 0x1p-53 }

// Next sets row to the next draw. On each axis, one number u picks a group, a cell of that group
// and a value of that cell: what is left of u after each choice is stretched over [0, 1) again
// for the next.
func (s *Sampler) Next(row []float64) {
	s.chooser.next(s.groups, s.within)
	for j, c := range s.density.columns {
		cell, u := c.cellIn(s.groups[j], s.within[j])
		if kept := entry(s.kept[j], cell); kept > 0 {
			u = (math.Floor(u*kept) + 0.5) / kept
		}
		// A network's light cells are no errors of the fit, and its counts need each row in its group.
		row[j] = c.valueIn(cell, u, !s.density.IsNetwork())
	}
}

// cellIn maps u in [0, 1) onto the cells of a group that has mass, and to a place in the cell.
func (m *marginal) cellIn(g int, u float64) (int32, float64) {
	first, end := m.firstCell[g], m.firstCell[g+1]
	later := m.before[first+1 : end]
	c := first + int32(sort.Search(len(later), func(k int) bool { return later[k] > max(u, 0) }))
	for m.shares[c] == 0 {
		c--
	}
	const belowOne = 1 - 0x1p-53
	return c, min(max((u-m.before[c])/m.shares[c], 0), belowOne)
}

// valueIn maps u in [0, 1) onto the values of a cell, at the column's precision. If
// joins is set, a light cell that has no such value may give that of a neighbour.
func (m *marginal) valueIn(c int32, u float64, joins bool) float64 {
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

	return m.roundToStep(c, x, u, joins)
}

// roundToStep moves x, which u chose in cell c, to a multiple of the column's step in that
// cell. If the cell has none, it tries ever finer steps.
func (m *marginal) roundToStep(c int32, x, u float64, joins bool) float64 {
	start, end := m.Starts[c], m.end(c)
	for step := m.Step; step > 0; step = finerStep(m.axis, step) {
		if math.Abs(x) >= step*math.Pow10(writtenDigits) {
			break // a float of this size cannot tell such steps apart
		}
		first, last := stepAtOrAbove(step, start), stepAtOrAbove(step, end)-1
		if first <= last {
			n := first + math.Floor(u*(last-first+1))
			if entry(m.Slopes, c) != 0 {
				n = math.Round(x / step)
			}
			return multiple(step, min(max(n, first), last))
		}
		if step == m.Step && joins && m.isRoundingGap(c) {
			// The row joins a neighbour, in proportion to their masses.
			below, above := m.Masses[c-1], m.Masses[c+1]
			if u*(below+above) < below {
				return m.Starts[c-1]
			}
			if above > 0 {
				return end
			}
		}
	}
	return x
}

// isRoundingGap reports whether a cell lies between two single values, such as 9.98 and 9.99,
// and is so light that its mass is likely an error of the fit.
func (m *marginal) isRoundingGap(c int32) bool {
	hasNeighbours := c > 1 && int(c)+1 < len(m.Masses)
	return m.Masses[c] < roundingMass && hasNeighbours && m.single(c-1) && m.single(c+1)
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
		c := d.columns[j]
		added := j >= len(from)
		var first int32 // the cell from which values are drawn anew
		if !added {
			if from[j].Domain == c.axis.Domain && len(from[j].Categories) == len(c.axis.Categories) {
				continue
			}
			first = c.cellOf(float64(len(from[j].Categories)))
		}
		cells := weighted.Of(c.Masses[first:])
		for p := range points.Len() {
			x := &extended.At(p)[j]
			switch {
			case !added && *x < c.Starts[first]: // NULL, or a category that had its name
			case cells.Total() == 0:
				*x = coord.Values(c.axis, core.Interval{Min: c.Starts[first], Max: math.Inf(1)}).Max
			default:
				*x = c.valueIn(first+int32(cells.Pick(rng.Float64())), rng.Float64(), true)
			}
		}
	}
	return extended
}
