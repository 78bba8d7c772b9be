package table

import (
	"context"
	"slices"

	"github.com/selfit-dev/selfit/core"
)

// count returns the number of rows in each range, given each axis's coordinates. It takes a batch
// of rows at a time, as points of weight 1.
func count(ctx context.Context, ranges core.Membership, coordinates [][]float64, rows int) ([]float64, error) {
	const batch = 1 << 16
	counts := make([]float64, ranges.Len())
	ones := slices.Repeat([]float64{1}, min(batch, rows))
	room := core.MakePoints(len(coordinates), len(ones))
	for start := 0; start < rows; start += batch {
		points := room.Slice(0, min(batch, rows-start))
		for j, values := range coordinates {
			for p, x := range values[start : start+points.Len()] {
				points.Coords[p*points.Dim+j] = x
			}
		}
		sums, err := core.Selectivities(ctx, ranges, points, ones[:points.Len()])
		if err != nil {
			return nil, err
		}
		for r, sum := range sums {
			counts[r] += sum
		}
	}
	return counts, nil
}
