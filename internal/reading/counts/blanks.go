package counts

import (
	"cmp"
	"math/bits"
	"slices"
)

// An empty heading may be a total, as SQL's ROLLUP writes it, or the group of NULLs of a GROUP BY.
// It can be both in one table. Those that are merged with the heading before have been filled in.

// readBlanks decides what each variable's empty heading stands for.
func (t *Table) readBlanks() error {
	var blanks []companion
	for _, v := range slices.Backward(t.variables) {
		// A query may well ask for the text NULL.
		isOpen := func(h *heading) bool { return !h.settled && (h.text == "" || isBlank(h.text) && !t.options.Queries) }
		for _, code := range v.those(isOpen) {
			blanks = append(blanks, companion{v, code})
		}
	}
	if len(blanks) == 0 {
		return nil
	}
	repeated := t.repeatedCell()
	isRepeated := func(b companion) bool { return repeated >= 0 && b.variable.code(repeated) == b.code }
	mixed := slices.ContainsFunc(blanks, isRepeated)
	if mixed && t.options.Blank != BlankTotal && t.untangle(blanks) {
		return nil
	}
	if mixed && t.options.Blank == BlankDetected && !t.options.Queries {
		return t.rowFaultf(repeated/len(t.counted), "", "the row has the headings of an earlier one, "+
			"so an empty heading could be a total, NULL or the one above; pass --blank total, null or above")
	}
	// Each is weighed with the others taken for totals, which leaves the sums of full rows to go by.
	roles := make([]role, len(blanks))
	for _, b := range blanks {
		b.headings[b.code].role = aTotal
	}
	for k, b := range blanks {
		var err error
		if roles[k], err = t.roleOfBlank(b); err != nil {
			return err
		}
	}
	for k, b := range blanks {
		h := &b.headings[b.code]
		h.role = roles[k]
		t.inferred = t.inferred || h.role != aTotal || h.text != ""
	}
	return nil
}

func (t *Table) roleOfBlank(b companion) (role, error) {
	switch t.options.Blank {
	case BlankTotal:
		return aTotal, nil
	case BlankNull:
		return aNull, nil
	case BlankDetected, BlankAbove:
	}
	empty := b.headings[b.code].text == ""
	hasOtherTotal := slices.ContainsFunc(b.headings, func(h heading) bool { return h.role == aTotal && !isBlank(h.text) })
	companions := t.companions(b.variable, b.code, true)
	e := t.weighTotal(b.variable, b.code, companions)
	switch {
	case len(b.headings) == 1:
		return aTotal, nil
	case t.hasSize(t.sumWithBlanks()):
		return aNull, nil
	case empty && t.options.Queries, empty && !t.hasLeaves():
		return aTotal, nil
	case e.confirmsHint() && e.agrees():
		t.setTotal(b.variable, b.code, companions)
		return aTotal, nil
	case hasOtherTotal && e.sums() > 0:
		return aNull, nil
	case empty && t.options.Size != 0 && e.exceeded == 0 && t.fitsAsTotal(b):
		return aTotal, nil
	case e.isPossible() || e.sums() > 0 && e.fails == 0 && e.rounded == 0:
		return 0, t.faultf(b.variable, b.code, "the heading %q could be the total of the others, or stand for NULL; "+
			"pass --blank total or --blank null", b.headings[b.code].text)
	case e.sums() == 0 && t.isAlwaysInTotal(b):
		return aTotal, nil
	}
	return aNull, nil
}

// sumWithBlanks adds up the cells that are no totals, if every empty heading is NULL.
func (t *Table) sumWithBlanks() float64 {
	sum := 0.0
	for cell, count := range t.counts {
		isSum := func(v *variable) bool { return !v.at(cell).isLeaf() && !isBlank(v.at(cell).text) }
		if isKnown(count) && !slices.ContainsFunc(t.variables, isSum) {
			sum += count
		}
	}
	return sum
}

// hasLeaves reports whether some cell names a value of every variable. A list of margins has none.
func (t *Table) hasLeaves() bool {
	for cell := range t.counts {
		if t.isLeaf(cell) {
			return true
		}
	}
	return false
}

// fitsAsTotal reports whether a blank can be a total in a table of known size. A row with nothing
// but totals must have that size.
func (t *Table) fitsAsTotal(b companion) bool {
	for cell, count := range t.counts {
		if b.variable.code(cell) == b.code && t.isGrandTotal(cell) && count != t.options.Size {
			return false
		}
	}
	return true
}

