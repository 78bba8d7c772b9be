package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/internal/base/atomicfile"
	"github.com/selfit-dev/selfit/internal/base/dates"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
	"github.com/selfit-dev/selfit/workload"
)

// readFlags are the flags of every command that reads a workload or queries.
type readFlags struct {
	dialect sheet.Dialect
	options workload.Options
}

// register adds the flags, --total-rows among them, to a command.
func (f *readFlags) register(cmd *cobra.Command) {
	registerTotalRows(cmd, &f.options.TotalRows, "the table has `N` rows, which turns a rows column into selectivities")
	cmd.Flags().BoolVar(&f.options.Noisy, "noisy", false, "accept labels below 0 or above the total, as noisy counts can be, and take them for those limits")
	f.registerFormat(cmd, "file")
}

// registerFormat adds only the flags that say how the file is written.
func (f *readFlags) registerFormat(cmd *cobra.Command, file string) {
	registerChoice(cmd, "layout", &f.options.Layout, map[string]workload.Layout{"quicksel": workload.QuickSel, "ptshist": workload.PtsHist},
		"read boxes without a header, in the column order of this `tool`: quicksel or ptshist")
	registerDialect(cmd, &f.dialect, "", file)
	registerDateOrder(cmd, &f.options.DateOrder)
}

// read reads the workload or queries at a path, or on standard input for "-".
func (f *readFlags) read(cmd *cobra.Command, path string) (*workload.File, error) {
	in, name, err := openInput(cmd, path)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	options := f.options
	options.Encoding, options.Delimiter = f.dialect.Encoding, f.dialect.Delimiter
	options.Decimal, options.HeaderLine = f.dialect.Decimal, f.dialect.HeaderLine
	options.Warn = func(message string) { warnf(cmd, "%s", message) }
	return workload.Read(cmd.Context(), name, in, options)
}

func registerTotalRows(cmd *cobra.Command, total *int64, usage string) {
	cmd.Flags().Func("total-rows", usage, func(text string) (err error) {
		if *total, err = strconv.ParseInt(text, 10, 64); err != nil || *total < 1 {
			return errors.New("give a whole number of at least 1, such as 3000000")
		}
		return nil
	})
}

func registerDateOrder[Order ~uint8](cmd *cobra.Command, order *Order) {
	registerChoice(cmd, "date-order", order, map[string]Order{"dmy": Order(dates.DayFirst), "mdy": Order(dates.MonthFirst)},
		"the `order` of day and month in dates such as 01/03/2020: dmy or mdy")
}

// registerDialect adds the flags that say how one file is written.
func registerDialect(cmd *cobra.Command, dialect *sheet.Dialect, prefix, file string) {
	cmd.Flags().StringVar(&dialect.Encoding, prefix+"encoding", "", "the `name` of the "+file+"'s encoding, such as windows-1251 (default: detected)")
	cmd.Flags().IntVar(&dialect.HeaderLine, prefix+"header-line", 0, "the "+file+"'s header is on line `N` (default: detected)")
	registerChoice(cmd, prefix+"decimal", &dialect.Decimal, map[string]byte{"point": '.', ".": '.', "comma": ',', ",": ','},
		"the "+file+"'s decimal `mark`: point or comma (default: detected)")
	registerChoice(cmd, prefix+"delimiter", &dialect.Delimiter, map[string]byte{
		"comma": ',', ",": ',', "semicolon": ';', ";": ';', "tab": '\t', "\t": '\t', `\t`: '\t', "pipe": '|', "|": '|', "space": ' ', " ": ' ',
	}, "the `mark` between the "+file+"'s cells: comma, semicolon, tab, pipe or space (default: detected)")
}

// registerChoice adds a flag that takes one of a few words, or a sign for one.
func registerChoice[T any](cmd *cobra.Command, name string, value *T, choices map[string]T, usage string) {
	words := slices.DeleteFunc(slices.Sorted(maps.Keys(choices)), func(word string) bool { return len(word) < 3 })
	cmd.Flags().Func(name, usage, func(text string) error {
		choice, ok := choices[strings.ToLower(text)]
		if !ok {
			return fmt.Errorf("choose one of %s", strings.Join(words, ", "))
		}
		*value = choice
		return nil
	})
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)))
}

// openInput opens a path, or standard input for "-", and names it for messages.
func openInput(cmd *cobra.Command, path string) (io.ReadCloser, string, error) {
	if path == "-" {
		return io.NopCloser(cmd.InOrStdin()), "standard input", nil
	}
	file, err := os.Open(path)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, "", fmt.Errorf("%s: %w", path, failure.Err)
	}
	if info, err := file.Stat(); err == nil && info.IsDir() {
		file.Close()
		return nil, "", fmt.Errorf("%s: this is a folder; name a file in it", path)
	}
	return file, path, nil
}

// writeOutput fills a file whole or not at all, or standard output for "-".
func writeOutput(cmd *cobra.Command, path string, fill func(io.Writer) error) error {
	if path == "-" {
		return fill(cmd.OutOrStdout())
	}
	return atomicfile.Write(path, fill)
}
