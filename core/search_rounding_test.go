package core

import (
	"context"
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

// Each test here fails without one of the steps that keep rounding out of a proof.

var allLosses = []Loss{L1, L2, LInf}

func exact(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

func product(a, b *big.Rat) *big.Rat { return new(big.Rat).Mul(a, b) }

// Weights on ranges that hold every point and have the selectivity 1 show no
// contradiction. But y·s and the depth are summed in different orders, and so differ.
func TestRoundedSumsProveNothingAgainstAnExactFit(t *testing.T) {
	for _, n := range []int{10, 1000, 100_000} {
		problem := Problem{wholeLines{count: n}, slices.Repeat([]float64{1}, n)}
		for _, weight := range []float64{0.1, -0.1, 1.0 / 3, -1.0 / 3} {
			proof := Proof{Weights: slices.Repeat([]float64{weight}, n)}
			for _, loss := range allLosses {
				if bound, err := proof.Check(t.Context(), problem, loss, 1); bound != 0 || err != nil {
					t.Errorf("%d weights of %v, %v: got %v, %v, but the optimum is 0", n, weight, loss, bound, err)
				}
			}
		}
	}
}

func TestTheDualNormIsNeverBelowTheExactOne(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		y := make([]float64, 1+rng.IntN(20))
		n := exact(float64(len(y)))
		total, squares, largest := new(big.Rat), new(big.Rat), 0.0
		for i := range y {
			y[i] = rng.NormFloat64()
			size := exact(math.Abs(y[i]))
			total.Add(total, size)
			squares.Add(squares, product(size, size))
			largest = max(largest, math.Abs(y[i]))
		}
		for loss, want := range map[Loss]*big.Rat{L1: product(n, exact(largest)), L2: product(n, squares), LInf: total} {
			norm := exact(newDualCertificate(loss, y, make([]float64, len(y))).norm)
			if loss == L2 {
				norm = product(norm, norm)
			}
			if norm.Cmp(want) < 0 {
				t.Fatalf("%v: the norm of %v is too small", loss, y)
			}
		}
	}
}

// The ranges hold every point, so every distribution misses a selectivity s by 1 - s. No
// weights may prove more, or NaN, even where their squares or sums underflow or overflow.
func TestNoScaleOfTheWeightsGivesAFalseBound(t *testing.T) {
	for _, c := range []struct{ selectivity, weight float64 }{{0.5, -1.2}, {1, 1.2}} {
		problem := Problem{wholeLines{count: 2}, []float64{c.selectivity, c.selectivity}}
		for _, loss := range allLosses {
			optimum := loss.Of([]float64{1, 1}, problem.Selectivities)
			for exponent := -1074; exponent <= 1023; exponent++ {
				weight := math.Ldexp(c.weight, exponent)
				bound, err := Proof{Weights: []float64{weight, weight}}.Check(t.Context(), problem, loss, 1)
				if !(bound <= optimum) || err != nil && !errors.Is(err, ErrBadProof) {
					t.Fatalf("%v: weights of %v give %v, %v, but the optimum is %v", loss, weight, bound, err, optimum)
				}
			}
		}
	}
}

// A depth that meets the expected constraint exactly must not fail the guess.
func TestTheNeededDepthIsNeverAboveTheExactOne(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 3))
	for trial := range 150 {
		truth := randomWeights(rng, 1+rng.IntN(10))
		c := newConstraints(allLosses[trial%3], truth, rng.Float64())
		inside := NewBitMatrix(len(truth), 1)
		inside.Set(rng.IntN(len(truth)), 0)
		c.neededDepth(c.rangeWeights())
		c.update(inside, 0.3*rng.Float64())
		got := c.neededDepth(c.rangeWeights())

		want, spent := new(big.Rat), new(big.Rat)
		for i, s := range truth {
			slack := exact(c.slacks[i])
			want.Add(want, product(exact(c.short[i]), new(big.Rat).Sub(exact(s), slack)))
			want.Sub(want, product(exact(c.over[i]), new(big.Rat).Add(exact(s), slack)))
			if c.loss == L2 {
				slack = product(slack, slack)
			}
			spent.Add(spent, product(slack, big.NewRat(1, int64(len(truth)))))
		}
		want.Add(want, product(exact(c.budget), spent.Sub(spent, exact(c.guess))))
		if exact(got).Cmp(want) > 0 {
			t.Fatalf("%v: a depth of %v is asked for, but %s is enough", c.loss, got, want.FloatString(20))
		}
	}
}

