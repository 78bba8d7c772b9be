package main

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/conformance"
)

type conformFlags struct {
	queries queryFlags
	space   spaceFlags
	json    bool
	suite   conformance.Options
}

func newConformCommand() *cobra.Command {
	var f conformFlags
	cmd := &cobra.Command{
		Use:   "conform [WORKLOAD]",
		Short: "Check that a range family keeps its promises",
		Long: `Run the conformance suite on a range family, with the family's own example ranges
or with those of WORKLOAD, which needs no labels. A failed check prints a small
counterexample, and the exit status is then 1.`,
		Example: `  selfit conform --family ball
  selfit conform --plugin ./selfit-family-annulus --seed 7
  selfit conform --family sql workload.csv --json`,
		Args: positional("[WORKLOAD]"),
		RunE: f.run,
	}
	f.queries.register(cmd, defaultFamily)
	f.space.register(cmd)
	cmd.Flags().BoolVar(&f.json, "json", false, "print the results as JSON")
	cmd.Flags().Uint64Var(&f.suite.Seed, "seed", 1, "fixes the examples and every random choice")
	cmd.Flags().DurationVar(&f.suite.Timeout, "timeout", 2*time.Minute,
		"how long one call may take before the family counts as hung")
	return cmd
}

func (f *conformFlags) run(cmd *cobra.Command, args []string) error {
	if f.suite.Timeout <= 0 {
		return usageErrorf("--timeout must be positive")
	}
	options := f.queries.options(cmd)
	if err := f.space.addTo(&options); err != nil {
		return err
	}
	if cmd.Flags().Changed("timeout") {
		options.PluginTimeout = f.suite.Timeout
	}
	if !f.json {
		f.suite.Progress = func(result conformance.Result) { printCheck(cmd.OutOrStdout(), result) }
	}
	var file selfit.File
	if len(args) == 1 {
		file = inputFile(cmd, args[0])
	}
	c, err := selfit.Conform(cmd.Context(), options, f.suite, file)
	if err != nil {
		return err
	}

	counts := make(map[conformance.Verdict]int)
	for _, result := range c.Checks {
		counts[result.Verdict]++
	}
	failed := counts[conformance.Failed]
	if f.json {
		err = printJSON(cmd, c)
	} else {
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "\n%s, seed %d: %d passed, %d failed, %d skipped\n",
			c.Family, c.Seed, counts[conformance.Passed], failed, counts[conformance.Skipped])
	}
	if err == nil && failed > 0 {
		err = fmt.Errorf("family %s failed %d of %d checks; repeat the run with --seed %d",
			c.Family, failed, len(c.Checks), c.Seed)
	}
	return err
}

func printCheck(w io.Writer, result conformance.Result) {
	switch result.Verdict {
	case conformance.Passed:
		fmt.Fprintf(w, "ok    %s\n", result.Check)
	case conformance.Skipped:
		fmt.Fprintf(w, "skip  %s: %s\n", result.Check, result.Reason)
	case conformance.Failed:
		fmt.Fprintf(w, "FAIL  %s: %s\n", result.Check, result.Reason)
		for line := range strings.Lines(result.Counterexample) {
			fmt.Fprintf(w, "      %s", line)
		}
	}
}
