package core

import (
	"math"
	"slices"
	"strings"
)

// Interval is the closed set of numbers from Min to Max. Either may be infinite.
type Interval struct {
	Min, Max float64
}

// Everything returns the whole number line.
func Everything() Interval { return Interval{math.Inf(-1), math.Inf(1)} }

// Holds reports whether x is in the interval.
func (v Interval) Holds(x float64) bool { return v.Min <= x && x <= v.Max }

// Empty reports whether the interval holds no number.
func (v Interval) Empty() bool { return !(v.Min <= v.Max) }

// Intersect returns the numbers that are in both intervals.
func (v Interval) Intersect(other Interval) Interval {
	return Interval{max(v.Min, other.Min), min(v.Max, other.Max)}
}

// Null is the coordinate of SQL's NULL on a nullable axis. It sorts below every
// value, so conditions on such a column are still intervals.
const Null = -math.MaxFloat64

// Axis is one coordinate of a point: a column of the table.
type Axis struct {
	Name string
	Type Type
	// Domain is where values may lie. Certificates hold over all of it. Its
	// finite ends are whole numbers unless the type is Real.
	Domain Interval
	// Window is the finite part of the domain where the ranges are, and so
	// where sampling and smoothing put mass.
	Window Interval
	// Categories names the values 0, 1, … of a Text axis. Larger values in the
	// domain stand for categories that no query named.
	Categories []string
	// Nullable allows Null beside the values of the domain.
	Nullable bool
	// Wraps says that the ends of the domain meet, as those of longitude do.
	Wraps bool
	// Subtype is set where a database's type is known to refine Type.
	Subtype Subtype
	// BigIntegers lists, in rising order, the ranges' whole constants of size 2⁵³
	// or more. A float cannot hold every whole number of that size, so each constant
	// gets the nearest coordinate that keeps it apart from the others, and from the
	// numbers in between.
	BigIntegers []int64
	// Hidden marks an axis that the fit needs, but that is no column of the table.
	Hidden bool
}

// Holds reports whether a point may have the coordinate x.
func (a *Axis) Holds(x float64) bool {
	if x == Null {
		return a.Nullable
	}
	return a.Domain.Holds(x) && !math.IsInf(x, 0) && (a.Type == Real || x == math.Round(x))
}

// Nearest returns the value of the domain that is closest to x.
func (a *Axis) Nearest(x float64) float64 {
	if a.Type != Real {
		x = math.Round(x)
	}
	// Adding zero turns -0 into 0.
	return min(max(x, a.Domain.Min), a.Domain.Max) + 0
}

// Quantile maps u in [0, 1) onto the window, so that a uniform u gives a uniform
// value.
func (a *Axis) Quantile(u float64) float64 {
	low, high := a.Window.Min, a.Window.Max
	if a.Type != Real {
		return min(math.Floor(low+u*(high-low+1)), high)
	}
	return min(max(low*(1-u)+high*u, low), high)
}

// Space lists a point's axes in order.
type Space []Axis

// Holds reports whether the point lies in the domain.
func (s Space) Holds(point []float64) bool {
	if len(point) != len(s) {
		return false
	}
	for j := range s {
		if !s[j].Holds(point[j]) {
			return false
		}
	}
	return true
}

// Names returns the axes' names.
func (s Space) Names() []string {
	names := make([]string, len(s))
	for j := range s {
		names[j] = s[j].Name
	}
	return names
}

// Visible returns the axes that are not hidden.
func (s Space) Visible() Space {
	return slices.DeleteFunc(slices.Clone(s), func(a Axis) bool { return a.Hidden })
}

// Index returns the position of the named axis, or -1. Letter case counts only
// where it tells two axes apart.
func (s Space) Index(name string) int {
	folded := -1
	for j := range s {
		if s[j].Name == name {
			return j
		}
		if folded < 0 && strings.EqualFold(s[j].Name, name) {
			folded = j
		}
	}
	return folded
}
