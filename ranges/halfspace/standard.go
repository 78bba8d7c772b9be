package halfspace

import (
	"bytes"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/selfit-dev/selfit/internal/base/roundoff"
	"github.com/selfit-dev/selfit/internal/geometry/exact"
)

const (
	// standardExponent is that of a standard normal's largest coefficient.
	standardExponent = 300
	smallestShare    = 1e-70
	// exactWhole is where floats become too sparse to hold every whole number.
	exactWhole = 1 << 53
	// A number with more than typedDigits was most likely worked out in floats, and
	// stands for no decimal in particular. Fewer than one such in a thousand is this short.
	typedDigits = 12
)

// standardize rescales a halfspace, and returns -1 or the column of a coefficient
// that is too small to keep.
//
// First the coefficients become whole numbers in lowest terms, where they can, so
// that the multiples of a normal all round alike and leave no slivers between them.
// Then a power of two, which changes no rounding, makes them so large that no product
// with a coordinate underflows, yet so small that none within [shapes.Farthest]
// overflows.
func standardize(normal []float64, offset *float64) int {
	largest := floats.Norm(normal, math.Inf(1))
	if largest == 0 {
		return -1
	}
	if c := slices.IndexFunc(normal, func(a float64) bool { return a != 0 && math.Abs(a)/largest < smallestShare }); c >= 0 {
		return c
	}
	reduced := lowestTerms(normal, *offset)
	_, exponent := math.Frexp(floats.Norm(normal, math.Inf(1)))
	for c, a := range normal {
		normal[c] = math.Ldexp(a, standardExponent-exponent)
	}
	if reduced == nil {
		*offset = math.Ldexp(*offset, standardExponent-exponent)
	} else {
		*offset, _ = reduced.SetMantExp(reduced, standardExponent-exponent).Float64()
	}
	return -1
}

// lowestTerms scales the normal to whole numbers with no common factor, and returns
// the offset that goes with them, rounded once. It returns nil, and changes nothing,
// if that would take more digits than a float has, or would not make the row exact.
func lowestTerms(normal []float64, offset float64) *big.Float {
	var room [16]decimal
	decimals, lowest := room[:0], math.MaxInt
	for _, a := range normal {
		d, typed := asTyped(a)
		if !typed {
			return nil
		}
		if decimals = append(decimals, d); a != 0 {
			lowest = min(lowest, d.exponent)
		}
	}
	var factor uint64
	for c := range decimals {
		d := &decimals[c]
		for ; d.digits != 0 && d.exponent > lowest; d.exponent-- {
			if d.digits *= 10; d.digits >= exactWhole {
				return nil
			}
		}
		for rest := d.digits; rest != 0; {
			factor, rest = rest, factor%rest
		}
	}
	// A power of two changes no rounding, so such a row is as good as in lowest terms.
	_, typed := asTyped(offset)
	if math.IsInf(offset, 0) || !typed && lowest < 0 || lowest == 0 && factor&(factor-1) == 0 {
		return nil
	}
	terms := 0
	for c, d := range decimals {
		if normal[c] = math.Copysign(float64(d.digits/factor), normal[c]); d.digits != 0 {
			terms++
		}
	}
	scale, _ := new(big.Rat).SetString(fmt.Sprintf("%de%d", factor, lowest)) // which always parses
	reduced := exact.Decimal(offset)
	if !typed {
		// Such an offset is often the rounded sum at some row, which must stay inside.
		// That sum and the new one each round at most once a term, the offset's decimal
		// is off by one more rounding, and the result below by another.
		slack := new(big.Rat).SetFloat64(float64(2*terms+2) * roundoff.Unit)
		reduced.Sub(reduced, slack.Mul(slack, new(big.Rat).Abs(reduced)))
	}
	return new(big.Float).SetPrec(53).SetRat(reduced.Quo(reduced, scale))
}

// decimal is digits × 10^exponent.
type decimal struct {
	digits   uint64
	exponent int
}

// asTyped returns the size of a finite number as a decimal, and whether it is short
// or whole, as one that a person or a decimal type wrote.
func asTyped(x float64) (d decimal, typed bool) {
	if x = math.Abs(x); x < exactWhole && x == math.Trunc(x) {
		return decimal{digits: uint64(x)}, true
	}
	var room [32]byte
	digits, exponent, _ := bytes.Cut(strconv.AppendFloat(room[:0], x, 'e', -1, 64), []byte("e"))
	d.exponent, _ = strconv.Atoi(string(exponent))
	count := 0
	for _, digit := range digits {
		if digit != '.' {
			d.digits, count = 10*d.digits+uint64(digit-'0'), count+1
		}
	}
	d.exponent -= count - 1
	return d, count <= typedDigits
}
