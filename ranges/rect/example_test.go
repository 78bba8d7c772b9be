package rect_test

import (
	"context"
	"fmt"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/ranges/rect"
)

func ExampleNew() {
	family, err := rect.New([]string{"age", "salary"}, []rect.Box{
		{{Min: 20, Max: 40}, core.Everything()},
		{{Min: 30, Max: 60}, {Min: 50_000, Max: 90_000}},
		{{Min: 0, Max: 100}, {Min: 70_000, Max: 200_000}},
	}, core.ReadOptions{Types: map[string]core.Type{core.AllColumns: core.Integer}})
	if err != nil {
		fmt.Println(err)
		return
	}
	answer, err := family.Deepest(context.Background(), core.DepthQuery{Weights: []float64{1, 2, -1}, Prove: true})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(answer.Point, "has depth", answer.Depth, "and none has more than", answer.Bound)
	// Output: [35 60000] has depth 3 and none has more than 3
}
