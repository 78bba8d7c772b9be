package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/internal/root/table"
)

// maxRandom keeps the drawn queries, which are held as text, within memory.
const maxRandom = 5_000_000

type labelFlags struct {
	ranges      rangeFlags
	space       spaceFlags
	table       table.Options
	catalogPath string
	random      int
	seed        uint64
	counts      bool
	output      string
}

func newLabelCommand() *cobra.Command {
	flags := labelFlags{table: table.Options{FlagPrefix: "table-"}}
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
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := flags.validate(cmd, args); err != nil {
				return err
			}
			return flags.run(cmd, args)
		},
	}
	flags.register(cmd)
	return cmd
}

func (f *labelFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVarP(&f.output, "output", "o", "-", "write the workload to this `file`")
	flags.IntVar(&f.random, "random", 0, "draw `N` queries that suit the table, on --columns")
	flags.Uint64Var(&f.seed, "seed", 1, "the `number` that fixes the random queries")
	flags.BoolVar(&f.counts, "counts", false, "add rows and total_rows, so that the model knows the table's size (default: for sql, and for semialgebraic if values are missing)")
	flags.StringSliceVar(&f.ranges.columns, "columns", nil, "the table's columns, as `a,b`: those to draw on, or one for each coordinate of the queries")
	flags.BoolVar(&f.ranges.skipUnsupported, "skip-unsupported", false, "count and leave out the queries that the family cannot model")
	flags.StringSliceVar(&f.space.types, "type", nil, "read a column as this type, as `COLUMN=TYPE`; repeatable (default: the table's)")
	flags.StringVar(&f.catalogPath, "catalog", "", "take the columns' types from this `file` of selfit catalog")
	flags.BoolVar(&f.table.KeepBlankRows, "keep-blank-rows", false, "count the table's blank rows as rows of NULLs")
	completeWith(cmd, "columns")
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("type", completeType))
	f.space.registerCollation(cmd)
	f.ranges.family.register(cmd, defaultFamily)
	f.ranges.file.registerFormat(cmd, "query file")
	registerDialect(cmd, &f.table.Dialect, f.table.FlagPrefix, "table")
}

// validate checks the call, and fills in what follows from it.
func (f *labelFlags) validate(cmd *cobra.Command, args []string) error {
	columns := f.ranges.columns
	for j := range columns {
		columns[j] = strings.TrimSpace(columns[j])
		if columns[j] == "" || slices.Contains(columns[:j], columns[j]) {
			return usageErrorf("--columns has an empty or repeated name; write it as a,b")
		}
	}
	switch random := cmd.Flags().Changed("random"); {
	case random == (len(args) == 2):
		return usageErrorf("give either a file of queries or --random N --columns a,b")
	case !random && args[0] == "-" && args[1] == "-":
		return usageErrorf("the table and the queries cannot both be standard input")
	case !random:
		return nil
	case f.random < 1 || f.random > maxRandom:
		return usageErrorf("--random takes from 1 to %d queries", maxRandom)
	case len(columns) == 0:
		return usageErrorf("--random needs --columns, which names the table's columns to draw on")
	}
	// The table is the only file, so the flags without a prefix describe it too.
	own, plain := &f.table.Dialect, f.ranges.file.dialect
	own.Encoding, own.HeaderLine = cmp.Or(own.Encoding, plain.Encoding), cmp.Or(own.HeaderLine, plain.HeaderLine)
	own.Delimiter, own.Decimal = cmp.Or(own.Delimiter, plain.Delimiter), cmp.Or(own.Decimal, plain.Decimal)
	return nil
}
