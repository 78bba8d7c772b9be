package sql

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
)

// longestDecimal limits the digits of a folded number, and with them the work.
const longestDecimal = 400

// fold applies an operator to two constants, as PostgreSQL does.
func fold(a constant, op string, b constant) (constant, error) {
	switch {
	case !slices.Contains([]string{"+", "-", "*", "/", "%", "||"}, op):
		return constant{}, unsupported("computing with %s inside a comparison", op)
	case a.null || b.null:
		return constant{null: true}, nil
	case op == "||" && a.isString() && b.isString():
		return constant{text: a.text + b.text, class: category, cast: "text"}, nil
	case a.class.temporal() || b.class.temporal() || a.class == interval || b.class == interval:
		return foldTime(a, op, b)
	}
	// A quoted constant takes the type of the other.
	if a.class == untyped && b.class.numeric() {
		a, _ = a.castTo(sqlType{name: b.numberType()})
	} else if b.class == untyped && a.class.numeric() {
		b, _ = b.castTo(sqlType{name: a.numberType()})
	}
	if op == "||" || !a.class.numeric() || !b.class.numeric() {
		return constant{}, unsupported("computing %s %s %s", a, op, b)
	}
	if a.isFloat() || b.isFloat() {
		return foldFloats(a, op, b)
	}
	return foldExact(a, op, b)
}

// foldExact is fold for integers and numerics.
func foldExact(a constant, op string, b constant) (constant, error) {
	x, errA := a.decimal()
	y, errB := b.decimal()
	if err := cmp.Or(errA, errB); err != nil {
		return constant{}, err
	}
	result := decimal{new(big.Rat), max(x.scale, y.scale)}
	integers := a.numberType() == "int8" && b.numberType() == "int8"
	switch {
	case op == "+":
		result.Add(x.Rat, y.Rat)
	case op == "-":
		result.Sub(x.Rat, y.Rat)
	case op == "*":
		result.Mul(x.Rat, y.Rat)
		result.scale = x.scale + y.scale
	case y.Sign() == 0:
		return constant{}, fmt.Errorf("%s %s %s divides by zero; correct it", a, op, b)
	case op == "%":
		multiple := new(big.Rat).Mul(y.Rat, wholeQuotient(x, y))
		result.Sub(x.Rat, multiple)
	case integers:
		result.Rat = wholeQuotient(x, y)
	default:
		result.Quo(x.Rat, y.Rat)
		result.scale = max(result.scale, quotientScale(x, y))
	}
	if integers {
		return constant{text: result.String(), class: whole}, nil
	}
	return constant{text: result.String(), class: fractional, cast: "numeric"}, nil
}

// numberType returns int8 for any integer, and else numeric, float4 or float8.
func (c constant) numberType() string {
	if c.cast == "float4" || c.cast == "float8" {
		return c.cast
	}
	if _, err := strconv.ParseInt(strings.TrimSpace(c.text), 10, 64); err == nil && c.class == whole {
		return "int8"
	}
	return "numeric"
}

func foldFloats(a constant, op string, b constant) (constant, error) {
	x, errA := a.number()
	y, errB := b.number()
	if err := cmp.Or(errA, errB); err != nil {
		return constant{}, err
	}
	result, known := map[string]float64{"+": x + y, "-": x - y, "*": x * y, "/": x / y}[op]
	name := "float8"
	if a.cast == "float4" && b.cast == "float4" {
		name = "float4"
		result = float64(float32(result))
	}
	if !known || !ordinary(x) || !ordinary(y) || !ordinary(result) {
		return constant{}, unsupported("computing %s %s %s", a, op, b)
	}
	return constant{text: strconv.FormatFloat(result, 'g', -1, 64), class: fractional, cast: name}, nil
}

// decimal is a value of PostgreSQL's numeric: a number, and how many decimals it shows.
type decimal struct {
	*big.Rat
	scale int
}

// String rounds halves away from zero, as PostgreSQL does.
func (d decimal) String() string { return d.FloatString(d.scale) }

func (c constant) decimal() (decimal, error) {
	x, err := c.number()
	if err != nil {
		return decimal{}, err
	}
	digits, power, _ := strings.Cut(strings.ToLower(strings.TrimSpace(c.text)), "e")
	_, fraction, _ := strings.Cut(digits, ".")
	exponent, _ := strconv.Atoi(power)
	if !ordinary(x) || len(digits) > longestDecimal || max(exponent, -exponent) > longestDecimal {
		return decimal{}, unsupported("computing with %s", c)
	}
	value, ok := new(big.Rat).SetString(strings.TrimSpace(c.text))
	if !ok {
		return decimal{}, fmt.Errorf("%s is not a number", c)
	}
	return decimal{value, max(0, len(fraction)-exponent)}, nil
}

// wholeQuotient rounds towards zero.
func wholeQuotient(x, y decimal) *big.Rat {
	exact := new(big.Rat).Quo(x.Rat, y.Rat)
	return exact.SetInt(new(big.Int).Quo(exact.Num(), exact.Denom()))
}

// quotientScale returns the decimals that give a quotient at least 16 significant
// digits, as PostgreSQL estimates that from the leading digits in base 10,000.
func quotientScale(x, y decimal) int {
	const significant, digitsEach = 16, 4
	xWeight, xDigit := x.leadingDigit()
	yWeight, yDigit := y.leadingDigit()
	weight := xWeight - yWeight
	if xDigit <= yDigit {
		weight--
	}
	return significant - weight*digitsEach
}

// leadingDigit returns the first digit in base 10,000, and the power of that base which it
// stands for: 123,456 has the digit 12 at the weight 1.
func (d decimal) leadingDigit() (weight int, digit int64) {
	base, one := big.NewRat(10_000, 1), big.NewRat(1, 1)
	size := new(big.Rat).Abs(d.Rat)
	for size.Cmp(base) >= 0 {
		size.Quo(size, base)
		weight++
	}
	for size.Sign() > 0 && size.Cmp(one) < 0 {
		size.Mul(size, base)
		weight--
	}
	return weight, new(big.Int).Quo(size.Num(), size.Denom()).Int64()
}

// rounded casts a number to an integer, or to a numeric with so many decimals. As in
// PostgreSQL, a float's halves go to the even neighbour, and a numeric's away from zero.
func (c constant) rounded(scale int) (string, error) {
	if x, err := c.number(); err == nil && c.isFloat() && ordinary(x) {
		return strconv.FormatFloat(math.RoundToEven(x), 'f', 0, 64), nil
	}
	d, err := c.decimal()
	if err != nil {
		return "", err
	}
	return decimal{d.Rat, scale}.String(), nil
}
