package main

import (
	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/model"
)

type reportFlags struct {
	queries      queryFlags
	using        usingFlag
	output, test string
}

func newReportCommand() *cobra.Command {
	var f reportFlags
	cmd := &cobra.Command{
		Use:   "report MODEL WORKLOAD...",
		Short: "Write a page that explains a fit",
		Long: `Report writes one HTML page that works offline: the verdict, the learned density,
each column's marginal, estimated against true selectivity, the error and its lower
bound round by round, and the queries that fit worst.

WORKLOAD is the file or files that the model was fitted to. Regions are outlined
on a map. Add queries that the fit has not seen with --test.`,
		Example: `  selfit report model.json workload.csv -o report.html
  selfit report model.json workload.csv --test held-out.csv -o report.html`,
		Args: positional("MODEL", "WORKLOAD..."),
		RunE: f.run,
	}
	cmd.Flags().StringVarP(&f.output, "output", "o", "-", "write the page to this `file`")
	cmd.Flags().StringVar(&f.test, "test", "", "also show the labelled queries in this `file`")
	f.using.register(cmd, model.Calibrated)
	f.queries.register(cmd, modelFamily)
	return cmd
}

func (f *reportFlags) run(cmd *cobra.Command, args []string) error {
	inputs := append([]string{f.test}, args...)
	if stdinTwice(inputs...) {
		return errStdinTwice
	}
	if !cmd.Flags().Changed("output") && isTerminal(cmd.OutOrStdout()) {
		return usageErrorf("name the page, as in -o report.html")
	}
	if err := checkOutput(f.output, inputs...); err != nil {
		return err
	}
	m, err := f.using.load(cmd, args[0])
	if err != nil {
		return err
	}
	report, err := m.Report(cmd.Context(), f.queries.options(cmd), inputFiles(cmd, args[1:]), inputFile(cmd, f.test))
	if err != nil {
		return err
	}
	return writeText(cmd, f.output, report.HTML)
}
