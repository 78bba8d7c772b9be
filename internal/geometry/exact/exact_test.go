package exact

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestEachReadingOfASum(t *testing.T) {
	x, y := Coordinate(0), Coordinate(1)
	atMost := func(sign int) bool { return sign <= 0 }
	for name, c := range map[string]struct {
		e     *Expr
		point []float64
		want  Truth
	}{
		"well inside":       {x.Apply('+', y).Apply('-', Constant(1)), []float64{0.1, 0.2}, Always},
		"well outside":      {x.Apply('/', Constant(3)).Apply('-', y), []float64{1, 0.3}, Never},
		"exactly on":        {x.Power(2).Apply('+', y.Power(2)).Apply('-', Constant(25)), []float64{3, 4}, Always},
		"on as decimals":    {x.Apply('+', y).Apply('-', Constant(0.3)), []float64{0.1, 0.2}, inDecimal | inTied},
		"past a tangent":    {x.Power(2).Apply('+', y.Power(2)).Apply('-', Constant(1)), []float64{1, 1e-9}, inTied},
		"after overflow":    {x.Power(2).Apply('-', y.Power(2)), []float64{2e215, 1e215}, Never},
		"after underflow":   {x.Power(2), []float64{1e-200}, Never},
		"underflow, scaled": {x.Power(2).Apply('*', y).Apply('*', y).Apply('-', Constant(1)), []float64{1e-200, 1e300}, inTied},
		"after absorption":  {x.Apply('+', y).Apply('-', x), []float64{1e20, 1}, inTied},
	} {
		if got := c.e.Test(c.point, atMost); got != c.want {
			t.Errorf("%s: got %03b, want %03b", name, got, c.want)
		}
	}
}

// The float filter must never give another sign than fractions do.
func TestTheFilterIsNeverWrong(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	number := func() float64 {
		return float64(random.IntN(19)-9) / 10 * []float64{1, 1, 1, 1, 1e17, 1e-170, 1e170}[random.IntN(7)]
	}
	var draw func(depth int) *Expr
	draw = func(depth int) *Expr {
		switch choice := random.IntN(8); {
		case depth == 0 && choice < 4:
			return Constant(number())
		case depth == 0:
			return Coordinate(choice % 2)
		case choice == 0:
			return draw(depth - 1).Power(random.IntN(3))
		default:
			return draw(depth-1).Apply("++--**/"[choice-1], draw(depth-1))
		}
	}
	for range 3000 {
		// Taking away its own float value leaves only the rounding error.
		e, point := draw(1+random.IntN(3)), []float64{number(), number()}
		value := arithmetic[estimate]{func(x float64) estimate { return estimate{value: x} }, estimate.apply}.evaluate(e, point).value
		if math.Abs(value) < math.MaxFloat64 && random.IntN(2) == 0 {
			e = e.Apply('-', Constant(value*(1+float64(random.IntN(64))*0x1p-52)))
		}
		want := arithmetic[*big.Rat]{Decimal, applyToFractions}.evaluate(e, point).Sign()
		if e.Test(point, func(sign int) bool { return sign == want })&inDecimal == 0 {
			t.Fatalf("the sign at %v is %d, but the float value %v hid it", point, want, value)
		}
	}
}
