package harvest_test

import (
	"context"
	"fmt"
	"strings"

	"github.com/selfit-dev/selfit/postgres/harvest"
)

func Example() {
	const explained = `[{"Plan": {"Node Type": "Seq Scan", "Relation Name": "people", "Alias": "p",
		"Filter": "(p.age >= 30)", "Actual Rows": 60, "Actual Loops": 1, "Rows Removed by Filter": 40}}]`
	ctx := context.Background()
	harvester := harvest.New(harvest.Options{Table: "people"})
	if err := harvester.Read(ctx, "plan.json", strings.NewReader(explained)); err != nil {
		fmt.Println(err)
		return
	}
	result, err := harvester.Result(ctx)
	fmt.Println(result.Queries, err)
	// Output: [{(age >= 30) 60 100}] <nil>
}
