package main

import (
	"cmp"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/model"
)

func newEvalCommand() *cobra.Command {
	var (
		flags  rangeFlags
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "eval MODEL WORKLOAD",
		Short: "Measure a model's error on labelled queries",
		Long: `Eval compares a model's estimates with a workload's selectivities. Give it queries
that the fit has not seen to learn how well the model generalises.

It prints the mean absolute (l1), mean squared (l2), root mean squared (rms) and
largest (linf) error, and percentiles of the q-error: the larger of estimate and
truth over the smaller. For the q-error both count as at least one row, or as
1e-5 if the table's size is unknown.`,
		Example: `  selfit eval model.json held-out.csv
  selfit eval model.json balls.csv --family ball --json`,
		Args: positional("MODEL", "WORKLOAD"),
		RunE: func(cmd *cobra.Command, args []string) error {
			result, err := flags.estimateFile(cmd, args[0], args[1])
			if err != nil {
				return err
			}
			labels, err := result.labels()
			if err != nil {
				return err
			}
			metrics := model.Evaluate(result.estimates, labels.Selectivities, cmp.Or(labels.TotalRows, result.model.TotalRows))
			if asJSON {
				return printJSON(cmd, struct {
					model.Metrics
					Skipped int `json:"skipped"`
				}{metrics, len(result.skipped)})
			}
			return writeTable(cmd.OutOrStdout(), metricsTable(metrics))
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the metrics as JSON")
	flags.register(cmd, modelFamily)
	return cmd
}

func metricsTable(m model.Metrics) [][]string {
	return [][]string{
		{"queries", strconv.Itoa(m.Queries)},
		{"l1", brief(m.L1)},
		{"l2", brief(m.L2)},
		{"rms", brief(m.RMS)},
		{"linf", brief(m.LInf)},
		{"q-error p50", brief(m.Q50)},
		{"q-error p95", brief(m.Q95)},
		{"q-error p99", brief(m.Q99)},
		{"q-error max", brief(m.QMax)},
	}
}
