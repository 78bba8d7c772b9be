package conformance

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

func soundSpace(space core.Space) error {
	for j := range space {
		axis := &space[j]
		wholeEnds := axis.Domain.Min == math.Round(axis.Domain.Min) && axis.Domain.Max == math.Round(axis.Domain.Max)
		switch {
		case axis.Name == "" || space.Index(axis.Name) != j:
			return broken("axis %d is named %q, which is empty or taken", j, axis.Name)
		case axis.Type > core.Text:
			return broken("axis %q has the type %v", axis.Name, axis.Type)
		case axis.Window.Empty() || !axis.Holds(axis.Window.Min) || !axis.Holds(axis.Window.Max):
			return broken("the window %s of axis %q is not a finite part of its %v domain %s; use ReadOptions.Resolve",
				showInterval(axis.Window), axis.Name, axis.Type, showInterval(axis.Domain))
		case axis.Type != core.Real && !wholeEnds:
			return broken("the domain %s of the %v axis %q has an end that is not whole",
				showInterval(axis.Domain), axis.Type, axis.Name)
		case axis.Type == core.Text && len(axis.Categories) > 0 && !axis.Holds(float64(len(axis.Categories)-1)):
			return broken("the domain %s of axis %q leaves out some of its %d categories",
				showInterval(axis.Domain), axis.Name, len(axis.Categories))
		}
	}
	return nil
}

func sameSpace(a, b core.Space) bool {
	return slices.EqualFunc(a, b, func(x, y core.Axis) bool {
		categories := slices.Equal(x.Categories, y.Categories)
		x.Categories, y.Categories = nil, nil
		return categories && reflect.DeepEqual(x, y)
	})
}

// checkRead checks that the Kind has a name, and that Read and Examples give the same
// twice. [readGuarded] checks the count and the space of every family that is read.
func (s *suite) checkRead(ctx context.Context) error {
	if s.kind.Name == "" {
		return broken("the Kind has no Name")
	}
	again, err := s.open(ctx, s.base.records.rows, s.read)
	if err != nil {
		return err
	}
	if !sameSpace(again.space(), s.base.space()) {
		return s.base.withInput(broken("reading the same records again gave the space %s", describeSpace(again.space())))
	}
	if s.kind.Examples == nil {
		return nil
	}
	return repeatable("Examples", func() (*core.Table, error) { return s.examples(ctx) })
}

// repeatable asks one question twice.
func repeatable[R any](method string, ask func() (R, error)) error {
	first, err := ask()
	if err != nil {
		return err
	}
	second, err := ask()
	if err == nil && !reflect.DeepEqual(first, second) {
		return broken("%s gave two answers for one seed", method)
	}
	return err
}

// narrowing is a way for a user to restrict the space.
type narrowing struct {
	options core.ReadOptions
	// optional says that a family may refuse it with an error.
	optional bool
}

// narrowings returns options for a domain that cuts through the ranges, for one
// with no width along an axis, and for whole numbers.
func (s *suite) narrowings() []narrowing {
	if s.read.Space != nil {
		return nil
	}
	bounded, flat, whole := s.read, s.read, s.read
	bounded.Domains = cloneMap(s.read.Domains)
	flat.Domains = cloneMap(s.read.Domains)
	whole.Types = cloneMap(s.read.Types)
	var ordered, reals int
	for _, axis := range s.base.space() {
		if axis.Type == core.Text || axis.Type == core.Boolean {
			continue
		}
		bounded.Domains[axis.Name] = core.Interval{Min: axis.Quantile(0.2), Max: axis.Quantile(0.7)}
		ordered++
		if ordered == 1 {
			flat.Domains[axis.Name] = core.Interval{Min: axis.Quantile(0.45), Max: axis.Quantile(0.45)}
		}
		if axis.Type == core.Real && math.Ceil(axis.Domain.Min) <= axis.Domain.Max {
			whole.Types[axis.Name] = core.Integer
			reals++
		}
	}
	var all []narrowing
	if ordered > 0 {
		all = append(all, narrowing{options: bounded}, narrowing{options: flat})
	}
	if reals > 0 {
		all = append(all, narrowing{options: whole, optional: true})
	}
	return all
}

