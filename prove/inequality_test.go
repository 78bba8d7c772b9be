package prove

import (
	"math/big"
	"testing"
)

// A bound's penalty lets duals be large, and an oracle gets the weights as floats.
func TestLargeWeightsStillAddUpExactly(t *testing.T) {
	duals := make([]float64, mostRows)
	for i := range duals {
		duals[i] = boundPenalty - float64(i)/997
	}
	q := newInequality(duals)
	exact, rounded := new(big.Int), 0.0
	for _, weight := range q.Weights {
		exact.Add(exact, big.NewInt(weight))
		rounded += float64(weight)
		if exact.Cmp(big.NewInt(int64(rounded))) != 0 {
			t.Fatalf("some weights add up to %v, but in floats to %.0f", exact, rounded)
		}
	}
	if exact.Cmp(big.NewInt(q.Depth)) != 0 {
		t.Errorf("the weights add up to %v, but the depth is %d", exact, q.Depth)
	}
}
