package oracles_test

import (
	"context"
	"fmt"
	"math"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/oracles"
)

// discs are ranges that know only membership. Each is x, y and a radius.
type discs [][3]float64

func (d discs) Len() int { return len(d) }

func (d discs) Space() core.Space {
	side := core.Interval{Min: 0, Max: 10}
	return core.Space{{Name: "x", Domain: side, Window: side}, {Name: "y", Domain: side, Window: side}}
}

func (d discs) Contains(ctx context.Context, ranges []int, points core.Points) (*core.BitMatrix, error) {
	chosen := d
	if ranges != nil {
		chosen = nil
		for _, i := range ranges {
			chosen = append(chosen, d[i])
		}
	}
	inside := core.NewBitMatrix(len(chosen), points.Len())
	for r, disc := range chosen {
		for p := range points.Len() {
			if point := points.At(p); math.Hypot(point[0]-disc[0], point[1]-disc[1]) <= disc[2] {
				inside.Set(r, p)
			}
		}
	}
	return inside, ctx.Err()
}

func ExampleComplete() {
	family := oracles.Complete(discs{{4, 5, 2}, {7, 5, 2}, {5, 6, 1}})
	answer, err := family.Deepest(context.Background(), core.DepthQuery{Weights: []float64{1, 2, -1}})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println("depth", answer.Depth, "bound", answer.Bound)
	// Output: depth 3 bound +Inf
}
