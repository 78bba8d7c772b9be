package twin

import (
	"math"
	"slices"
	"sort"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/weighted"
	"github.com/selfit-dev/selfit/internal/pgsql"
)

// A model may give a few rows to unnamed categories even though the statistics show that there are
// none. Up to strayShare of the rows, that is put down to smoothing, and the named ones get those rows.
const strayShare = 0.01

// newLabels takes the model's categories, then the values that only the catalog has, and makes
// up as many more as the statistics count.
func (t *Table) newLabels(p *plan) *labels {
	l := &labels{
		plan:    p,
		longest: p.longestText(),
		codes:   make(map[string]int64),
		turn:    weighted.Sequence(t.random.Uint64()),
	}
	list := p.Enum
	if list == nil {
		list = p.allowed.Categories
	}
	if len(list) > 0 {
		l.listed = make(map[string]bool)
		for _, value := range list {
			l.listed[l.canonical(value)] = true
		}
	}

	axis := &core.Axis{}
	if p.axis >= 0 {
		axis = &t.model.Space[p.axis]
	}
	for _, name := range axis.Categories {
		code, _ := l.add(name)
		l.categories = append(l.categories, code)
	}
	present := t.makePools(l, axis)

	// offer puts a value that the model lacks into the pool of the gap where it sorts.
	offer := func(value string, share float64) {
		code, isNew := l.add(value)
		if !isNew {
			return
		}
		g := min(sort.SearchStrings(axis.Categories, value), len(l.pools)-1)
		l.origins[code] = g
		l.pools[g].known = append(l.pools[g].known, code)
		l.pools[g].choice.Add(share)
		present = append(present, category{code, share})
	}
	for k, value := range p.statistics.Common {
		offer(value, p.statistics.Shares[k])
	}
	// Neither an enum's labels nor the values of an unknown type can be made up.
	uncataloguedEnum := t.options.Catalog == nil && axis.Subtype == core.Enum
	inventive := len(list) == 0 && !uncataloguedEnum && p.canMakeUp()
	if !inventive {
		// The remaining rows, and at least one, are shared evenly by all other values that are known.
		rest := slices.Concat(list, p.statistics.Bounds)
		oneRow := 1 / float64(max(t.options.Rows, t.model.TotalRows, 1))
		remaining := max(l.pools[0].share-weighted.Total(p.statistics.Shares), oneRow)
		for _, value := range rest {
			offer(value, remaining/float64(len(rest)))
		}
	}
	needsMore := p.unique && p.inKey || p.NotNull && len(l.known) == 0
	if !inventive && needsMore && p.Custom && len(list) == 0 {
		t.notef("the column %.80q is text in the twin, since too few values of the type %.80q are known", p.Name, p.Declared)
		p.typeName, p.Declared = "text", "text"
		p.rangeOf = ""
		p.Custom = false
		inventive = true
	}
	switch {
	case inventive:
		t.makeSeries(l, axis, present)
	case len(l.known) == 0 && p.Custom && l.pools[0].share > strayShare:
		t.notef("the column %.80q is NULL in the twin, since no value of the type %.80q is known", p.Name, p.Declared)
	}
	if inventive && p.isKey && len(l.pools) == 1 && l.pools[0].series.size < t.options.Rows {
		// Made-up text has only letters and digits, where a short key such as char(1) may need more.
		for _, value := range p.statistics.Bounds {
			l.add(value)
		}
	}
	l.used = make([]bool, len(l.known))
	return l
}

// category is a known value, and its share of the rows.
type category struct {
	code  int64
	share float64
}

// makePools gives each pool its share, and returns the categories that some row has.
func (t *Table) makePools(l *labels, axis *core.Axis) (present []category) {
	if l.axis < 0 {
		l.pools = []pool{{share: 1 - l.statistics.NullShare}}
		return nil
	}
	// After the named categories comes one coordinate for all other text, or for text in byte order
	// one for each gap: before the first category, between two, and after the last.
	named := len(axis.Categories)
	intervals := make([]core.Interval, named+1)
	if axis.Subtype == core.Bytewise {
		intervals = make([]core.Interval, 2*named+1)
	}
	for k := range intervals {
		intervals[k] = core.Interval{Min: float64(k), Max: float64(k)}
	}
	intervals[len(intervals)-1].Max = math.Inf(1)
	rows := float64(max(t.options.Rows, t.model.TotalRows))
	for k, share := range t.model.Shares(l.axis, intervals) {
		switch {
		case k >= named:
			l.pools = append(l.pools, pool{share: share, turn: weighted.Sequence(t.random.Uint64())})
		case l.categories[k] != null && share*rows >= 0.5: // which rounds to a row
			present = append(present, category{l.categories[k], share})
		}
	}
	return present
}

// makeSeries shares out the values that are still to be made up, as the pools share the rows.
func (t *Table) makeSeries(l *labels, axis *core.Axis, present []category) {
	var missing float64
	switch {
	case l.unique:
		missing = float64(t.options.Rows)
	case l.statistics.Distinct > 0:
		missing = l.statistics.Distinct - float64(len(present))
	case l.axis >= 0:
		missing = min(axis.Domain.Max+1-float64(len(axis.Categories)), math.MaxInt32)
		l.keepsCoordinates = len(l.pools) == 1
	default:
		missing = arbitraryValues
	}
	// The manual says that text is made up. For other types, that may come as a surprise.
	if isText := pgsql.TypeNamed(l.typeName).Modelled || l.typeName == "citext"; missing > 0 && !isText {
		t.invented = append(t.invented, l.Name)
	}
	// rest has each pool's share of the rows, less that of its known values.
	rest := make([]float64, len(l.pools))
	for g, pool := range l.pools {
		rest[g] = max(pool.share-pool.choice.Total(), 0)
	}
	total := max(weighted.Total(rest), math.SmallestNonzeroFloat64)
	hasGaps := len(l.pools) > 1
	for g := range l.pools {
		pool := &l.pools[g]
		count := max(missing, 0)
		if hasGaps && !l.unique {
			count = math.Round(count * rest[g] / total)
		}
		const mostValues = math.MaxInt64 / 4 // so that sums with it cannot overflow
		pool.count = int64(min(max(count, 1), mostValues))
		if hasGaps {
			pool.series = l.between(axis.Categories, g, pool.count)
		} else {
			pool.series = l.newSeries(pool.count + int64(len(l.known)))
		}
		if count == 0 && !hasGaps && len(pool.known) == 0 && pool.share < strayShare {
			for _, c := range present {
				pool.known = append(pool.known, c.code)
				pool.choice.Add(c.share)
			}
		}
		if count > 0 || len(pool.known) == 0 {
			// The series gets the rest of the rows, and if the pool has enough, at least one for each value.
			rowEach := min(float64(pool.count)/float64(max(t.options.Rows, 1)), pool.share)
			pool.choice.Add(max(rest[g], rowEach, math.SmallestNonzeroFloat64))
		}
	}
}
