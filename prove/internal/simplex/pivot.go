package simplex

import (
	"cmp"
	"math"
	"slices"
)

// scratch is storage that pivots reuse.
type scratch struct {
	prices, ratios, overlaps, byColumn []float64
	parts, rest                        []float64
	rowChanges, byRow                  []float64
	massChanges, tightBits             []float64
	pivotRow, image                    []float64 // by tight row
	stops                              []stop
}

// variable is a column, or the mass of a row. Each is given by its number.
type variable struct {
	isRow bool
	index int
}

// edge is a way to improve the solution: to move a variable in a direction, at a gain.
type edge struct {
	variable
	direction, gain float64
}

// stop is where a move along an edge takes a basic column to no mass, or a row to an end
// of its interval. A column is given by its place in the basis.
type stop struct {
	variable
	step, rate float64
	end        float64 // below or above
}

// Improve pivots at most so many times, and reports whether the solution is the best for
// these columns. It fails if rounding has made the basis singular.
func (p *Program) Improve(pivots int) (optimal, ok bool) {
	for range pivots {
		e := p.steepestEdge()
		if e.gain == 0 {
			return true, p.refresh()
		}
		p.follow(e)
		if p.pivots++; p.pivots%refreshEvery == 0 && !p.refresh() {
			return false, false
		}
	}
	return false, true
}

// steepestEdge returns an edge without gain if there is no other.
func (p *Program) steepestEdge() edge {
	var best, narrow edge
	var bestScore, narrowScore float64
	for _, i := range p.tight[1:] {
		r := &p.rows[i]
		e := edge{variable{true, i}, math.Copysign(1, p.duals[i]), math.Abs(p.duals[i])}
		if e.direction != r.side && r.High-r.Low < narrowRow {
			// Crossing such a row gains next to nothing, so that waits until last.
			if score := e.gain * e.gain / r.norm; e.gain > leastGain && score > narrowScore {
				narrow, narrowScore = e, score
			}
		}
		lasting := e.gain
		if e.direction == r.side || r.High-r.Low < narrowRow {
			lasting -= r.Penalty
		}
		if e.direction == r.side {
			e.gain = lasting
		}
		if score := lasting * lasting / r.norm; lasting > leastGain && score > bestScore {
			best, bestScore = e, score
		}
	}
	p.overRows(&p.prices, p.duals)
	j := p.bestColumn(bestScore)
	if j >= 0 && p.gainOf(&p.columns[j]) <= max((p.columns[j].cost-p.prices[j])/2, leastGain) || j < 0 && best.gain == 0 && narrow.gain == 0 {
		p.precisely(p.overRows, &p.prices, p.duals) // the rough prices are mostly rounding
		j = p.bestColumn(bestScore)
	}
	if j >= 0 {
		return edge{variable{false, j}, 1, p.gainOf(&p.columns[j])}
	}
	return cmp.Or(best, narrow)
}

// bestColumn returns the column whose edge beats the given score by most, or -1.
func (p *Program) bestColumn(score float64) int {
	best := -1
	for j, price := range p.prices {
		c := &p.columns[j]
		if gain := c.cost - price; gain*math.Abs(gain) > score*c.norm && gain > leastGain && !c.basic {
			best, score = j, gain*gain/c.norm
		}
	}
	return best
}

// follow moves along an edge for as long as that gains, and changes the basis to match.
func (p *Program) follow(e edge) {
	p.trace(e)
	if r := e.index; e.isRow && p.rows[r].side != e.direction {
		p.rows[r].side = within
	}
	last := p.ratioTest(e)
	for k, change := range p.massChanges {
		p.masses[k] += float64(last.step * change)
	}
	for i, change := range p.rowChanges {
		p.rows[i].mass += float64(last.step * change)
	}
	if last.isRow {
		p.rows[last.index].side = last.end
	}
	if !e.isRow || last.variable != e.variable {
		p.exchange(e, last)
		p.priceRows()
	} else if len(p.stops) > 1 { // other rows changed sides on the way
		p.priceRows()
	}
}

// ratioTest returns the stop at which the edge ceases to gain. It moves the rows that are
// passed on the way to their new sides, and leaves only those, and the last, in stops.
func (p *Program) ratioTest(e edge) stop {
	largest := max(slices.Max(p.massChanges), -slices.Min(p.massChanges), 1)
	// The masses sum to 1, so some must fall.
	wall := stop{step: math.Inf(1)}
	for k, rate := range p.massChanges {
		if rate < -leastPivot*largest {
			// The allowance makes a larger pivot win among those that all but tie.
			if step := (max(p.masses[k], 0) + stepAllowance) / -rate; step < wall.step {
				wall = stop{variable: variable{false, k}, step: step, rate: rate}
			}
		}
	}
	if wall.rate != 0 {
		wall.step = max(p.masses[wall.index], 0) / -wall.rate
	}
	p.stops = p.stops[:0]
	for i, rate := range p.rowChanges {
		if math.Abs(rate) <= leastPivot*largest && (!e.isRow || i != e.index) {
			continue
		}
		r, direction := &p.rows[i], math.Copysign(1, rate)
		for _, end := range [...]float64{-direction, direction} {
			if r.side*direction > 0 || r.side == within && end != direction {
				continue
			}
			if step := max((r.end(end)-r.mass)/rate, 0); step < wall.step {
				p.stops = append(p.stops, stop{variable{true, i}, step, rate, end})
			}
		}
	}
	slices.SortStableFunc(p.stops, func(a, b stop) int {
		return cmp.Or(cmp.Compare(a.step, b.step), cmp.Compare(math.Abs(b.rate), math.Abs(a.rate)))
	})
	for k, s := range p.stops {
		r := &p.rows[s.index]
		if e.gain -= float64(r.Penalty * math.Abs(s.rate)); e.gain <= leastGain {
			p.stops = p.stops[:k+1]
			return s
		}
		r.side += math.Copysign(1, s.rate)
	}
	return wall
}

func (r *row) end(side float64) float64 {
	if side == above {
		return r.High
	}
	return r.Low
}
