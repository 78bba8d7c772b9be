package density

import (
	"cmp"
	"math"

	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// record returns the trainer's state, rounded as the file holds it.
func (t *trainer) record() Record {
	kernel.Scale(t.weights, 1/weighted.Total(t.weights), 0)
	for b := range t.blocks {
		t.normalize(b)
	}
	m := Record{Weights: make([]float64, len(t.weights)), Columns: make([]Column, len(t.columns))}
	for k, w := range t.weights {
		m.Weights[k] = rounded(w, massDigits)
	}
	for j, c := range t.columns {
		c.Masses = t.cellMasses(j)
		for i, mass := range c.Masses {
			c.Masses[i] = rounded(mass, massDigits)
		}
		c.sumGroups()
		c.countUnnamed()
		c.setSlopes()
		c.setDistinct()
		m.Columns[j] = Column{c.Histogram, make([][]float64, c.groups())}
		for g, mass := range c.groupMasses {
			multipliers := make([]float64, 0, len(t.weights))
			for _, b := range t.blocks {
				for _, p := range t.of(b.table, j)[g] {
					multiplier := float64(p) / cmp.Or(mass, float64(p)) // 1, in a group without mass
					multipliers = append(multipliers, rounded(max(multiplier, leastMultiplier), multiplierDigits))
				}
			}
			m.Columns[j].Multipliers[g] = multipliers
		}
	}
	return m
}

// rounded keeps so many significant digits of a number that is not negative.
func rounded(x float64, digits int) float64 {
	const smallest = 1e-17 // beyond which powers of ten are not exact
	if x < smallest {
		return 0
	}
	// The power of two gives the power of ten, or one less. In that case there is a digit
	// too many.
	_, power := math.Frexp(x)
	decimals := digits - 1 - int(math.Floor(float64(power-1)*math.Ln2/math.Ln10))
	if x*math.Pow10(decimals) >= math.Pow10(digits) {
		decimals--
	}
	if decimals < 0 {
		return math.Round(x/math.Pow10(-decimals)) * math.Pow10(-decimals)
	}
	return math.Round(x*math.Pow10(decimals)) / math.Pow10(decimals)
}
