package postgres_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
	"github.com/selfit-dev/selfit/postgres"
	"github.com/selfit-dev/selfit/postgres/catalog"
	"github.com/selfit-dev/selfit/postgres/harvest"
)

// people is a catalog, as [postgres.FetchCatalog] or [catalog.Read] returns one.
func people() *catalog.Table {
	return &catalog.Table{
		Schema: "public", Name: "people", Rows: 1000,
		Columns: []catalog.Column{
			{Name: "age", Type: "int4", Declared: "integer", NotNull: true, Checks: []string{"((age >= 0) AND (age <= 120))"}},
			{Name: "plan", Type: "text", Declared: "text", Collation: "default"},
		},
		Statistics: []catalog.Statistics{
			{Column: "age", NullFrac: "0", NDistinct: "80", HistogramBounds: "{18,30,45,97}"},
			{Column: "plan", NullFrac: "0", NDistinct: "2", MostCommonVals: "{free,paid}", MostCommonFreqs: "{0.75,0.25}"},
		},
	}
}

// peopleModel is a model of that table's statistics alone.
func peopleModel(ctx context.Context) *model.Model {
	statistics, _, err := postgres.CatalogStatistics("people.json", postgres.StatisticsOptions{Catalog: people()})
	if err != nil {
		log.Fatal(err)
	}
	m, err := model.Fit(ctx, core.Problem{}, model.Settings{Statistics: statistics})
	if err != nil {
		log.Fatal(err)
	}
	return m
}

// This one needs a server, so it has no output to compare.
func ExampleFetchCatalog() {
	table, file, err := postgres.FetchCatalog(context.Background(), "dbname=shop", "people")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(table.Name, "has", len(table.Columns), "columns")
	if err := os.WriteFile("people.json", file, 0o600); err != nil {
		log.Fatal(err)
	}
}

func ExampleConstrainedColumns() {
	age := postgres.ConstrainedColumns(context.Background(), people())[0]
	fmt.Println(age.Name, age.Type, age.Domain.Min, age.Domain.Max, age.Nullable)
	// Output: age integer 0 120 false
}

func ExampleReadStatistics() {
	const file = `attname,null_frac,n_distinct,most_common_vals,most_common_freqs,histogram_bounds
price,0.1,-0.5,{9.99},{0.2},"{0.5,20,300}"
`
	options := postgres.StatisticsOptions{TotalRows: 1000}
	statistics, _, err := postgres.ReadStatistics(context.Background(), "stats.csv", strings.NewReader(file), options)
	if err != nil {
		log.Fatal(err)
	}
	price := statistics[0]
	fmt.Println(price.Column, price.Type, price.Distinct, price.Common)
	// Output: price real 500 [9.99]
}

func ExampleNewHarvester() {
	const plan = `Seq Scan on people  (cost=0.00..17.50 rows=333 width=8) (actual time=0.010..0.100 rows=120 loops=1)
  Filter: (age > 65)
  Rows Removed by Filter: 880
`
	ctx := context.Background()
	h := postgres.NewHarvester(postgres.HarvestOptions{Options: harvest.Options{Catalog: people()}})
	if err := h.Read(ctx, "plan.txt", strings.NewReader(plan)); err != nil {
		log.Fatal(err)
	}
	if _, _, err := postgres.WriteWorkload(ctx, os.Stdout, h); err != nil {
		log.Fatal(err)
	}
	// Output:
	// where,rows,total_rows
	// (age > 65),120,1000
}

func ExampleNewTwin() {
	ctx := context.Background()
	twin, err := postgres.NewTwin(ctx, peopleModel(ctx), postgres.TwinOptions{Rows: 100, Seed: 1, Catalog: people()})
	if err != nil {
		log.Fatal(err)
	}
	plans := make(map[string]int)
	err = twin.Draw(ctx, func(row []postgres.Value) error {
		plans[row[1].Text]++
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(twin.Columns[1].Name, plans)
	// Output: plan map[free:74 paid:26]
}

func ExampleExport() {
	ctx := context.Background()
	options := postgres.ExportOptions{As: postgres.AsTable, Table: "twin.people", Catalog: people(), Seed: 1}
	script, err := postgres.Export(ctx, peopleModel(ctx), options)
	if err != nil {
		log.Fatal(err)
	}
	var text strings.Builder // or psql's standard input
	if err := script.Write(ctx, &text); err != nil {
		log.Fatal(err)
	}
	// Show just the table's declaration.
	_, rest, _ := strings.Cut(text.String(), "CREATE TABLE ")
	declaration, _, _ := strings.Cut(rest, ";")
	fmt.Println(declaration)
	// Output:
	// "twin"."people" (
	//   "age" integer NOT NULL,
	//   "plan" text
	// )
}