// isAlwaysInTotal reports whether a blank only appears beside another variable's total.
func (t *Table) isAlwaysInTotal(b companion) bool {
	for cell := range t.counts {
		inTotal := func(u *variable) bool { return u != b.variable && u.at(cell).role == aTotal }
		if b.variable.code(cell) == b.code && !slices.ContainsFunc(t.variables, inTotal) {
			return false
		}
	}
	return true
}

// set is a set of blanks, with a bit for each.
type set uint

// untangler tells the totals of a ROLLUP or a CUBE from its groups of NULLs. It goes from the rows
// with the fewest blanks to those with the most. A row is the total over some of its blanks if it
// is the sum of the groups so far that match its other headings, and is else a group itself.
type untangler struct {
	*Table
	blanks []companion
	// For each set of blanks, group numbers the rows that differ only in those variables, and sums
	// has what the groups of each number add up to so far.
	group [][]int32
	sums  []map[int32]float64
	// over has the set that each row is the total over, which is empty for a group.
	over []set
}

// untangle reports whether the table is such a one. It then gives the totals a heading of their own.
func (t *Table) untangle(blanks []companion) bool {
	if len(t.counted) > 1 || len(blanks) > mostBlankVariables {
		return false
	}
	u := &untangler{Table: t, blanks: blanks, over: make([]set, len(t.counts))}
	for over := range set(1) << len(blanks) {
		others := slices.DeleteFunc(slices.Clone(t.variables), func(v *variable) bool {
			k := slices.IndexFunc(blanks, func(b companion) bool { return b.variable == v })
			return k >= 0 && over&(1<<k) != 0
		})
		group, _ := t.groupBy(others)
		u.group = append(u.group, group)
		u.sums = append(u.sums, make(map[int32]float64))
	}
	for _, rows := range u.alikeRows() {
		if u.matchTotals(rows) {
			continue
		}
		u.addGroup(rows[0]) // the smallest
		if !u.matchTotals(rows[1:]) {
			return false
		}
	}
	if !u.isComplete() {
		return false
	}
	u.separate()
	return true
}

func (u *untangler) blanksOf(row int) set {
	var s set
	for k, b := range u.blanks {
		if b.variable.code(row) == b.code {
			s |= 1 << k
		}
	}
	return s
}

// alikeRows lists the rows that have the same headings, by rising counts. Those with fewer blanks come first.
func (u *untangler) alikeRows() [][]int {
	alike := make([][]int, slices.Max(u.group[0])+1)
	for row, g := range u.group[0] {
		alike[g] = append(alike[g], row)
	}
	for _, rows := range alike {
		slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(u.counts[a], u.counts[b]) })
	}
	slices.SortStableFunc(alike, func(a, b []int) int {
		return bits.OnesCount(uint(u.blanksOf(a[0]))) - bits.OnesCount(uint(u.blanksOf(b[0])))
	})
	return alike
}

func (u *untangler) addGroup(row int) {
	u.over[row] = 0
	for over, sums := range u.sums {
		sums[u.group[over][row]] += u.counts[row]
	}
}

// matchTotals reports whether each of some rows with the same headings is a different total.
func (u *untangler) matchTotals(rows []int) bool {
	taken := make(map[set]bool)
	for _, row := range rows {
		u.over[row] = 0
		// The widest set goes first, since any table with totals has the grand total.
		for over := u.blanksOf(row); over > 0 && u.over[row] == 0; over-- {
			sum, found := u.sums[over][u.group[over][row]]
			if over&^u.blanksOf(row) == 0 && found && sum == u.counts[row] && !taken[over] {
				u.over[row], taken[over] = over, true
			}
		}
		if u.over[row] == 0 {
			return false
		}
	}
	return true
}

// isComplete reports whether each kind of total that is given at all is given for all its groups.
// One that is not was a coincidence.
func (u *untangler) isComplete() bool {
	given := make([]int, len(u.sums))
	for _, over := range u.over {
		given[over]++
	}
	for over, count := range given {
		if count > 0 && count != len(u.sums[over]) {
			return false
		}
	}
	return true
}

// separate makes each blank NULL, and moves the totals to new headings.
func (u *untangler) separate() {
	for k, b := range u.blanks {
		b.headings[b.code].role = aNull
		total := int32(len(b.headings))
		for row, over := range u.over {
			if over&(1<<k) != 0 {
				b.codes[row] = total
			}
		}
		if slices.Contains(b.codes, total) {
			b.headings = append(b.headings, heading{text: b.headings[b.code].text, role: aTotal, settled: true})
		}
	}
	u.inferred = true
}
