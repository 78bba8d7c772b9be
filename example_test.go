package selfit_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/model"
)

// The file has SQL conditions and the rows that they matched, such as "age < 18,250,1000".
func Example() {
	ctx := context.Background()
	w, err := selfit.Open(ctx, selfit.Options{}, "testdata/people.csv")
	if err != nil {
		log.Fatal(err)
	}
	m, err := w.Fit(ctx, model.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	answer, err := m.Estimate(ctx, "state = 'NY' AND age < 65")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("certified:", m.Certified)
	fmt.Printf("estimate: %.2f\n", answer.Estimate)
	// Output:
	// certified: true
	// estimate: 0.30
}

// A model of balls answers further balls, and boxes or conditions too.
func Example_balls() {
	ctx := context.Background()
	w, err := selfit.Open(ctx, selfit.Options{Family: "ball"}, "testdata/balls.csv")
	if err != nil {
		log.Fatal(err)
	}
	m, err := w.Fit(ctx, model.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	balls := selfit.File{Name: "new balls", Reader: strings.NewReader("x,y,radius\n0,0,2\n5,0,1\n")}
	estimates, err := m.EstimateFile(ctx, selfit.Options{}, balls)
	if err != nil {
		log.Fatal(err)
	}
	for _, answer := range estimates.Answers {
		fmt.Printf("%.2f\n", answer.Estimate)
	}
	// Output:
	// 0.75
	// 0.10
}

// A name that is not built in runs the program selfit-family-NAME. Options.Plugin takes a path.
func Example_plugin() {
	ctx := context.Background()
	w, err := selfit.Open(ctx, selfit.Options{Family: "disc"}, "testdata/balls.csv")
	if err != nil {
		log.Fatal(err)
	}
	m, err := w.Fit(ctx, model.Settings{})
	w.Close() // ends the plugin
	if err != nil {
		log.Fatal(err)
	}
	v, err := m.Verify(ctx, selfit.Options{}, selfit.File{Name: "testdata/balls.csv"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(m.Family, "verified:", v.Verified)
	// Output: disc verified: true
}

// Of 1,000 people, 600 are from 18 to 64, and 300 of those under 65 live in New York.
func ExampleWorkload_Bound() {
	ctx := context.Background()
	w, err := selfit.Open(ctx, selfit.Options{}, "testdata/people.csv")
	if err != nil {
		log.Fatal(err)
	}
	bounds, err := w.Bound(ctx, selfit.ProofOptions{}, "state = 'NY' AND age >= 18 AND age < 65")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("from", bounds.Queries[0].LeastRows, "to", bounds.Queries[0].MostRows, "rows")
	// Output: from 50 to 300 rows
}

func ExampleWorkload_Conflicts() {
	ctx := context.Background()
	counts := strings.NewReader("where,rows,total_rows\nage > 30,40,100\nage > 50,52,100\n")
	w, err := selfit.Read(ctx, selfit.Options{}, selfit.File{Name: "counts", Reader: counts})
	if err != nil {
		log.Fatal(err)
	}
	findings, err := w.Conflicts(ctx, selfit.ProofOptions{})
	if err != nil {
		log.Fatal(err)
	}
	for _, conflict := range findings.Conflicts {
		fmt.Println(conflict.Explanation)
	}
	// Output: line 3 lies inside line 2 but has 12 more rows
}

func ExampleLabel() {
	labels, err := selfit.Label(context.Background(), selfit.Options{}, selfit.LabelOptions{
		Table:   selfit.File{Reader: strings.NewReader("name,age\nAda,36\nBo,12\nCy,\nDi,70\n")},
		Queries: selfit.File{Reader: strings.NewReader("where\nage >= 18\nage IS NULL\n")},
	})
	if err != nil {
		log.Fatal(err)
	}
	if err := labels.WriteCSV(os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// where,rows,total_rows,selectivity
	// age >= 18,2,4,0.5
	// age IS NULL,1,4,0.25
}