// cloneMap is maps.Clone, except that it never returns nil.
func cloneMap[V any](m map[string]V) map[string]V {
	clone := make(map[string]V, len(m))
	maps.Copy(clone, m)
	return clone
}

func (s *suite) checkDomains(ctx context.Context) error {
	narrowings := s.narrowings()
	if len(narrowings) == 0 {
		return skip("no axis can be narrowed")
	}
	for _, n := range narrowings {
		t, err := s.open(ctx, s.base.records.rows, n.options)
		if n.optional && errors.Is(err, errRefused) {
			continue
		}
		if err != nil {
			return fmt.Errorf("with Domains %v and Types %v: %w", n.options.Domains, n.options.Types, err)
		}
		for _, axis := range t.space() {
			if asked, ok := n.options.Domains[axis.Name]; ok && axis.Domain.Intersect(asked) != axis.Domain {
				return t.withInput(broken("axis %q was given the domain %s, but has %s; use ReadOptions.Resolve",
					axis.Name, showInterval(asked), showInterval(axis.Domain)))
			}
			if asked, ok := n.options.Types[axis.Name]; ok && axis.Type != asked {
				return t.withInput(broken("axis %q was given the type %v, but has %v; use ReadOptions.Resolve",
					axis.Name, asked, axis.Type))
			}
		}
	}
	return nil
}

// checkModelSpace reads the ranges as queries against a model that has the same
// columns in another order, one more column, or none of them.
func (s *suite) checkModelSpace(ctx context.Context) error {
	unit := core.Interval{Min: 0, Max: 1}
	reversed := slices.Clone(s.base.space())
	slices.Reverse(reversed)
	wider := append(core.Space{{Name: "another_column", Domain: unit, Window: unit}}, reversed...)

	// The probes will not do here. Many lie on a boundary, where a sum over the axes in
	// another order may round to the other side.
	t := s.base
	t.points = evenPoints(t.space(), s.random("model-space"), 128)
	for _, space := range []core.Space{t.space(), reversed, wider} {
		err := s.hold(ctx, t, func(ctx context.Context, t trial) error { return s.adopts(ctx, t, space) })
		// A family may insist that the ranges speak of all the model's columns.
		if len(space) == len(wider) && errors.Is(err, errRefused) {
			continue
		}
		if err != nil {
			return err
		}
	}

	foreign := slices.Clone(reversed)
	for j := range foreign {
		foreign[j].Name = fmt.Sprintf("another_column_%d", j)
	}
	other, err := s.open(ctx, t.records.rows, s.within(foreign))
	if err == nil && len(foreign) > 0 {
		return other.withInput(broken("Read accepted ranges over columns that ReadOptions.Space does not have"))
	}
	if errors.Is(err, errRefused) {
		return nil
	}
	return err
}

// adopts checks that the ranges hold the same points when read into a space that
// includes the trial's axes.
func (s *suite) adopts(ctx context.Context, t trial, space core.Space) error {
	other, err := readGuarded(ctx, s.watch, s.kind, t.records, s.within(space))
	if err != nil {
		return fmt.Errorf("with the axes %q as ReadOptions.Space: %w", space.Names(), err)
	}
	if !sameSpace(other.space, space) {
		return broken("Read was given the axes %q as ReadOptions.Space, but chose %s",
			space.Names(), describeSpace(other.space))
	}
	moved := core.MakePoints(len(space), t.points.Len())
	for p := range moved.Len() {
		for j := range space {
			moved.At(p)[j] = space[j].Window.Max
			if from := t.space().Index(space[j].Name); from >= 0 {
				moved.At(p)[j] = t.points.At(p)[from]
			}
		}
	}
	got, err := other.Contains(ctx, nil, moved)
	if err != nil {
		return err
	}
	how := fmt.Sprintf("in a model whose axes are %q", space.Names())
	return t.agrees(ctx, got, upTo(t.family.count), upTo(moved.Len()), how)
}
