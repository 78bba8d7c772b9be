package counts

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

// obey gives headings the roles that the user says.
func (t *Table) obey() error {
	for _, v := range t.variables {
		for code := range v.headings {
			h := &v.headings[code]
			before := h.role
			switch {
			case h.settled:
			case names(t.options.Totals, h.text):
				h.role, h.settled = aTotal, true
			case names(t.options.NotTotals, h.text):
				h.role, h.settled = aValue, true
			}
			t.inferred = t.inferred || h.role != before
		}
		v.markInnerBands()
	}
	for _, text := range slices.Concat(t.options.Totals, t.options.NotTotals) {
		has := func(v *variable) bool {
			return slices.ContainsFunc(v.headings, func(h heading) bool { return names([]string{text}, h.text) })
		}
		if !t.options.AmongOthers && !slices.ContainsFunc(t.variables, has) {
			return fmt.Errorf("there is no heading %q; give --total or --not-total one as the table writes it, "+
				"or the table's size to --total-rows", text)
		}
	}
	return nil
}

// findTotals settles which headings are totals and subtotals. One variable's total can be the
// clue to another's, so the questions are only asked after a second round.
func (t *Table) findTotals() error {
	if t.repeatedCell() >= 0 {
		return nil // no sum means anything
	}
	for _, v := range t.variables {
		if err := t.checkTotalWords(v); err != nil {
			return err
		}
	}
	for _, lastRound := range []bool{false, true} {
		for _, v := range slices.Backward(t.variables) { // inner totals first, since outer ones add them up
			if v.ofLimits || v.cumulative {
				continue
			}
			if err := t.findTotal(v); err != nil && lastRound {
				return err
			}
		}
	}
	return nil
}

// repeatedCell returns a cell that has the headings of an earlier one, or -1.
func (t *Table) repeatedCell() int {
	group, groups := t.groupBy(t.variables)
	seen := make([]bool, groups)
	for cell, g := range group {
		if seen[g] {
			return cell
		}
		seen[g] = true
	}
	return -1
}

// checkTotalWords makes a value of a word such as All, if it is always smaller than one of its parts.
func (t *Table) checkTotalWords(v *variable) error {
	for _, code := range v.withRole(aTotal) {
		h := &v.headings[code]
		if h.settled || isBlank(h.text) || t.options.Queries {
			continue
		}
		e := t.sliceBy(v).weigh(code, v.leaves())
		if e.sums() == 0 || e.exceeded < e.sums() || e.fails < e.sums() {
			continue
		}
		if startsWithTotal(h.text) && e.sums() == 1 {
			return t.ask(v, code, "is smaller than one of its parts")
		}
		h.role = aValue
		t.inferred = true
	}
	return nil
}

// ask returns the error for a heading that may or may not be a total.
func (t *Table) ask(v *variable, code int, finding string) error {
	text := strconv.Quote(v.headings[code].text)
	return t.faultf(v, code, "%s %s, so it could be a total or a category; pass --total %[1]s or --not-total %[1]s",
		text, finding)
}

// findTotal looks for a variable's total if it has none, and for subtotals if its headings add up to more.
func (t *Table) findTotal(v *variable) error {
	if len(v.withRole(aSubtotal)) > 0 {
		return nil
	}
	if totals := v.withRole(aTotal); len(totals) > 0 {
		t.setTotal(v, totals[0], t.companions(v, totals[0], false))
		if t.findSecondTotal(v, totals[0]) {
			return nil
		}
		return t.findSubtotals(v, totals)
	}
	var question error
	for _, code := range t.candidates(v) {
		companions := t.companions(v, code, true)
		isTotal, err := t.judge(v, code, t.weighTotal(v, code, companions))
		if isTotal {
			t.setTotal(v, code, companions)
			return nil
		}
		if question == nil {
			question = err
		}
	}
	if err := t.findSubtotals(v, nil); err != nil || len(v.withRole(aSubtotal)) > 0 {
		return err
	}
	return question
}

