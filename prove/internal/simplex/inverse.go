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
	if zeros(&p.rowChanges, len(p.rows)); len(p.tight) < len(p.rows) {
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
	if !e.isRow {
		p.basic, p.masses, p.inverse = append(p.basic, e.index), append(p.masses, out.step), append(p.inverse, slices.Clone(pivotRow))
		p.columns[e.index].basic = true
	}
	if out.isRow {
		for b, change := range p.massChanges {
			p.inverse[b] = append(p.inverse[b], change/out.rate)
		}
		if !e.isRow {
			p.inverse[k] = append(p.inverse[k], 1/out.rate)
		}
		p.tight, p.rows[out.index].norm = append(p.tight, out.index), leavingNorm
		p.loose.flip(out.index)
	} else {
		c := &p.columns[p.basic[out.index]]
		c.basic, c.norm = false, leavingNorm
		p.basic, p.masses, p.inverse = without(p.basic, out.index), without(p.masses, out.index), without(p.inverse, out.index)
	}
	if e.isRow {
		t := slices.Index(p.tight, e.index)
		for b, line := range p.inverse {
			p.inverse[b] = without(line, t)
		}
		p.tight = without(p.tight, t)
		p.loose.flip(e.index)
	}
}

// without moves the last entry into the place of another.
func without[T any](list []T, at int) []T {
	list[at] = list[len(list)-1]
	return list[:len(list)-1]
}

// updateNorms takes from every other edge as much of e as keeps the leaving variable still.
// Lengths count only the columns' masses. It returns the norm of the edge that leads back.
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
		byRow[i], p.rows[i].norm = -p.image[t], update(p.rows[i].norm, p.pivotRow[t], p.image[t], leastNorm)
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
		if p.duals[i] = 0; p.loose.has(i) && p.rows[i].side != within && p.rows[i].Penalty != 0 {
			p.duals[i], outside = p.rows[i].side*p.rows[i].Penalty, true
		}
	}
	if zeros(&p.prices, len(p.columns)); outside {
		p.overRows(&p.prices, p.duals) // which is exact on the penalties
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
		switch r.mass = mass; {
		case !p.loose.has(i):
		case mass < r.Low-drift:
			r.side = below
		case mass > r.High+drift:
			r.side = above
		case r.side == below && mass > r.Low+drift || r.side == above && mass < r.High-drift:
			r.side = within
		}
	}
	for _, i := range p.tight {
		misses = append(misses, p.rows[i].end(p.rows[i].side)-masses[i])
	}
	return misses
}

// refresh takes out the rounding that the masses have gathered, by iterative refinement.
// Where the inverse has become too rough for that, it is computed anew.
func (p *Program) refresh() bool {
	for attempt := 0; ; attempt++ {
		misses := p.measureRows()
		worst := max(slices.Max(misses), -slices.Min(misses))
		if attempt > 0 && worst <= drift/4 {
			p.priceRows()
			return true
		}
		if attempt == 4 || (attempt == 2 || attempt == 0 && worst > roughInverse) && !p.invert() {
			return false
		}
		for k, line := range p.inverse {
			p.masses[k] += kernel.Dot(line, misses)
		}
	}
}

// invert is Gauss-Jordan elimination with partial pivoting, in place.
func (p *Program) invert() bool {
	k := len(p.basic)
	for t, line := range p.inverse {
		for b, j := range p.basic {
			if line[b] = 0; p.columns[j].bits.has(p.tight[t]) {
				line[b] = 1
			}
		}
	}
	a, swaps := p.inverse, make([]int, k)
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
	p.chargePasses(k / 2)
	return true
}
