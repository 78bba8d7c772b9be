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
		p.pivots++
		if p.pivots%refreshEvery == 0 && !p.refresh() {
			return false, false
		}
	}
	return false, true
}

// steepestEdge returns the edge that gains most for its length. If none gains, it returns the
// zero edge. An edge's score is its squared gain over its squared length.
func (p *Program) steepestEdge() edge {
	best, bestScore, narrow := p.steepestRows()
	p.overRows(&p.prices, p.duals)
	j := p.bestColumn(bestScore)

	// Those prices are rough. They are worked out again before the solution is called optimal,
	// and when at least half of the chosen column's gain turns out to be rounding.
	doubtful := best.gain == 0 && narrow.gain == 0
	if j >= 0 {
		roughGain := p.columns[j].cost - p.prices[j]
		doubtful = p.gainOf(&p.columns[j]) <= max(roughGain/2, leastGain)
	}
	if doubtful {
		p.precisely(p.overRows, &p.prices, p.duals)
		j = p.bestColumn(bestScore)
	}
	if j >= 0 {
		return edge{variable: variable{index: j}, direction: 1, gain: p.gainOf(&p.columns[j])}
	}
	return cmp.Or(best, narrow)
}

// steepestRows returns the best edge that releases a tight row, and its score. It also returns
// the best that crosses a narrow row, which gains next to nothing and so is a last resort.
func (p *Program) steepestRows() (best edge, bestScore float64, narrow edge) {
	var narrowScore float64
	for _, i := range p.tight[1:] {
		r := &p.rows[i]
		e := edge{
			variable:  variable{isRow: true, index: i},
			direction: math.Copysign(1, p.duals[i]),
			gain:      math.Abs(p.duals[i]),
		}
		// lasting is the gain once the move is under way. The penalty is due at once if the row
		// leaves its interval, and almost at once if it has only a narrow one to cross.
		lasting := e.gain
		switch {
		case e.direction == r.side:
			lasting -= r.Penalty
			e.gain = lasting
		case r.High-r.Low < narrowRow:
			lasting -= r.Penalty
			if score := e.gain * e.gain / r.norm; e.gain > leastGain && score > narrowScore {
				narrow, narrowScore = e, score
			}
		}
		if score := lasting * lasting / r.norm; lasting > leastGain && score > bestScore {
			best, bestScore = e, score
		}
	}
	return best, bestScore, narrow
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
	if e.isRow && p.rows[e.index].side != e.direction {
		p.rows[e.index].side = within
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
	// A row that only moves from one of its ends to the other stays tight, and the basis is the same.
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
	negligible := leastPivot * max(slices.Max(p.massChanges), -slices.Min(p.massChanges), 1)
	wall := p.firstEmptied(negligible)
	p.listRowStops(e, negligible, wall.step)
	for k, s := range p.stops {
		// A row that enters its interval stops saving its penalty, and one that leaves starts to
		// pay it. Either way the edge gains less from here on.
		r := &p.rows[s.index]
		e.gain -= float64(r.Penalty * math.Abs(s.rate))
		if e.gain <= leastGain {
			p.stops = p.stops[:k+1]
			return s
		}
		r.side += math.Copysign(1, s.rate)
	}
	return wall
}

// firstEmptied returns the stop at which a basic column first runs out of mass. No move can go
// further. Columns whose mass falls at a negligible rate do not count.
func (p *Program) firstEmptied(negligible float64) stop {
	wall := stop{step: math.Inf(1)}
	for k, rate := range p.massChanges {
		if rate < -negligible {
			// The allowance makes a larger pivot win among those that all but tie.
			if step := (max(p.masses[k], 0) + stepAllowance) / -rate; step < wall.step {
				wall = stop{variable: variable{index: k}, step: step, rate: rate}
			}
		}
	}
	if wall.rate != 0 {
		wall.step = max(p.masses[wall.index], 0) / -wall.rate
	}
	return wall
}

// listRowStops sets stops to the ends that rows reach before the longest step, nearest first.
func (p *Program) listRowStops(e edge, negligible, longest float64) {
	p.stops = p.stops[:0]
	for i, rate := range p.rowChanges {
		released := e.isRow && i == e.index
		if math.Abs(rate) <= negligible && !released {
			continue
		}
		r := &p.rows[i]
		direction := math.Copysign(1, rate)
		if r.side*direction > 0 {
			continue // it is moving further from its interval
		}
		// A rising row passes its low end and then its high end, or only that if it starts within.
		for _, end := range [...]float64{-direction, direction} {
			if r.side == within && end != direction {
				continue
			}
			if step := max((r.end(end)-r.mass)/rate, 0); step < longest {
				p.stops = append(p.stops, stop{variable{isRow: true, index: i}, step, rate, end})
			}
		}
	}
	slices.SortStableFunc(p.stops, func(a, b stop) int {
		return cmp.Or(cmp.Compare(a.step, b.step), cmp.Compare(math.Abs(b.rate), math.Abs(a.rate)))
	})
}

func (r *row) end(side float64) float64 {
	if side == above {
		return r.High
	}
	return r.Low
}
