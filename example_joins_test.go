package selfit_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"strings"

	"github.com/selfit-dev/selfit"
)

func ExampleFitJoins() {
	ctx := context.Background()
	options := selfit.JoinOptions{Keys: []string{"customers.code", "orders.id"}}
	m, err := selfit.FitJoins(ctx, options, selfit.File{Name: "examples/shop/shop.train.csv"})
	if err != nil {
		log.Fatal(err)
	}

	// Most customers are on the free plan, but they place only 630 of the 11,190 orders.
	const query = "SELECT * FROM customers c JOIN orders o ON o.customer = c.code WHERE c.plan = 'free'"
	answer, err := m.Estimate(ctx, query)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("within a tenth:", math.Abs(answer.Rows-630) < 63)

	hints, err := m.Hint(ctx, selfit.Options{}, selfit.File{Reader: strings.NewReader(query)})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Contains(hints.Script, fmt.Sprintf("Rows(c o #%.0f)", answer.Rows)))
	// Output:
	// within a tenth: true
	// true
}
