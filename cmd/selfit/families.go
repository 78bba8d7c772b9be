package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit"
)

func newFamiliesCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "families",
		Short: "List the range families and their columns",
		Long: `Families lists what --family can name: the built-in families, then each plugin
selfit-family-NAME on SELFIT_PLUGIN_PATH, beside selfit, or on PATH. It starts
each plugin briefly to ask for its columns.`,
		Example: `  selfit families
  selfit families --json`,
		Args:              positional(),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, _ []string) error {
			families, messages, err := selfit.DescribeFamilies(cmd.Context())
			for _, warning := range messages.Warnings {
				warnf(cmd, "%s", warning)
			}
			if err != nil {
				return err
			}
			if asJSON {
				return printJSON(cmd, families)
			}
			return writeTable(cmd.OutOrStdout(), familiesTable(families))
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the list as JSON")
	return cmd
}

func familiesTable(families []selfit.Family) table {
	t := table{{"FAMILY", "COLUMNS", "A POINT IS INSIDE WHEN"}}
	for _, family := range families {
		summary := strings.Join(strings.Fields(family.Summary), " ")
		if family.Error != "" {
			summary = "unknown: it does not start"
		}
		if family.Plugin != "" {
			summary += " (plugin " + family.Plugin + ")"
		}
		t.add(family.Name, family.Columns, summary)
	}
	return t
}
