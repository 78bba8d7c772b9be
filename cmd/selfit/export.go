package main

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/postgres"
)

type exportFlags struct {
	drawFlags
	as, table     string
	groups, items int
	pin           bool
}

func newExportCommand() *cobra.Command {
	var f exportFlags
	cmd := &cobra.Command{
		Use:   "export MODEL --as table|statistics|advice --table T",
		Short: "Write a script that gives a model back to PostgreSQL",
		Long: `Export writes a script for psql. It connects to no server.

  --as table       creates T and fills it with synthetic rows, as a stand-in for the
                   real table. It never drops or overwrites a table.
  --as statistics  installs the model as the multi-column statistics of T, so that
                   the planner of PostgreSQL 19 uses it. ANALYZE erases them, unless
                   they are pinned: run the script again to put them back. The
                   script of --groups 0 removes them.
  --as advice      gives the plain CREATE STATISTICS for the columns that depend on
                   each other most, for any version.`,
		Example: `  selfit export model.json --as table --table twin.flights --catalog catalog.json | psql
  selfit export model.json --as statistics --table flights -o statistics.sql
  selfit export model.json --as advice --table flights`,
		Args: positional("MODEL"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	f.register(cmd, "how many rows the table gets (default: as many as the model's table has)")
	flags := cmd.Flags()
	flags.StringVar(&f.as, "as", "", "the `kind` of script: table, statistics or advice (required)")
	flags.StringVar(&f.table, "table", "", "the table's `name` as SQL writes it, with or without its schema (required)")
	flags.IntVar(&f.groups, "groups", 0, fmt.Sprintf(
		"the most groups of columns (default %d for statistics, %d for advice)",
		postgres.DefaultStatisticsGroups, postgres.DefaultAdviceGroups))
	flags.IntVar(&f.items, "items", 0, fmt.Sprintf(
		"the most items in a group; fewer plan faster (default %d for statistics, the server's for advice)",
		postgres.MaxItems))
	flags.BoolVar(&f.pin, "pin", false, "keep ANALYZE from erasing the installed statistics")
	completeWith(cmd, "as", string(postgres.AsTable), string(postgres.AsStatistics), string(postgres.AsAdvice))
	for _, flag := range []string{"table", "groups", "items"} {
		completeWith(cmd, flag)
	}
	return cmd
}

// needlessExportFlags has, for each kind of script, the flags that do nothing there.
var needlessExportFlags = map[postgres.Form][]string{
	postgres.AsTable:      {"groups", "items", "pin"},
	postgres.AsStatistics: {"rows"},
	postgres.AsAdvice:     {"rows", "pin"},
}

func (f *exportFlags) check(cmd *cobra.Command) error {
	needless, known := needlessExportFlags[postgres.Form(f.as)]
	misplaced := slices.IndexFunc(needless, cmd.Flags().Changed)
	switch {
	case !known:
		return usageErrorf("say what to write: --as table, --as statistics or --as advice")
	case f.table == "":
		return usageErrorf("--table is missing; name the table that the script is for")
	case misplaced >= 0:
		return usageErrorf("--%s does nothing with --as %s; leave it out", needless[misplaced], f.as)
	case f.groups < 0:
		return usageErrorf("--groups cannot be negative")
	case cmd.Flags().Changed("items") && (f.items < 1 || f.items > postgres.MaxItems):
		return usageErrorf("--items must be from 1 to %d, which is PostgreSQL's limit", postgres.MaxItems)
	}
	return nil
}

func (f *exportFlags) run(cmd *cobra.Command, path string) error {
	if err := f.check(cmd); err != nil {
		return err
	}
	m, err := f.loadModel(cmd, path)
	if err != nil {
		return err
	}
	table, err := loadCatalog(cmd, f.catalogPath, f.encoding)
	if err != nil {
		return err
	}
	options := postgres.ExportOptions{
		As:      postgres.Form(f.as),
		Table:   f.table,
		Catalog: table,
		Seed:    f.seed,
		Items:   f.items,
		Pin:     f.pin,
	}
	if cmd.Flags().Changed("rows") {
		options.Rows = &f.rows
	}
	if cmd.Flags().Changed("groups") {
		options.Groups = &f.groups
	}
	script, err := postgres.Export(cmd.Context(), m.Model, options)
	if errors.Is(err, postgres.ErrUnknownSize) {
		return usageErrorf("%w; say how many rows to draw, as -n 1000", postgres.ErrUnknownSize)
	}
	if err != nil {
		return err
	}
	write := func(w io.Writer) error { return script.Write(cmd.Context(), w) }

	// A table's rows may take long, so its notes come first.
	if options.As == postgres.AsTable {
		printScriptNotes(cmd, script)
		return writeOutput(cmd, f.output, write)
	}
	if err := writeOutput(cmd, f.output, write); err != nil {
		return err
	}
	printScriptNotes(cmd, script)
	return nil
}

func printScriptNotes(cmd *cobra.Command, script *postgres.Script) {
	for _, warning := range script.Warnings {
		warnf(cmd, "%s", warning)
	}
	for _, note := range script.Notes {
		notef(cmd, "%s", note)
	}
}
