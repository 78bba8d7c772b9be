package rounding

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// These constants are empirical.
const (
	longestChain = 24 // moves

	// A move is chosen among so many cells. That doubles after each sweep that gains nothing, up
	// to mostDoublings times. Cells that have no row to give are passed over, within a limit.
	baseCandidates, mostDoublings = 32, 7
	passedPerCandidate            = 32
	// A move is 2 to this power times as likely for each row by which it lowers the cost.
	gainBits = 4
	// strayWeight is that of a move which takes a cell beyond the two whole numbers around its
	// expected rows, beside about 1 for a move towards them.
	strayWeight = 0.01

	// Effort is the number of terms that were looked at. The search gives up after the base effort
	// and so much a term without a gain, or after totalPatiences times that in all.
	baseEffort, effortPerTerm = 20_000_000, 10
	totalPatiences            = 20
)

// A term ties a cell to a sum. It is kept with each of the two, and has the number of the other.
// For a source of a split, which is subtracted, it has the complement of that number.
type term int32

func (t term) decode() (number int32, sign int64) {
	if t < 0 {
		return int32(^t), -1
	}
	return int32(t), 1
}

// A move gives a cell one more row, or one less.
type move struct {
	cell int32
	step int64
}

// search is a local search by ejection chains (Glover, 1996). A chain starts with a move that
// mends one sum. That upsets others, so the next move mends one of those, and so on. On two
// margins, a chain is an augmenting path.
//
// The sums are the problem's counts, and then its splits. The cost is the total by which they
// are off. A chain is kept only up to a point where the splits hold and the cost is no higher.
type search struct {
	rng      *rand.Rand
	rows     []int64
	expected []float64
	// cellsOf has a list for each sum. The sums of cell c are sumsOf[starts[c]:starts[c+1]].
	cellsOf [][]term
	sumsOf  []term
	starts  []int
	counts  int32

	// excess has an entry for each sum.
	excess []int64
	// cost is counted from that at the start, and broken is the splits' part of it.
	cost, broken int64
	effort       int64
	candidates   int

	// The current chain's moves, and the sums that they upset.
	moves []move
	upset []int32
}

func newSearch(p Problem, rows []int64, expected []float64, rng *rand.Rand) *search {
	s := &search{rng: rng, rows: rows, expected: expected, counts: int32(len(p.Counts))}
	// A cell that is expected to have nothing never moves.
	appendTerm := func(terms []term, t term) []term {
		if cell, _ := t.decode(); expected[cell] > 0 {
			return append(terms, t)
		}
		return terms
	}
	for _, count := range p.Counts {
		var terms []term
		for _, cell := range count.Cells {
			terms = appendTerm(terms, term(cell))
		}
		s.cellsOf = append(s.cellsOf, terms)
		s.excess = append(s.excess, sumAt(rows, count.Cells)-count.Rows)
	}
	for _, split := range p.Splits {
		var terms []term
		for cell := split.First; cell < split.End; cell++ {
			terms = appendTerm(terms, term(cell))
		}
		for _, cell := range split.Sources {
			terms = appendTerm(terms, ^term(cell))
		}
		s.cellsOf = append(s.cellsOf, terms)
		s.excess = append(s.excess, 0)
	}
	s.indexByCell()
	return s
}

// indexByCell derives sumsOf from cellsOf, by a counting sort.
func (s *search) indexByCell() {
	s.starts = make([]int, len(s.rows)+1)
	for _, terms := range s.cellsOf {
		for _, t := range terms {
			cell, _ := t.decode()
			s.starts[cell+1]++
		}
	}
	for cell := range s.rows {
		s.starts[cell+1] += s.starts[cell]
	}
	s.sumsOf = make([]term, s.starts[len(s.rows)])
	next := slices.Clone(s.starts)
	for sum, terms := range s.cellsOf {
		for _, t := range terms {
			cell, sign := t.decode()
			s.sumsOf[next[cell]] = term(sum)
			if sign < 0 {
				s.sumsOf[next[cell]] = ^term(sum)
			}
			next[cell]++
		}
	}
}

func (s *search) termsOf(cell int32) []term { return s.sumsOf[s.starts[cell]:s.starts[cell+1]] }

