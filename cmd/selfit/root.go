package main

import (
	"context"
	"io"
	"runtime/debug"

	"github.com/spf13/cobra"
)

// version is stamped by scripts/release.
var version string

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "selfit",
		Short: "Learn a table's data distribution from query selectivities",
		Long: `selfit learns a table's data distribution from range queries and the share of the
rows that each matched. The result is a small model that estimates new queries,
with a proof of how close it is to the best possible fit.

A file named - is standard input. Exit status 1 means bad input or a failed
check, 2 a wrong call, and 3 a missing certificate under --require-certificate.`,
		Example: `  selfit fit workload.csv -o model.json
  selfit estimate model.json --where "age >= 30 AND income < 50000"
  selfit eval model.json held-out.csv`,
		Version:       versionName(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(
		newFitCommand(), newEstimateCommand(), newEvalCommand(), newHintCommand(),
		newLabelCommand(), newHarvestCommand(), newCatalogCommand(),
		newSampleCommand(), newExportCommand(), newReportCommand(), newPlotCommand(),
		newBoundCommand(), newConflictsCommand(), newVerifyCommand(),
		newFamiliesCommand(), newConformCommand(), newPluginCommand(),
	)
	return root
}

func versionName() string {
	if version != "" {
		return version
	}
	if build, ok := debug.ReadBuildInfo(); ok && build.Main.Version != "" {
		return build.Main.Version
	}
	return "(devel)"
}

// run carries out one command line, and returns the exit status.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(append([]string{}, args...)) // nil would mean os.Args
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	var started bool
	noteStart(root, &started)
	cmd, err := root.ExecuteContextC(ctx)
	if err != nil && !started {
		err = &exitError{exitUsage, err}
	}
	return reportFailure(ctx, cmd, err)
}

// noteStart tells a command's own errors from those of a wrong call, which cobra
// finds before it runs the command.
func noteStart(cmd *cobra.Command, started *bool) {
	if body := cmd.RunE; body != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			*started = true
			return body(cmd, args)
		}
	}
	for _, child := range cmd.Commands() {
		noteStart(child, started)
	}
}
