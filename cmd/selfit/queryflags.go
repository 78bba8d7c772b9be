package main

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/workload"
)

// defaultFamily and modelFamily are how the help describes the default of --family.
const (
	defaultFamily = "rect"
	modelFamily   = "the model's"
)

// queryFlags are the flags of every command that reads a file of queries.
type queryFlags struct{ selfit.Options }

// options returns the flags' values, with messages going to standard error as they arise.
func (f *queryFlags) options(cmd *cobra.Command) selfit.Options {
	options := f.Options
	options.Warn = func(text string) { warnf(cmd, "%s", text) }
	options.Note = func(text string) { notef(cmd, "%s", text) }
	return options
}

// register adds the flags. The fallback is how the help describes the default family.
func (f *queryFlags) register(cmd *cobra.Command, fallback string) {
	flags := cmd.Flags()
	registerTotalRows(cmd, &f.TotalRows, "the table has `N` rows, which turns a rows column into selectivities")
	flags.BoolVar(&f.Noisy, "noisy", false,
		"accept labels below 0 or above the total, as noisy counts can be, and take them for those limits")
	f.registerFormat(cmd, "file")
	f.registerFamily(cmd, fallback)
	flags.StringSliceVar(&f.Columns, "columns", nil,
		"the coordinates, as `a,b`, where any column could be one, or a table of counts' columns of headings")
	f.registerCounts(cmd)
	flags.BoolVar(&f.SkipUnsupported, "skip-unsupported", false,
		"count and skip the queries that the family cannot model")
	completeWith(cmd, "columns")
}

var blanks = map[string]workload.Blank{
	"total": workload.BlankTotal, "null": workload.BlankNull, "above": workload.BlankAbove,
}

// registerCounts adds the flags that overrule how a table of counts is read.
func (f *queryFlags) registerCounts(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringArrayVar(&f.Count, "count", nil, "the `column` of counts; repeat it for those of a cross-tabulation")
	flags.StringSliceVar(&f.Across, "across", nil,
		"the `name` of the column whose values head a cross-tabulation's columns; one for each row of headings")
	flags.StringArrayVar(&f.Totals, "total", nil, "this `heading` of a table of counts is a total; repeatable")
	flags.StringArrayVar(&f.NotTotals, "not-total", nil, "this `heading` of a table of counts is no total; repeatable")
	registerChoice(cmd, "blank", &f.Blank, blanks,
		"the `meaning` of an empty heading in a table of counts: total, null or above (default: detected)")
	flags.BoolFunc("cumulative", "the counts are running totals, or with =false are not (default: detected)",
		func(text string) error {
			cumulative, err := strconv.ParseBool(text)
			f.Cumulative = &cumulative
			return err
		})
	for _, name := range []string{"count", "across", "total", "not-total"} {
		completeWith(cmd, name)
	}
}

func registerTotalRows(cmd *cobra.Command, total *int64, usage string) {
	cmd.Flags().Func("total-rows", usage, func(text string) (err error) {
		if *total, err = strconv.ParseInt(text, 10, 64); err != nil || *total < 1 {
			return errors.New("give a whole number of at least 1, such as 3000000")
		}
		return nil
	})
}

func (f *queryFlags) registerFamily(cmd *cobra.Command, fallback string) {
	cmd.Flags().StringVar(&f.Family, "family", "",
		"the range family's `name`; see selfit families (default "+fallback+")")
	cmd.Flags().StringVar(&f.Plugin, "plugin", "", "run the range family at this `path`")
	cmd.MarkFlagsMutuallyExclusive("family", "plugin")
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("family", completeFamily))
}

func completeFamily(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return familyNames(), cobra.ShellCompDirectiveNoFileComp
}

func familyNames() []string {
	var names []string
	for _, family := range selfit.Families() {
		names = append(names, family.Name)
	}
	slices.Sort(names)
	return names
}

// The words that flags take for the parts of a file's format.
var (
	layouts      = map[string]workload.Layout{"quicksel": workload.QuickSel, "ptshist": workload.PtsHist}
	decimalMarks = map[string]byte{"point": '.', ".": '.', "comma": ',', ",": ','}
	delimiters   = map[string]byte{
		"comma": ',', ",": ',',
		"semicolon": ';', ";": ';',
		"tab": '\t', "\t": '\t', `\t`: '\t',
		"pipe": '|', "|": '|',
		"space": ' ', " ": ' ',
	}
)

// registerFormat adds the flags that say how the queries are written. The help calls them file.
func (f *queryFlags) registerFormat(cmd *cobra.Command, file string) {
	registerChoice(cmd, "layout", &f.Layout, layouts,
		"read boxes without a header, in the column order of this `tool`: quicksel or ptshist")
	registerDialect(cmd, &f.Dialect, "", file)
	registerDateOrder(cmd, &f.DateOrder)
}

// registerDateOrder serves the readers of workloads and of logs, which each have a type for the order.
func registerDateOrder[Order ~uint8](cmd *cobra.Command, order *Order) {
	orders := map[string]Order{"dmy": Order(workload.DayFirst), "mdy": Order(workload.MonthFirst)}
	registerChoice(cmd, "date-order", order, orders,
		"the `order` of day and month in dates such as 01/03/2020: dmy or mdy")
}

// registerDialect adds the flags that say how one file is written, with a prefix to their names.
func registerDialect(cmd *cobra.Command, dialect *selfit.Dialect, prefix, file string) {
	cmd.Flags().StringVar(&dialect.Encoding, prefix+"encoding", "",
		"the `name` of the "+file+"'s encoding, such as windows-1251 (default: detected)")
	cmd.Flags().IntVar(&dialect.HeaderLine, prefix+"header-line", 0,
		"the "+file+"'s header is on line `N` (default: detected)")
	registerChoice(cmd, prefix+"decimal", &dialect.Decimal, decimalMarks,
		"the "+file+"'s decimal `mark`: point or comma (default: detected)")
	registerChoice(cmd, prefix+"delimiter", &dialect.Delimiter, delimiters,
		"the `mark` between the "+file+"'s cells: comma, semicolon, tab, pipe or space (default: detected)")
}

// registerChoice adds a flag that takes one of a few words, or a sign such as ";" for one. Only
// the words are offered.
func registerChoice[T any](cmd *cobra.Command, name string, value *T, choices map[string]T, usage string) {
	isSign := func(choice string) bool { return len(choice) < 3 }
	offered := slices.DeleteFunc(slices.Sorted(maps.Keys(choices)), isSign)
	cmd.Flags().Func(name, usage, func(text string) error {
		choice, ok := choices[strings.ToLower(text)]
		if !ok {
			return fmt.Errorf("choose one of %s", strings.Join(offered, ", "))
		}
		*value = choice
		return nil
	})
	completeWith(cmd, name, offered...)
}
