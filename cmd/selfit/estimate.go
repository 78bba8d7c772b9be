package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/model"
)

type estimateFlags struct {
	queries queryFlags
	using   usingFlag
	where   string
	json    bool
	guesses bool
}

func newEstimateCommand() *cobra.Command {
	var f estimateFlags
	cmd := &cobra.Command{
		Use:   "estimate MODEL {QUERIES | --where TEXT}",
		Short: "Estimate the selectivities of new queries",
		Long: `Estimate prints the queries again as CSV, with a last column estimate. With --where
it prints one condition's selectivity, and its rows if the table's size is known.
A calibrated model adds low and high, an interval that holds nine in ten true values.
A query that is unlike the workload's gets the plain estimate, with 0 and 1.
Queries in GeoJSON come back as GeoJSON, with the estimates as properties.

A model answers queries of any family over its columns: boxes and SQL from its
density, and the others from its points. A note says where it can only guess.
--where takes SQL, unless the model's own family is written as conditions.

A model of joins takes whole SELECTs, and gives their rows as estimated_rows.`,
		Example: `  selfit estimate model.json queries.csv > estimates.csv
  selfit estimate model.json districts.geojson > estimates.geojson
  selfit estimate model.json --where "age BETWEEN 30 AND 40 AND state = 'NY'"`,
		Args: positional("MODEL", "[QUERIES]"),
		RunE: func(cmd *cobra.Command, args []string) error {
			switch one := cmd.Flags().Changed("where"); {
			case one == (len(args) == 2):
				return usageErrorf("give either a file of queries or --where")
			case one && f.guesses:
				return usageErrorf("--guesses goes with a file; --where always tells of its guesses")
			case one:
				return f.estimateCondition(cmd, args[0])
			case f.json:
				return usageErrorf("--json goes with --where; the estimates of a file are CSV or GeoJSON")
			case stdinTwice(args...):
				return errStdinTwice
			}
			return f.estimateFile(cmd, args[0], args[1])
		},
	}
	cmd.Flags().StringVar(&f.where, "where", "", "estimate this one `condition`")
	cmd.Flags().BoolVar(&f.json, "json", false, "print the estimate of --where as JSON")
	cmd.Flags().BoolVar(&f.guesses, "guesses", false, "add a column guess, which says why an estimate is one")
	completeWith(cmd, "where")
	f.using.register(cmd, model.Calibrated)
	f.queries.register(cmd, modelFamily)
	return cmd
}

func (f *estimateFlags) estimateFile(cmd *cobra.Command, modelPath, queriesPath string) error {
	m, err := f.using.load(cmd, modelPath)
	if joins, ok := selfit.AsJoinModel(err); ok {
		return f.estimateJoinFile(cmd, joins, queriesPath)
	}
	if err != nil {
		return err
	}
	estimates, err := m.EstimateFile(cmd.Context(), f.queries.options(cmd), inputFile(cmd, queriesPath))
	if err != nil {
		return err
	}
	estimates.WriteGuesses = f.guesses
	return estimates.Write(cmd.OutOrStdout())
}

func (f *estimateFlags) estimateCondition(cmd *cobra.Command, modelPath string) error {
	m, err := f.using.load(cmd, modelPath)
	if joins, ok := selfit.AsJoinModel(err); ok {
		return f.estimateJoin(cmd, joins)
	}
	if err != nil {
		return err
	}
	answer, err := m.EstimateWith(cmd.Context(), f.queries.options(cmd), f.where)
	if err != nil {
		return err
	}
	for _, guess := range answer.Guesses {
		notef(cmd, "this is a guess: %v", guess)
	}
	return f.printAnswer(cmd, answer, cmp.Or(f.queries.TotalRows, m.TotalRows))
}
