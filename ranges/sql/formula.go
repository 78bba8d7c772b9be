package sql

import (
	"cmp"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/member"
)

// formula is a condition with two truth values and no negation: all of its terms
// hold, or, if isOr is set, at least one. The zero value is true.
//
// Its limits and tests each have an axis of their own, and its parts are of the
// other sort, so it is never larger than the text that it came from.
type formula struct {
	isOr   bool
	limits []member.Limit // the tests of one interval: all of a plain conjunction
	tests  []test
	parts  []formula
}

// test confines one axis.
type test struct {
	axis int
	set  set
	// lookup speeds up long lists, in a finished formula.
	lookup lookup
}

func (f *formula) terms() int { return len(f.limits) + len(f.tests) + len(f.parts) }

// allTests returns the limits and the tests in one form.
func (f *formula) allTests() []test {
	all := make([]test, 0, len(f.limits)+len(f.tests))
	for _, limit := range f.limits {
		all = append(all, test{axis: limit.Axis, set: set{limit.Interval}})
	}
	return append(all, f.tests...)
}

// formulaBuilder collects the terms of a formula.
type formulaBuilder struct {
	isOr  bool
	tests []test
	parts []formula
	// decided says that one term decides it: a true one of an OR, or a false one
	// of an AND.
	decided bool
}

func (j *formulaBuilder) add(f formula) {
	switch {
	case f.isOr == j.isOr || f.terms() == 1 && len(f.parts) == 0:
		j.tests = append(j.tests, f.allTests()...)
		j.parts = append(j.parts, f.parts...)
	case f.terms() == 0:
		j.decided = true
	default:
		j.parts = append(j.parts, f)
	}
}

// formula merges the tests of each axis into one, and drops what changes nothing.
func (j *formulaBuilder) formula(space core.Space) formula {
	if j.decided {
		return formula{isOr: !j.isOr}
	}
	f := formula{isOr: j.isOr, parts: j.parts}
	slices.SortStableFunc(j.tests, func(a, b test) int { return cmp.Compare(a.axis, b.axis) })
	for rest := j.tests; len(rest) > 0; {
		axis, count := rest[0].axis, 1
		for count < len(rest) && rest[count].axis == axis {
			count++
		}
		merged := merge(&space[axis], rest[:count], j.isOr)
		rest = rest[count:]
		switch {
		case len(merged) == 0 || merged.full():
			if merged.full() == j.isOr {
				return formula{isOr: !j.isOr}
			}
		case len(merged) == 1:
			f.limits = append(f.limits, member.Limit{Axis: axis, Interval: merged[0]})
		default:
			f.tests = append(f.tests, test{axis: axis, set: merged, lookup: newLookup(&space[axis], merged)})
		}
	}
	if f.terms() == 1 && len(f.parts) == 1 {
		return f.parts[0]
	}
	f.isOr = f.isOr && f.terms() != 1
	// The narrowest limit goes first, so that a box test ends early.
	slices.SortStableFunc(f.limits, func(a, b member.Limit) int {
		return cmp.Compare(share(&space[a.Axis], a.Interval), share(&space[b.Axis], b.Interval))
	})
	return f
}

// merge works by halves, so that a long chain on one column takes n log n steps.
func merge(axis *core.Axis, tests []test, isOr bool) set {
	if len(tests) == 1 {
		return tests[0].set
	}
	a, b := merge(axis, tests[:len(tests)/2], isOr), merge(axis, tests[len(tests)/2:], isOr)
	if isOr {
		return newSet(axis, slices.Concat(a, b))
	}
	return a.intersect(b)
}

// share is the part of an axis's window that an interval covers.
func share(axis *core.Axis, v core.Interval) float64 {
	part, step := v.Intersect(axis.Window), 0.0
	if axis.Type != core.Real {
		step = 1
	}
	if size := part.Max - part.Min + step; size > 0 {
		return size / (axis.Window.Max - axis.Window.Min + step)
	}
	return 0
}
