package main

import (
	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit"
)

type labelFlags struct {
	queries             queryFlags
	space               spaceFlags
	what                selfit.LabelOptions
	catalogPath, output string
	counts              bool
}

func newLabelCommand() *cobra.Command {
	var f labelFlags
	cmd := &cobra.Command{
		Use:   "label TABLE {QUERIES | --random N --columns a,b}",
		Short: "Count a table's rows in queries, to make a workload",
		Long: `Label prints the queries again as CSV, with each one's true selectivity in a last
column, ready for fit. The table is CSV, JSON Lines or Parquet.

An empty cell of the table is NULL for the family sql. For the others its row
counts in the total, and is in no range that limits that column.`,
		Example: `  selfit label people.csv queries.csv -o workload.csv
  selfit label people.csv --random 1000 --columns age,income -o workload.csv
  selfit label flights.parquet conditions.csv --family sql`,
		Args: positional("TABLE", "[QUERIES]"),
		RunE: f.run,
	}
	f.register(cmd)
	return cmd
}

func (f *labelFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVarP(&f.output, "output", "o", "-", "write the workload to this `file`")
	flags.IntVar(&f.what.Random, "random", 0, "draw `N` queries that suit the table, on --columns")
	flags.Uint64Var(&f.what.Seed, "seed", 1, "the `number` that fixes the random queries")
	flags.BoolVar(&f.counts, "counts", false, "add rows and total_rows, so that the model knows the table's size "+
		"(default: for sql, and for semialgebraic if values are missing)")
	flags.StringSliceVar(&f.queries.Columns, "columns", nil,
		"the table's columns, as `a,b`: those to draw on, or one for each coordinate of the queries")
	flags.BoolVar(&f.queries.SkipUnsupported, "skip-unsupported", false,
		"count and leave out the queries that the family cannot model")
	flags.StringSliceVar(&f.space.types, "type", nil,
		"read a column as this type, as `COLUMN=TYPE`; repeatable (default: the table's)")
	flags.StringVar(&f.catalogPath, "catalog", "", "take the columns' types from this `file` of selfit catalog")
	flags.BoolVar(&f.what.KeepBlankRows, "keep-blank-rows", false, "count the table's blank rows as rows of NULLs")
	completeWith(cmd, "columns")
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("type", completeType))
	f.space.registerCollation(cmd)
	f.queries.registerFamily(cmd, defaultFamily)
	f.queries.registerFormat(cmd, "query file")
	registerDialect(cmd, &f.what.Dialect, "table-", "table")
}

func (f *labelFlags) run(cmd *cobra.Command, args []string) error {
	switch {
	case cmd.Flags().Changed("random") == (len(args) == 2):
		return usageErrorf("give either a file of queries or --random N --columns a,b")
	case stdinTwice(args...):
		return usageErrorf("the table and the queries cannot both be standard input")
	}
	options := f.queries.options(cmd)
	options.Catalog = inputFile(cmd, f.catalogPath)
	if err := f.space.addTo(&options); err != nil {
		return err
	}
	if err := checkOutput(f.output, args...); err != nil {
		return err
	}
	f.what.ZeroSeed = f.what.Seed == 0
	f.what.Table = inputFile(cmd, args[0])
	if len(args) == 2 {
		f.what.Queries = inputFile(cmd, args[1])
	}
	labels, err := selfit.Label(cmd.Context(), options, f.what)
	if err != nil {
		return err
	}
	if cmd.Flags().Changed("counts") {
		labels.WithCounts = f.counts
	}
	return writeOutput(cmd, f.output, labels.WriteCSV)
}
