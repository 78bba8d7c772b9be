package halfspace

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/ranges/internal/sweep"
)

func exactly(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

func (a interval) covers(x *big.Rat) bool {
	gap := new(big.Rat).Sub(x, exactly(a.mid))
	return gap.Abs(gap).Cmp(exactly(a.radius)) <= 0
}

func TestRoughArithmeticCoversTheExactResult(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	// Each number comes with one of its two extreme values.
	draw := func() (interval, *big.Rat) {
		mid := math.Ldexp(random.NormFloat64(), random.IntN(40)-20)
		a := interval{mid, math.Abs(mid) * []float64{0, 1e-16, 0.4}[random.IntN(3)]}
		return a, new(big.Rat).Add(exactly(mid), exactly(math.Copysign(a.radius, random.NormFloat64())))
	}
	for range 2000 {
		a, x := draw()
		b, y := draw()
		c, z := draw()
		if !a.minusProduct(b, c).covers(new(big.Rat).Sub(x, new(big.Rat).Mul(y, z))) || !a.over(b).covers(new(big.Rat).Quo(x, y)) {
			t.Fatalf("a result from %v, %v and %v is out of its bounds", a, b, c)
		}
	}
}

func TestRoughArithmeticCoversUnderflow(t *testing.T) {
	tiny, huge := interval{mid: 1e-200}, interval{mid: 1e200}
	product := new(big.Rat).Mul(exactly(tiny.mid), exactly(tiny.mid))
	if got := (interval{}).minusProduct(tiny, tiny); !got.covers(product.Neg(product)) {
		t.Errorf("the product is %v", got)
	}
	if got := tiny.over(huge); !got.covers(new(big.Rat).Quo(exactly(tiny.mid), exactly(huge.mid))) {
		t.Errorf("the quotient is %v", got)
	}
}

// The quotient is 1e-31 and the divisor's radius 4e-295, so their product underflows to 0.
func TestDivisionByATinyNumberKeepsItsRadius(t *testing.T) {
	a, b := interval{mid: 1e-323}, interval{1e-292, 4e-295}
	least := new(big.Rat).Sub(exactly(b.mid), exactly(b.radius))
	if got := a.over(b); !got.covers(new(big.Rat).Quo(exactly(a.mid), least)) {
		t.Errorf("the quotient is %v", got)
	}
}

// anySize returns a positive number between about 1e-6 and 1e6.
func anySize(random *rand.Rand) float64 { return math.Ldexp(1+random.Float64(), random.IntN(40)-20) }

func TestConversionsRoundOutwards(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	for range 2000 {
		a := interval{anySize(random), anySize(random) * float64(random.IntN(2))}
		if span := a.span(); a.covers(exactly(span.Min)) || a.covers(exactly(span.Max)) || !span.Holds(a.mid) {
			t.Fatalf("%v is not strictly inside its span %v", a, span)
		}
		v := core.Interval{Min: -anySize(random), Max: anySize(random)}
		if b := enclosing(v); !b.covers(exactly(v.Min)) || !b.covers(exactly(v.Max)) {
			t.Fatalf("%v does not enclose %v", b, v)
		}
	}
}

// A plane that is all but parallel to a line may count as being on one side only so far out as
// the steepest slope could not have used up its distance.
func TestAParallelPlaneKeepsItsSideWithinItsReach(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 4))
	plane := &hyperplane{below: 1, above: 0}
	for k := range 2000 {
		slope := interval{radius: anySize(random)}
		constant := interval{mid: anySize(random) * []float64{1, 1e-315}[k%2]}
		var s sweeper
		s.addParallel(plane, slope, constant)
		sure := 0
		for _, stretch := range s.line.Above(nil, core.Everything(), sweep.Pass{All: true, Floor: -1}) {
			if stretch.Depth != plane.above {
				continue
			}
			sure++
			if new(big.Rat).Mul(exactly(stretch.Max), exactly(slope.radius)).Cmp(exactly(constant.mid)) >= 0 {
				t.Fatalf("with the slope %v, the distance %v does not last until %v", slope, constant, stretch.Max)
			}
		}
		if sure == 0 && constant.mid > 1e-9 {
			t.Fatalf("the side is never sure, with the slope %v and the distance %v", slope, constant)
		}
	}
}

func TestTiltCoversTheRoundingOfASum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		plane := hyperplane{normal: make([]float64, 1+random.IntN(6))}
		for j := range plane.normal {
			plane.normal[j] = random.NormFloat64()
		}
		var rounded interval
		exact := new(big.Rat)
		for _, factor := range plane.appendFactors(nil) {
			x := random.NormFloat64()
			rounded = interval{rounded.mid + float64(factor.mid*x), rounded.radius + factor.radius*math.Abs(x)}
			exact.Add(exact, new(big.Rat).Mul(exactly(factor.mid), exactly(x)))
		}
		if !rounded.covers(exact) {
			t.Fatalf("the sum %v over the normal %v is further from %v than any tilt explains", rounded, plane.normal, exact)
		}
	}
}
