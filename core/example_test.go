package core_test

import (
	"context"
	"fmt"
	"log"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/ranges/rect"
)

// No table has more rows aged 20 to 30 than aged 0 to 50. The best distribution
// misses by 0.1 on average, and the fit proves that.
func ExampleFit() {
	boxes := []rect.Box{{{Min: 0, Max: 50}}, {{Min: 20, Max: 30}}}
	ranges, err := rect.New([]string{"age"}, boxes, core.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	problem := core.Problem{Family: ranges, Selectivities: []float64{0.4, 0.6}}
	result, err := core.Fit(context.Background(), problem, core.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("error %.2f, lower bound %.2f, certified %v\n", result.Error, result.LowerBound, result.Certified)
	// Output: error 0.10, lower bound 0.10, certified true
}
