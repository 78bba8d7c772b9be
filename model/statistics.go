package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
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
	wide, located := slices.Clone(space), make([]density.Statistics, len(statistics))
	for k, s := range statistics {
		j := space.Index(s.Column)
		if j >= 0 && space[j].Name != s.Column && slices.ContainsFunc(statistics, func(other Statistics) bool { return other.Column == space[j].Name }) {
			j = -1
		}
		added := j < 0
		if added {
			j, wide = len(wide), append(wide, s.newAxis())
		}
		if slices.ContainsFunc(statistics[:k], func(earlier Statistics) bool { return earlier.Column == s.Column }) {
			return nil, nil, fmt.Errorf("column %q has statistics twice; keep one", s.Column)
		}
		var err error
		if located[k], err = s.locate(&wide[j], added); err != nil {
			return nil, nil, fmt.Errorf("the statistics of column %q: %w", s.Column, err)
		}
		located[k].Axis = j
	}
	return wide, located, nil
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
			axis.Subtype = 0 // which would take no further categories
		}
	}
	return axis
}

// locate turns the values into coordinates, and widens the axis to hold them.
func (s *Statistics) locate(axis *core.Axis, added bool) (density.Statistics, error) {
	// pg_stats holds its shares in 32 bits, and so they can sum to a little over 1.
	const shareRounding = 1e-3
	located := density.Statistics{NullShare: s.NullShare, Distinct: s.Distinct}
	total := s.NullShare
	for _, share := range s.Shares {
		total += share
	}
	if len(s.Shares) != len(s.Common) || !(slices.Min(append(slices.Clone(s.Shares), s.NullShare, s.Distinct)) >= 0 && total <= 1+shareRounding) {
		return located, fmt.Errorf("there must be a share for each of the %d common values, and with NULL's they must sum to at most 1", len(s.Common))
	}
	if axis.Type == core.Text {
		located.Common, located.Shares = nameCategories(axis, s.Common, s.Shares)
		return located, nil
	}
	extent := core.Interval{Min: math.Inf(1), Max: math.Inf(-1)}
	for k, text := range slices.Concat(s.Common, s.Bounds) {
		x, err := literal.Parse(axis, text)
		if axis.Type == core.Real && text == "NaN" {
			x, err = math.NaN(), nil
		}
		if x = literal.Sentinel(x); err != nil || x == core.Null || axis.Type != core.Real && x != math.Round(x) {
			return located, fmt.Errorf("%.80q is no %s value, which the workload's are; check that they are of the same table, or give the column its --type", text, axis.Type)
		}
		switch {
		case !axis.Holds(x): // the declared domain counts for more
			continue
		case k >= len(s.Common):
			located.Bounds = append(located.Bounds, x)
		case !slices.Contains(located.Common, x):
			located.Common, located.Shares = append(located.Common, x), append(located.Shares, s.Shares[k])
		}
		if math.Abs(x) < math.MaxFloat64/16 { // as a window must be
			extent = core.Interval{Min: min(extent.Min, x), Max: max(extent.Max, x)}
		}
	}
	slices.Sort(located.Bounds)
	if added && axis.Type != core.Boolean && !extent.Empty() {
		axis.Window = extent
	}
	axis.Window = core.Interval{Min: min(axis.Window.Min, extent.Min), Max: max(axis.Window.Max, extent.Max)}
	return located, nil
}

// nameCategories returns the places of some values, and their shares. It adds those that
// the axis lacks, unless its categories are a fixed or an ordered list.
func nameCategories(axis *core.Axis, values []string, shares []float64) (places, kept []float64) {
	numbers := categoryNumbers(axis)
	extensible := axis.Subtype != core.Bytewise && axis.Subtype != core.Opaque && axis.Domain.Holds(float64(len(axis.Categories)))
	axis.Categories = slices.Clip(axis.Categories)
	for k, value := range values {
		value = literal.Canonical(axis.Subtype, value)
		place, known := numbers[value]
		if !known && extensible {
			place, known = len(axis.Categories), true
			numbers[value], axis.Categories = place, append(axis.Categories, value)
			axis.Domain.Max++
			axis.Window.Max++
		}
		if at := slices.Index(places, float64(place)); known && at >= 0 {
			kept[at] += shares[k]
		} else if known {
			places, kept = append(places, float64(place)), append(kept, shares[k])
		}
	}
	return places, kept
}
