package core

import (
	"context"
	"math/bits"
)

// Selectivities returns the total weight of the points in each range. Weights
// need not sum to 1, and whole ones give exact counts.
func Selectivities(ctx context.Context, family Membership, points Points, weights []float64) ([]float64, error) {
	sums := make([]float64, family.Len())
	for start := 0; start < points.Len(); start += 1024 {
		inside, err := family.Contains(ctx, nil, points.Slice(start, min(start+1024, points.Len())))
		if err != nil {
			return nil, err
		}
		for r := range sums {
			for k, word := range inside.Row(r) {
				for ; word != 0; word &= word - 1 {
					sums[r] += weights[start+64*k+bits.TrailingZeros64(word)]
				}
			}
		}
	}
	return sums, nil
}
