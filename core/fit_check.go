package core

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

func (p Problem) check() error {
	switch {
	case p.Family == nil:
		return errors.New("the problem has no family")
	case p.Family.Len() == 0:
		return errors.New("there are no queries to fit")
	case p.Family.Len() != len(p.Selectivities):
		return fmt.Errorf("there are %d selectivities for %d ranges", len(p.Selectivities), p.Family.Len())
	case len(p.Family.Space()) == 0:
		return errors.New("the ranges name no column")
	}
	for _, axis := range p.Family.Space() {
		window := axis.Window
		if window.Empty() || !axis.Holds(window.Min) || !axis.Holds(window.Max) {
			return fmt.Errorf("column %q has the window %v, which is not a finite part of its domain %v",
				axis.Name, window, axis.Domain)
		}
	}
	for i, s := range p.Selectivities {
		if !(s >= 0 && s <= 1) {
			return &RangeError{Record: i, Err: fmt.Errorf("the selectivity %v is not between 0 and 1", s)}
		}
	}
	return nil
}

func (s Settings) check(p Problem) error {
	switch {
	case s.Loss > LInf || s.Oracle > OracleSearch || s.Schedule > Theory:
		return fmt.Errorf("loss %v, oracle %v and schedule %v are not all known", s.Loss, s.Oracle, s.Schedule)
	case !(s.Delta >= 0 && s.Delta <= 1):
		return fmt.Errorf("delta is %v, but must lie between 0 and 1", s.Delta)
	case s.MaxPoints < 0:
		return fmt.Errorf("the limit on points is %d, but cannot be negative", s.MaxPoints)
	}
	dim := len(p.Family.Space())
	return cmp.Or(s.WarmStart.check("the warm start", dim), s.Prior.check("the prior", dim))
}

func (d Distribution) check(name string, dim int) error {
	if len(d.Points.Coords) != dim*len(d.Weights) || d.Points.Len() != len(d.Weights) {
		return fmt.Errorf("%s must have %d coordinates and one weight for each point", name, dim)
	}
	const heaviest = 1 + 1e-9 // scaling weights to sum to 1 may round one up
	for p, weight := range d.Weights {
		if !(weight > 0 && weight <= heaviest) {
			return fmt.Errorf("point %d of %s has weight %v, which is not a probability above 0",
				p+1, name, weight)
		}
		for _, x := range d.Points.At(p) {
			if math.IsNaN(x) || math.IsInf(x, 0) {
				return fmt.Errorf("point %d of %s has the coordinate %v", p+1, name, x)
			}
		}
	}
	return nil
}
