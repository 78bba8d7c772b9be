package joins

import "github.com/selfit-dev/selfit/internal/base/kernel"

// A model has more numbers than a workload has labels. Left alone, a component learns a jagged
// shape that meets a few queries by chance. So there is a penalty on the steps between the
// multipliers of neighbouring groups. A multiplier is a component's share over the whole table's.

// addPenalty adds the penalty's gradient for the logarithms of the shares.
func (t *trainer) addPenalty() {
	strength := t.batchShare * neighbourPull
	for i, columns := range t.columns {
		for _, c := range columns {
			multipliers, gradient := t.multipliersOf(c.span, i), c.of(t.ofShares)
			first, last := c.Ordered()
			for g := first; g < last; g++ {
				pullTogether(gradient[g:], multipliers[g:], strength)
			}
		}
	}
}

// multipliersOf returns a span's multipliers, until it is called again.
func (t *trainer) multipliersOf(s span, table int) []kernel.Lanes {
	t.multipliers = append(t.multipliers[:0], s.of(t.shares)...)
	t.sums = resize(t.sums, len(t.multipliers))
	size := t.rows[table].Sum()
	for g := range t.sums {
		kernel.Dots(t.sums[g:g+1], t.multipliers[g:], t.rows[table:])
		t.sums[g] = size / t.sums[g]
	}
	kernel.ScaleRows(t.multipliers, t.sums)
	return t.multipliers
}

// pullTogether acts on the first two rows. The pull is tanh(log(low/high)/2), which levels off, so
// that a real step in the data is resisted little more than a small one.
func pullTogether(gradient, multipliers []kernel.Lanes, strength float32) {
	low, high, ofLow, ofHigh := &multipliers[0], &multipliers[1], &gradient[0], &gradient[1]
	for k := range width {
		pull := strength * (low[k] - high[k]) / (low[k] + high[k])
		ofLow[k] += pull
		ofHigh[k] -= pull
	}
}
