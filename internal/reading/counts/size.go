package counts

import (
	"math"
	"slices"
)

// Size is the number of rows that a table shows itself to count.
type Size struct {
	// Rows is 0 if the table does not show it.
	Rows int64
	// Stated says that it is a grand total, and not a sum of cells.
	Stated bool
}

// Size returns the table's grand total, or else the largest sum of cells that cannot overlap.
func (t *Table) Size() Size {
	isSize := func(x float64) bool { return x >= 1 && x < 1<<53 }
	for cell, count := range t.counts {
		if t.isGrandTotal(cell) && isSize(count) {
			return Size{Rows: int64(math.Round(count)), Stated: true}
		}
	}
	group, groups := t.groupBy(t.variables)
	seen := make([]bool, groups)
	var largest, complete float64
	for _, cells := range t.margins() {
		s := sum{}
		repeats := false
		for _, cell := range cells {
			s.add(t.counts[cell], 1)
			repeats = repeats || seen[group[cell]]
			seen[group[cell]] = true
		}
		if repeats || !t.divideRows(cells) {
			continue
		}
		largest = max(largest, s.known)
		if s.hidden == 0 {
			complete = max(complete, s.known)
		}
	}
	if complete < largest || !isSize(complete) {
		return Size{}
	}
	return Size{Rows: int64(math.Round(complete))}
}

// isGrandTotal reports whether a cell is a total in some variable, and in all that have several headings.
func (t *Table) isGrandTotal(cell int) bool {
	isTotal := false
	for _, v := range t.variables {
		if v.at(cell).role == aTotal {
			isTotal = true
		} else if len(v.headings) > 1 {
			return false
		}
	}
	return isTotal
}

// margins groups the cells by the variables in which they are totals. It leaves out subtotals and
// inner bands, which overlap other cells.
func (t *Table) margins() map[string][]int32 {
	margins := make(map[string][]int32)
	totals := make([]byte, len(t.variables))
	for cell := range t.counts {
		overlaps := false
		for j, v := range t.variables {
			h := v.at(cell)
			overlaps = overlaps || h.role != aTotal && !h.isLeaf()
			totals[j] = 0
			if h.role == aTotal {
				totals[j] = 1
			}
		}
		if !overlaps {
			margins[string(totals)] = append(margins[string(totals)], int32(cell))
		}
	}
	return margins
}

// divideRows reports whether the cells of a margin can be taken to divide all the rows among them.
func (t *Table) divideRows(cells []int32) bool {
	for _, v := range t.variables {
		used := make([]bool, len(v.headings))
		for _, cell := range cells {
			used[v.code(int(cell))] = true
		}
		bands := slices.DeleteFunc(v.leaves(), func(code int) bool { return !used[code] })
		if v.isBanded() && !areDisjoint(v.bandsOf(bands)) {
			return false
		}
	}
	return len(cells) > 1 || slices.ContainsFunc(t.variables, func(v *variable) bool { return v.cumulative })
}
