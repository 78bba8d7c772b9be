package sql_test

import (
	"context"
	"fmt"
	"log"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/ranges/sql"
)

func Example() {
	ctx := context.Background()
	workload, err := sql.New(ctx, []string{"state = 'NY'", "state = 'NY' AND age >= 30", "age < 30"}, core.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fit, err := core.Fit(ctx, core.Problem{Family: workload, Selectivities: []float64{0.5, 0.2, 0.4}}, core.Settings{})
	if err != nil {
		log.Fatal(err)
	}

	// New conditions are read in the space of the fit.
	query, err := sql.New(ctx, []string{"state = 'NY' AND age < 30"}, core.ReadOptions{Space: workload.Space()})
	if err != nil {
		log.Fatal(err)
	}
	estimates, err := core.Selectivities(ctx, query, fit.Points, fit.Weights)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", estimates[0])
	// Output: 0.3
}
