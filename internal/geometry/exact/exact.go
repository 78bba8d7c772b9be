// Package exact decides the sign of a polynomial at a point without rounding, for
// the families that are a [core.ExactTester]. As in Shewchuk's adaptive predicates,
// a float evaluation with an error bound comes first, and nearly always decides.
package exact

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/roundoff"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
)

// Expr is a polynomial, as it was written.
type Expr struct {
	op          byte // one of + - * / ^, 'c' for a constant, or 'x' for a coordinate
	left, right *Expr
	number      float64
	index       int // an axis, or an exponent
}

// Constant is a finite number.
func Constant(x float64) *Expr { return &Expr{op: 'c', number: x} }

// Coordinate is a point's value on an axis.
func Coordinate(axis int) *Expr { return &Expr{op: 'x', index: axis} }

// Apply returns e + other, e - other, e * other or e / other. Division by zero gives 0.
func (e *Expr) Apply(op byte, other *Expr) *Expr { return &Expr{op: op, left: e, right: other} }

// Power returns e to a power that is not negative.
func (e *Expr) Power(exponent int) *Expr {
	return &Expr{op: '^', left: e, index: exponent}
}

// arithmetic is a type of number in which to evaluate.
type arithmetic[T any] struct {
	from  func(float64) T
	apply func(a T, op byte, b T) T
}

func (in arithmetic[T]) evaluate(e *Expr, point []float64) T {
	switch e.op {
	case 'c':
		return in.from(e.number)
	case 'x':
		return in.from(point[e.index])
	case '^':
		base, result := in.evaluate(e.left, point), in.from(1)
		for range e.index {
			result = in.apply(result, '*', base)
		}
		return result
	}
	return in.apply(in.evaluate(e.left, point), e.op, in.evaluate(e.right, point))
}

// estimate is a float with a running bound on its distance from the exact value.
type estimate struct{ value, err float64 }

// safety is how many times its error bound a value must exceed to have a sure sign. It is
// more than 1 because the bound is itself worked out in floats.
const safety = 4

// rounded adds one rounding to the error of x. With u the unit roundoff, that is u·|x|, or at
// most the smallest float if x underflowed. It also covers the distance from a float to its
// shortest decimal.
func rounded(x, err float64) estimate {
	return estimate{x, err + float64(roundoff.Unit*math.Abs(x)) + math.SmallestNonzeroFloat64}
}

func (a estimate) apply(op byte, b estimate) estimate {
	x, y := math.Abs(a.value), math.Abs(b.value)
	switch op {
	case '+':
		return rounded(a.value+b.value, a.err+b.err)
	case '-':
		return rounded(a.value-b.value, a.err+b.err)
	case '*':
		return rounded(float64(a.value*b.value), float64(x*b.err)+float64(a.err*(y+b.err)))
	}
	// If the divisor may be 0, the bound is infinite.
	return rounded(a.value/b.value, (a.err+float64(x/y*b.err))/max(y-b.err, 0))
}

func applyToFractions(a *big.Rat, op byte, b *big.Rat) *big.Rat {
	switch result := new(big.Rat); {
	case op == '+':
		return result.Add(a, b)
	case op == '-':
		return result.Sub(a, b)
	case op == '*' || b.Sign() == 0: // division by zero gives 0, as multiplication does
		return result.Mul(a, b)
	default:
		return result.Quo(a, b)
	}
}

// Decimal returns the shortest decimal that reads back as the finite number x.
func Decimal(x float64) *big.Rat {
	decimal, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64)) // its own output always parses
	return decimal
}

// The three ways to evaluate: in floats with an error bound, and exactly, with each float read
// as its shortest decimal or as the binary fraction that it is.
var (
	estimates = arithmetic[estimate]{func(x float64) estimate { return rounded(x, 0) }, estimate.apply}
	decimals  = arithmetic[*big.Rat]{Decimal, applyToFractions}
	binaries  = arithmetic[*big.Rat]{func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }, applyToFractions}
)

// Truth has a bit for each reading of [core.ExactAnswer], so conditions combine with
// the bitwise operators.
type Truth uint8

// The bits of a [Truth].
const (
	inDecimal Truth = 1 << iota
	inBinary
	inTied
	Always       = inDecimal | inBinary | inTied
	Never  Truth = 0
)

// smallestTie is the least error bound at which an unsure sign counts as a tie. Below it, the
// doubt comes from underflow, and not from the last bits of the numbers.
const smallestTie = 1e-300

// Test reports under which readings the sign of e at the point, -1, 0 or 1, is wanted.
func (e *Expr) Test(point []float64, wanted func(sign int) bool) Truth {
	where := func(readings Truth, sign int) Truth {
		if wanted(sign) {
			return readings
		}
		return Never
	}
	near := estimates.evaluate(e, point)
	if math.Abs(near.value) > safety*near.err {
		return where(Always, cmp.Compare(near.value, 0))
	}
	decimal := decimals.evaluate(e, point).Sign()
	binary := binaries.evaluate(e, point).Sign()
	tied := decimal
	if smallestTie < near.err && near.err < math.Inf(1) {
		tied = 0
	}
	return where(inDecimal, decimal) | where(inBinary, binary) | where(inTied, tied)
}

// Answer is the truth of "the range holds the point" as an answer.
func (t Truth) Answer() core.ExactAnswer {
	side := func(reading Truth) core.Side {
		if t&reading != 0 {
			return core.Inside
		}
		return core.Outside
	}
	return core.ExactAnswer{Decimal: side(inDecimal), Binary: side(inBinary), Tied: side(inTied)}
}

// Answers is the body of a family's ContainsExactly. It checks the arguments, and
// asks about each pair whose point has only finite values, and so no NULL.
func Answers(ctx context.Context, family core.Membership, points core.Points, pairs []core.Pair,
	answer func(i int, point []float64) core.ExactAnswer,
) ([]core.ExactAnswer, error) {
	if err := validate.Pairs(family, points, pairs); err != nil {
		return nil, err
	}
	answers := make([]core.ExactAnswer, len(pairs))
	unusable := func(x float64) bool { return !(math.Abs(x) < math.MaxFloat64) }
	for k, pair := range pairs {
		if ctx.Err() != nil {
			break
		}
		if point := points.At(pair.Point); !slices.ContainsFunc(point, unusable) {
			answers[k] = answer(pair.Range, point)
		}
	}
	return answers, ctx.Err()
}
