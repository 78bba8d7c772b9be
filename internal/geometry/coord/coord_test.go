package coord

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/selfit-dev/selfit/core"
)

func span(low, high float64) core.Interval { return core.Interval{Min: low, Max: high} }

func axes() (reals, wholes *core.Axis) {
	return &core.Axis{Domain: core.Everything(), Window: span(0, 10)},
		&core.Axis{Type: core.Integer, Domain: span(-100, 100), Window: span(0, 10), Nullable: true}
}

func TestNextAndPreviousSkipNoValue(t *testing.T) {
	reals, wholes := axes()
	for _, c := range []struct {
		axis    *core.Axis
		x, next float64
	}{
		{reals, 1, 1 + 0x1p-52}, {reals, 0, math.SmallestNonzeroFloat64}, {reals, core.Null, Lowest},
		{wholes, -1, 0}, {wholes, 1<<53 - 1, 1 << 53}, {wholes, 1 << 53, 1<<53 + 2}, {wholes, -1 << 53, 1 - 1<<53},
	} {
		if next, previous := Next(c.axis, c.x), Previous(c.axis, c.next); next != c.next || previous != c.x {
			t.Errorf("%v: Next(%v) = %v and Previous(%v) = %v", c.axis.Type, c.x, next, c.next, previous)
		}
	}
	if math.Signbit(Previous(wholes, 1)) {
		t.Error("the number before 1 is -0")
	}
}

func TestValuesAndMeets(t *testing.T) {
	reals, wholes := axes()
	if got := Values(reals, core.Everything()); got != span(Lowest, math.MaxFloat64) {
		t.Errorf("the real values are %v", got)
	}
	if got := Values(wholes, span(core.Null, 2.5)); got != span(-100, 2) {
		t.Errorf("the whole values up to 2.5 are %v", got)
	}
	for _, c := range []struct {
		v               core.Interval
		inReal, inWhole bool
	}{
		{span(0.2, 0.8), true, false}, {span(core.Null, core.Null), false, true}, {span(100, 200), true, true},
		{span(101, 200), true, false}, {span(2, 1), false, false}, {span(math.Inf(1), math.Inf(1)), false, false},
	} {
		if Meets(reals, c.v) != c.inReal || Meets(wholes, c.v) != c.inWhole {
			t.Errorf("%v meets the reals: %v; the whole numbers: %v", c.v, Meets(reals, c.v), Meets(wholes, c.v))
		}
	}
}

func TestNearKeepsCloseToTheWindow(t *testing.T) {
	reals, _ := axes()
	for v, want := range map[core.Interval]core.Interval{
		span(-5, 3): span(0, 3), span(10, 1e9): span(10, 20), span(-1e9, -7): span(-17, -7),
		span(12, 13): span(12, 13), span(1<<20, 1e9): span(1<<20, 1<<20+1<<10),
	} {
		if got := Near(reals, v); got != want {
			t.Errorf("Near(%v) = %v, not %v", v, got, want)
		}
	}
	if got := Middle(reals, span(4, math.MaxFloat64)); got != 7 {
		t.Errorf("the middle of the values from 4 on is %v, not 7", got)
	}
}

func TestWholeNumbersAndNullGetTheirShares(t *testing.T) {
	_, wholes := axes()
	counts := make(map[float64]int)
	for k := range 1000 {
		counts[Random(wholes, span(core.Null, 2), (float64(k)+0.5)/1000)]++
	}
	if len(counts) != 4 || counts[core.Null] != 100 || counts[0] != 300 || counts[1] != 300 || counts[2] != 300 {
		t.Errorf("the counts are %v", counts)
	}
}

func TestRandomStaysInTheIntervalAndTheDomain(t *testing.T) {
	reals, wholes := axes()
	ends := []float64{math.Inf(-1), core.Null, Lowest, -1e300, -100.5, -1, 0, 0.3, 10, 99.9, 1e17, math.MaxFloat64, math.Inf(1)}
	for _, axis := range []*core.Axis{reals, wholes} {
		for k, low := range ends {
			for _, high := range ends[k:] {
				for _, u := range []float64{0, 0.1, 0.5, 1 - 0x1p-53} {
					if v := span(low, high); Meets(axis, v) {
						if x := Random(axis, v, u); !v.Holds(x) || !axis.Holds(x) {
							t.Errorf("%v: Random(%v, %v) = %v", axis.Type, v, u, x)
						}
					}
				}
			}
		}
	}
}

func TestRanksCountTheFloats(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	values := []float64{math.Inf(-1), core.Null, -math.SmallestNonzeroFloat64, math.Copysign(0, -1), 0, math.MaxFloat64}
	for range 1000 {
		values = append(values, math.Ldexp(random.NormFloat64(), random.IntN(2000)-1000))
	}
	for _, x := range values {
		if Unrank(Rank(x)) != x || Rank(math.Nextafter(x, math.Inf(1))) != Rank(x)+1 {
			t.Errorf("%v has the rank %d, which gives back %v", x, Rank(x), Unrank(Rank(x)))
		}
	}
}
