package counts

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
)

// A derived column is one that is worked out from the counts: their shares, or their running total.

// What derived columns are called.
const (
	aShare        = "a share"
	aRunningTotal = "a running total"
)

// dropDerived leaves out the derived columns of a wide table.
func (l *layout) dropDerived() error {
	all := l.counted
	if e, found := totalColumn(all); len(all) == 1 || found && e.isExact() && oddOneOut(all) == nil {
		return nil // every column is a part of the sum
	}
	plain := slices.DeleteFunc(slices.Clone(all), (*column).isMarkedAsShare)
	if len(plain) == 0 {
		return nil
	}
	l.counted = l.leaveOut(all, func(c *column) string {
		if c.isMarkedAsShare() {
			return aShare
		}
		sources := slices.DeleteFunc(slices.Clone(plain), func(source *column) bool {
			// Shares follow their counts, unless their fractions give them away.
			mayPrecede := source.position < c.position || c.fractional && !source.fractional
			isNear := len(all) <= mostCompared || source.position == c.position-1
			return !mayPrecede || !isNear || source.leftOutAs != ""
		})
		if len(sources) > 1 { // a share may be of the whole row
			sums := rowSums(sources)
			if c.decimals == 0 && slices.Equal(sums, c.numbers) {
				return "" // a total, though the table may have just 100 rows
			}
			sources = append(sources, &column{numbers: sums})
		}
		derived := l.derivation(c, sources, l.stub)
		// Among many columns of small counts, some add up by chance.
		if derived == aRunningTotal && len(all) > 2 && oddsOfRunningTotal(c) < certainPlainOdds {
			return ""
		}
		return derived
	})
	return l.checkDerived(all)
}

// isMarkedAsShare reports whether a column has a percent sign, in a cell or in a name that is no band.
func (c *column) isMarkedAsShare() bool {
	return c.percent || strings.Contains(c.name, "%") && !strings.ContainsFunc(c.name, unicode.IsDigit)
}

// checkDerived fails where a column could be one of counts, or not.
func (l *layout) checkDerived(all []*column) error {
	if _, found := totalColumn(l.counted); found {
		return nil
	}
	const cure = "name each column of counts with --count"
	// Whole numbers may be derived by chance. That is unlikely if they are large, and
	// there is one column of counts or else a derived column for each.
	regular := len(l.counted) == 1 || len(all)%len(l.counted) == 0
	for _, c := range all {
		if c.leftOutAs == "" || c.isMarkedAsShare() || c.decimals > 0 {
			continue
		}
		isCopy := slices.ContainsFunc(l.counted, func(o *column) bool { return slices.Equal(o.numbers, c.numbers) })
		isSmall := c.leftOutAs == aRunningTotal && oddsOfRunningTotal(c) < certainPlainOdds
		if !regular || isCopy || isSmall {
			return fmt.Errorf("column %q could be %s, or hold counts of its own; %s", c.name, c.leftOutAs, cure)
		}
	}
	if c := oddOneOut(l.counted); c != nil {
		return fmt.Errorf("column %q has fractions beside whole counts, so it could hold weighted counts, or a rate; %s",
			c.name, cure)
	}
	return nil
}

// oddOneOut returns a column that has decimals where another has none, or nil.
func oddOneOut(columns []*column) *column {
	isBare := func(c *column) bool { return c.decimals == 0 && slices.ContainsFunc(c.numbers, isKnown) }
	// pandas writes 40.0 in a column that has a gap.
	hasDecimals := func(c *column) bool {
		return c.fractional || c.decimals > 0 && !slices.ContainsFunc(c.numbers, math.IsNaN)
	}
	if k := slices.IndexFunc(columns, hasDecimals); k >= 0 && slices.ContainsFunc(columns, isBare) {
		return columns[k]
	}
	return nil
}

// oddsOfRunningTotal is the odds against a column's being one by chance.
func oddsOfRunningTotal(c *column) float64 {
	odds := 1.0
	for _, x := range c.numbers {
		if x > 1 {
			odds *= x
		}
	}
	return odds
}

// decimalsIn returns the decimals that a number is written with: one in 56.0, and none in 1.250 if
// that is 1250.
func decimalsIn(text string, x float64) int {
	text, percent := strings.CutSuffix(text, "%")
	text = strings.TrimSpace(text)
	mark := strings.LastIndexAny(text, ".,")
	if mark < 0 || !isKnown(x) {
		return 0
	}
	decimals := len(text) - 1 - mark
	const group = 3 // digits between separators of thousands
	if decimals == group && !percent && x >= 1000 && !isFraction(x) {
		return 0
	}
	return decimals
}

// derivation says how a column is worked out from one of some others, or returns "". The stub
// may divide the rows into groups, of each of which shares can be taken.
func (l *layout) derivation(c *column, sources, stub []*column) string {
	if len(sources) == 0 || c.fault != nil {
		return ""
	}
	shares := sharesOf(c)
	// A share may be of another source in its row. Whole numbers can be that by chance.
	var bases [][]float64
	if shares.decimals > 0 {
		for _, source := range sources {
			bases = append(bases, source.numbers)
		}
	}
	for _, source := range sources {
		switch {
		case shares.areOfOneWhole(source.numbers):
			l.whole = max(l.whole, shares.wholeIn(source.numbers))
			l.evident = true
			return aShare
		case isRunningTotal(c.numbers, source.numbers):
			l.evident = l.evident || oddsOfRunningTotal(c) >= certainPlainOdds
			return aRunningTotal
		case shares.decimals == 0:
		case shares.areInProportion(source.numbers), shares.areOfOneWhole(runningTotals(source.numbers)):
			return aShare
		case slices.ContainsFunc(slices.Concat(bases, l.groupSums(source, stub)), shares.areOf(source.numbers)):
			return aShare
		}
	}
	return ""
}

