package kernel

import (
	"math/bits"
	"slices"
)

// Hybrid says which ranges hold which points, as an [Incidence] does, but lists the points
// of each range that has few. Its memory and its products then cost what those ranges hold,
// which for regions or the cells of a table is a tiny share of all the points.
//
// The zero value is empty. A Hybrid serves one goroutine at a time.
type Hybrid struct {
	// listed has the ranges with few points, and lists the points of each.
	listed []int
	lists  Lists
	// packed has the other ranges, which are the rows of matrix.
	packed  []int
	matrix  Incidence
	scratch []float64 // one entry for each of those
	// leftOut has the ranges for which there was no room.
	leftOut []int
}

// These decide which ranges are listed.
const (
	// sparseRatio is how many bits of a packed row cost as much in a product as one listed point.
	sparseRatio = 64
	// A matrix of up to smallMatrix bits is cheap either way, and lists add up more exactly.
	smallMatrix = 1 << 20
	// A list of up to shortList points is kept even when room has run out.
	shortList = 32
)

// Load replaces the matrix. It asks fetch for some of the ranges at a time. The lists and the
// packed rows each get about mostBits of room. Once that is used, Load leaves out further
// ranges with many points, as if they had none.
func (m *Hybrid) Load(ranges, points, mostBits int, fetch func(start, end int) (Rows, error)) error {
	const bitsInFlight = 1 << 26
	*m = Hybrid{}
	var rows [][]uint64
	items := 0 // in the lists so far
	batch := max(1, bitsInFlight/max(points, 1))
	for start := 0; start < ranges; start += batch {
		fetched, err := fetch(start, min(start+batch, ranges))
		if err != nil {
			return err
		}
		firstList := len(m.listed)
		for r, count := range countPoints(fetched) {
			longest := max(points/sparseRatio, smallMatrix/ranges, shortList)
			if items*wordBits > mostBits {
				longest = shortList
			}
			switch {
			case count <= longest:
				items += count
				m.listed = append(m.listed, start+r)
				m.lists.Ends = append(m.lists.Ends, int32(items))
			case len(rows)*points < mostBits:
				m.packed = append(m.packed, start+r)
				row := fetched.Row(r)
				if batch < ranges {
					row = slices.Clone(row) // which lets go of the rest of the batch
				}
				rows = append(rows, row)
			default:
				m.leftOut = append(m.leftOut, start+r)
			}
		}
		m.lists.Items = slices.Grow(m.lists.Items, items-len(m.lists.Items))[:items]
		m.fillLists(firstList, fetched, start)
	}
	m.scratch = make([]float64, len(rows))
	return m.matrix.Load(len(rows), points, func(start, end int) (Rows, error) {
		return rowList{rows[start:end], points}, nil
	})
}

// countPoints returns the number of points in each row.
func countPoints(rows Rows) []int {
	counts := make([]int, rows.Ranges())
	inSpans(len(counts), len(counts)*wordsFor(rows.Points()), func(start, end int) {
		for r := start; r < end; r++ {
			count := 0
			for _, word := range rows.Row(r) {
				count += bits.OnesCount64(word)
			}
			counts[r] = count
		}
	})
	return counts
}

// fillLists writes the lists from first on, which have their room already. The rows start at the given range.
func (m *Hybrid) fillLists(first int, rows Rows, firstRange int) {
	lists := len(m.listed) - first
	inSpans(lists, lists*wordsFor(rows.Points()), func(start, end int) {
		for k := first + start; k < first+end; k++ {
			items := m.lists.At(k)
			// The search ends at the last point, and many lists are empty.
			for w, row := 0, rows.Row(m.listed[k]-firstRange); len(items) > 0; w++ {
				for word := row[w]; word != 0; word &= word - 1 {
					items[0] = int32(64*w + bits.TrailingZeros64(word))
					items = items[1:]
				}
			}
		}
	})
}

// LeftOut lists the ranges for which Load had no room.
func (m *Hybrid) LeftOut() []int { return m.leftOut }

// Masses sets dst to the total weight of the points in each range.
func (m *Hybrid) Masses(dst, pointWeights []float64) {
	start := int32(0)
	for k, end := range m.lists.Ends {
		var mass float64
		for _, p := range m.lists.Items[start:end] {
			mass += pointWeights[p]
		}
		dst[m.listed[k]] = mass
		start = end
	}
	if len(m.packed) > 0 {
		m.matrix.Masses(m.scratch, pointWeights)
	}
	for k, r := range m.packed {
		dst[r] = m.scratch[k]
	}
	for _, r := range m.leftOut {
		dst[r] = 0
	}
}

// Depths sets dst to the total weight of the ranges that hold each point.
func (m *Hybrid) Depths(dst, rangeWeights []float64) {
	for k, r := range m.packed {
		m.scratch[k] = rangeWeights[r]
	}
	m.matrix.Depths(dst, m.scratch)
	start := int32(0)
	for k, end := range m.lists.Ends {
		weight := rangeWeights[m.listed[k]]
		for _, p := range m.lists.Items[start:end] {
			dst[p] += weight
		}
		start = end
	}
}

// rowList is rows that are stored apart.
type rowList struct {
	rows   [][]uint64
	points int
}

func (l rowList) Ranges() int        { return len(l.rows) }
func (l rowList) Points() int        { return l.points }
func (l rowList) Row(r int) []uint64 { return l.rows[r] }
