package core

import (
	"cmp"
	"slices"
)

// tables is a table of cells for each axis, and then one for each group. The cells of
// them all are numbered in one sequence.
type tables struct {
	// ends holds the cell after the last of each table.
	ends []int32
	// rows is the sets of cells that weight can be put on: one for each range, which is
	// nil if that is in no group, then one for each link, and then for each transfer.
	rows      []cellSet
	ranges    int   // the number of them
	transfers []int // the number that each group has
}

// cellSet is the cells that a row's weight goes to or comes from. run{2, 5} adds the
// weight to cells 2 to 4, and run{5, 2} subtracts it from them.
type cellSet []run

type run struct{ start, end int32 }

// add puts a cell in the set, by extending the last run if it can. A table's cells must
// be added in rising order.
func (s *cellSet) add(cell int32, negative bool) {
	switch last := len(*s) - 1; {
	case negative && last >= 0 && (*s)[last].start == cell:
		(*s)[last].start++
	case negative:
		*s = append(*s, run{cell + 1, cell})
	case last >= 0 && (*s)[last].end == cell:
		(*s)[last].end++
	default:
		*s = append(*s, run{cell, cell + 1})
	}
}

func (t *tables) cells() int { return int(t.ends[len(t.ends)-1]) }

// spread sets dst to each cell's total of the rows' weights. It notes the steps at the
// ends of each run, and then sums them, so dst needs a spare entry after the last cell.
func spread(dst []float64, rows []cellSet, weights []float64) {
	clear(dst)
	for r, row := range rows {
		if weight := weights[r]; weight != 0 {
			for _, run := range row {
				dst[run.start] += weight
				dst[run.end] -= weight
			}
		}
	}
	var depth float64
	for c, step := range dst {
		depth += step
		dst[c] = depth
	}
}

// depth bounds the depth of every point, given a weight for each row. It is exact if they
// are whole numbers whose sizes total at most [exactTotal].
func (t *tables) depth(weights []float64) float64 {
	depths := make([]float64, t.cells()+1)
	spread(depths, t.rows, weights)
	var total float64
	var start int32
	for _, end := range t.ends {
		total += slices.Max(depths[start:end])
		start = end
	}
	return total
}

// members is the sets that one table tells apart: ranges and links.
type members struct {
	sets     []Decomposition
	rows     []int  // the row that has each set's weight
	negative []bool // whether the table gives that weight away
}

func (m *members) add(set Decomposition, row int, negative bool) {
	m.sets = append(m.sets, set)
	m.rows = append(m.rows, row)
	m.negative = append(m.negative, negative)
}

// members returns the members of each group, and how many rows the ranges and links need.
func (s *shapes) members(groups []Group) (all []members, rows int) {
	all = make([]members, len(groups))
	rows = len(s.ranges)
	for g, group := range groups {
		for _, i := range group.Ranges {
			all[g].add(s.ranges[i], i, false)
		}
		for _, link := range group.Links {
			twoFactors := pick(s.ranges[link.Range].Products[0], link.Factors[:])
			set := Decomposition{Products: []Product{twoFactors}}
			all[g].add(set, rows, false)
			all[link.From].add(set, rows, true)
			rows++
		}
	}
	return all, rows
}

func (s *shapes) totalCells(groups []Group) float64 {
	var total float64
	all, _ := s.members(groups)
	for _, m := range all {
		total += s.cells(m.sets)
	}
	return total
}

// tabulate makes the tables of the axes and of the groups.
func (s *shapes) tabulate(groups []Group) *tables {
	all, rows := s.members(groups)
	t := &tables{rows: make([]cellSet, rows), ranges: len(s.ranges)}
	var sets []Decomposition
	for _, m := range all {
		sets = append(sets, m.sets...)
		for _, row := range m.rows {
			t.rows[row] = cellSet{} // not nil, even if it gets no cell
		}
	}
	values := make([][]float64, len(s.space))
	var cells int32
	for j, sides := range s.sides(sets) {
		values[j] = leastValues(&s.space[j], sides)
		cells += int32(len(values[j]))
		t.ends = append(t.ends, cells)
	}
	for _, m := range all {
		axes := s.classify(m.sets)
		firstTransfer := len(t.rows)
		for k := range axes {
			t.addTransfers(&axes[k], values[axes[k].axis])
		}
		t.transfers = append(t.transfers, len(t.rows)-firstTransfer)
		t.addTable(m, axes, make([]float64, len(s.space)))
	}
	t.pack()
	return t
}

// pack moves the rows into one allocation, so that a pass over them reads memory in order.
func (t *tables) pack() {
	runs := slices.Concat(t.rows...)
	for k, row := range t.rows {
		if len(row) > 0 {
			t.rows[k] = runs[:len(row)]
			runs = runs[len(row):]
		}
	}
}

// addTransfers adds a row for each class, whose weight is taken from that class's cells in
// the axis's own table. Values has the least value of each cell of that table, and every
// start of a class is among them.
func (t *tables) addTransfers(a *classes, values []float64) {
	a.firstRow = len(t.rows)
	t.rows = append(t.rows, make([]cellSet, len(a.least))...)
	end := t.ends[a.axis]
	firstCell := end - int32(len(values))
	for k, start := range slices.Backward(a.starts) {
		at, _ := slices.BinarySearch(values, start)
		first := firstCell + int32(at)
		row := a.firstRow + a.class[k]
		t.rows[row] = append(t.rows[row], run{end, first}) // backwards, so it subtracts
		end = first
	}
}

// addTable adds a cell for each choice of a class on each axis, and counts it in the rows
// of those classes, and of the members that hold it.
func (t *tables) addTable(m members, axes []classes, point []float64) {
	// Runs are longest, and so fewest, with the finest axis innermost.
	slices.SortStableFunc(axes, func(a, b classes) int { return cmp.Compare(len(a.least), len(b.least)) })
	place := make([]int, len(axes))
	for cell := int32(t.cells()); ; cell++ {
		for k, a := range axes {
			point[a.axis] = a.least[place[k]]
			t.rows[a.firstRow+place[k]].add(cell, false)
		}
		for k, set := range m.sets {
			if set.holds(point) {
				t.rows[m.rows[k]].add(cell, m.negative[k])
			}
		}
		if !nextPlace(place, axes) {
			t.ends = append(t.ends, cell+1)
			return
		}
	}
}

// nextPlace steps to the next choice of a class on each axis, as an odometer does. It
// reports false after the last.
func nextPlace(place []int, axes []classes) bool {
	for k := len(axes) - 1; k >= 0; k-- {
		place[k]++
		if place[k] != len(axes[k].least) {
			return true
		}
		place[k] = 0
	}
	return false
}