// run sweeps over the counts that are off, and starts a chain from each.
func (s *search) run(ctx context.Context) error {
	patience := baseEffort + effortPerTerm*int64(len(s.sumsOf))
	var lastGain int64 // the effort at that time
	idleSweeps := 0
	for s.effort-lastGain < patience && s.effort < totalPatiences*patience {
		s.candidates = baseCandidates << min(idleSweeps, mostDoublings)
		idleSweeps++
		effort := s.effort
		for sum := range s.counts {
			if s.excess[sum] == 0 {
				continue
			}
			if err := ctx.Err(); err != nil {
				return err
			}
			for s.excess[sum] != 0 && s.effort < totalPatiences*patience && s.chainFrom(sum) {
				lastGain, idleSweeps = s.effort, 0
			}
		}
		if s.effort == effort { // every count is met, or has no cells
			break
		}
		s.effort += int64(s.counts) / passedPerCandidate // for the sweep itself
	}
	return nil
}

// chainFrom reports whether it lowered the cost. If not, it still keeps the moves up to the last
// point where the cost was the same. That carries the fault elsewhere, where it may meet its opposite.
func (s *search) chainFrom(sum int32) bool {
	before, kept := s.cost, 0
	narrowFirst := s.rng.IntN(2) == 0
	s.moves, s.upset = s.moves[:0], append(s.upset[:0], sum)
	for len(s.moves) < longestChain && len(s.upset) > 0 {
		m, ok := s.choose(s.takeUpset(narrowFirst))
		if !ok {
			continue
		}
		s.moves = append(s.moves, m)
		s.apply(m)
		if s.broken == 0 && s.cost < before {
			return true
		}
		if s.broken == 0 && s.cost == before {
			kept = len(s.moves)
		}
	}
	for _, m := range s.moves[kept:] {
		s.apply(move{m.cell, -m.step})
	}
	return false
}

// takeUpset returns the next sum to mend. The latest is mostly a split, which soon brings the chain
// to a point that can be kept. The one with the fewest cells settles a fault where it lies, as in one
// area of thousands, before the chain goes elsewhere. Neither order alone finds every rounding.
func (s *search) takeUpset(narrowFirst bool) int32 {
	at := len(s.upset) - 1
	if narrowFirst {
		for k, sum := range slices.Backward(s.upset) {
			if len(s.cellsOf[sum]) < len(s.cellsOf[s.upset[at]]) {
				at = k
			}
		}
	}
	sum := s.upset[at]
	s.upset = slices.Delete(s.upset, at, at+1)
	return sum
}

// apply makes a move, and notes the sums that it upsets.
func (s *search) apply(m move) {
	s.rows[m.cell] += m.step
	for _, t := range s.termsOf(m.cell) {
		sum, sign := t.decode()
		rise := s.rise(sum, sign*m.step)
		s.excess[sum] += sign * m.step
		s.cost += rise
		if sum >= s.counts {
			s.broken += rise
		}
		if rise > 0 {
			s.upset = append(s.upset, sum)
		}
	}
}

// rise is 1 if a step takes a sum further off, and -1 if it brings it nearer.
func (s *search) rise(sum int32, step int64) int64 {
	if s.excess[sum]*step < 0 {
		return -1
	}
	return 1
}

// choose picks a move that brings a sum nearer, at random by [search.weight]. It never takes back
// a move of the current chain.
func (s *search) choose(sum int32) (chosen move, ok bool) {
	terms := s.cellsOf[sum]
	if s.excess[sum] == 0 || len(terms) == 0 {
		return move{}, false
	}
	towards := int64(1)
	if s.excess[sum] > 0 {
		towards = -1
	}
	var total float64
	start, left := s.rng.IntN(len(terms)), s.candidates
	for k := 0; k < min(len(terms), passedPerCandidate*s.candidates) && left > 0; k++ {
		s.effort++
		cell, sign := terms[(start+k)%len(terms)].decode()
		m := move{cell, sign * towards}
		if s.rows[cell]+m.step < 0 || slices.Contains(s.moves, move{cell, -m.step}) {
			continue
		}
		left--
		weight := s.weight(m)
		total += weight
		if s.rng.Float64()*total < weight {
			chosen, ok = m, true
		}
	}
	return chosen, ok
}

// weight favours moves that lower the cost, and those that bring a cell nearer to its expected
// rows. So a cell that is expected to have next to none hardly ever gets one.
func (s *search) weight(m move) float64 {
	const largestPower = 500 // so that the weights neither overflow nor vanish
	terms := s.termsOf(m.cell)
	s.effort += int64(len(terms))
	var rise int64
	for _, t := range terms {
		sum, sign := t.decode()
		rise += s.rise(sum, sign*m.step)
	}
	lack := (s.expected[m.cell] - float64(s.rows[m.cell])) * float64(m.step)
	nearness := max(lack, 0) + strayWeight*min(s.expected[m.cell], 1)/(1+float64(lack*lack))
	return math.Ldexp(nearness, int(min(max(-gainBits*rise, -largestPower), largestPower)))
}
