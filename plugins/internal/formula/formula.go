// Package formula parses and evaluates and/or/not combinations of polynomial
// inequalities.
//
// A formula means what float64 arithmetic gives when it is carried out as written,
// with no step fused or reordered, so (x - 1e9)^2 keeps its accuracy. Each way of
// evaluating one (at a point, over tiles, over a box) keeps to that meaning.
package formula

import (
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/member"
)

// Formula is a parsed condition on a point.
type Formula struct {
	root *condition
	axes []int // those that it names, in order
	// bounds holds every point of the formula. Axes without a limit are left out.
	bounds []member.Limit
	// general says that some comparison has no vector kernel.
	general bool
	// written gives the formula as it was written, for exact arithmetic.
	written func() exactTest
}

type connective uint8

const (
	compare connective = iota
	and
	or
	not
)

// condition is either an and, or or not over its parts, or a comparison. A comparison
// always has the form "value lies within a closed interval". A strict limit becomes the
// next float inwards, so x < 1 has the float below 1 as its Max.
type condition struct {
	connective connective
	parts      []*condition
	value      polynomial
	within     core.Interval
	equality   bool // it was written with = or !=
	kernel     kernel
	quantity   int // the value's number; see [Link]
}

// Axes lists the axes that the formula names.
func (f *Formula) Axes() []int { return f.axes }

// Bind readies the formula for the space that its axes were numbered in. It is
// called once, before [Formula.Fill]. A point with NULL on a named axis is outside.
func (f *Formula) Bind(space core.Space) {
	for _, j := range f.axes {
		if space[j].Nullable {
			known := &condition{value: column(j), within: core.Interval{Min: nextUp(core.Null), Max: math.Inf(1)}}
			f.root = join(and, known, f.root)
		}
	}
	f.root.bind(len(space))
	f.root.eachComparison(func(c *condition) { f.general = f.general || c.kernel == nil })
}

func (c *condition) bind(dim int) {
	if c.connective == compare {
		c.kernel = kernelFor(c.value, c.within, dim)
	}
	for _, part := range c.parts {
		part.bind(dim)
	}
	// Parts that have a kernel are cheap. They go first, and leave fewer points for the others.
	slices.SortStableFunc(c.parts, func(a, b *condition) int { return a.cost() - b.cost() })
}

func (c *condition) cost() int {
	if c.kernel != nil {
		return 0
	}
	return 1
}

func (c *condition) eachComparison(visit func(*condition)) {
	if c.connective == compare {
		visit(c)
	}
	for _, part := range c.parts {
		part.eachComparison(visit)
	}
}

// Holds reports whether the formula is true of the point.
func (f *Formula) Holds(point []float64) bool {
	return f.root.holdsGiven(func(c *condition) float64 { return c.value.at(point) })
}

// holdsGiven decides the condition from the values of its comparisons.
func (c *condition) holdsGiven(value func(*condition) float64) bool {
	switch c.connective {
	case compare:
		return c.within.Holds(value(c))
	case not:
		return !c.parts[0].holdsGiven(value)
	}
	// One true part decides an or, and one false part decides an and.
	decisive := c.connective == or
	for _, part := range c.parts {
		if part.holdsGiven(value) == decisive {
			return decisive
		}
	}
	return !decisive
}

// join connects two conditions. A chain such as "a and b and c" becomes one condition
// with three parts. Two limits on the same value, as in "1 <= p and p <= 2", become one
// comparison, so that the value is computed once.
func join(by connective, left, right *condition) *condition {
	last := left
	if left.connective == by {
		last = left.parts[len(left.parts)-1]
	}
	switch {
	case by == and && compareSameValue(last, right):
		last.within = last.within.Intersect(right.within)
		return left
	case left.connective == by:
		left.parts = append(left.parts, right)
		return left
	default:
		return &condition{connective: by, parts: []*condition{left, right}}
	}
}

func compareSameValue(a, b *condition) bool {
	return a.connective == compare && b.connective == compare && slices.Equal(a.value, b.value)
}

func negate(c *condition) *condition { return &condition{connective: not, parts: []*condition{c}} }

// comparison builds "left relation right".
func comparison(left polynomial, relation string, right polynomial) *condition {
	// Comparing left - right with 0 loses nothing: rounding never changes the sign of a difference.
	c := &condition{value: difference(left, right), within: core.Everything()}
	switch relation {
	case "<":
		c.within.Max = nextDown(0)
	case "<=":
		c.within.Max = 0
	case ">":
		c.within.Min = nextUp(0)
	case ">=":
		c.within.Min = 0
	default:
		c.within = exactly(0)
		c.equality = true
	}
	c.moveConstantsAcross()
	if relation == "!=" || relation == "<>" {
		return negate(c)
	}
	return c
}

// moveConstantsAcross turns "2*p - 1 <= 3" into "p <= 2". Rounding is monotone, so
// the floats that pass are still an interval, and a search finds its exact ends.
func (c *condition) moveConstantsAcross() {
	for {
		last := c.value[len(c.value)-1]
		movable := last.op == opShift || last.op == opDivide || (last.op == opScale && last.number != 0)
		if !movable {
			return
		}
		// The search needs a step that rises with x. One that falls is mirrored, with its limits.
		sign, limits := 1.0, c.within
		if last.op != opShift && last.number < 0 {
			sign, limits = -1, mirrored(limits)
		}
		c.within = core.Interval{
			Min: firstFloat(func(x float64) bool { return sign*last.apply(x) >= limits.Min }),
			Max: lastFloat(func(x float64) bool { return sign*last.apply(x) <= limits.Max }),
		}
		c.value = c.value[:len(c.value)-1]
	}
}
