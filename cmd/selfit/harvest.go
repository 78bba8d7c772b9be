package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/internal/base/words"
	"github.com/selfit-dev/selfit/postgres"
	"github.com/selfit-dev/selfit/postgres/harvest"
)

func newHarvestCommand() *cobra.Command {
	var (
		options      postgres.HarvestOptions
		output       string
		catalogPaths []string
		space        spaceFlags
	)
	cmd := &cobra.Command{
		Use:   "harvest LOG... [--table T | --joins]",
		Short: "Make a workload from PostgreSQL's executed plans",
		Long: `Harvest reads the plans, JSON or text, that auto_explain wrote to a server's log
or that EXPLAIN ANALYZE printed. The log may be stderr, csvlog, jsonlog or syslog,
or come from Heroku, Cloud SQL or CloudNativePG, gzipped or not. Harvest writes
where,rows,total_rows for each scan of the table, ready for fit --family sql.
Without --table it lists the tables, and how badly the planner estimated them.

With --joins it takes the scans of all the tables and their inner joins. It then
writes where,rows, with a whole SELECT count(*) in where, ready for fit --joins.

A scan whose count may mislead, such as one below a LIMIT, is skipped. Standard
error gets the counts by reason. With the file that selfit catalog makes, more
scans can be shown to be right. The server needs these settings:

  session_preload_libraries = 'auto_explain'
  auto_explain.log_min_duration = 0
  auto_explain.log_analyze = on
  auto_explain.log_format = json`,
		Example: `  selfit harvest postgresql.log
  selfit harvest postgresql.log --table flights -o workload.csv
  selfit harvest log/*.json.gz --catalog catalog.json --total-rows 3000000 -o workload.csv
  selfit harvest postgresql.log --joins --catalog users.json --catalog posts.json -o joins.csv`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return usageErrorf("LOG is missing")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, logs []string) error {
			if err := checkHarvestFlags(options, catalogPaths, output); err != nil {
				return err
			}
			for _, path := range catalogPaths {
				facts, err := loadCatalog(cmd, path, options.Encoding)
				switch {
				case err != nil:
					return err
				case !options.Joins:
					options.Catalog = facts
				case facts != nil:
					options.Catalogs = append(options.Catalogs, facts)
				}
			}
			options.OrderText = space.orderText
			return runHarvest(cmd, logs, options, output)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&options.Table, "table", "", "the table's `name`, with or without its schema")
	flags.BoolVar(&options.Joins, "joins", false, "harvest all the tables and their joins, for fit --joins")
	flags.StringArrayVar(&catalogPaths, "catalog", nil,
		"take the table's indexes, partitions and types from this `file`, made by selfit catalog; "+
			"with --joins, repeat it for each table")
	flags.BoolVar(&options.PartialFetches, "partial-fetches", false,
		"clients may stop fetching rows, so keep only scans that are proven to have finished")
	flags.StringVarP(&output, "output", "o", "-", "write the workload to this `file`")
	flags.StringSliceVar(&options.SkipIndexes, "skip-index", nil, "skip index scans on these partial indexes, as `a,b`")
	flags.StringVar(&options.Encoding, "encoding", "",
		"the `name` of the log's encoding, such as windows-1251 (default: the database's, or detected)")
	registerTotalRows(cmd, &options.TotalRows, "the table has `N` rows (default: what sequential scans saw)")
	space.registerCollation(cmd)
	registerDateOrder(cmd, &options.DateOrder)
	policies := map[string]harvest.Rounded{"large": harvest.KeepLarge, "none": harvest.KeepNone, "all": harvest.KeepAll}
	registerChoice(cmd, "rounded", &options.Rounded, policies,
		"keep these `counts` of those that a parallel scan rounded: none, large (off by at most 1%) or all (default large)")
	completeWith(cmd, "table")
	completeWith(cmd, "skip-index")
	return cmd
}

