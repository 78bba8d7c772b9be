package conformance_test

import (
	"context"
	"fmt"

	"github.com/selfit-dev/selfit/conformance"
	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/ranges/rect"
)

func ExampleRun() {
	ranges := &core.Table{
		Header: []string{"age_min", "age_max"},
		Rows:   [][]string{{"18", "65"}, {"30", ""}, {"40", "40"}},
	}
	results, err := conformance.Run(context.Background(), rect.Kind(), conformance.Options{Ranges: ranges})
	if err != nil {
		fmt.Println(err)
		return
	}
	failed := 0
	for _, result := range results {
		if result.Verdict == conformance.Failed {
			fmt.Println(result.Check, result.Reason, result.Counterexample)
			failed++
		}
	}
	fmt.Println(failed, "checks failed")
	// Output: 0 checks failed
}
