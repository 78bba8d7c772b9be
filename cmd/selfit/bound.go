package main

import (
	"encoding/json"
	"slices"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit"
)

type boundFlags struct {
	proofFlags
	where, queriesPath string
}

func newBoundCommand() *cobra.Command {
	var flags boundFlags
	cmd := &cobra.Command{
		Use:   "bound WORKLOAD... {--where TEXT | --queries FILE}",
		Short: "Prove the least and the most that new queries can match",
		Long: `Bound prints the queries again as CSV, with the least and the most selectivity that
each can have in any table that agrees with the workload. It needs no model. If the
table's size is known, least_rows and most_rows give the same in rows.

The bounds are always valid. The column tight says whether they are also shown to be
the best possible; if not, a larger --effort may narrow them.

Several files of conditions or tables of counts are taken together. Without --where or
--queries, the second of two files has the queries.`,
		Example: `  selfit bound counts.csv --where "age >= 65 AND region = 'North'"
  selfit bound by-age.csv by-region.csv --queries new.csv --tolerance 0.001 > bounds.csv`,
		Args: positional("WORKLOAD..."),
		RunE: func(cmd *cobra.Command, args []string) error {
			hasWhere := cmd.Flags().Changed("where")
			if !hasWhere && flags.queriesPath == "" && len(args) == 2 {
				args, flags.queriesPath = args[:1], args[1]
			}
			switch {
			case hasWhere == (flags.queriesPath != ""):
				return usageErrorf("give either a file of queries with --queries, or --where")
			case flags.json && !hasWhere:
				return usageErrorf("--json goes with --where; the bounds of a file are CSV")
			case stdinTwice(append(slices.Clone(args), flags.queriesPath, flags.workload.catalogPath)...):
				return errStdinTwice
			}
			return flags.run(cmd, args)
		},
	}
	cmd.Flags().StringVar(&flags.where, "where", "", "bound this one `condition`")
	cmd.Flags().StringVar(&flags.queriesPath, "queries", "", "bound the queries in this `file`")
	cmd.Flags().BoolVar(&flags.json, "json", false, "print the bounds of --where as JSON")
	completeWith(cmd, "where")
	flags.register(cmd)
	return cmd
}

func (f *boundFlags) run(cmd *cobra.Command, paths []string) error {
	w, err := f.open(cmd, paths...)
	if err != nil {
		return err
	}
	defer w.Close()
	var bounds *selfit.Bounds
	if f.queriesPath != "" {
		bounds, err = w.BoundFile(cmd.Context(), f.options, inputFile(cmd, f.queriesPath))
	} else {
		bounds, err = w.Bound(cmd.Context(), f.options, f.where)
	}
	if err != nil {
		return err
	}
	for _, assumption := range bounds.Assumptions {
		warnf(cmd, "the bounds assume that %s", assumption)
	}
	for _, allowed := range bounds.Allowed {
		notef(cmd, "the bounds allow for %s", allowed)
	}
	if f.json {
		return printJSON(cmd, summarizeBound(bounds))
	}
	return bounds.WriteCSV(cmd.OutOrStdout())
}

// boundSummary is what bound --where --json prints.
type boundSummary struct {
	Least       json.Number `json:"least"`
	Most        json.Number `json:"most"`
	Tight       bool        `json:"tight"`
	LeastRows   *int64      `json:"least_rows,omitempty"`
	MostRows    *int64      `json:"most_rows,omitempty"`
	TotalRows   int64       `json:"total_rows,omitempty"`
	Assumptions []string    `json:"assumptions,omitempty"`
	Allowed     []string    `json:"allowed,omitempty"`
}

func summarizeBound(bounds *selfit.Bounds) boundSummary {
	b := bounds.Queries[0]
	least, most := b.Decimals()
	s := boundSummary{
		Least:       json.Number(least),
		Most:        json.Number(most),
		Tight:       b.Tight,
		TotalRows:   bounds.TotalRows,
		Assumptions: bounds.Assumptions,
		Allowed:     bounds.Allowed,
	}
	if bounds.TotalRows > 0 {
		s.LeastRows = &b.LeastRows
		s.MostRows = &b.MostRows
	}
	return s
}
