package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/core"
)

func newFitCommand() *cobra.Command {
	var flags fitFlags
	cmd := &cobra.Command{
		Use:   "fit [WORKLOAD...] -o MODEL",
		Short: "Fit a model to queries and their selectivities",
		Long: `Fit finds a few weighted points whose selectivities match the workload, and a
proven lower bound on the error of any distribution. The model is certified when
its error is within delta of that bound. For boxes and SQL it also fits a density,
under the same certificate, which resolves queries down to single rows.

WORKLOAD has one query a row, in the columns that "selfit families" lists, and a
column selectivity, or rows and total_rows:

  age_min,age_max,income_min,income_max,selectivity
  30,40,,50000,0.125

Tables of counts are read as they are, and several files of them, or of conditions,
fit together. With --stats, there may be no WORKLOAD.

With --joins, WORKLOAD has whole SELECTs on several tables, and their rows. Such a
model estimates joins, and has no certificate. Give a --catalog for each table.

A failed fit leaves an existing MODEL untouched. Ctrl-C saves the best model so
far under another name.`,
		Example: `  selfit fit workload.csv -o model.json
  selfit fit workload.csv -o model.json --domain age=0:120 --integer age
  selfit fit conditions.csv -o model.json --family sql --skip-unsupported
  selfit fit conditions.csv -o model.json --family sql --stats pg_stats.csv --calibrate
  selfit fit by-age.csv by-region.csv -o model.json --prior survey.csv
  selfit fit joins.csv -o model.json --joins --key users.id --key posts.id
  selfit fit newer.csv -o model.json --warm-start model.json`,
		Args: func(cmd *cobra.Command, args []string) error {
			if flags.output != "" {
				return positional("[WORKLOAD]...")(cmd, args)
			}
			return positional("[WORKLOAD]")(cmd, args)
		},
		RunE: flags.run,
	}
	flags.register(cmd)
	return cmd
}

func (f *fitFlags) run(cmd *cobra.Command, paths []string) error {
	start := time.Now()
	if err := f.validate(cmd, paths); err != nil {
		return err
	}
	options, err := f.workload.options(cmd)
	if err != nil {
		return err
	}
	inputs := slices.Concat(paths, f.workload.catalogPaths, []string{f.statistics, f.prior})
	if err := checkOutput(f.output, inputs...); err != nil {
		return err
	}
	if err := limitThreads(f.threads); err != nil {
		return err
	}
	if f.joins {
		return f.fitJoins(cmd, options, paths, start)
	}
	useHugePages()
	collectOftenIfLarge(paths)
	options.Statistics = inputFile(cmd, f.statistics)
	options.Prior = inputFile(cmd, f.prior)
	if f.warmStart != "" {
		if options.WarmStart, err = selfit.ReadModel(inputFile(cmd, f.warmStart)); err != nil {
			return err
		}
	}
	m, err := f.fit(cmd, options, paths)
	if err != nil {
		return err
	}
	saved := f.output
	if m.Status == core.Interrupted {
		saved = interruptedName(f.output)
	}
	if err := writeOutput(cmd, saved, m.Write); err != nil {
		return err
	}
	return f.conclude(cmd, m, summarize(m, saved, time.Since(start)))
}

func (f *fitFlags) fit(cmd *cobra.Command, options selfit.Options, paths []string) (*selfit.Model, error) {
	ctx := cmd.Context()
	w, err := selfit.Read(ctx, options, inputFiles(cmd, paths)...)
	if err != nil {
		return nil, err
	}
	defer w.Close()
	fitOptions := f.fitOptions(cmd)
	if len(paths) > 0 && isTerminal(cmd.ErrOrStderr()) {
		bar := &progressBar{out: cmd.ErrOrStderr()}
		defer bar.remove()
		fitOptions.Settings.Progress = bar.show
	}
	m, err := w.FitWith(ctx, fitOptions)
	if err != nil && ctx.Err() != nil && len(paths) > 0 {
		return nil, &exitError{exitInterrupted, errors.New("interrupted before there was a model; nothing was saved")}
	}
	return m, err
}

// conclude prints the summary and the model's weaknesses, and decides the exit status.
func (f *fitFlags) conclude(cmd *cobra.Command, m *selfit.Model, summary *fitSummary) error {
	var err error
	if out := summaryWriter(cmd, f.output); f.json {
		err = writeJSON(out, summary)
	} else {
		err = writeTable(out, summary.table())
	}
	for _, weakness := range m.Weaknesses {
		warnf(cmd, "%s", weakness)
	}
	switch {
	case m.Status == core.Interrupted:
		// This goes before any failure to print, since Ctrl-C also ends the reader of a pipe.
		const format = "interrupted; the best model so far is in %s, and --warm-start carries on from it"
		return &exitError{exitInterrupted, fmt.Errorf(format, summary.Model)}
	case !m.Certified && f.requireCertificate:
		return &exitError{exitUncertified, errors.New(m.WhyUncertified)}
	case !m.Certified && m.Queries > 0:
		warnf(cmd, "%s", m.WhyUncertified)
	}
	return err
}

// collectOftenIfLarge trades a little time for memory on a large workload. Go otherwise lets the
// heap grow to twice what is in use. The user's own GOGC comes first.
func collectOftenIfLarge(paths []string) {
	const largeBytes, growthPercent = 16 << 20, 20
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil && info.Size() > largeBytes && os.Getenv("GOGC") == "" {
			debug.SetGCPercent(growthPercent)
		}
	}
}

// limitThreads also reaches plugins, through the environment that they inherit.
func limitThreads(threads int) error {
	if threads == 0 {
		return nil
	}
	runtime.GOMAXPROCS(threads)
	return os.Setenv("GOMAXPROCS", strconv.Itoa(threads))
}

// interruptedName returns an unused name beside the output, as
// model.interrupted.json or model.interrupted-2.json.
func interruptedName(output string) string {
	if info, err := os.Stat(output); output == "-" || err == nil && !info.Mode().IsRegular() {
		output = "model.json"
	}
	extension := filepath.Ext(output)
	stem := strings.TrimSuffix(output, extension) + ".interrupted"
	name := stem + extension
	for k := 2; ; k++ {
		if _, err := os.Lstat(name); err != nil {
			return name
		}
		name = fmt.Sprintf("%s-%d%s", stem, k, extension)
	}
}
