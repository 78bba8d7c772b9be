package simplex

import (
	"math"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/kernel"
)

// tightBitsOf sets dst to a column's bits in the tight rows, as numbers.
func (p *Program) tightBitsOf(dst []float64, c *column) []float64 {
	for t, i := range p.tight {
		dst[t] = float64(c.bits[i/64] >> (i % 64) & 1)
	}
	return dst
}

// chargePasses counts the work of so many passes over the inverse.
func (p *Program) chargePasses(passes int) {
	p.Work += int64(passes * (len(p.basic)*len(p.basic)/entriesPerWork + len(p.rows)))
}

// measureEdges finds the norms of new columns, a few to each pass over the inverse.
func (p *Program) measureEdges(columns []column) {
	for batch := range slices.Chunk(columns, edgesPerPass) {
		k := len(p.tight)
		all := zeros(&p.tightBits, len(batch)*k)
		for j := range batch {
			batch[j].norm = 1
			p.tightBitsOf(all[j*k:], &batch[j])
		}
		for _, line := range p.inverse {
			for j := range batch {
				change := kernel.Dot(line, all[j*k:])
				batch[j].norm += float64(change * change)
			}
		}
		p.chargePasses(len(batch) / 2)
	}
}

// trace finds how the basic columns' masses, and those of the rows that are free to move,
// change along an edge.
func (p *Program) trace(e edge) {
	changes := zeros(&p.massChanges, len(p.basic))
	if e.isRow {
		t := slices.Index(p.tight, e.index)
		for k, line := range p.inverse {
			changes[k] = e.direction * line[t]
		}
	} else {
		entering := p.tightBitsOf(zeros(&p.tightBits, len(p.tight)), &p.columns[e.index])
		for k, line := range p.inverse {
			changes[k] = -kernel.Dot(line, entering)
		}
		p.chargePasses(1)
	}
	zeros(&p.rowChanges, len(p.rows))
	if len(p.tight) < len(p.rows) {
		p.overBasis(&p.rowChanges, changes)
	}
	for i := range p.rowChanges {
		if !p.loose.has(i) {
			p.rowChanges[i] = 0
		} else if !e.isRow && p.columns[e.index].bits.has(i) {
			p.rowChanges[i]++
		}
	}
	if e.isRow {
		p.rowChanges[e.index] = e.direction
	}
}

// exchange makes the edge's variable basic in place of the stop's.
func (p *Program) exchange(e edge, out stop) {
	k := len(p.basic)
	// A unit on tight row t moves the leaving variable by pivotRow[t].
	pivotRow := zeros(&p.pivotRow, k)
	if out.isRow {
		for b, j := range p.basic {
			if p.columns[j].bits.has(out.index) {
				kernel.Blend(pivotRow, 1, pivotRow, 1, p.inverse[b])
			}
		}
	} else {
		copy(pivotRow, p.inverse[out.index])
	}
	// One pass updates the inverse, and gathers the product of its transpose with the changes of
	// mass, which updateNorms needs.
	image := zeros(&p.image, k)
	for b, line := range p.inverse {
		if change := p.massChanges[b]; change != 0 {
			kernel.Blend(image, 1, image, change, line)
			kernel.Blend(line, 1, line, -change/out.rate, pivotRow)
		}
	}
	p.chargePasses(2)
	leavingNorm := p.updateNorms(e, out)

	kernel.Scale(pivotRow, -1/out.rate, 0)
	p.reshape(e, out, leavingNorm)
}

// reshape adds and removes the lines of the inverse that an exchange calls for. It has a row
// for each basic column, and a column for each tight row.
func (p *Program) reshape(e edge, out stop, leavingNorm float64) {
	k := len(p.basic)
	if !e.isRow { // a column enters the basis
		p.basic = append(p.basic, e.index)
		p.masses = append(p.masses, out.step)
		p.inverse = append(p.inverse, slices.Clone(p.pivotRow))
		p.columns[e.index].basic = true
	}
	if out.isRow {
		// A row becomes tight.
		for b, change := range p.massChanges {
			p.inverse[b] = append(p.inverse[b], change/out.rate)
		}
		if !e.isRow {
			p.inverse[k] = append(p.inverse[k], 1/out.rate)
		}
		p.tight = append(p.tight, out.index)
		p.rows[out.index].norm = leavingNorm
		p.loose.flip(out.index)
	} else {
		// A column leaves the basis.
		c := &p.columns[p.basic[out.index]]
		c.basic = false
		c.norm = leavingNorm
		p.basic = without(p.basic, out.index)
		p.masses = without(p.masses, out.index)
		p.inverse = without(p.inverse, out.index)
	}
	if e.isRow { // a row becomes loose
		t := slices.Index(p.tight, e.index)
		for b, line := range p.inverse {
			p.inverse[b] = without(line, t)
		}
		p.tight = without(p.tight, t)
		p.loose.flip(e.index)
	}
}

// without removes an entry, by moving the last into its place.
func without[T any](list []T, at int) []T {
	list[at] = list[len(list)-1]
	return list[:len(list)-1]
}

