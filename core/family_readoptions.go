package core

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// AllColumns is the key of [ReadOptions]' maps that applies to every column that has
// no entry of its own.
const AllColumns = ""

// ReadOptions is what the user says about the space that ranges live in. The
// zero value lets the workload decide.
type ReadOptions struct {
	// Space, if set, is the space of an existing model. The family adopts it
	// whole: ranges may then name its axes in any order, and no others.
	Space Space
	// Columns picks the coordinates, for a family in which any column could be
	// one.
	Columns []string
	// Domains says where points may lie, by column.
	Domains map[string]Interval
	// Types overrides the types of columns.
	Types map[string]Type
	// Known describes columns whose definitions are known, as from a database's
	// catalog: their types, domains ([Everything] for no limits), whether they
	// may be NULL and, if their values can be listed, all their categories. It may
	// have columns that no range uses. Types overrides it.
	Known Space
	// OrderText says that text is ordered by its bytes, as under the collation C.
	OrderText bool
	// MaxDerived is how many hidden axes a family may add for expressions that it
	// cannot describe otherwise. Such axes can be fitted, but a table has no values
	// for them.
	MaxDerived int
	// Skip, if set, is told of each record that fails with [ErrUnsupported].
	// The family then leaves that record out and goes on.
	Skip func(*RangeError)
}

// Resolve returns the space that a family must use, given the one that its
// ranges suggest. Callers find their axes in the result with [Space.Index].
//
// A suggested axis has a Name, a Domain ([Everything], unless the family has
// limits of its own) and a Window that spans the places where its ranges begin
// and end, or is empty if there are none.
func (o ReadOptions) Resolve(suggested Space) (Space, error) {
	if o.Space != nil {
		for _, name := range suggested.Names() {
			if o.Space.Index(name) < 0 {
				return nil, fmt.Errorf("the model has no column %q; its columns are %s", name, quoteNames(o.Space))
			}
		}
		return o.Space, nil
	}
	domains, err := byAxis(suggested, o.Domains, "domain")
	if err != nil {
		return nil, err
	}
	// A type may override that of a known column that no range uses. Any other unused name is a mistake.
	used := maps.Clone(o.Types)
	maps.DeleteFunc(used, func(name string, t Type) bool {
		k := o.Known.Index(name)
		return suggested.Index(name) < 0 && k >= 0 && o.Known[k].Type != t
	})
	types, err := byAxis(suggested, used, "type")
	if err != nil {
		return nil, err
	}
	space := slices.Clone(suggested)
	for j := range space {
		axis := &space[j]
		limits := Everything() // of the column's definition, if that is known
		// These ranges compare numbers, so a column's definition as text is ignored.
		if k := o.Known.Index(axis.Name); k >= 0 && o.Known[k].Type != Text {
			axis.Type = o.Known[k].Type
			limits = o.Known[k].Domain
		}
		if t, ok := types[j]; ok && t != axis.Type {
			// Only Real and Integer share a unit. A date's limits, say, mean nothing to a timestamp.
			if t > Integer || axis.Type > Integer {
				limits = Everything()
			}
			axis.Type = t
			axis.Subtype = 0
		}
		if domain, ok := domains[j]; ok {
			axis.Domain = axis.Domain.Intersect(domain)
		}
		if axis.Type == Boolean {
			axis.Domain = axis.Domain.Intersect(Interval{0, 1})
		}
		if err := axis.fitWindow(); err != nil {
			return nil, err
		}
		if err := axis.limit(limits); err != nil {
			return nil, err
		}
	}
	return space, nil
}

// byAxis keys per-column settings by position.
func byAxis[T any](space Space, settings map[string]T, what string) (map[int]T, error) {
	byIndex := make(map[int]T)
	if all, ok := settings[AllColumns]; ok {
		for j := range space {
			byIndex[j] = all
		}
	}
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		if name == AllColumns {
			continue
		}
		j := space.Index(name)
		if j < 0 {
			return nil, fmt.Errorf("a %s is given for column %q, but the columns are %s", what, name, quoteNames(space))
		}
		byIndex[j] = settings[name]
	}
	return byIndex, nil
}

func quoteNames(space Space) string {
	quoted := make([]string, len(space))
	for j := range space {
		quoted[j] = fmt.Sprintf("%q", space[j].Name)
	}
	return strings.Join(quoted, ", ")
}

// windowMargin is the share of the ranges' extent that the window adds at an
// unbounded end, as room for the mass that no range holds. It is empirical.
const windowMargin = 0.05

// fitWindow rounds the domain to the axis's type, and turns the ranges' extent into
// a finite window. The window ends where the domain does, or else a little past the
// ranges: a domain of 0 and up, with ranges from 10 to 110, gives the window 0 to 115.
func (a *Axis) fitWindow() error {
	asked := a.Domain
	if a.Type != Real {
		a.Domain = Interval{math.Ceil(asked.Min), math.Floor(asked.Max)}
	}
	// Far from overflow, so that widths and steps inside the window are finite.
	const farthest = math.MaxFloat64 / 16
	reach := a.Domain.Intersect(Interval{-farthest, farthest})
	if reach.Empty() {
		return fmt.Errorf("column %q has no %s value from %v to %v; widen its domain",
			a.Name, a.Type, asked.Min, asked.Max)
	}
	extent := a.Window.Intersect(reach)
	if extent.Empty() {
		extent = Interval{a.Nearest(0), a.Nearest(0)}
	}
	margin := windowMargin * (extent.Max - extent.Min)
	if margin == 0 {
		margin = max(1, windowMargin*math.Abs(extent.Max))
	}
	a.Window = reach
	if a.Domain.Min < -farthest {
		a.Window.Min = max(extent.Min-margin, -farthest)
	}
	if a.Domain.Max > farthest {
		a.Window.Max = min(extent.Max+margin, farthest)
	}
	if a.Type != Real {
		a.Window = Interval{math.Floor(a.Window.Min), math.Ceil(a.Window.Max)}
	}
	return nil
}

// limit narrows the domain to the limits of the column's definition. Those may lie far
// beyond the data, as a 32-bit integer's do, so the window does not grow to meet them.
func (a *Axis) limit(limits Interval) error {
	window := a.Window
	a.Domain = a.Domain.Intersect(limits)
	if err := a.fitWindow(); err != nil {
		return err
	}
	window = window.Intersect(a.Domain)
	if !window.Empty() {
		a.Window = window
	}
	return nil
}
