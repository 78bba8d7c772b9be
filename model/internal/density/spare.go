package density

import (
	"math"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// closeEmptyCells marks as spare the cells that one label shows to be empty: those of a
// range on one column that matched no row, and those outside a product that matched all. So are
// those outside a table that holds all the rows. It then opens those that some label cannot do
// without.
func closeEmptyCells(columns []*cells, queries []query, whole []table) {
	for _, t := range whole {
		for _, bands := range t.bands {
			columns[bands.Axis].closeOutside(bands.Intervals)
		}
	}
	for _, q := range queries {
		if !q.sampled && (q.label == 0 || q.label == 1) { // no other label closes a cell
			closeByLabel(columns, q)
		}
	}
	for _, q := range queries {
		if q.label == 0 || q.sampled || len(q.products) != 1 {
			continue
		}
		for _, factor := range q.products[0] {
			columns[factor.Axis].requireOpenCell(factor.Intervals)
		}
	}
	for _, c := range columns {
		c.requireOpenCell([]core.Interval{core.Everything()})
	}
}

func closeByLabel(columns []*cells, q query) {
	for _, product := range q.products {
		switch {
		case q.label == 0 && len(product) == 1:
			for _, v := range product[0].Intervals {
				columns[product[0].Axis].closeWithin(v)
			}
		case q.label == 1 && len(q.products) == 1:
			for _, factor := range product {
				columns[factor.Axis].closeOutside(factor.Intervals)
			}
		}
	}
}

// closeWithin marks the cells that lie wholly in an interval.
func (c *cells) closeWithin(v core.Interval) {
	for i, last := c.cellOf(v.Min), c.cellOf(v.Max); i <= last; i++ {
		if v.Min <= c.Starts[i] && coord.Next(c.axis, v.Max) >= c.end(i) {
			c.spare[i] = true
		}
	}
}

// closeOutside marks the cells that none of the intervals meets.
func (c *cells) closeOutside(intervals []core.Interval) {
	from := int32(0)
	for _, v := range intervals {
		for first := c.cellOf(v.Min); from < first; from++ {
			c.spare[from] = true
		}
		from = c.cellOf(v.Max) + 1
	}
	for ; from < c.count(); from++ {
		c.spare[from] = true
	}
}

func (c *cells) meetsOpenCell(intervals []core.Interval) bool {
	for _, v := range intervals {
		for i := c.cellOf(v.Min); i < c.count() && c.Starts[i] <= v.Max; i++ {
			if c.open(i) {
				return true
			}
		}
	}
	return false
}

// spareCells returns the spare cells that some intervals meet, or come within so many cells of.
func (c *cells) spareCells(intervals []core.Interval, reach int32) (spare []int32) {
	for _, v := range intervals {
		first := max(c.cellOf(v.Min)-reach, 0)
		last := min(c.cellOf(v.Max)+reach, c.count()-1)
		for i := first; i <= last; i++ {
			if !c.spare[i] || !c.inDomain(i) {
				continue
			}
			// If every constant is positive, keep the negative cell empty: no query could tell
			// it from small values.
			belowUnaskedZero := c.end(i) == 0 && c.constantIn[i+1].mentions == 0
			if reach == 0 || !belowUnaskedZero {
				spare = append(spare, i)
			}
		}
	}
	return spare
}

// requireOpenCell opens the cells of some intervals, unless one of them is open.
func (c *cells) requireOpenCell(intervals []core.Interval) {
	if !c.meetsOpenCell(intervals) {
		for _, i := range c.spareCells(intervals, 0) {
			c.spare[i] = false
		}
	}
}

// openNeededCells opens the spare cells in or beside each query that the density misses by
// far more than the points do. It reports whether those queries make up most of the
// objective, so that another attempt is worth its time.
func (a *attempt) openNeededCells(columns []*cells, queries []query, rowMass float64) bool {
	const besideConstant = 2 // cells, since x > 0 lies past the cell of 0
	var blamed float64
	for i, q := range queries {
		miss, pointsMiss := math.Abs(a.allEstimates[i]-q.label), math.Abs(q.ofPoints-q.label)
		if q.sampled || miss <= missOverPoints*pointsMiss+min(badMiss, badShare*q.label)+rowMass {
			continue
		}
		near := false
		for _, product := range q.products {
			for _, factor := range product {
				for _, cell := range a.columns[factor.Axis].spareCells(factor.Intervals, besideConstant) {
					columns[factor.Axis].spare[cell] = false
					near = true
				}
			}
		}
		if near {
			blamed += a.value(queries[i:i+1], a.allEstimates[i:])
		}
	}
	return blamed > (1-neededShare)*a.value(queries, a.allEstimates)
}
