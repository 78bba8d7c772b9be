package model

import (
	"cmp"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/model/internal/density"
)

// Profile is what a fit saw of the columns, beyond their distribution. It holds no values.
type Profile struct {
	// Columns has an entry for each axis.
	Columns []ColumnProfile `json:"columns"`
	// Combinations lists the sets of columns that queries had, the commonest first.
	Combinations []Combination `json:"combinations,omitempty"`
}

// ColumnProfile describes one axis.
type ColumnProfile struct {
	// Equalities counts the queries that named single values, and Ranges the others that
	// compared the column with a value.
	Equalities int `json:"equalities,omitempty"`
	Ranges     int `json:"ranges,omitempty"`
	// Distinct is the statistics' number of values other than NULL, or 0 without any.
	Distinct float64 `json:"distinct,omitempty"`
	// Unique says that the statistics show no value twice.
	Unique bool `json:"unique,omitempty"`
}

// Combination is a set of axes, in rising order, and how many queries had just those.
type Combination struct {
	Axes    []int `json:"axes"`
	Queries int   `json:"queries"`
}

// The most that a profile lists, which keeps it within the file's limit for a field.
const mostCombinations, mostCombinedAxes = 4096, 32

// Profile returns the model's profile, which callers do not change. It is all zeros for a
// model that has none, as when the family is no [core.Decomposer].
func (m *Model) Profile() Profile {
	if m.profile == nil {
		return Profile{Columns: make([]ColumnProfile, len(m.Space))}
	}
	return *m.profile
}

// profileOf returns nil unless all the queries are known as products.
func profileOf(space core.Space, queries []core.Decomposition) *Profile {
	if len(queries) == 0 || slices.ContainsFunc(queries, declined) {
		return nil
	}
	p := &Profile{Columns: make([]ColumnProfile, len(space))}
	places := make(map[string]int) // of each set of axes, in p.Combinations
	var axes []int
	var key []byte
	for _, query := range queries {
		axes = p.count(axes[:0], space, query)
		if len(axes) < 2 || len(axes) > mostCombinedAxes {
			continue
		}
		key = key[:0]
		for _, axis := range axes {
			key = binary.AppendUvarint(key, uint64(axis))
		}
		place, known := places[string(key)]
		if !known {
			place = len(p.Combinations)
			places[string(key)] = place
			p.Combinations = append(p.Combinations, Combination{Axes: slices.Clone(axes)})
		}
		p.Combinations[place].Queries++
	}
	slices.SortStableFunc(p.Combinations, func(a, b Combination) int { return cmp.Compare(b.Queries, a.Queries) })
	p.Combinations = p.Combinations[:min(len(p.Combinations), mostCombinations)]
	return p
}

// count adds a query to the entries of the columns that it names, and returns their axes. The
// list that it is given must be empty, and only lends its storage.
func (p *Profile) count(axes []int, space core.Space, query core.Decomposition) []int {
	for _, product := range query.Products {
		for _, factor := range product {
			if slices.Contains(axes, factor.Axis) {
				continue
			}
			axes = append(axes, factor.Axis)
			axis := &space[factor.Axis]
			// The last interval decides, since the first may be NULL's.
			values := coord.Values(axis, factor.Intervals[len(factor.Intervals)-1])
			switch {
			case values.Min == values.Max:
				p.Columns[factor.Axis].Equalities++
			case !values.Empty() && values != coord.Values(axis, core.Everything()): // so not a test for NULL
				p.Columns[factor.Axis].Ranges++
			}
		}
	}
	slices.Sort(axes)
	return axes
}

// profileStatistics adds what the statistics say, and an entry for each column that they added.
func (m *Model) profileStatistics(statistics []density.Statistics) {
	// n_distinct and null_frac have 32 bits, and Distinct was rounded to a whole number.
	const rounding = 1e-6
	p := m.Profile()
	p.Columns = append(p.Columns, make([]ColumnProfile, len(m.Space)-len(p.Columns))...)
	rows := 1 / qFloor(m.TotalRows)
	for _, s := range statistics {
		notNull := rows * (1 - s.NullShare - rounding)
		p.Columns[s.Axis].Distinct = s.Distinct
		p.Columns[s.Axis].Unique = len(s.Common) == 0 && s.Distinct > 1 && s.Distinct+0.5 >= notNull
	}
	m.profile = &p
}

// check allows a nil receiver.
func (p *Profile) check(axes int) error {
	if p == nil {
		return nil
	}
	badColumn := func(c ColumnProfile) bool { return c.Equalities < 0 || c.Ranges < 0 || c.Distinct < 0 }
	badCombination := func(c Combination) bool {
		last := -1
		for _, j := range c.Axes {
			if j <= last {
				return true
			}
			last = j
		}
		return last >= axes || len(c.Axes) > mostCombinedAxes || c.Queries < 0
	}
	if len(p.Columns) != axes || len(p.Combinations) > mostCombinations ||
		slices.ContainsFunc(p.Columns, badColumn) || slices.ContainsFunc(p.Combinations, badCombination) {
		return errors.New(`"profile" must have an entry for each column, no negative count, ` +
			`and combinations of columns in rising order`)
	}
	return nil
}
