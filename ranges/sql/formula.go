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
// No two of its limits and tests are on one axis. The parts of an AND are ORs, and those of
// an OR are ANDs. So it is never larger than the text that it came from.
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
	// limits is the set again, once the formula is in a family.
	limits []member.Limit
}

// constantFormula returns an AND of nothing for true, and an OR of nothing for false.
func constantFormula(value bool) formula { return formula{isOr: !value} }

// isBox reports whether the formula is an AND of limits alone.
func (f *formula) isBox() bool { return !f.isOr && f.terms() == len(f.limits) }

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

func (b *formulaBuilder) add(f formula) {
	switch {
	case f.isOr == b.isOr || f.terms() == 1 && len(f.parts) == 0:
		b.tests = append(b.tests, f.allTests()...)
		b.parts = append(b.parts, f.parts...)
	case f.terms() == 0: // true in an OR, or false in an AND
		b.decided = true
	default:
		b.parts = append(b.parts, f)
	}
}

// formula merges the tests of each axis into one, and drops what changes nothing.
func (b *formulaBuilder) formula(space core.Space) formula {
	if b.decided {
		return constantFormula(b.isOr)
	}
	f := formula{isOr: b.isOr, parts: b.parts}
	slices.SortStableFunc(b.tests, func(s, t test) int { return cmp.Compare(s.axis, t.axis) })
	for rest := b.tests; len(rest) > 0; {
		axis, count := rest[0].axis, 1
		for count < len(rest) && rest[count].axis == axis {
			count++
		}
		merged := merge(&space[axis], rest[:count], b.isOr)
		rest = rest[count:]
		switch {
		case len(merged) == 0 || merged.full():
			// A test that is always true decides an OR and adds nothing to an AND. One that
			// is always false does the opposite.
			if merged.full() == b.isOr {
				return constantFormula(b.isOr)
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
	part := v.Intersect(axis.Window)
	step := 0.0 // from 3 to 5 there are three whole numbers, not two
	if axis.Type != core.Real {
		step = 1
	}
	if size := part.Max - part.Min + step; size > 0 {
		return size / (axis.Window.Max - axis.Window.Min + step)
	}
	return 0
}
