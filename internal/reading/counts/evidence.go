package counts

import (
	"math"
	"slices"
)

// sum is a count that may be a total, and the counts that would be its parts.
type sum struct {
	// total is NaN if it is masked. cell is where it is.
	total float64
	cell  int
	// known adds up the parts that are not masked, and hidden is the most that the others can add.
	known, hidden float64
	largest       float64
	// terms counts the parts, and positive those that are known to be above 0.
	terms, positive int
	// divisor is the greatest that the known parts have in common.
	divisor float64
}

// add adds a part. If that is masked, it is at most the ceiling.
func (s *sum) add(count, ceiling float64) {
	s.terms++
	if !isKnown(count) {
		s.hidden += ceiling
		return
	}
	s.known += count
	s.largest = max(s.largest, count)
	s.divisor = commonDivisor(s.divisor, count)
	if count > 0 {
		s.positive++
	}
}

// shortfall is by how much the parts cannot reach the total. It is negative if they pass it.
func (s *sum) shortfall() float64 {
	const floatError = 1e-9 // of a sum of fractions
	gap := s.total - s.known
	switch {
	case math.Abs(gap) <= floatError*s.total:
		return 0
	case gap < 0:
		return gap
	}
	return max(gap-s.hidden, 0)
}

// leeway is how far the parts may be from the total, if each count was rounded to a unit.
func (s *sum) leeway(unit float64) float64 {
	return max(unit*float64(s.terms+1)/2, perturbation*s.total)
}

// commonDivisor returns the greatest of two whole numbers, or 1 if either has a fraction.
func commonDivisor(a, b float64) float64 {
	if a == 1 || b != math.Round(b) || math.Abs(b) > 1<<53 {
		return 1
	}
	x, y := int64(a), int64(math.Abs(b))
	for y != 0 {
		x, y = y, x%y
	}
	return float64(x)
}

// unitOf returns the greatest divisor of all the counts.
func unitOf(counts []float64) float64 {
	unit := 0.0
	for _, count := range counts {
		if isKnown(count) {
			unit = commonDivisor(unit, count)
		}
	}
	return max(unit, 1)
}

// evidence weighs whether one heading is the total of some others, from each sum that it would make.
//
// A count of about n equals the sum of its neighbours by chance about one time in n, so each sum
// that holds multiplies the odds against a coincidence by its total. Round numbers agree far more
// often, so the odds are also taken in lowest terms: 100 + 200 = 300 is worth no more than 1 + 2 = 3.
// A total that equals its only part, as either of two equal rows does, is worth nothing.
type evidence struct {
	// Each sum holds, is within rounding, fails, has masked parts that may fill it, or has no parts.
	holds, rounded, fails, open, alone int
	// exceeded counts the sums in which one part alone is above the total.
	exceeded int
	// masked counts the sums that have a masked part.
	masked int
	// odds and plainOdds are logarithms, for the counts in lowest terms and as they are.
	odds, plainOdds float64
}

// add weighs a sum of counts that may have been rounded to a unit.
func (e *evidence) add(s sum, unit float64) {
	if !isKnown(s.total) {
		return
	}
	if s.largest > s.total {
		e.exceeded++
	}
	if s.hidden > 0 {
		e.masked++
	}
	miss := math.Abs(s.shortfall())
	switch {
	case s.terms == 0:
		e.alone++
	case miss > s.leeway(unit):
		e.fails++
		e.multiply(1.0/failedSum, 1.0/failedSum)
	case miss > 0:
		e.rounded++
		odds := 0.5
		if s.positive > 1 {
			odds = max(odds, s.total/(2*miss+unit)/roundedSum)
		}
		e.multiply(odds, odds)
	case math.IsInf(s.hidden, 1) && s.known < s.total:
		e.open++
	default:
		e.holds++
		width := 1.0 // of the range of totals that would hold as well
		if !math.IsInf(s.hidden, 1) {
			width += s.hidden
		}
		if s.positive > 1 || s.positive == 1 && s.known < s.total {
			e.multiply(max(1, s.total/max(width, commonDivisor(s.divisor, s.total))), max(1, s.total/width))
		}
	}
}

func (e *evidence) multiply(odds, plainOdds float64) {
	e.odds += math.Log(odds)
	e.plainOdds += math.Log(plainOdds)
}

// join adds the evidence of other sums.
func (e *evidence) join(other evidence) {
	e.holds += other.holds
	e.rounded += other.rounded
	e.fails += other.fails
	e.odds += other.odds
	e.plainOdds += other.plainOdds
}

// against returns the evidence for something that is so many times less likely in the first place.
func (e evidence) against(times float64) evidence {
	e.multiply(1/times, 1/times)
	return e
}

