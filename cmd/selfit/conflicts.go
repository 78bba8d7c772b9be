package main

import (
	"errors"
	"io"
	"slices"

	"github.com/spf13/cobra"
)

type conflictsFlags struct {
	proofFlags
	output string
}

func newConflictsCommand() *cobra.Command {
	var flags conflictsFlags
	cmd := &cobra.Command{
		Use:   "conflicts WORKLOAD...",
		Short: "Find queries that cannot all be true",
		Long: `Conflicts lists small sets of queries that no table can satisfy together, and says by
how much they disagree. Each set is proven. It then ranks the queries that are likeliest
to be wrong, which is a guess, and -o writes the workload without them.

It exits with 1 if there is a conflict. Otherwise it says whether none exists, or only
that none was found.`,
		Example: `  selfit conflicts workload.csv
  selfit conflicts workload.csv --tolerance 0.001 -o cleaned.csv`,
		Args: positional("WORKLOAD..."),
		RunE: flags.run,
	}
	cmd.Flags().StringVarP(&flags.output, "output", "o", "", "write the workload without the culprits to this `file`")
	cmd.Flags().BoolVar(&flags.json, "json", false, "print all the conflicts as JSON")
	flags.register(cmd)
	return cmd
}

func (f *conflictsFlags) run(cmd *cobra.Command, paths []string) error {
	inputs := append(slices.Clone(paths), f.workload.catalogPath)
	if stdinTwice(inputs...) {
		return errStdinTwice
	}
	if f.output != "" {
		if err := checkOutput(f.output, inputs...); err != nil {
			return err
		}
	}
	w, err := f.open(cmd, paths...)
	if err != nil {
		return err
	}
	defer w.Close()
	findings, err := w.Conflicts(cmd.Context(), f.options)
	if err != nil {
		return err
	}
	if f.output != "" {
		if err := writeOutput(cmd, f.output, findings.WriteWithoutCulprits); err != nil {
			return err
		}
	}
	summary := summarizeConflicts(findings)
	if out := summaryWriter(cmd, f.output); f.json {
		err = writeJSON(out, summary)
	} else {
		_, err = io.WriteString(out, summary.text())
	}
	if err == nil && len(findings.Conflicts) > 0 {
		err = errors.New(w.Name() + ": the queries contradict one another")
	}
	return err
}
