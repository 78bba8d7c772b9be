package core

import (
	"context"
	"math"
	"testing"

	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// wholeLines is ranges that each hold every point.
type wholeLines struct {
	RangeFamily
	count int
}

func (wholeLines) Space() Space { return Space{{Domain: Everything(), Window: Interval{0, 1}}} }
func (w wholeLines) Len() int   { return w.count }

func (wholeLines) Deepest(_ context.Context, q DepthQuery) (DepthAnswer, error) {
	return DepthAnswer{Point: []float64{0}, Depth: weighted.Total(q.Weights), Bound: weighted.Total(q.Weights)}, nil
}

// Every distribution misses the first of four queries by 1, and meets the others.
// The error of that query alone is four times the workload's.
func TestAPartOfTheWorkloadProvesNothingAboutTheWhole(t *testing.T) {
	for _, c := range []struct {
		part []int
		want float64
	}{{[]int{0}, 0}, {[]int{0, 1, 2, 3}, 0.25}} {
		f := newFitter(Problem{wholeLines{count: 4}, []float64{0, 1, 1, 1}}, Settings{})
		s := newSearcher(f, f.all.pick(c.part))
		y := make([]float64, len(c.part))
		y[0] = -1
		if _, err := s.ask(t.Context(), DepthQuery{Weights: y}, newDualCertificate(L1, y, s.pool.truth)); err != nil {
			t.Fatal(err)
		}
		if math.Abs(f.bracket.LowerBound-c.want) > 1e-9 {
			t.Errorf("the queries %v gave the bound %v, want %v", c.part, f.bracket.LowerBound, c.want)
		}
	}
}