// reaches reports whether some logarithm of odds is at least the given odds.
func reaches(logarithm, odds float64) bool { return logarithm >= math.Log(odds)-1e-9 }

func (e evidence) sums() int { return e.holds + e.rounded + e.fails + e.open }

// isCertain reports whether the sums are no coincidence.
func (e evidence) isCertain() bool {
	return reaches(e.odds, certainOdds) && reaches(e.plainOdds, certainPlainOdds)
}

// confirmsHint reports whether the sums are enough for a heading that looks like a total.
func (e evidence) confirmsHint() bool { return reaches(e.plainOdds, hintedOdds) }

// isExact reports whether some sum holds, and none is off.
func (e evidence) isExact() bool { return e.holds > 0 && e.rounded == 0 && e.fails == 0 }

// isPossible reports whether the sums hold well enough that they cannot be passed over.
func (e evidence) isPossible() bool {
	return e.isExact() && e.plainOdds > 0 || reaches(e.odds, doubtfulOdds)
}

// agrees reports whether most sums hold, if only within rounding.
func (e evidence) agrees() bool { return e.holds+e.rounded > e.fails }

// slicing groups a table's cells by their headings in all variables but one.
type slicing struct {
	table *Table
	// group has each cell's group, and cells the cells of each heading of that one variable.
	group []int32
	cells [][]int32
}

// sliceBy groups the cells for sums over a variable. Its twins, and any others that are listed,
// do not count.
func (t *Table) sliceBy(v *variable, ignored ...*variable) *slicing {
	others := slices.DeleteFunc(slices.Clone(t.variables), func(u *variable) bool {
		return u.isTwin(v) || slices.Contains(ignored, u)
	})
	s := &slicing{table: t, cells: make([][]int32, len(v.headings))}
	s.group, _ = t.groupBy(others)
	// The sums of other variables are no parts where their headings are ignored.
	for cell := range t.counts {
		code := v.code(cell)
		isSum := func(u *variable) bool { return !u.at(cell).isLeaf() }
		if !v.headings[code].isLeaf() || !slices.ContainsFunc(ignored, isSum) {
			s.cells[code] = append(s.cells[code], int32(cell))
		}
	}
	return s
}

// groupBy numbers the different headings that cells have in some variables, and counts them.
func (t *Table) groupBy(variables []*variable) (group []int32, groups int) {
	// Rows and columns are numbered apart, since a wide table has far fewer of them than cells.
	width := len(t.counted)
	rows, columns := make([]int32, len(t.body)), make([]int32, width)
	rowGroups, columnGroups := 1, 1
	for _, v := range variables {
		if v.across {
			columnGroups = refine(columns, v.codes)
		} else {
			rowGroups = refine(rows, v.codes)
		}
	}
	group = make([]int32, len(t.counts))
	for cell := range group {
		group[cell] = rows[cell/width]*int32(columnGroups) + columns[cell%width]
	}
	return group, rowGroups * columnGroups
}

// refine splits some groups by some codes, and returns how many there are then.
func refine(groups, codes []int32) int {
	numbers := make(map[uint64]int32) // by a group and a code in one word, which Go hashes fastest
	for i, code := range codes {
		pair := uint64(groups[i])<<32 | uint64(uint32(code))
		number, seen := numbers[pair]
		if !seen {
			number = int32(len(numbers))
			numbers[pair] = number
		}
		groups[i] = number
	}
	return len(numbers)
}

// sums returns a sum for each cell of one heading, whose parts have some other headings.
func (s *slicing) sums(total int, parts []int) []sum {
	t := s.table
	sums := make([]sum, len(s.cells[total]))
	byGroup := make(map[int32]*sum, len(sums))
	for i, cell := range s.cells[total] {
		sums[i] = sum{total: t.counts[cell], cell: int(cell)}
		byGroup[s.group[cell]] = &sums[i]
	}
	for _, part := range parts {
		if part == total {
			continue
		}
		for _, cell := range s.cells[part] {
			if sum := byGroup[s.group[cell]]; sum != nil {
				sum.add(t.counts[cell], t.ceiling(int(cell)))
			}
		}
	}
	return sums
}

// ceiling is the most that a cell can hold if it is masked.
func (t *Table) ceiling(cell int) float64 {
	if !isKnown(t.counts[cell]) {
		if ceiling, ok := t.ceilings[cell]; ok {
			return ceiling
		}
	}
	return math.Inf(1)
}

func (s *slicing) weigh(total int, parts []int) evidence {
	var e evidence
	for _, sum := range s.sums(total, parts) {
		e.add(sum, s.table.unit)
	}
	return e
}
