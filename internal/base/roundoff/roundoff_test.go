package roundoff

import (
	"math/big"
	"testing"
)

// Adding Unit to 1 changes nothing, so these sums lose as much as any can.
func TestSumCoversTheWorstCase(t *testing.T) {
	rounded, exact := 1.0, big.NewRat(1, 1)
	for count := 2; count <= 1000; count++ {
		rounded += Unit
		exact.Add(exact, new(big.Rat).SetFloat64(Unit))
		lost, _ := new(big.Rat).Sub(exact, new(big.Rat).SetFloat64(rounded)).Float64()
		if bound := Sum(count, rounded); bound < lost || bound > 2*lost {
			t.Fatalf("a sum of %d terms lost %v, and the bound is %v", count, lost, bound)
		}
	}
}