// findSecondTotal reports whether a variable has another heading for its total, as it does if
// "Total,Total" ends a table whose groups end in "Subtotal". The cells pass the first without it.
func (t *Table) findSecondTotal(v *variable, first int) bool {
	companions := t.companions(v, first, false)
	if len(companions) == 0 || t.options.Queries || t.weighTotal(v, first, companions).fails == 0 {
		return false
	}
	for _, code := range t.candidates(v) {
		rest := slices.DeleteFunc(v.leaves(), func(leaf int) bool { return leaf == code })
		whole := t.sliceBy(v, variablesOf(companions)...).weigh(first, rest)
		if t.weighTotal(v, code, nil).agrees() && whole.agrees() {
			t.setTotal(v, code, t.companions(v, code, false))
			return true
		}
	}
	return false
}

// candidates lists the headings that could be a variable's total: the last, the first and the largest.
func (t *Table) candidates(v *variable) []int {
	const fewest = 2
	if len(v.headings) < fewest {
		return nil
	}
	sizes := t.sizesOf(v)
	for code := range sizes {
		if v.headings[code].role != aValue {
			sizes[code] = 0
		}
	}
	candidates := []int{len(sizes) - 1, 0}
	if largest := slices.Index(sizes, slices.Max(sizes)); !slices.Contains(candidates, largest) && largest >= 0 {
		candidates = append(candidates, largest)
	}
	return slices.DeleteFunc(candidates, func(code int) bool {
		h := &v.headings[code]
		isRange := h.isBand && h.band.low < h.band.high
		return h.role != aValue || isRange || isUnknown(h.text) || t.isSettled(v, code)
	})
}

// isSettled reports whether the user gave the role of a heading, or of its twin.
func (t *Table) isSettled(v *variable, code int) bool {
	return slices.ContainsFunc(t.variables, func(u *variable) bool { return u.isTwin(v) && u.headings[code].settled })
}

// sizesOf returns the sum of each heading's known counts.
func (t *Table) sizesOf(v *variable) []float64 {
	sizes := make([]float64, len(v.headings))
	for cell, count := range t.counts {
		if isKnown(count) {
			sizes[v.code(cell)] += count
		}
	}
	return sizes
}

// companion is a heading of another variable that appears just where a total does, as in the row
// "Gesamt,Gesamt,1000". It is a total as well.
type companion struct {
	*variable
	code int
}

// companions returns those of a heading. Unless sums are to confirm them, they must be its twins.
func (t *Table) companions(v *variable, code int, confirmed bool) []companion {
	var found []companion
	first := slices.Index(v.codes, int32(code))
	for _, u := range t.variables {
		if u == v || u.across != v.across || u.ofLimits || first < 0 {
			continue
		}
		other := u.codes[first]
		together := true
		for p := range v.codes {
			together = together && (v.codes[p] == int32(code)) == (u.codes[p] == other)
		}
		h := &u.headings[other]
		isPlainTwin := u.isTwin(v) && len(u.withRole(aTotal)) == 0
		if together && (h.role == aTotal || !h.settled && (confirmed || isPlainTwin)) {
			found = append(found, companion{u, int(other)})
		}
	}
	return found
}

func variablesOf(companions []companion) []*variable {
	var variables []*variable
	for _, c := range companions {
		variables = append(variables, c.variable)
	}
	return variables
}

// weighTotal weighs a heading as the total of all the values of its variable.
func (t *Table) weighTotal(v *variable, code int, companions []companion) evidence {
	h := &v.headings[code]
	before := h.role
	h.role = aTotal
	defer func() { h.role = before }()
	return t.sliceBy(v, variablesOf(companions)...).weigh(code, v.leaves())
}

func (t *Table) setTotal(v *variable, code int, companions []companion) {
	for _, c := range append(companions, companion{v, code}) {
		t.inferred = t.inferred || c.headings[c.code].role != aTotal
		c.headings[c.code].role = aTotal
	}
}

