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
	// A standard normal's largest coefficient lies just under 2 to the power standardExponent.
	standardExponent = 300
	// No coefficient but 0 may be under smallestShare of the largest. In standard form that
	// keeps each above 2⁶⁰, so that its product with even the smallest float cannot underflow.
	smallestShare = 1e-70
	// exactWhole is where floats become too sparse to hold every whole number.
	exactWhole = 1 << 53
	// A number with more than typedDigits was most likely worked out in floats, and
	// stands for no decimal in particular. Fewer than one in a thousand of those have so few.
	typedDigits = 12
)

// standardize rescales a halfspace, and returns -1 or the column of a coefficient
// that is too small to keep.
//
// First the coefficients become whole numbers in lowest terms, where they can, so
// that the multiples of a normal all round alike and leave no slivers between them.
// For example, 0.1x + 0.3y >= 1 and 0.3x + 0.9y >= 3 both become x + 3y >= 10.
// Then a power of two, which changes no rounding, makes them so large that no product
// with a coordinate underflows, yet so small that none within [shapes.Farthest]
// overflows.
func standardize(normal []float64, offset *float64) int {
	largest := floats.Norm(normal, math.Inf(1))
	if largest == 0 {
		return -1
	}
	tooSmall := func(a float64) bool { return a != 0 && math.Abs(a)/largest < smallestShare }
	if c := slices.IndexFunc(normal, tooSmall); c >= 0 {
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
	var room [16]decimal // spares an allocation in up to 16 dimensions
	decimals, exponent, ok := alignDecimals(room[:0], normal)
	if !ok || math.IsInf(offset, 0) {
		return nil
	}
	var factor uint64 // the greatest common divisor
	for _, d := range decimals {
		for rest := d.digits; rest != 0; {
			factor, rest = rest, factor%rest
		}
	}
	_, typed := asTyped(offset)
	if !typed && exponent < 0 {
		return nil // the offset was worked out from the coefficients as floats, and not as decimals
	}
	if exponent == 0 && factor&(factor-1) == 0 {
		return nil // dividing by a power of two would change no rounding
	}
	terms := 0
	for c, d := range decimals {
		normal[c] = math.Copysign(float64(d.digits/factor), normal[c])
		if d.digits != 0 {
			terms++
		}
	}
	scale, _ := new(big.Rat).SetString(fmt.Sprintf("%de%d", factor, exponent)) // which always parses
	reduced := exact.Decimal(offset)
	if !typed {
		// Such an offset is often the rounded sum at some row, which must stay inside.
		// That sum and the new one each round at most once a term, the offset's decimal
		// is off by one more rounding, and the result below by another.
		slack := new(big.Rat).SetFloat64(float64(2*terms+2) * roundoff.Unit)
		slack.Mul(slack, new(big.Rat).Abs(reduced))
		reduced.Sub(reduced, slack)
	}
	reduced.Quo(reduced, scale)
	return new(big.Float).SetPrec(53).SetRat(reduced)
}

// alignDecimals appends the sizes of some numbers as decimals of one exponent: 0.5 and -0.25
// become 50 and 25, with the exponent -2. It fails if a number was not typed, or would need more
// digits than a float holds.
func alignDecimals(decimals []decimal, numbers []float64) (_ []decimal, exponent int, ok bool) {
	exponent = math.MaxInt
	for _, x := range numbers {
		d, typed := asTyped(x)
		if !typed {
			return nil, 0, false
		}
		decimals = append(decimals, d)
		if x != 0 {
			exponent = min(exponent, d.exponent)
		}
	}
	for c := range decimals {
		d := &decimals[c]
		for d.digits != 0 && d.exponent > exponent {
			d.digits *= 10
			d.exponent--
			if d.digits >= exactWhole {
				return nil, 0, false
			}
		}
	}
	return decimals, exponent, true
}

// decimal is digits × 10^exponent.
type decimal struct {
	digits   uint64
	exponent int
}

// asTyped returns the size of a finite number as a decimal, and whether it is short
// or whole, as one that a person or a decimal type wrote.
func asTyped(x float64) (d decimal, typed bool) {
	x = math.Abs(x)
	if x < exactWhole && x == math.Trunc(x) {
		return decimal{digits: uint64(x)}, true
	}
	var room [32]byte
	text := strconv.AppendFloat(room[:0], x, 'e', -1, 64) // such as 1.25e-03
	digits, exponent, _ := bytes.Cut(text, []byte("e"))
	d.exponent, _ = strconv.Atoi(string(exponent))
	count := 0
	for _, digit := range digits {
		if digit != '.' {
			d.digits = 10*d.digits + uint64(digit-'0')
			count++
		}
	}
	d.exponent -= count - 1
	return d, count <= typedDigits
}
