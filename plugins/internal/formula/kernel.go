package formula

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/member"
)

// kernel clears the bits of live whose points fail a comparison, with vector
// instructions. It may overwrite spare, which is as long.
type kernel func(tiles member.Tiles, live, spare []uint64)

// kernelLimit is the largest coordinate and coefficient that a kernel takes. A sum of up
// to 10⁸ products of such numbers cannot overflow. After an overflow a kernel could give
// NaN where the program gives 0; see [orZero].
const kernelLimit = 1e150

// kernelFor returns a kernel for a value that is one column, a squared distance or a
// linear form, and otherwise nil. The kernel computes the very floats that the program does.
func kernelFor(value polynomial, within core.Interval, dim int) kernel {
	if len(value) == 1 && value[0].op == opColumn {
		limits := []member.Limit{{Axis: int(value[0].index), Interval: within}}
		return func(tiles member.Tiles, live, spare []uint64) {
			tiles.InBox(spare, limits)
			keep(live, spare)
		}
	}
	if centre, terms := asSum(value, dim, squareTerm); terms == dim {
		return shellKernel(centre, within)
	}
	normal, terms := asSum(value, dim, linearTerm)
	if terms > 0 && within != core.Everything() && floats.Norm(normal, math.Inf(1)) <= kernelLimit {
		return slabKernel(normal, within)
	}
	return nil
}

// shellKernel keeps the points whose squared distance from the centre is within the
// interval: those in the outer ball, and not in the hole.
func shellKernel(centre []float64, within core.Interval) kernel {
	hole := nextDown(within.Min)
	return func(tiles member.Tiles, live, spare []uint64) {
		if !math.IsInf(within.Max, 1) {
			tiles.InBall(spare, centre, within.Max)
			keep(live, spare)
		}
		if hole >= 0 {
			tiles.InBall(spare, centre, hole)
			drop(live, spare)
		}
	}
}

// slabKernel keeps the points whose dot product with the normal is within the interval.
func slabKernel(normal []float64, within core.Interval) kernel {
	reversed := make([]float64, len(normal))
	for j, a := range normal {
		reversed[j] = -a
	}
	return func(tiles member.Tiles, live, spare []uint64) {
		if !math.IsInf(within.Min, -1) {
			tiles.InHalfspace(spare, normal, within.Min)
			keep(live, spare)
		}
		if !math.IsInf(within.Max, 1) {
			tiles.InHalfspace(spare, reversed, -within.Max)
			keep(live, spare)
		}
	}
}

// termReader takes the steps after a column off the front of a program, and returns
// the one number that describes the term.
type termReader func(steps *polynomial) (number float64, ok bool)

// asSum matches a sum with at most one term for each axis, such as 2*x + 3*z. It returns
// the terms' numbers by axis, here 2, 0 and 3, and how many terms there are, or 0 if the
// program is no such sum.
//
// The kernels add in the order of the axes, so to round alike the program must too. Only
// its first two terms may be swapped, since a + b and b + a are the same float.
func asSum(steps polynomial, dim int, read termReader) (numbers []float64, terms int) {
	numbers = make([]float64, dim)
	highest := -1
	for ; len(steps) > 0; terms++ {
		first, isColumn := steps.take(opColumn)
		number, ok := read(&steps)
		axis := int(first.index)
		inOrder := axis > highest || (axis < highest && terms == 1)
		if !isColumn || !ok || !inOrder {
			return nil, 0
		}
		if terms > 0 {
			if _, ok := steps.take(opAdd); !ok {
				return nil, 0
			}
		}
		numbers[axis] = number
		highest = max(highest, axis)
	}
	return numbers, terms
}

// take removes and returns the first step if it has the given opcode. Otherwise it
// returns a step whose number and index are 0.
func (p *polynomial) take(op opcode) (step, bool) {
	if len(*p) == 0 || (*p)[0].op != op {
		return step{}, false
	}
	first := (*p)[0]
	*p = (*p)[1:]
	return first, true
}

// squareTerm reads (x - centre)^2 or (centre - x)^2.
func squareTerm(steps *polynomial) (centre float64, ok bool) {
	sign := 1.0
	if scale, scaled := steps.take(opScale); scaled {
		sign = scale.number
	}
	shift, _ := steps.take(opShift)
	square, _ := steps.take(opPower)
	return -sign * shift.number, square.index == 2 && math.Abs(sign) == 1
}

// linearTerm reads factor*x.
func linearTerm(steps *polynomial) (factor float64, ok bool) {
	if scale, scaled := steps.take(opScale); scaled {
		return scale.number, true
	}
	return 1, true
}

func keep(live, passed []uint64) {
	for k, word := range passed {
		live[k] &= word
	}
}

func drop(live, failed []uint64) {
	for k, word := range failed {
		live[k] &^= word
	}
}
