package density

import (
	"math"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// tilter weighs a prior by a multiplier for each query, and keeps the result in a network's
// probabilities. It is the sum-product algorithm: one pass up the tree, and one down.
type tilter struct {
	*network
	// regions has a list for each query.
	regions [][]region
	// work has an entry for each axis.
	work []tableWork
}

// tableWork is a tilter's storage for one node.
type tableWork struct {
	// logPrior has the logarithm of the prior of each entry's own group, or -Inf where the labels
	// rule the entry out.
	logPrior []float64
	// entries has the logarithms of the entries' weights on the way up, and their masses on the
	// way down. rows has the same for each whole row.
	entries, rows []float64
	// rowsUnder is [network.rowsUnder], or nil for a root.
	rowsUnder []int32
}

// newTilter starts from a prior under which the columns are independent, with their own masses.
func newTilter(w *network, regions [][]region) *tilter {
	t := &tilter{network: w, regions: regions, work: make([]tableWork, len(w.nodes))}
	for j, n := range w.nodes {
		n.Probabilities = make([]float64, n.size())
		t.work[j] = tableWork{
			logPrior: make([]float64, n.size()),
			entries:  make([]float64, n.size()),
			rows:     make([]float64, n.rows),
		}
		t.scalePrior(n, n.groupMasses)
		if len(n.Given) > 0 {
			t.work[j].rowsUnder = w.rowsUnder(n)
		}
	}
	return t
}

// scalePrior multiplies the prior of each of a node's groups by a factor.
func (t *tilter) scalePrior(n *node, factors []float64) {
	logPrior := t.work[n.Column].logPrior
	for g, factor := range factors {
		logFactor := math.Log(factor)
		for e := g; e < len(logPrior); e += len(factors) {
			logPrior[e] += logFactor
		}
	}
}

// ruleOut takes a query's entries out of the prior.
func (t *tilter) ruleOut(query int) {
	for _, r := range t.regions[query] {
		r.add(t.work[r.node.Column].logPrior, math.Inf(-1))
	}
}

// keepTo takes out of the prior all that lies outside some queries on the same columns.
func (t *tilter) keepTo(queries []int) {
	var n *node
	var held []float64
	for _, i := range queries {
		for _, r := range t.regions[i] {
			if n == nil {
				n, held = r.node, make([]float64, r.node.size())
			}
			r.add(held, 1)
		}
	}
	for e, times := range held {
		if times == 0 {
			t.work[n.Column].logPrior[e] = math.Inf(-1)
		}
	}
}

func (r region) add(entries []float64, x float64) {
	for _, s := range r.spans {
		for e := s.first; e < s.end; e++ {
			entries[e] += x
		}
	}
}

// tilt is the Tilt of a [maxent.Problem]. It returns -Inf if nothing is left of the prior.
func (t *tilter) tilt(masses, multipliers []float64) (logTotal float64) {
	for _, w := range t.work {
		copy(w.entries, w.logPrior)
	}
	for i, regions := range t.regions {
		for _, r := range regions {
			r.add(t.work[r.node.Column].entries, multipliers[i])
		}
	}
	for _, n := range slices.Backward(t.order) {
		t.passUp(n)
	}
	for _, n := range t.roots {
		logTotal += t.work[n.Column].rows[0]
	}
	for _, n := range t.order {
		t.passDown(n)
	}
	clear(masses)
	for i, regions := range t.regions {
		for _, r := range regions {
			for _, s := range r.spans {
				masses[i] += weighted.Total(t.work[r.node.Column].entries[s.first:s.end])
			}
		}
	}
	return logTotal
}

// passUp turns a node's weights into probabilities, and multiplies its parent's weights by the
// totals of its rows. Those are logarithms, since a weight can be too small for a float.
func (t *tilter) passUp(n *node) {
	w := &t.work[n.Column]
	for r := range w.rows {
		row := n.row(w.entries, r)
		w.rows[r] = slices.Max(row)
		if largest := w.rows[r]; !math.IsInf(largest, -1) {
			for g := range row {
				row[g] -= largest
			}
		}
	}
	kernel.Exp(n.Probabilities, w.entries, 0)
	for e, logWeight := range w.entries {
		if math.IsInf(logWeight, -1) { // Exp gives a tiny number for that
			n.Probabilities[e] = 0
		}
	}
	for r := range w.rows {
		row := n.row(n.Probabilities, r)
		if total := weighted.Total(row); total > 0 {
			w.rows[r] += math.Log(total)
			for g := range row {
				row[g] /= total
			}
		}
	}
	if len(n.Given) > 0 {
		above := t.work[n.parent()].entries
		for e, r := range w.rowsUnder {
			above[e] += w.rows[r]
		}
	}
}

// passDown finds the masses of a node's entries, from those of its parent's.
func (t *tilter) passDown(n *node) {
	w := &t.work[n.Column]
	clear(w.rows)
	if len(n.Given) == 0 {
		w.rows[0] = 1
	} else {
		above := t.work[n.parent()].entries
		for e, r := range w.rowsUnder {
			w.rows[r] += above[e]
		}
	}
	for r, mass := range w.rows {
		masses := n.row(w.entries, r)
		for g, p := range n.row(n.Probabilities, r) {
			masses[g] = mass * p
		}
	}
}

// groupMassesOf returns the masses of a node's groups, as of the last tilt.
func (t *tilter) groupMassesOf(n *node) []float64 {
	masses := make([]float64, n.groups())
	for e, mass := range t.work[n.Column].entries {
		masses[e%len(masses)] += mass
	}
	return masses
}