func checkHarvestFlags(options postgres.HarvestOptions, catalogPaths []string, output string) error {
	namesTables := options.Joins || options.Table != "" || strings.Join(catalogPaths, "") != ""
	switch {
	case options.Joins && options.Table != "":
		return usageErrorf("--joins harvests several tables; leave out --table, and choose them with --catalog")
	case options.Joins && options.TotalRows != 0:
		return usageErrorf("--total-rows is the size of one table; leave it out with --joins")
	case !options.Joins && len(catalogPaths) > 1:
		return usageErrorf("there are several catalogs; pass one, or --joins to harvest all their tables")
	case !namesTables && (output != "-" || options.TotalRows != 0):
		return usageErrorf("--table is missing; name the table whose scans to harvest, " +
			"or give only the logs to list their tables")
	}
	return checkOutput(output, catalogPaths...)
}

func runHarvest(cmd *cobra.Command, logs []string, options postgres.HarvestOptions, output string) error {
	if err := checkOutput(output, logs...); err != nil {
		return err
	}
	harvester := postgres.NewHarvester(options)
	for _, path := range logs {
		in, name, err := openInput(cmd, path)
		if err != nil {
			return err
		}
		err = harvester.Read(cmd.Context(), name, in)
		in.Close()
		if err != nil {
			return err
		}
	}
	locate := func(err error) error {
		if len(logs) == 1 && logs[0] != "-" {
			return fmt.Errorf("%s: %w", logs[0], err)
		}
		return err
	}
	if !options.Joins && options.Table == "" && options.Catalog == nil {
		tables, err := harvester.Tables(cmd.Context())
		if err != nil {
			return locate(err)
		}
		return listTables(cmd, tables)
	}
	var (
		result  harvest.Result
		written int
	)
	err := writeOutput(cmd, output, func(w io.Writer) error {
		var err error
		written, result, err = postgres.WriteWorkload(cmd.Context(), w, harvester)
		if err == nil || written > 0 {
			return err
		}
		// The fault is in the logs. The error names only the commonest reason for a skip.
		if len(result.Skipped) > 1 {
			printSkipped(cmd.ErrOrStderr(), result.Skipped)
		}
		return locate(err)
	})
	if err == nil {
		summarizeHarvest(cmd, written, result)
	}
	return err
}

func listTables(cmd *cobra.Command, tables []harvest.TableSummary) error {
	figure := func(x float64) string {
		if x == 0 {
			return "-"
		}
		return words.Brief(x)
	}
	rows := [][]string{{"table", "rows", "usable scans", "skipped", "median q-error", "worst"}}
	for _, t := range tables {
		name := t.Name
		if strings.ContainsFunc(name, unicode.IsControl) {
			name = strconv.Quote(name)
		}
		rows = append(rows, []string{
			name,
			figure(float64(t.Rows)),
			strconv.Itoa(t.Usable),
			strconv.Itoa(t.Skipped),
			figure(t.MedianError),
			figure(t.WorstError),
		})
	}
	if err := writeTable(cmd.OutOrStdout(), rows); err != nil {
		return err
	}
	fmt.Fprintln(cmd.ErrOrStderr(),
		"a q-error is the factor by which the planner misjudged a scan's rows; pass --table to harvest a table")
	return nil
}

func summarizeHarvest(cmd *cobra.Command, queries int, result harvest.Result) {
	w := cmd.ErrOrStderr()
	fmt.Fprintf(w, "harvested %s from %s\n",
		words.Counted(queries, "query", "queries"), words.Counted(result.Plans, "plan", "plans"))
	if result.Joins > 0 {
		fmt.Fprintf(w, "the queries include %s\n", words.Counted(result.Joins, "join", "joins"))
	}
	printSkipped(w, result.Skipped)
	if result.Rounded > 0 {
		fmt.Fprintf(w, "parallel scans rounded %s, each by at most half the number of processes\n",
			words.Counted(result.Rounded, "count", "counts"))
	}
	if result.RoundedTotal {
		fmt.Fprintln(w, "parallel scans rounded the table's size; --total-rows gives it exactly")
	}
	if len(result.UncheckedIndexes) > 0 {
		warnf(cmd, "EXPLAIN does not show whether an index is partial; "+
			"if one of %s is, pass --catalog, or name it in --skip-index", words.SomeOf(result.UncheckedIndexes))
	}
	for _, assumption := range result.Assumptions {
		warnf(cmd, "%s", assumption)
	}
}

func printSkipped(w io.Writer, skipped []harvest.Skip) {
	for _, skip := range skipped {
		fmt.Fprintf(w, "skipped %d: %s (first at %s)\n", skip.Count, skip.Reason, skip.First)
	}
}
