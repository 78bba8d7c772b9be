package main

import (
	"cmp"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/root/augment"
	"github.com/selfit-dev/selfit/internal/root/report"
	"github.com/selfit-dev/selfit/model"
)

type reportFlags struct {
	ranges       rangeFlags
	using        usingFlag
	output, test string
}

func newReportCommand() *cobra.Command {
	var f reportFlags
	cmd := &cobra.Command{
		Use:   "report MODEL WORKLOAD",
		Short: "Write a page that explains a fit",
		Long: `Report writes one HTML page that works offline: the verdict, the learned density,
each column's marginal, estimated against true selectivity, the bracket round by
round, and the queries that fit worst.

WORKLOAD is the file that the model was fitted to. Add queries that the fit has
not seen with --test.`,
		Example: `  selfit report model.json workload.csv -o report.html
  selfit report model.json workload.csv --test held-out.csv -o report.html`,
		Args: positional("MODEL", "WORKLOAD"),
		RunE: f.run,
	}
	cmd.Flags().StringVarP(&f.output, "output", "o", "-", "write the page to this `file`")
	cmd.Flags().StringVar(&f.test, "test", "", "also show the labelled queries in this `file`")
	f.using.register(cmd, model.Calibrated)
	f.ranges.register(cmd, modelFamily)
	return cmd
}

func (f *reportFlags) run(cmd *cobra.Command, args []string) error {
	inputs := []string{args[0], args[1], f.test}
	if stdinTwice(inputs...) {
		return errStdinTwice
	}
	if !cmd.Flags().Changed("output") && isTerminal(cmd.OutOrStdout()) {
		return usageErrorf("name the page, as in -o report.html")
	}
	if err := checkOutput(f.output, inputs...); err != nil {
		return err
	}
	m, err := f.using.load(cmd, args[0])
	if err != nil {
		return err
	}
	kind, release, err := f.ranges.family.open(cmd.Context(), cmp.Or(m.Family, defaultFamily))
	if err != nil {
		return err
	}
	defer release()
	in := report.Input{ModelName: shortName(args[0]), Model: m}
	if in.Workload, err = f.workload(cmd, kind, m.Uncalibrated(), args[1], true); err != nil {
		return err
	}
	if augment.ArrivalAxis(m.Space) >= 0 {
		m.Queries = 0 // its workload has the ranges of the table's sizes too
	}
	if f.test != "" {
		test, err := f.workload(cmd, kind, m, f.test, false)
		if err != nil {
			return err
		}
		in.Test = &test
	}
	return writeOutput(cmd, f.output, func(w io.Writer) error { return report.Write(cmd.Context(), w, in) })
}

// workload answers a file of queries. Those that a model of a growing table was fitted
// to are of the rows of their time.
func (f *reportFlags) workload(cmd *cobra.Command, kind core.Kind, m *model.Model, path string, fitted bool) (report.Workload, error) {
	w := report.Workload{Name: shortName(path)}
	file, err := f.ranges.readForModel(cmd, kind, m, path)
	if err != nil {
		return w, err
	}
	space, arrival := m.Space, augment.ArrivalAxis(m.Space)
	grew := fitted && arrival >= 0
	if grew {
		space = slices.Concat(space[:arrival], space[arrival+1:])
	}
	q, err := f.ranges.build(cmd, kind, file, core.ReadOptions{Space: space})
	if err != nil {
		return w, err
	}
	labels, err := q.labels()
	if err != nil {
		return w, err
	}
	problem, kept := core.Problem{Family: q.ranges, Selectivities: labels.Selectivities}, file.Without(q.skipped)
	if w.TotalRows = cmp.Or(labels.TotalRows, m.TotalRows); grew {
		sizes := kept.Sizes()
		for i := range sizes {
			sizes[i] = min(sizes[i], m.TotalRows)
		}
		problem, w.TotalRows = augment.AppendOnly(problem, sizes, m.TotalRows, arrival), m.TotalRows
	}
	w.Truth = problem.Selectivities
	header, columns, unused := file.Header(), file.Columns(), file.Unused()
	w.Query = func(i int) (int, []report.Cell) {
		if i >= kept.Len() {
			size := int64(math.Round(w.Truth[i] * float64(m.TotalRows)))
			return kept.Line(max(0, slices.Index(kept.Sizes(), size))), []report.Cell{{Column: "total_rows", Text: strconv.FormatInt(size, 10)}}
		}
		var cells []report.Cell
		for c, text := range kept.AppendRow(nil, i) {
			if slices.Contains(columns, header[c]) && !slices.Contains(unused, header[c]) {
				cells = append(cells, report.Cell{Column: header[c], Text: text})
			}
		}
		return kept.Line(i), cells
	}
	w.Answers, err = m.Answers(cmd.Context(), problem.Family)
	w.Estimates = estimatesOf(w.Answers)
	return w, err
}

// shortName leaves the user's folders out of a page that may be passed on.
func shortName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return filepath.Base(path)
}