// shares is a column, taken for shares of something.
type shares struct {
	numbers  []float64
	decimals int
	// margin is how far rounding may have moved each, and scale is what stands for the whole.
	margin, scale float64
}

func sharesOf(c *column) shares {
	const mostDecimals = 9 // any more hold the error of the division
	s := shares{numbers: c.numbers, decimals: min(c.decimals, mostDecimals), scale: 100}
	s.margin = 0.5001 * math.Pow10(-s.decimals)
	if c.percent {
		s.margin /= 100
	}
	if c.fractional && !slices.ContainsFunc(c.numbers, func(x float64) bool { return x > 1 }) {
		s.scale = 1
	}
	return s
}

// proportion is how some shares compare with some counts.
type proportion struct {
	// The ratio of share to count lies from low to high, in each of so many rows.
	low, high float64
	rows      int
	// all and largest are the sum and the greatest of the counts.
	all, largest float64
}

// compare returns no rows unless one ratio suits them all.
func (s shares) compare(counts []float64) proportion {
	p := proportion{high: math.Inf(1)}
	for r, count := range counts {
		share := s.numbers[r]
		switch {
		case !isKnown(count) || !isKnown(share):
			continue
		case count == 0 && share != 0:
			return proportion{}
		case count > 0:
			p.low, p.high = max(p.low, (share-s.margin)/count), min(p.high, (share+s.margin)/count)
			p.rows++
		}
		if p.low > p.high {
			return proportion{}
		}
		p.all += count
		p.largest = max(p.largest, count)
	}
	return p
}

// areOfOneWhole reports whether the shares are those of some counts in their sum, or in a total among them.
func (s shares) areOfOneWhole(counts []float64) bool {
	p := s.compare(counts)
	isWhole := func(whole float64) bool {
		// Among counts, the percentage 33.333 reads as 33,333, which is a share of 100,000.
		const misread = 1000
		fits := func(scale float64) bool { return p.low <= scale/whole && scale/whole <= p.high }
		return fits(s.scale) || s.decimals == 0 && whole < s.scale*misread/2 && fits(s.scale*misread)
	}
	mayHaveTotal := s.decimals > 0 || p.all >= 2*p.largest*(1-perturbation)
	return p.rows > 1 && (isWhole(p.all) || mayHaveTotal && isWhole(p.largest))
}

// areInProportion reports whether the shares are those of some counts in a whole that is not given.
func (s shares) areInProportion(counts []float64) bool {
	const fewestRows = 3
	p := s.compare(counts)
	return p.rows >= fewestRows && p.low > 0 && slices.ContainsFunc(s.numbers, isFraction)
}

func isFraction(x float64) bool { return isKnown(x) && x != math.Round(x) }

// wholeIn returns the count whose share is the whole, or 0.
func (s shares) wholeIn(counts []float64) float64 {
	if r := slices.Index(s.numbers, s.scale); r >= 0 && isKnown(counts[r]) {
		return counts[r]
	}
	return 0
}

// areOf returns a test of whether the shares are those that some counts have of a base in each row.
func (s shares) areOf(counts []float64) func(bases []float64) bool {
	return func(bases []float64) bool {
		proper := 0
		for r, count := range counts {
			// A NaN, from a masked cell or an empty base, compares as false.
			if math.Abs(s.scale*count/bases[r]-s.numbers[r]) > s.margin {
				return false
			}
			if 0 < count && count < bases[r] && isKnown(s.numbers[r]) {
				proper++
			}
		}
		return proper > 1
	}
}

func rowSums(columns []*column) []float64 {
	sums := make([]float64, len(columns[0].numbers))
	for _, c := range columns {
		for r, x := range c.numbers {
			sums[r] += x
		}
	}
	return sums
}

// groupSums returns, for each column of the stub, the sum of the counts that share each row's heading.
func (l *layout) groupSums(counts *column, stub []*column) [][]float64 {
	var all [][]float64
	for _, c := range stub {
		texts := l.texts(c.position)
		byHeading := make(map[string]float64)
		for r, text := range texts {
			byHeading[text] += counts.numbers[r]
		}
		sums := make([]float64, len(texts))
		for r, text := range texts {
			sums[r] = byHeading[text]
		}
		all = append(all, sums)
	}
	return all
}

// runningTotals returns each count added to those before it. That of a last row which is the
// total of the others is NaN.
func runningTotals(counts []float64) []float64 {
	totals := make([]float64, len(counts))
	sofar := 0.0
	for r, count := range counts {
		totals[r] = sofar + count
		if r == len(counts)-1 && r > 1 && count == sofar {
			totals[r] = math.NaN()
		}
		sofar += count
	}
	return totals
}

// isRunningTotal reports whether some numbers are the running totals of some counts. They may start
// again with each group of rows, and a row of totals may repeat its count or be empty.
func isRunningTotal(numbers, counts []float64) bool {
	added, restarted := 0, 0
	for r, x := range numbers {
		switch {
		case !isKnown(x) || !isKnown(counts[r]):
		case r > 0 && x == numbers[r-1]+counts[r] && numbers[r-1] > 0:
			added++
		case x == counts[r]:
			restarted++
		default:
			return false
		}
	}
	return added > 0 && 2*added >= restarted
}
