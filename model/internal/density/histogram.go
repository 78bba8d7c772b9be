package density

import (
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/weighted"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// Histogram cuts one column's whole line into cells. The components of a mixture
// share it. Its lists have one entry a cell.
type Histogram struct {
	// Starts holds the first coordinate of each cell. The first is [core.Null].
	Starts []float64 `json:"starts"`
	Masses []float64 `json:"masses"`
	// Groups numbers runs of cells from 0. Other columns depend only on the group.
	Groups []int32 `json:"groups"`
	// Slopes, if not empty, makes the density in a cell proportional to exp(slope·x).
	Slopes []float64 `json:"slopes,omitempty"`
	// Distinct, where it is not 0, is the number of values in a cell that rows have.
	// An equality is taken to name one of them: see lists.go.
	Distinct []float64 `json:"distinct,omitempty"`
	// Step is the precision of drawn values, or 0 for all the digits.
	Step float64 `json:"step,omitempty"`
}

// marginal is a histogram with its axis, and with what follows from its masses.
type marginal struct {
	Histogram
	axis *core.Axis
	// firstCell has an entry for each group, and one past the last.
	firstCell   []int32
	groupMasses []float64
	// shares is each cell's share of its group's mass.
	shares []float64
	// before is the total share of the cells that come before it in its group.
	before []float64
}

func (m *marginal) groups() int { return len(m.firstCell) - 1 }

// indexGroups derives firstCell from Groups.
func (m *marginal) indexGroups() {
	m.firstCell = m.firstCell[:0]
	for c, g := range m.Groups {
		if int(g) == len(m.firstCell) {
			m.firstCell = append(m.firstCell, int32(c))
		}
	}
	m.firstCell = append(m.firstCell, int32(len(m.Groups)))
	m.groupMasses = make([]float64, m.groups())
	m.shares, m.before = make([]float64, len(m.Groups)), make([]float64, len(m.Groups))
}

// sumGroups derives the groups' masses and the cells' shares from Masses.
func (m *marginal) sumGroups() {
	for g := range m.groups() {
		first, end := m.firstCell[g], m.firstCell[g+1]
		m.groupMasses[g] = weighted.Total(m.Masses[first:end])
		var before float64
		for c := first; c < end; c++ {
			m.shares[c], m.before[c] = 0, before
			if m.Masses[c] > 0 {
				m.shares[c] = m.Masses[c] / m.groupMasses[g]
			}
			before += m.shares[c]
		}
	}
}

// cellOf returns the cell that holds x.
func (m *marginal) cellOf(x float64) int32 {
	cell, _ := m.cellsOf(x, x)
	return cell
}

// cellsOf returns the cells that hold x and y. A binary search mostly waits for memory, so two
// in step cost little more than one. They compile without a branch, which the processor would
// guess wrong half of the time.
func (m *marginal) cellsOf(x, y float64) (int32, int32) {
	starts, atX, atY := m.Starts, 0, 0
	for size := len(starts); size > 1; {
		half := size / 2
		var pastX, pastY int
		if starts[atX+half] <= x {
			pastX = 1
		}
		if starts[atY+half] <= y {
			pastY = 1
		}
		atX += half & -pastX // that is half if pastX is 1, and else 0
		atY += half & -pastY
		size -= half
	}
	return int32(atX), int32(atY)
}

// end returns the first coordinate past a cell.
func (m *marginal) end(c int32) float64 {
	if int(c)+1 == len(m.Starts) {
		return math.Inf(1)
	}
	return m.Starts[c+1]
}

// values returns the first and last value of the domain in a cell.
func (m *marginal) values(c int32) core.Interval {
	return coord.Values(m.axis, core.Interval{Min: m.Starts[c], Max: math.Nextafter(m.end(c), math.Inf(-1))})
}

// single reports whether a cell is one value.
func (m *marginal) single(c int32) bool { return coord.Next(m.axis, m.Starts[c]) >= m.end(c) }

// entry reads an optional list, in which every entry is 0 if it is left out.
func entry(list []float64, c int32) float64 {
	if len(list) == 0 {
		return 0
	}
	return list[c]
}

// shareBelow is the share of a cell's mass that lies below x.
func (m *marginal) shareBelow(c int32, x float64) float64 {
	start, end, slope := m.Starts[c], m.end(c), entry(m.Slopes, c)
	switch {
	case x <= start:
		return 0
	case x >= end:
		return 1
	case slope < 0:
		return math.Expm1(slope*(x-start)) / math.Expm1(slope*(end-start))
	case slope > 0:
		return 1 - math.Expm1(slope*(x-end))/math.Expm1(slope*(start-end))
	}
	return (x - start) / (end - start)
}

// A piece is the cells from first to last, which are in one group. It holds the given share of
// each: all of several cells, or a part of one.
type piece struct {
	first, last int32
	share       float64
}

// A run is some whole groups.
type run struct{ first, last int32 }

// A cover is a set of intervals in terms of cells and groups.
type cover struct {
	pieces []piece
	runs   []run
	// guessed has a value from each cell in which the rule for unasked values changed the share.
	guessed []float64
	lists   lists
}

// shareOf is the share of its group that a piece holds.
func (m *marginal) shareOf(p piece) float64 {
	return p.share * (m.before[p.last] - m.before[p.first] + m.shares[p.last])
}

// cover sets dst to the given intervals, which are disjoint and in order.
func (m *marginal) cover(dst *cover, intervals []core.Interval) {
	dst.pieces, dst.runs, dst.guessed = dst.pieces[:0], dst.runs[:0], dst.guessed[:0]
	for _, v := range intervals {
		v = m.narrow(v)
		if !v.Empty() {
			m.addInterval(dst, v)
		}
	}
	m.applyUnaskedRule(dst, intervals)
	for k := range dst.pieces {
		dst.pieces[k].share = min(max(dst.pieces[k].share, 0), 1)
	}
	dst.pieces = slices.DeleteFunc(dst.pieces, func(p piece) bool { return p.share == 0 })
}

// narrow moves an interval's ends inwards, to values of the column's type.
func (m *marginal) narrow(v core.Interval) core.Interval {
	if m.axis.Type == core.Real {
		return v
	}
	return core.Interval{Min: math.Ceil(v.Min), Max: math.Floor(v.Max)}
}

func (m *marginal) shareBetween(c int32, start, end float64) float64 {
	return m.shareBelow(c, end) - m.shareBelow(c, start)
}

// addInterval adds a part of the interval's first cell, then whole cells, and then a part of
// its last cell. Any of the three may be missing.
func (m *marginal) addInterval(dst *cover, v core.Interval) {
	first, last := m.cellsOf(v.Min, v.Max)
	end := coord.Next(m.axis, v.Max)
	if v.Min > m.Starts[first] {
		dst.addPart(first, m.shareBetween(first, v.Min, end))
		first++
	}
	lastWhole := last
	if end < m.end(last) {
		lastWhole--
	}
	if first <= lastWhole {
		m.addCells(dst, first, lastWhole)
	}
	if lastWhole < last && first <= last {
		dst.addPart(last, m.shareBelow(last, end))
	}
}

// addCells adds whole cells: a run of the groups that they fill, and a piece at either end.
func (m *marginal) addCells(dst *cover, first, last int32) {
	whole := run{m.Groups[first], m.Groups[last]}
	if whole.first == whole.last {
		dst.pieces = append(dst.pieces, piece{first, last, 1})
		return
	}
	if first > m.firstCell[whole.first] {
		whole.first++
		dst.pieces = append(dst.pieces, piece{first, m.firstCell[whole.first] - 1, 1})
	}
	if last+1 < m.firstCell[whole.last+1] {
		dst.pieces = append(dst.pieces, piece{m.firstCell[whole.last], last, 1})
		whole.last--
	}
	if whole.first <= whole.last {
		dst.runs = append(dst.runs, whole)
	}
}

// addPart adds a share of one cell. If the last piece is of that cell, it grows instead.
func (v *cover) addPart(c int32, share float64) {
	if last := len(v.pieces) - 1; last >= 0 && v.pieces[last].first == c {
		v.pieces[last].share += share
	} else {
		v.pieces = append(v.pieces, piece{c, c, share})
	}
}
