package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit"
)

func newHintCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "hint MODEL [FILE]",
		Short: "Give PostgreSQL's planner a model's estimates of joins",
		Long: `Hint prints each query again, after a comment that tells the planner how many rows
each of its sub-joins has. The server needs the extension pg_hint_plan to read it.

MODEL comes from fit --joins. FILE has SQL statements that end in semicolons, and
is standard input by default. Their own text stays as it is. A statement that the
model cannot estimate passes through unchanged, with a note.`,
		Example: `  selfit hint model.json report.sql > hinted.sql
  selfit hint model.json report.sql | psql -c "LOAD 'pg_hint_plan'" -f -`,
		Args: positional("MODEL", "[FILE]"),
		RunE: runHint,
	}
}

func runHint(cmd *cobra.Command, args []string) error {
	path := "-"
	if len(args) == 2 {
		path = args[1]
	}
	if stdinTwice(args[0], path) {
		return errStdinTwice
	}
	m, err := selfit.LoadJoins(inputFile(cmd, args[0]))
	if err != nil {
		return err
	}
	hints, err := m.Hint(cmd.Context(), new(queryFlags).options(cmd), inputFile(cmd, path))
	if err != nil {
		return err
	}
	_, err = io.WriteString(cmd.OutOrStdout(), hints.Script)
	return err
}
