package sql

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
)

// set is some of an axis's coordinates, Null perhaps among them, as finite
// intervals in rising order. None is empty, and no two could be joined.
type set []core.Interval

var (
	everything = core.Interval{Min: core.Null, Max: math.MaxFloat64}
	anyValue   = core.Interval{Min: coord.Lowest, Max: math.MaxFloat64}
	onlyNull   = core.Interval{Min: core.Null, Max: core.Null}
)

// newSet returns the union of the intervals. It overwrites them.
func newSet(axis *core.Axis, intervals []core.Interval) set {
	intervals = slices.DeleteFunc(intervals, core.Interval.Empty)
	slices.SortFunc(intervals, func(a, b core.Interval) int { return cmp.Compare(a.Min, b.Min) })
	joined := intervals[:0]
	for _, v := range intervals {
		if last := len(joined) - 1; last >= 0 && v.Min <= coord.Next(axis, joined[last].Max) {
			joined[last].Max = max(joined[last].Max, v.Max)
		} else {
			joined = append(joined, v)
		}
	}
	return joined
}

// complement returns the rest of an interval that holds s.
func (s set) complement(axis *core.Axis, within core.Interval) set {
	rest := make(set, 0, len(s)+1)
	for _, v := range s {
		if v.Min > within.Min {
			rest = append(rest, core.Interval{Min: within.Min, Max: coord.Previous(axis, v.Min)})
		}
		within.Min = coord.Next(axis, v.Max)
	}
	if !within.Empty() {
		rest = append(rest, within)
	}
	return rest
}

func (s set) intersect(other set) set {
	var common set
	for len(s) > 0 && len(other) > 0 {
		if v := s[0].Intersect(other[0]); !v.Empty() {
			common = append(common, v)
		}
		if s[0].Max < other[0].Max {
			s = s[1:]
		} else {
			other = other[1:]
		}
	}
	return common
}

func (s set) full() bool { return len(s) == 1 && s[0] == everything }

// from returns the intervals that end at x or later.
func (s set) from(x float64) set {
	return s[sort.Search(len(s), func(i int) bool { return s[i].Max >= x }):]
}

func (s set) holds(x float64) bool {
	rest := s.from(x)
	return len(rest) > 0 && rest[0].Min <= x
}

// classify says where the finite part of an interval lies.
func (s set) classify(v core.Interval) core.Side {
	v = v.Intersect(everything)
	switch rest := s.from(v.Min); {
	case len(rest) == 0 || rest[0].Min > v.Max:
		return core.Outside
	case rest[0].Min <= v.Min && v.Max <= rest[0].Max:
		return core.Inside
	}
	return core.Crossing
}
