package prior

import (
	"fmt"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/internal/geometry/coord"
	"github.com/selfit-dev/selfit/internal/geometry/earth"
	"github.com/selfit-dev/selfit/internal/reading/literal"
	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/model"
)

// Suit returns the prior as a workload can use it, and notes the columns that only one of the two
// has. The ranges of a table (boxes and conditions) take any columns. Shapes such as balls take
// just their own, and need them all.
func (p *Prior) Suit(space core.Space, ofTable bool, log *message.Log) (*Prior, error) {
	named := space.Visible()
	p = p.respelled(named.Names())
	lacking := namesNotIn(named, p.Space)
	if len(lacking) == len(named) || len(lacking) > 0 && !ofTable {
		return nil, fmt.Errorf("%s: the prior lacks the workload's %s; it has %s, so rename its columns to match",
			p.Name, words.SomeOf(lacking), words.SomeOf(p.Space.Visible().Names()))
	}
	for _, axis := range named {
		if k := p.Space.Index(axis.Name); k >= 0 && coord.Class(p.Space[k].Type) != coord.Class(axis.Type) {
			return nil, fmt.Errorf("%s: column %q is %s in the prior, but %s in the workload; give it a --type",
				p.Name, axis.Name, p.Space[k].Type, axis.Type)
		}
	}
	if len(lacking) > 0 {
		log.Notef("%s lacks %s, so the prior is the same for each of their values", p.Name, words.SomeOf(lacking))
	}
	own := namesNotIn(p.Space.Visible(), named)
	switch {
	case len(own) > 0 && ofTable:
		log.Notef("%s adds %s to the model", p.Name, words.SomeOf(own))
	case len(own) > 0:
		log.Notef("%s: ignoring %s, which the workload does not have", p.Name, words.SomeOf(own))
	}
	return p.keep(func(axis *core.Axis) bool { return space.Index(axis.Name) >= 0 || ofTable && !axis.Hidden }), nil
}

// respelled returns the prior with its latitude and longitude spelled as among some names.
func (p *Prior) respelled(like []string) *Prior {
	renamed := *p
	renamed.Space = slices.Clone(p.Space)
	for k, name := range earth.Respelled(p.Space.Names(), like) {
		renamed.Space[k].Name = name
	}
	return &renamed
}

// unnamedHeadings is what a cross-tabulation's headings are a column of, where it does not say.
const unnamedHeadings = "category"

// NameHeadings takes a cross-tabulation's unnamed column for one that the workload has and the
// prior lacks: the one that shares a category with it, or else the only one.
func (p *Prior) NameHeadings(space core.Space) {
	k := p.Space.Index(unnamedHeadings)
	if k < 0 || space.Index(unnamedHeadings) >= 0 {
		return
	}
	headings := &p.Space[k]
	isHeading := func(category string) bool { return slices.Contains(headings.Categories, category) }
	lacking := namesNotIn(space.Visible(), p.Space)
	for _, name := range lacking {
		if len(lacking) == 1 || slices.ContainsFunc(space[space.Index(name)].Categories, isHeading) {
			headings.Name = name
			return
		}
	}
}

func namesNotIn(space, other core.Space) []string {
	return slices.DeleteFunc(space.Names(), func(name string) bool { return other.Index(name) >= 0 })
}

// keep returns the prior on some of its axes.
func (p *Prior) keep(kept func(axis *core.Axis) bool) *Prior {
	narrow := &Prior{Name: p.Name}
	var axes []int
	for j := range p.Space {
		if kept(&p.Space[j]) {
			axes = append(axes, j)
			narrow.Space = append(narrow.Space, p.Space[j])
		}
	}
	narrow.Distribution = marginal(p.Distribution, axes)
	return narrow
}

// marginal returns a distribution on some of its axes.
func marginal(d core.Distribution, axes []int) core.Distribution {
	var rows tally
	row := make([]float64, len(axes))
	for p, weight := range d.Weights {
		for k, j := range axes {
			row[k] = d.Points.At(p)[j]
		}
		rows.add(row, weight)
	}
	return rows.distribution()
}

// Columns describes each column by its type, and by the share of its values that are missing.
func (p *Prior) Columns() []model.Statistics {
	columns := make([]model.Statistics, len(p.Space))
	for j, axis := range p.Space {
		columns[j] = model.Statistics{Column: axis.Name, Type: axis.Type, Subtype: axis.Subtype}
		for k, weight := range p.Weights {
			if p.Points.At(k)[j] == core.Null {
				columns[j].NullShare += weight
			}
		}
	}
	return columns
}

// Widen returns a workload's space with the prior's further columns and categories. No range
// names those, so each range keeps its meaning.
func (p *Prior) Widen(space core.Space) core.Space {
	wide := slices.Clone(space)
	for k, own := range p.Space {
		j := space.Index(own.Name)
		switch {
		case j < 0:
			wide = append(wide, own)
		case own.Type == core.Text:
			addCategories(&wide[j], own.Categories)
		default:
			p.widenWindow(&wide[j], k)
		}
	}
	return wide
}

// addCategories names more of an axis's categories, unless it already lists all that there are.
func addCategories(axis *core.Axis, names []string) {
	if !axis.Domain.Holds(float64(len(axis.Categories))) {
		return
	}
	before, known := len(axis.Categories), positionsOf(axis.Categories)
	axis.Categories = slices.Clone(axis.Categories)
	for _, name := range names {
		name = literal.Canonical(axis.Subtype, name)
		if _, ok := known[name]; !ok {
			known[name] = len(axis.Categories)
			axis.Categories = append(axis.Categories, name)
		}
	}
	added := float64(len(axis.Categories) - before)
	if axis.Subtype == core.Bytewise { // its categories are in order, and each gap between them has a place too
		slices.Sort(axis.Categories)
		added *= 2
	}
	axis.Domain.Max += added
	axis.Window.Max += added
}

func positionsOf(names []string) map[string]int {
	positions := make(map[string]int, len(names))
	for k, name := range names {
		positions[name] = k
	}
	return positions
}

// widenWindow makes an axis's window hold the values of the prior's axis k that its domain allows.
func (p *Prior) widenWindow(axis *core.Axis, k int) {
	const farthest = math.MaxFloat64 / 16 // that a window may reach
	convert := converter(&p.Space[k], axis)
	for row := range p.Weights {
		if x := convert(p.Points.At(row)[k]); axis.Holds(x) && math.Abs(x) < farthest {
			axis.Window = core.Interval{Min: min(axis.Window.Min, x), Max: max(axis.Window.Max, x)}
		}
	}
}
