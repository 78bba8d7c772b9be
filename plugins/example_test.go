package plugins_test

import (
	"context"
	"fmt"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/plugins"
	"github.com/selfit-dev/selfit/ranges/rect"
)

// A plugin's main function hands its kind of range to Serve.
func ExampleServe() {
	kind := rect.Kind()
	kind.Name = "box"
	plugins.Serve(kind)
}

func ExampleStart() {
	ctx := context.Background()
	plugin, err := plugins.Start(ctx, "selfit-family-semialgebraic", plugins.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	defer plugin.Close()

	ranges := &core.Table{Header: []string{"where"}, Rows: [][]string{{"x^2 + y^2 <= 4"}, {"x*y > 1"}}}
	family, err := plugin.Kind().Read(ctx, ranges, core.ReadOptions{})
	if err != nil {
		fmt.Println(err)
		return
	}
	result, err := core.Fit(ctx, core.Problem{Family: family, Selectivities: []float64{0.5, 0.2}}, core.Settings{})
	fmt.Println(result.Certified, err)
}

func ExampleValidName() {
	fmt.Println(plugins.ValidName("ring-2d"), plugins.ValidName("../ring"))
	// Output: true false
}
