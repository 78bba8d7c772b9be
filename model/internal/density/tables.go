package density

import (
	"cmp"
	"encoding/binary"
	"maps"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

// useTables finds the GROUP BYs and cross-tabs among the queries: sets of disjoint queries on
// the same columns. It notes a cross-tab's bands, which are its intervals on one column, such
// as the ages 0 to 14, 15 to 29 and so on. If a table holds all the rows, the cells that it
// leaves out are marked as spare, since descent would only shrink the mass there.
func useTables(columns []*cells, queries []query, rowMass float64) {
	byColumns := make(map[string][]query)
	var axes []byte
	for _, q := range queries {
		if len(q.products) == 1 && !q.sampled {
			axes = axes[:0]
			for _, factor := range q.products[0] {
				axes = binary.AppendUvarint(axes, uint64(factor.Axis))
			}
			byColumns[string(axes)] = append(byColumns[string(axes)], q)
		}
	}
	for _, axes := range slices.Sorted(maps.Keys(byColumns)) {
		set := byColumns[axes]
		bands, total := tableBands(set)
		holdsAllRows := math.Abs(total-1) <= rowMass/2
		for k, ofColumn := range bands {
			c := columns[set[0].products[0][k].Axis]
			if holdsAllRows {
				c.closeOutside(ofColumn)
			}
			if len(bands) > 1 { // a cross-tab
				for _, band := range ofColumn {
					c.bandStarts = append(c.bandStarts, c.cellOf(band.Min))
				}
			}
		}
	}
}

// tableBands returns the intervals that a table uses on each of its columns, in order, and
// the sum of its labels. It returns no bands unless the queries are disjoint.
func tableBands(set []query) (bands [][]core.Interval, total float64) {
	byStart := func(a, b core.Interval) int { return cmp.Or(cmp.Compare(a.Min, b.Min), cmp.Compare(a.Max, b.Max)) }
	byFactor := func(a, b core.Factor) int { return slices.CompareFunc(a.Intervals, b.Intervals, byStart) }
	byProduct := func(a, b query) int { return slices.CompareFunc(a.products[0], b.products[0], byFactor) }
	slices.SortStableFunc(set, byProduct)
	set = slices.CompactFunc(set, func(a, b query) bool { return byProduct(a, b) == 0 })
	for _, q := range set {
		total += q.label
	}
	// Different products are disjoint if, on each column, different factors are.
	bands = make([][]core.Interval, len(set[0].products[0]))
	for k := range bands {
		factors := make([]core.Factor, len(set))
		for i, q := range set {
			factors[i] = q.products[0][k]
		}
		slices.SortFunc(factors, byFactor)
		for _, factor := range slices.CompactFunc(factors, func(a, b core.Factor) bool { return byFactor(a, b) == 0 }) {
			bands[k] = append(bands[k], factor.Intervals...)
		}
		slices.SortFunc(bands[k], byStart)
		for i := 1; i < len(bands[k]); i++ {
			if bands[k][i].Min <= bands[k][i-1].Max {
				return nil, 0
			}
		}
	}
	return bands, total
}
