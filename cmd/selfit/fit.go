package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
	"github.com/selfit-dev/selfit/workload"
)

func newFitCommand() *cobra.Command {
	var flags fitFlags
	cmd := &cobra.Command{
		Use:   "fit WORKLOAD -o MODEL",
		Short: "Fit a model to queries and their selectivities",
		Long: `Fit finds a few weighted points whose selectivities match the workload, and a
proven lower bound on the error of any distribution. The model is certified when
its error is within delta of that bound.

WORKLOAD has one query a row, in the columns that "selfit families" lists, and a
column selectivity, or rows and total_rows:

  age_min,age_max,income_min,income_max,selectivity
  30,40,,50000,0.125

A failed fit leaves an existing MODEL untouched. Ctrl-C saves the best model so
far under another name.`,
		Example: `  selfit fit workload.csv -o model.json
  selfit fit workload.csv -o model.json --domain age=0:120 --integer age
  selfit fit conditions.csv -o model.json --family sql --skip-unsupported
  selfit fit newer.csv -o model.json --warm-start model.json`,
		Args: positional("WORKLOAD"),
		RunE: func(cmd *cobra.Command, args []string) error { return flags.run(cmd, args[0]) },
	}
	flags.register(cmd)
	return cmd
}

func (f *fitFlags) run(cmd *cobra.Command, path string) error {
	start := time.Now()
	if err := f.validate(cmd, path); err != nil {
		return err
	}
	options, timeDomains, err := f.space.options()
	if err != nil {
		return err
	}
	if err := checkOutput(f.output, path); err != nil {
		return err
	}
	if err := limitThreads(f.threads); err != nil {
		return err
	}
	family := defaultFamily
	var earlier *model.Model
	if f.warmStart != "" {
		if earlier, err = loadModel(cmd, f.warmStart); err != nil {
			return err
		}
		family = cmp.Or(earlier.Family, family)
	}
	kind, release, err := f.ranges.family.open(cmd.Context(), family)
	if err != nil {
		return err
	}
	defer release()
	q, err := f.readQueries(cmd, kind, path, options, timeDomains)
	if err != nil {
		return err
	}
	labels, err := q.labels()
	if err != nil {
		return err
	}
	fitted, err := f.fit(cmd, q, labels, earlier)
	if err != nil {
		return err
	}
	fitted.Family = kind.Name
	saved, err := f.save(cmd, fitted)
	if err != nil {
		return err
	}
	summary := summarize(fitted, saved, len(q.skipped), time.Since(start))
	summary.coarse = f.smooth && f.settings.MaxPoints == 0 && tooCoarse(labels.Selectivities, summary.Points)
	return f.conclude(cmd, summary)
}

// limitThreads also reaches plugins, through the environment that they inherit.
func limitThreads(threads int) error {
	if threads == 0 {
		return nil
	}
	runtime.GOMAXPROCS(threads)
	return os.Setenv("GOMAXPROCS", strconv.Itoa(threads))
}

func (f *fitFlags) readQueries(cmd *cobra.Command, kind core.Kind, path string, options core.ReadOptions, timeDomains []string) (*queries, error) {
	file, err := f.ranges.file.read(cmd, path)
	if err != nil {
		return nil, err
	}
	if len(timeDomains) > 0 {
		// The family infers its columns' types only by reading.
		trial := options
		trial.Columns, trial.Skip = f.ranges.columns, func(*core.RangeError) {}
		ranges, err := kind.Read(cmd.Context(), file, trial)
		if err != nil {
			return nil, file.Locate(err)
		}
		if err := addTimeDomains(options, timeDomains, ranges.Space()); err != nil {
			return nil, err
		}
	}
	return f.ranges.build(cmd, kind, file, options)
}

func (f *fitFlags) fit(cmd *cobra.Command, q *queries, labels workload.Labels, earlier *model.Model) (*model.Model, error) {
	settings := f.settings
	settings.SkipSmoothing = !f.smooth
	if earlier != nil {
		var err error
		if settings.WarmStart, err = earlier.WarmStart(q.ranges.Space()); err != nil {
			return nil, fmt.Errorf("cannot start from %s: %w; fit without --warm-start", f.warmStart, err)
		}
	}
	ctx := cmd.Context()
	if f.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, f.timeout)
		defer cancel()
	}
	if isTerminal(cmd.ErrOrStderr()) {
		bar := newProgressBar(cmd.ErrOrStderr())
		defer bar.remove()
		settings.Progress = bar.show
	}
	result, err := core.Fit(ctx, core.Problem{Family: q.ranges, Selectivities: labels.Selectivities}, settings)
	switch {
	case err == nil:
		return &model.Model{
			Space: q.ranges.Space(), TotalRows: labels.TotalRows, Queries: q.ranges.Len(),
			Loss: settings.Loss, Result: result,
		}, nil
	case cmd.Context().Err() != nil:
		return nil, &exitError{exitInterrupted, errors.New("interrupted before there was a model; nothing was saved")}
	case ctx.Err() != nil:
		return nil, fmt.Errorf("--timeout %v passed before there was a model, so nothing was saved; allow more time (%w)", f.timeout, err)
	default:
		return nil, err
	}
}

// save returns where it put the model.
func (f *fitFlags) save(cmd *cobra.Command, fitted *model.Model) (string, error) {
	path := f.output
	if fitted.Status == core.Interrupted {
		path = interruptedName(path)
	}
	return path, writeOutput(cmd, path, fitted.Write)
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
