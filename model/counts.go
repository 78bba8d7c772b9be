package model

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/decomposition"
)

// counts is the "counts" field: the numbers of rows that a sample of the table's size should have
// in some ranges. The cells of a table share their headings, so each is listed only once.
type counts struct {
	Factors []factorRecord `json:"factors"`
	// Ranges has the disjoint products of each range. A product lists the numbers of its factors.
	Ranges [][][]int `json:"ranges"`
	Rows   []int64   `json:"rows"`
}

// factorRecord is a [core.Factor] as the file holds it.
type factorRecord struct {
	Column int `json:"column"`
	// Ends has the two ends of each interval in turn. The largest floats stand for no limit.
	Ends []float64 `json:"ends"`
}

func (r factorRecord) factor() core.Factor {
	f := core.Factor{Axis: r.Column}
	for k := 1; k < len(r.Ends); k += 2 {
		f.Intervals = append(f.Intervals, core.Interval{Min: r.Ends[k-1], Max: r.Ends[k]})
	}
	return f
}

// mostCountedRows is the size of table up to which a float holds every count, with bits to spare.
const mostCountedRows = 1 << 48

// countsOf keeps the ranges whose labels are whole numbers of rows. It returns nil if none is, or
// if they would not fit in a file.
func countsOf(ranges []core.Decomposition, selectivities []float64, totalRows int64) *counts {
	const quotientError = 0x1p-50 // is a few roundings of rows / totalRows, as a share
	if totalRows == 0 || totalRows > mostCountedRows {
		return nil
	}
	c := &counts{Factors: []factorRecord{}}
	numbers := make(map[string]int)
	for i, r := range ranges {
		rows := selectivities[i] * float64(totalRows)
		if math.Abs(rows-math.Round(rows)) > quotientError*rows {
			continue
		}
		products := make([][]int, len(r.Products))
		for p, product := range r.Products {
			products[p] = make([]int, len(product))
			for k, factor := range product {
				products[p][k] = c.numberOf(factor, numbers)
			}
		}
		c.Ranges = append(c.Ranges, products)
		c.Rows = append(c.Rows, int64(math.Round(rows)))
	}
	if text, err := marshal(c); err != nil || len(text) >= maxCountsBytes || len(c.Rows) == 0 {
		return nil
	}
	return c
}

// numberOf lists a factor, unless the map shows that it is listed already.
func (c *counts) numberOf(factor core.Factor, numbers map[string]int) int {
	finite := func(x float64) float64 { return min(max(x, -math.MaxFloat64), math.MaxFloat64) }
	record := factorRecord{Column: factor.Axis}
	for _, v := range factor.Intervals {
		record.Ends = append(record.Ends, finite(v.Min), finite(v.Max))
	}
	key := binary.AppendUvarint(nil, uint64(record.Column))
	for _, end := range record.Ends {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(end))
	}
	number, listed := numbers[string(key)]
	if !listed {
		number = len(c.Factors)
		numbers[string(key)] = number
		c.Factors = append(c.Factors, record)
	}
	return number
}

// decompose returns the ranges of counts that have been checked.
func (c *counts) decompose() []core.Decomposition {
	factors := make([]core.Factor, len(c.Factors))
	for k, record := range c.Factors {
		factors[k] = record.factor()
	}
	ranges := make([]core.Decomposition, len(c.Ranges))
	for i, products := range c.Ranges {
		for _, numbers := range products {
			ranges[i].Products = append(ranges[i].Products, pick(factors, numbers))
		}
	}
	return ranges
}

// check accepts nil.
func (c *counts) check(columns int, totalRows int64) error {
	if c == nil {
		return nil
	}
	outside := func(rows int64) bool { return rows < 0 || rows > totalRows }
	switch {
	case totalRows == 0 || totalRows > mostCountedRows:
		return errors.New("they need the table's size, of at most 2^48 rows")
	case len(c.Rows) != len(c.Ranges) || slices.ContainsFunc(c.Rows, outside):
		return errors.New("each range must have a number of rows, from 0 to the table's size")
	}
	for k, record := range c.Factors {
		alone := core.Decomposition{Products: []core.Product{{record.factor()}}}
		if len(record.Ends)%2 != 0 || decomposition.Check(alone, columns) != nil {
			return fmt.Errorf("factor %d must have a column, and the ends of some disjoint intervals in order", k)
		}
	}
	for i, products := range c.Ranges {
		if slices.ContainsFunc(products, c.isFaulty) {
			return fmt.Errorf("range %d must have factors that are listed, in the order of their columns", i+1)
		}
	}
	return nil
}

func (c *counts) isFaulty(product []int) bool {
	last := -1
	for _, number := range product {
		if number < 0 || number >= len(c.Factors) || c.Factors[number].Column <= last {
			return true
		}
		last = c.Factors[number].Column
	}
	return false
}

// pointFinder lists the points in a range. A cell of a table holds few, so it looks only at those
// that the narrowest factor holds.
type pointFinder struct {
	points core.Points
	// sorted has, for each axis that was needed so far, the points' numbers in order along it.
	sorted map[int][]int32
}

func newPointFinder(points core.Points) pointFinder {
	return pointFinder{points, make(map[int][]int32)}
}

func (f pointFinder) in(r core.Decomposition) (found []int32) {
	for k, product := range r.Products {
		alone := core.Decomposition{Products: r.Products[k : k+1]}
		for _, p := range f.candidates(product) {
			if decomposition.Count(alone, f.points.At(int(p))) > 0 {
				found = append(found, p)
			}
		}
	}
	return found
}

// candidates returns the points from the start to the end of one of a product's factors.
func (f pointFinder) candidates(product core.Product) []int32 {
	fewest := f.along(0)
	for _, factor := range product {
		sorted := f.along(factor.Axis)
		valueAt := func(k int) float64 { return f.points.At(int(sorted[k]))[factor.Axis] }
		low, high := factor.Intervals[0].Min, factor.Intervals[len(factor.Intervals)-1].Max
		first := sort.Search(len(sorted), func(k int) bool { return valueAt(k) >= low })
		end := sort.Search(len(sorted), func(k int) bool { return valueAt(k) > high })
		if end-first < len(fewest) {
			fewest = sorted[first:end]
		}
	}
	return fewest
}

func (f pointFinder) along(axis int) []int32 {
	if f.sorted[axis] == nil {
		sorted := make([]int32, f.points.Len())
		for p := range sorted {
			sorted[p] = int32(p)
		}
		slices.SortFunc(sorted, func(a, b int32) int {
			return cmp.Or(cmp.Compare(f.points.At(int(a))[axis], f.points.At(int(b))[axis]), cmp.Compare(a, b))
		})
		f.sorted[axis] = sorted
	}
	return f.sorted[axis]
}
