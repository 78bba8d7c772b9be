package formula

import (
	"math"
	"slices"
)

// polynomial is a program for a stack machine, which leaves one value. For example,
// (x - 1)^2 + y is: column x, shift by -1, power 2, column y, add.
type polynomial []step

type opcode uint8

const (
	opConstant opcode = iota // push number
	opColumn                 // push coordinate index
	opShift                  // add number to the top
	opScale                  // multiply the top by number
	opDivide                 // divide the top by number
	opPower                  // raise the top to index, by repeated multiplication
	opAdd                    // replace the top two by their sum
	opMultiply               // replace the top two by their product
)

type step struct {
	op     opcode
	index  int32
	number float64
}

// orZero makes ∞ - ∞ and 0 × ∞, after an overflow, equal to 0. NaN would fail both
// p <= q and p > q, and so make a cell that no real point is in.
func orZero(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return x
}

// apply carries out a step that changes only the top.
func (s step) apply(x float64) float64 {
	switch s.op {
	case opShift:
		return x + s.number
	case opScale:
		return orZero(float64(x * s.number)) // the conversion forbids fusing
	case opDivide:
		return x / s.number
	}
	result := x
	for range s.index - 1 {
		result = float64(result * x)
	}
	return result
}

// usualStack is deep enough for most programs to need no allocation.
const usualStack = 8

// at runs the program on a point. The top of the stack is kept in a variable of its own.
func (p polynomial) at(point []float64) float64 {
	stack := make([]float64, 0, usualStack)
	var top float64
	for _, s := range p {
		below := len(stack) - 1
		switch s.op {
		case opConstant:
			stack = append(stack, top)
			top = s.number
		case opColumn:
			stack = append(stack, top)
			top = point[s.index]
		case opAdd:
			top = orZero(stack[below] + top)
			stack = stack[:below]
		case opMultiply:
			top = orZero(float64(stack[below] * top))
			stack = stack[:below]
		default:
			top = s.apply(top)
		}
	}
	return top
}

// The builders below may reuse the storage of their operands. They rewrite only
// where the result is the same float for every input.

func constant(number float64) polynomial { return polynomial{{op: opConstant, number: number}} }

func column(axis int) polynomial { return polynomial{{op: opColumn, index: int32(axis)}} }

func (p polynomial) constant() (float64, bool) {
	return p[0].number, len(p) == 1 && p[0].op == opConstant
}

// then appends a step that changes only the top.
func (p polynomial) then(s step) polynomial {
	if x, ok := p.constant(); ok {
		return constant(s.apply(x))
	}
	return append(p, s)
}

func (p polynomial) negated() polynomial {
	if last := &p[len(p)-1]; last.op == opScale {
		last.number = -last.number
		return p
	}
	return p.then(step{op: opScale, number: -1})
}

// commuting combines two operands by withBoth, or by withConstant if one of them
// is a constant.
func commuting(left, right polynomial, withConstant, withBoth opcode) polynomial {
	if x, ok := right.constant(); ok {
		return left.then(step{op: withConstant, number: x})
	}
	if x, ok := left.constant(); ok {
		return right.then(step{op: withConstant, number: x})
	}
	return append(append(left, right...), step{op: withBoth})
}

func sum(left, right polynomial) polynomial { return commuting(left, right, opShift, opAdd) }

func difference(left, right polynomial) polynomial { return sum(left, right.negated()) }

func product(left, right polynomial) polynomial {
	if slices.Equal(left, right) {
		// A square has a tighter interval: for x in [-1, 1], x^2 gives [0, 1] and x*x gives [-1, 1].
		return power(left, 2)
	}
	return commuting(left, right, opScale, opMultiply)
}

func power(base polynomial, exponent int) polynomial {
	switch exponent {
	case 0:
		return constant(1)
	case 1:
		return base
	default:
		return base.then(step{op: opPower, index: int32(exponent)})
	}
}
