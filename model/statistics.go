package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/model/internal/density"
)

// Statistics is what a sample of the rows showed of one column, as a database's planner
// keeps it. Values are text, with dates in ISO form, and shares are of all the rows.
type Statistics struct {
	Column string
	// Type and Subtype are for a column that no query names. Any other keeps its own.
	Type    core.Type
	Subtype core.Subtype

	NullShare float64
	// Common lists the most common values, and Shares has an entry for each.
	Common []string
	Shares []float64
	// Bounds, in order, cut the other values into buckets of equal mass.
	Bounds []string
	// Distinct is the number of values other than NULL, or 0 if that is unknown.
	Distinct float64
}

// commonShares returns the share of each common value.
func (s *Statistics) commonShares() map[string]float64 {
	shares := make(map[string]float64, len(s.Common))
	for k, value := range s.Common {
		shares[value] = s.Shares[k]
	}
	return shares
}

// CheckStatistics reports statistics that do not suit a space, as [Fit] would after its
// search.
func CheckStatistics(space core.Space, statistics []Statistics) error {
	_, _, err := widen(space, statistics)
	return err
}

// widen returns the space with the columns and categories that only the statistics name,
// and the statistics in its coordinates. New categories take places that had no name, so
// the workload's ranges keep their meaning.
func widen(space core.Space, statistics []Statistics) (core.Space, []density.Statistics, error) {
	wide := slices.Clone(space)
	located := make([]density.Statistics, len(statistics))
	described := make(map[string]bool)
	for _, s := range statistics {
		if described[s.Column] {
			return nil, nil, fmt.Errorf("column %q has statistics twice; keep one", s.Column)
		}
		described[s.Column] = true
	}
	for k, s := range statistics {
		j := space.Index(s.Column)
		// A match in another letter case yields to statistics that have the very name.
		if j >= 0 && space[j].Name != s.Column && described[space[j].Name] {
			j = -1
		}
		added := j < 0
		if added {
			j = len(wide)
			wide = append(wide, s.newAxis())
		}
		var err error
		if located[k], err = s.locate(&wide[j], added); err != nil {
			return nil, nil, fmt.Errorf("the statistics of column %q: %w", s.Column, err)
		}
		located[k].Axis = j
	}
	return wide, located, nil
}

// addedAxes returns the number of columns that only the statistics name.
func addedAxes(space core.Space, statistics []Statistics) (added int) {
	for _, s := range statistics {
		if space.Index(s.Column) < 0 {
			added++
		}
	}
	return added
}

func (s *Statistics) newAxis() core.Axis {
	axis := core.Axis{Name: s.Column, Type: s.Type, Subtype: s.Subtype, Domain: core.Everything(), Nullable: true}
	switch s.Type {
	case core.Boolean:
		axis.Domain = core.Interval{Min: 0, Max: 1}
		axis.Window = axis.Domain
	case core.Text:
		axis.Domain = core.Interval{} // one category without a name
		if s.Subtype == core.Bytewise {
			axis.Subtype = 0 // since a Bytewise axis can take no further categories
		}
	}
	return axis
}

// locate turns the values into coordinates, and widens the axis to hold them.
func (s *Statistics) locate(axis *core.Axis, added bool) (density.Statistics, error) {
	const farthest = math.MaxFloat64 / 16 // that a window may reach
	located := density.Statistics{NullShare: s.NullShare, Distinct: s.Distinct}
	if !s.sharesAreValid() {
		return located, fmt.Errorf("there must be a share for each of the %d common values, "+
			"and with NULL's they must sum to at most 1", len(s.Common))
	}
	if axis.Type == core.Text {
		located.Common, located.Shares = nameCategories(axis, s.Common, s.Shares)
		return located, nil
	}
	extent := coord.Nowhere()
	column := literal.NewColumn(axis)
	var common shareList
	for k, text := range slices.Concat(s.Common, s.Bounds) {
		x, ok := column.Stored(text)
		switch {
		case !ok:
			return located, fmt.Errorf("%.80q is no %s value; check that they are of the workload's table, "+
				"with dates in ISO form, or give the column its --type", text, axis.Type)
		case !axis.Holds(x): // the declared domain counts for more
			continue
		case k >= len(s.Common):
			located.Bounds = append(located.Bounds, x)
		default:
			common.add(x, s.Shares[k])
		}
		if math.Abs(x) < farthest {
			extent = coord.Hull(extent, core.Interval{Min: x, Max: x})
		}
	}
	located.Common, located.Shares = common.values, common.shares
	slices.Sort(located.Bounds)
	if added && axis.Type != core.Boolean && !extent.Empty() {
		axis.Window = extent
	}
	axis.Window = coord.Hull(axis.Window, extent)
	return located, nil
}

func (s *Statistics) sharesAreValid() bool {
	// pg_stats holds its shares in 32 bits, and so they can sum to a little over 1.
	const shareRounding = 1e-3
	total := s.NullShare
	least := min(s.NullShare, s.Distinct)
	for _, share := range s.Shares {
		total += share
		least = min(least, share)
	}
	return len(s.Shares) == len(s.Common) && least >= 0 && total <= 1+shareRounding
}

// nameCategories returns the places of some values, and their shares. It adds those that
// the axis lacks, unless its categories are a fixed or an ordered list.
func nameCategories(axis *core.Axis, values []string, shares []float64) (places, kept []float64) {
	numbers := categoryNumbers(axis)
	hasUnnamed := axis.Domain.Holds(float64(len(axis.Categories)))
	extensible := hasUnnamed && axis.Subtype != core.Bytewise && axis.Subtype != core.Opaque
	axis.Categories = slices.Clip(axis.Categories) // so that appending leaves the caller's list alone
	var common shareList
	for k, value := range values {
		value = literal.Canonical(axis.Subtype, value)
		place, known := numbers[value]
		if !known {
			if !extensible {
				continue
			}
			place = len(axis.Categories)
			numbers[value] = place
			axis.Categories = append(axis.Categories, value)
			axis.Domain.Max++
			axis.Window.Max++
		}
		common.add(float64(place), shares[k])
	}
	return common.values, common.shares
}

// shareList is distinct coordinates, each with its share of the rows.
type shareList struct {
	values, shares []float64
	places         map[float64]int
}

// add lists a value, or adds to its share. Two values of the statistics may have one coordinate,
// as two spellings of a UUID do, or two decimals that differ in the 20th digit.
func (l *shareList) add(x, share float64) {
	if at, listed := l.places[x]; listed {
		l.shares[at] += share
		return
	}
	if l.places == nil {
		l.places = make(map[float64]int)
	}
	l.places[x] = len(l.values)
	l.values = append(l.values, x)
	l.shares = append(l.shares, share)
}