// updateNorms is Goldfarb and Reid's update of the edges' squared lengths. After the exchange,
// each edge is the old one less the share of e that keeps the leaving variable still. Lengths
// count only the columns' masses. It returns the norm of the edge that would undo the exchange.
func (p *Program) updateNorms(e edge, out stop) float64 {
	norm := kernel.Dot(p.massChanges, p.massChanges)
	if !e.isRow {
		norm++
	}
	update := func(old, rate, overlap, least float64) float64 {
		share := rate / out.rate
		return max(old+float64(share*(float64(share*norm)-2*overlap)), least)
	}
	byRow := zeros(&p.byRow, len(p.rows))
	for t, i := range p.tight {
		byRow[i] = -p.image[t]
		p.rows[i].norm = update(p.rows[i].norm, p.pivotRow[t], p.image[t], leastNorm)
	}
	p.overRows(&p.overlaps, byRow)
	for t, i := range p.tight {
		byRow[i] = -p.pivotRow[t]
	}
	if out.isRow {
		byRow[out.index] = 1
	}
	p.overRows(&p.ratios, byRow)
	for j := range p.columns {
		p.columns[j].norm = update(p.columns[j].norm, p.ratios[j], p.overlaps[j], 1)
	}
	return max(norm/(out.rate*out.rate), leastNorm)
}

// priceRows finds the duals: the penalties of the rows that lie outside their intervals,
// and for the tight rows whatever leaves the basic columns without gain.
func (p *Program) priceRows() {
	outside := false
	for i := range p.rows {
		p.duals[i] = 0
		if r := &p.rows[i]; p.loose.has(i) && r.side != within && r.Penalty != 0 {
			p.duals[i] = r.side * r.Penalty
			outside = true
		}
	}
	zeros(&p.prices, len(p.columns))
	if outside {
		p.overRows(&p.prices, p.duals) // exact here, as penalties are small whole numbers
	}
	duals := zeros(&p.image, len(p.tight))
	for k, j := range p.basic {
		cost := p.columns[j].cost - p.prices[j]
		if cost != 0 {
			kernel.Blend(duals, 1, duals, cost, p.inverse[k])
		}
	}
	for t, i := range p.tight {
		p.duals[i] = duals[t]
	}
	p.chargePasses(1)
}

// measureRows sums each row's mass afresh, and moves a loose row that is plainly on another
// side. It returns how far each tight row is from its end.
func (p *Program) measureRows() (misses []float64) {
	p.overBasis(&p.byRow, p.masses)
	masses := p.byRow
	for i, mass := range masses {
		r := &p.rows[i]
		r.mass = mass
		if !p.loose.has(i) {
			continue
		}
		switch {
		case mass < r.Low-drift:
			r.side = below
		case mass > r.High+drift:
			r.side = above
		case r.side == below && mass > r.Low+drift, r.side == above && mass < r.High-drift:
			r.side = within
		}
	}
	for _, i := range p.tight {
		misses = append(misses, p.rows[i].end(p.rows[i].side)-masses[i])
	}
	return misses
}

// refresh takes out the rounding that the masses have gathered, by iterative refinement.
// Where the inverse has become too rough for that, it is computed anew. It reports whether the
// masses are accurate again.
func (p *Program) refresh() bool {
	const renewAt, giveUpAt = 2, 4 // attempts
	for attempt := 0; ; attempt++ {
		misses := p.measureRows()
		worst := max(slices.Max(misses), -slices.Min(misses))
		if attempt > 0 && worst <= drift/4 {
			p.priceRows()
			return true
		}
		if attempt == giveUpAt {
			return false
		}
		renew := attempt == renewAt || (attempt == 0 && worst > roughInverse)
		if renew && !p.invert() {
			return false
		}
		for k, line := range p.inverse {
			p.masses[k] += kernel.Dot(line, misses)
		}
	}
}

// invert computes the inverse from the columns' bits, and reports whether there is one.
func (p *Program) invert() bool {
	for t, line := range p.inverse {
		clear(line)
		for b, j := range p.basic {
			if p.columns[j].bits.has(p.tight[t]) {
				line[b] = 1
			}
		}
	}
	if !invertInPlace(p.inverse) {
		return false
	}
	p.chargePasses(len(p.basic) / 2)
	return true
}

// invertInPlace is Gauss-Jordan elimination with partial pivoting. It fails on a matrix that
// is all but singular.
func invertInPlace(a [][]float64) bool {
	k := len(a)
	swaps := make([]int, k) // the row that each step took its pivot from
	for c := range k {
		swaps[c] = c
		for r := c + 1; r < k; r++ {
			if math.Abs(a[r][c]) > math.Abs(a[swaps[c]][c]) {
				swaps[c] = r
			}
		}
		a[c], a[swaps[c]] = a[swaps[c]], a[c]
		pivot := a[c][c]
		if !(math.Abs(pivot) > drift) {
			return false
		}
		a[c][c] = 1
		kernel.Scale(a[c], 1/pivot, 0)
		for r, line := range a {
			if factor := line[c]; r != c && factor != 0 {
				line[c] = 0
				kernel.Blend(line, 1, line, -factor, a[c])
			}
		}
	}
	for _, line := range a {
		for c, other := range slices.Backward(swaps) {
			line[c], line[other] = line[other], line[c]
		}
	}
	return true
}
