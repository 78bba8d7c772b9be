package density

import (
	"cmp"
	"slices"
	"sort"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/kernel"
	"github.com/selfit-dev/selfit/internal/base/weighted"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// Statistics is what a sample of the rows showed of one column. Shares are of all rows.
type Statistics struct {
	Axis      int
	NullShare float64
	// Common lists the most common values, and Shares has an entry for each.
	Common, Shares []float64
	// Bounds, in order, cut the other values into buckets of equal mass.
	Bounds []float64
	// Distinct is the number of values other than NULL, or 0 if that is unknown.
	Distinct float64
}

// rareShare is the share of the rows whose value is rare: neither common nor NULL.
func (s *Statistics) rareShare() float64 { return max(1-s.NullShare-weighted.Total(s.Shares), 0) }

// rareValues is the number of rare values, or at most 0 if that is unknown.
func (s *Statistics) rareValues() float64 { return s.Distinct - float64(len(s.Common)) }

// typicalShare is the mean share of a rare value, or 0 if that is unknown.
func (s *Statistics) typicalShare() float64 {
	if s.rareValues() <= 0 {
		return 0
	}
	return s.rareShare() / s.rareValues()
}

// rareLimit is the most that a rare value can have: with more, it would be listed as common.
// If no value is, they all have about the same.
func (s *Statistics) rareLimit() float64 {
	limit := s.typicalShare()
	if len(s.Shares) > 0 {
		limit = max(limit, slices.Min(s.Shares))
	}
	return cmp.Or(limit, 1)
}

// constants returns the values that the statistics name. Its receiver may be nil.
func (s *Statistics) constants() []constant {
	if s == nil {
		return nil
	}
	var constants []constant
	for _, x := range s.Common {
		constants = append(constants, constant{value: x, common: true})
	}
	for _, x := range s.Bounds {
		constants = append(constants, constant{value: x})
	}
	return constants
}

// A bucket is an interval, and the share of the rows that have a rare value in it.
type bucket struct {
	core.Interval
	share float64
}

// buckets cuts the span of the bounds at each different bound. The rows that equal a bound lie
// on both sides of its rank, but all go to the bucket that ends there. So that bucket takes
// half a value's rows from the next.
func (s *Statistics) buckets(axis *core.Axis) []bucket {
	if len(s.Bounds) < 2 {
		return nil
	}
	count := float64(len(s.Bounds) - 1)
	tied := 0.0
	if s.rareValues() > 0 {
		tied = min(count/s.rareValues(), 1) / 2
	}
	var buckets []bucket
	start, below, rare := s.Bounds[0], 0.0, s.rareShare()
	for rank, x := range s.Bounds {
		last := rank == len(s.Bounds)-1
		if last || (rank > 0 && x < s.Bounds[rank+1]) {
			upTo := min(float64(rank)+tied, count) / count
			buckets = append(buckets, bucket{core.Interval{Min: start, Max: x}, (upTo - below) * rare})
			start = coord.Next(axis, x)
			below = upTo
		}
	}
	return buckets
}

// sampledQueries restates a column's statistics as ranges with sampled labels. A settled column
// needs only that for NULL, which closes its cell if no row has it.
func (m *mentions) sampledQueries() []query {
	s, axis := m.statistics, m.axis
	var queries []query
	add := func(v core.Interval, share float64) {
		product := core.Product{{Axis: s.Axis, Intervals: []core.Interval{v}}}
		queries = append(queries, query{products: []core.Product{product}, label: share, sampled: true})
	}
	if axis.Nullable {
		add(core.Interval{Min: core.Null, Max: core.Null}, s.NullShare)
	}
	if m.settled() {
		return queries
	}
	buckets := s.buckets(axis)
	for k, x := range s.Common {
		add(core.Interval{Min: x, Max: x}, s.Shares[k])
		at := sort.Search(len(buckets), func(at int) bool { return buckets[at].Max >= x })
		if at < len(buckets) && buckets[at].Holds(x) {
			buckets[at].share += s.Shares[k]
		}
	}
	for _, b := range buckets {
		add(b.Interval, b.share)
	}
	return queries
}

// sampledMasses returns each cell's mass according to the statistics alone.
func (c *cells) sampledMasses() []float64 {
	s := c.mentioned.statistics
	masses := make([]float64, c.count())
	// spread shares out some mass among the rare values of some cells.
	spread := func(first, last int32, mass float64) {
		sizes := make([]float64, last+1-first)
		for i := first; i <= last; i++ {
			if !c.constantIn[i].common {
				sizes[i-first] = c.size(i)
			}
		}
		if unnamed, ok := c.unnamedCell(); ok {
			named := float64(len(c.axis.Categories))
			sizes[unnamed-first] = max(s.Distinct-named, 1)
		}
		if total := weighted.Total(sizes); total > 0 {
			kernel.Scale(sizes, mass/total, 0)
			c.boundRareValues(sizes, first)
			kernel.Blend(masses[first:last+1], 1, masses[first:], 1, sizes)
		}
	}
	buckets := s.buckets(c.axis)
	if len(buckets) == 0 || c.categorical() {
		spread(1, c.count()-1, s.rareShare())
	} else {
		for _, b := range buckets {
			spread(c.cellOf(b.Min), c.cellOf(b.Max), b.share)
		}
	}
	masses[0] = s.NullShare
	for k, x := range s.Common {
		masses[c.cellOf(x)] += s.Shares[k]
	}
	if total := weighted.Total(masses); total > 0 {
		kernel.Scale(masses, 1/total, 0)
		return masses
	}
	return slices.Clone(c.Masses)
}

// rareValue reports whether a cell is one value that a query names, and that is not common.
func (c *cells) rareValue(i int32) bool {
	k := c.constantIn[i]
	return c.open(i) && !k.common && (k.equality || c.categorical() && k.mentions > 0)
}

// boundRareValues keeps the rare values of some cells within what the statistics allow. The
// other cells make up the difference. Masses starts at the cell first.
func (c *cells) boundRareValues(masses []float64, first int32) {
	s := c.mentioned.statistics
	total := weighted.Total(masses)
	var named, others float64
	for k, mass := range masses {
		if !c.rareValue(first + int32(k)) {
			others += mass
			continue
		}
		// A value that rows have is no lighter for being narrow, as one price is.
		if !c.categorical() {
			mass = max(mass, s.typicalShare())
		}
		masses[k] = min(mass, s.rareLimit())
		named += masses[k]
	}
	// The queries may name more values than there are, so the others keep some room.
	room := max(total-named, leastRoom*others)
	for k := range masses {
		if others > 0 && !c.rareValue(first+int32(k)) {
			masses[k] *= room / others
		}
	}
	if now := weighted.Total(masses); now > 0 {
		kernel.Scale(masses, total/now, 0)
	}
}
