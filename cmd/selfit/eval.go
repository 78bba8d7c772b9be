package main

import (
	"strconv"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/model"
)

type evalFlags struct {
	queries queryFlags
	using   usingFlag
	json    bool
}

func newEvalCommand() *cobra.Command {
	var f evalFlags
	cmd := &cobra.Command{
		Use:   "eval MODEL WORKLOAD",
		Short: "Measure a model's error on labelled queries",
		Long: `Eval compares a model's estimates with a workload's selectivities. Give it queries
that the fit has not seen to learn how well the model generalises.

It prints the mean absolute (l1), mean squared (l2), root mean squared (rms) and
largest (linf) error, and percentiles of the q-error: the larger of estimate and
truth over the smaller. For the q-error both count as at least one row, or as
1e-5 if the table's size is unknown. For a calibrated model it adds how often the
intervals held, and warns if that is clearly less than nine times in ten.

For a model of joins, all errors are in rows.`,
		Example: `  selfit eval model.json held-out.csv
  selfit eval model.json balls.csv --family ball --json`,
		Args: positional("MODEL", "WORKLOAD"),
		RunE: f.run,
	}
	cmd.Flags().BoolVar(&f.json, "json", false, "print the metrics as JSON")
	f.using.register(cmd, model.Calibrated)
	f.queries.register(cmd, modelFamily)
	return cmd
}

func (f *evalFlags) run(cmd *cobra.Command, args []string) error {
	if stdinTwice(args...) {
		return errStdinTwice
	}
	m, err := f.using.load(cmd, args[0])
	if joins, ok := selfit.AsJoinModel(err); ok {
		return f.evaluateJoins(cmd, joins, args[1])
	}
	if err != nil {
		return err
	}
	e, err := m.Evaluate(cmd.Context(), f.queries.options(cmd), inputFile(cmd, args[1]))
	if err != nil {
		return err
	}
	if f.json {
		return printJSON(cmd, e)
	}
	return writeTable(cmd.OutOrStdout(), evaluationTable(e))
}

func evaluationTable(e *selfit.Evaluation) table {
	t := table{
		{"queries", strconv.Itoa(e.Queries)},
		{"l1", words.Brief(e.L1)},
		{"l2", words.Brief(e.L2)},
		{"rms", words.Brief(e.RMS)},
		{"linf", words.Brief(e.LInf)},
		{"q-error p50", words.Brief(e.Q50)},
		{"q-error p95", words.Brief(e.Q95)},
		{"q-error p99", words.Brief(e.Q99)},
		{"q-error max", words.Brief(e.QMax)},
	}
	if e.Ranges != nil {
		t.add("in range", words.Brief(e.Ranges.Held))
		t.add("range width p50", words.Brief(e.Ranges.MedianWidth))
	}
	if e.Unlike > 0 {
		t.add("unlike workload", strconv.Itoa(e.Unlike))
	}
	return t
}