// intervalRanges is closed intervals on one axis, for proofs by groups.
type intervalRanges struct {
	RangeFamily
	axis      Axis
	intervals []Interval
}

func (r intervalRanges) Space() Space { return Space{r.axis} }
func (r intervalRanges) Len() int     { return len(r.intervals) }

func (r intervalRanges) Decompose(context.Context, []int) ([]Decomposition, error) {
	var all []Decomposition
	for _, v := range r.intervals {
		all = append(all, Decomposition{Products: []Product{{{Intervals: []Interval{v}}}}})
	}
	return all, nil
}

// The only range holds the whole domain, and all the rows. A transfer that is large enough, or
// a weight that is not whole, would round the depth down and so prove a contradiction.
func TestAProofByGroupsCannotRoundItsDepthAway(t *testing.T) {
	axis := Axis{Domain: Interval{0, 1}, Window: Interval{0, 1}}
	problem := Problem{intervalRanges{axis: axis, intervals: []Interval{{0, 1}}}, []float64{1}}
	for _, weight := range []float64{1, 0.25} {
		for exponent := range 64 {
			group := Group{Ranges: []int{0}, Transfers: []float64{math.Ldexp(1, exponent)}}
			bound, err := Proof{Weights: []float64{weight}, Groups: []Group{group}}.Check(t.Context(), problem, L1, 1)
			if bound != 0 || err != nil && !errors.Is(err, ErrBadProof) {
				t.Errorf("a weight of %v and a transfer of 2^%d give %v, %v, but the optimum is 0", weight, exponent, bound, err)
			}
			if weight == 1 && exponent < 50 && err != nil {
				t.Errorf("a transfer of 2^%d is exact, but gives %v", exponent, err)
			}
		}
	}
}

// The same, for the weights that the fit itself comes to.
func TestTheRelaxationsWeightsSumExactly(t *testing.T) {
	s := &shapes{
		space:  Space{{Domain: Interval{0, 1}}},
		ranges: []Decomposition{{Products: []Product{{}}}},
	}
	r := newRelaxation(s.tabulate([]Group{{Ranges: []int{0}}}), L1, []float64{1})
	for _, transfer := range []float64{0.1, 1e10, 1e30, -1e30} {
		copy(r.now.weights, []float64{0.7, transfer})
		// The range holds every point, so the depth is its weight.
		weights := r.wholeWeights()
		if r.depth(weights) != weights[0] || weights[1] != math.Round(weights[1]) {
			t.Errorf("the weights %v give the depth %v", weights, r.depth(weights))
		}
	}
}

// All the rows lie between two ranges. That is possible if just one value is left there.
func TestGroupsSeeAGapOfOneValue(t *testing.T) {
	after := func(x float64) float64 { return math.Nextafter(x, 9) }
	for _, c := range []struct {
		axisType   Type
		end, start float64
		gap        bool
	}{
		{Real, 1, after(1), false},
		{Real, 1, after(after(1)), true},
		{Integer, 1, 2, false},
		{Integer, 1, 3, true},
		{Integer, 1.5, 2.5, true},
	} {
		axis := Axis{Type: c.axisType, Domain: Interval{0, 9}, Window: Interval{0, 9}}
		ranges := intervalRanges{axis: axis, intervals: []Interval{{0, c.end}, {c.start, 9}}}
		bound, _, err := BoundByGroups(t.Context(), Problem{ranges, []float64{0, 0}}, L1, 1)
		if err != nil || (bound == 0) != c.gap {
			t.Errorf("%+v: got %v, %v", c, bound, err)
		}
	}
}

// A domain without a lower end starts just above NULL, whose coordinate is no value.
func TestGroupsSeeTheValuesBelowEveryRange(t *testing.T) {
	axis := Axis{Domain: Everything(), Window: Interval{0, 1}}
	ranges := intervalRanges{axis: axis, intervals: []Interval{{0, math.Inf(1)}}}
	if bound, _, err := BoundByGroups(t.Context(), Problem{ranges, []float64{0}}, L1, 1); bound != 0 || err != nil {
		t.Errorf("got %v, %v, but negative values fit exactly", bound, err)
	}
}

// Thinning may use all the error that it is allowed, and the result must then still be certified.
func TestTheAllowedErrorKeepsTheCertificateDespiteRounding(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 4))
	for range 100 {
		bound := rng.Float64() / 2
		f := fitter{Settings: Settings{Delta: 0.001}, bracket: Bracket{LowerBound: bound, Error: bound}}
		if !f.certifies(f.allowed()) {
			t.Fatalf("above a bound of %v, the error %v is allowed but not certified", bound, f.allowed())
		}
	}
}