// judge reports whether a heading is its variable's total. It fails if two readings remain.
func (t *Table) judge(v *variable, code int, e evidence) (bool, error) {
	h := &v.headings[code]
	if e.alone > e.sums() {
		return false, nil
	}
	with, without := t.sumOfLeaves(nil, 0), t.sumOfLeaves(v, code)
	atEdge := code == 0 || code == len(v.headings)-1
	mayHold := e.fails == 0 && e.sums() > 0
	switch {
	case with != without && t.hasSize(with):
		return false, nil
	case t.options.Queries && !t.hasSize(t.largestOf(v, code)):
		return false, nil
	case h.isBand: // a code, such as 0 for both sexes
		return e.holds > 1 && e.against(oddPlace).isCertain(), nil
	case mayHold && t.hasSize(t.largestOf(v, code)):
		return true, nil
	case t.options.Size > with && t.dimensions() == 1:
		return false, nil // these are only some of the table's rows
	case e.against(oddPlace).isCertain(), atEdge && e.isCertain(), t.looksLikeTotal(v, code) && e.confirmsHint():
		return true, nil
	case e.isCertain(), atEdge && e.isPossible() && !t.isRoundSum(v, code, with, e):
		return false, t.ask(v, code, "is the sum of the other headings, which may be chance")
	case startsWithTotal(h.text) && e.exceeded == 0 && e.sums() > 0:
		return false, t.ask(v, code, "is not the sum of the other headings")
	case atEdge && e.masked == e.sums() && mayHold && len(v.leaves()) > 2:
		return false, t.ask(v, code, "has masked cells beside it")
	}
	return false, nil
}

// isRoundSum reports whether the counts are such as 500, 300 and 200: very round, and out of 100 or
// 1000 if none is a total. That says more than their coincidence does, so it only gets a warning.
func (t *Table) isRoundSum(v *variable, code int, sum float64, e evidence) bool {
	const least = 100
	isRound := sum >= least && sum == math.Pow10(int(math.Round(math.Log10(sum)))) && !reaches(e.odds, certainOdds)
	if isRound {
		v.headings[code].doubted = true
	}
	return isRound
}

// looksLikeTotal reports whether something other than sums suggests that a heading is a total: its
// first word, its being the only one among bands that is none, or its being another variable's total.
func (t *Table) looksLikeTotal(v *variable, code int) bool {
	text := v.headings[code].text
	amongBands := v.wideBands() > 1 && len(v.strays()) == 1
	return startsWithTotal(text) || amongBands || slices.ContainsFunc(t.variables, func(u *variable) bool {
		return slices.Contains(u.textsOf(u.withRole(aTotal)), text)
	})
}

// hasSize reports whether a sum is what the user, a model or a column of shares gives as the table's size.
func (t *Table) hasSize(sum float64) bool {
	return sum > 0 && slices.Contains([]float64{t.options.Size, t.options.Likely, t.whole}, sum)
}

// largestOf returns the largest count that has a heading.
func (t *Table) largestOf(v *variable, code int) float64 {
	largest := 0.0
	for cell, count := range t.counts {
		if v.code(cell) == code && count > largest {
			largest = count
		}
	}
	return largest
}

// sumOfLeaves adds up the cells that are no totals, but for those of one heading of v, if v is given.
func (t *Table) sumOfLeaves(v *variable, except int) float64 {
	sum := 0.0
	for cell, count := range t.counts {
		if isKnown(count) && t.isLeaf(cell) && (v == nil || v.code(cell) != except) {
			sum += count
		}
	}
	return sum
}

func (t *Table) isLeaf(cell int) bool {
	for _, v := range t.variables {
		if len(v.headings) > 1 && !v.at(cell).isLeaf() {
			return false
		}
	}
	return true
}

// dimensions counts the variables that divide the cells, with twins as one.
func (t *Table) dimensions() int {
	count := 0
	for i, v := range t.variables {
		if len(v.headings) > 1 && !slices.ContainsFunc(t.variables[:i], v.isTwin) {
			count++
		}
	}
	return count
}

// describeCell names a cell in a message.
func (t *Table) describeCell(cell int) string {
	place := fmt.Sprintf("line %d", t.line(cell))
	if len(t.counted) > 1 {
		place += fmt.Sprintf(", column %q", t.counted[cell%len(t.counted)].name)
	}
	return place
}
