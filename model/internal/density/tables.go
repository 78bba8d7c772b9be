package density

import (
	"cmp"
	"encoding/binary"
	"maps"
	"math"
	"slices"
	"sort"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/parallel"
)

// A table is a GROUP BY or a cross-tab: some disjoint queries on the same columns.
type table struct {
	// members numbers its queries, each of which is one product.
	members []int
	// bands has all that they use of each column, such as the ages 0 to 14, 15 to 29 and so on.
	bands core.Product
	// total is the sum of their labels.
	total float64
	// crossed says that some other query on these columns cuts across the bands.
	crossed bool
}

// Tables is the GROUP BYs and cross-tabs among the ranges of a workload.
type Tables struct {
	list   []table
	ranges int
}

// FindTables returns the tables among some ranges, which have the given selectivities.
func FindTables(ranges []core.Decomposition, selectivities []float64) Tables {
	queries := make([]query, len(ranges))
	for i, r := range ranges {
		queries[i] = query{products: r.Products, label: selectivities[i]}
	}
	return Tables{findTables(queries), len(ranges)}
}

// Tabular reports whether nearly all the ranges are cells of tables of counts.
func (all Tables) Tabular() bool {
	members := 0
	for _, t := range all.list {
		if t.total >= leastTableShare {
			members += len(t.members)
		}
	}
	return members > 0 && float64(members) >= tabularShare*float64(all.ranges)
}

// wholeTables returns the tables that hold all the rows, and so leave none for any other place.
func wholeTables(tables []table, rowMass float64) []table {
	return slices.DeleteFunc(slices.Clone(tables), func(t table) bool { return math.Abs(t.total-1) > rowMass/2 })
}

// startGroupsAtBands lets a mixture's components tell the bands of a cross-tab apart. Even one query is
// such a table, if no other names just its columns.
func startGroupsAtBands(columns []*cells, tables []table) {
	for _, t := range tables {
		if t.crossed || len(t.bands) < 2 {
			continue
		}
		for _, bands := range t.bands {
			c := columns[bands.Axis]
			for _, band := range bands.Intervals {
				c.groupStarts = append(c.groupStarts, c.cellOf(band.Min))
			}
		}
	}
}

// findTables returns one table for each set of columns that queries name.
func findTables(queries []query) []table {
	byColumns := make(map[string][]int)
	var axes []byte
	for i, q := range queries {
		if len(q.products) == 1 && !q.sampled {
			axes = axes[:0]
			for _, factor := range q.products[0] {
				axes = binary.AppendUvarint(axes, uint64(factor.Axis))
			}
			byColumns[string(axes)] = append(byColumns[string(axes)], i)
		}
	}
	keys := slices.Sorted(maps.Keys(byColumns))
	keys = slices.DeleteFunc(keys, func(key string) bool { return tooFull(queries, byColumns[key]) })
	tables := make([]table, len(keys))
	parallel.Each(len(keys), func(k int) { tables[k] = tableAmong(queries, byColumns[keys[k]]) })
	return tables
}

// tooFull reports whether a long list of queries has far too many rows to be mostly one table. That
// spares sorting it.
func tooFull(queries []query, members []int) bool {
	if len(members) < workingSet {
		return false
	}
	// The cells of a table share its rows, so at most a quarter of them have four times an even share.
	large := 0
	for _, i := range members {
		if queries[i].label*float64(len(members)) > 4 {
			large++
		}
	}
	return large > len(members)/2
}

// tableAmong picks a table from some queries on the same columns. It leaves out those that
// repeat another, and those that cut across the bands, as a subtotal does.
func tableAmong(queries []query, members []int) table {
	productOf := func(i int) core.Product { return queries[i].products[0] }
	byProduct := func(a, b int) int { return slices.CompareFunc(productOf(a), productOf(b), compareFactors) }
	slices.SortStableFunc(members, byProduct)
	members = slices.CompactFunc(members, func(a, b int) bool { return byProduct(a, b) == 0 })

	// Different products are disjoint if, on each column, different factors are.
	var t table
	different := len(members)
	for k, first := range productOf(members[0]) {
		factors := make([]core.Factor, len(members))
		for at, i := range members {
			factors[at] = productOf(i)[k]
		}
		chosen, bands := disjointFactors(factors)
		t.bands = append(t.bands, core.Factor{Axis: first.Axis, Intervals: bands})
		members = slices.DeleteFunc(members, func(i int) bool {
			_, found := slices.BinarySearchFunc(chosen, productOf(i)[k], compareFactors)
			return !found
		})
	}
	t.members, t.crossed = members, len(members) < different
	for _, i := range members {
		t.total += queries[i].label
	}
	return t
}

// compareFactors orders factors on one axis by where they end, and puts the narrower first.
func compareFactors(a, b core.Factor) int {
	return slices.CompareFunc(a.Intervals, b.Intervals, func(a, b core.Interval) int {
		return cmp.Or(cmp.Compare(a.Max, b.Max), cmp.Compare(b.Min, a.Min))
	})
}

// disjointFactors takes each factor that meets none that it took before, starting with those
// that are used most. It returns them and their intervals, both in order.
func disjointFactors(factors []core.Factor) (chosen []core.Factor, taken []core.Interval) {
	type usage struct {
		core.Factor
		count int
	}
	slices.SortFunc(factors, compareFactors)
	var usages []usage
	for k, factor := range factors {
		if k == 0 || compareFactors(factors[k-1], factor) != 0 {
			usages = append(usages, usage{Factor: factor})
		}
		usages[len(usages)-1].count++
	}
	slices.SortStableFunc(usages, func(a, b usage) int { return cmp.Compare(b.count, a.count) })

	placeOf := func(v core.Interval) int {
		return sort.Search(len(taken), func(k int) bool { return taken[k].Max >= v.Min })
	}
	meetsTaken := func(v core.Interval) bool {
		at := placeOf(v)
		return at < len(taken) && taken[at].Min <= v.Max
	}
	for _, u := range usages {
		if slices.ContainsFunc(u.Intervals, meetsTaken) {
			continue
		}
		chosen = append(chosen, u.Factor)
		for _, v := range u.Intervals {
			taken = slices.Insert(taken, placeOf(v), v)
		}
	}
	slices.SortFunc(chosen, compareFactors)
	return chosen, taken
}
