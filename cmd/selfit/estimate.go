package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/sheet"
	"github.com/selfit-dev/selfit/model"
	"github.com/selfit-dev/selfit/workload"
)

const (
	estimateColumn  = "estimate"
	lowColumn       = "low"
	highColumn      = "high"
	conditionColumn = "where"
	conditionFamily = "sql"
)

type estimateFlags struct {
	ranges rangeFlags
	using  usingFlag
	where  string
	json   bool
}

func newEstimateCommand() *cobra.Command {
	var flags estimateFlags
	cmd := &cobra.Command{
		Use:   "estimate MODEL {QUERIES | --where TEXT}",
		Short: "Estimate the selectivities of new queries",
		Long: `Estimate prints the queries again as CSV, with a last column estimate. With --where
it prints one condition's selectivity, and its rows if the table's size is known.
A calibrated model adds low and high, a range that holds nine in ten true values.

A model answers queries of any family over its columns: boxes and SQL from its
density, and the others from its points. A note says where it can only guess.
--where takes SQL, unless the model's own family is written as conditions.`,
		Example: `  selfit estimate model.json queries.csv > estimates.csv
  selfit estimate model.json balls.csv --family ball
  selfit estimate model.json --where "age BETWEEN 30 AND 40 AND state = 'NY'"`,
		Args: positional("MODEL", "[QUERIES]"),
		RunE: func(cmd *cobra.Command, args []string) error {
			switch one := cmd.Flags().Changed("where"); {
			case one == (len(args) == 2):
				return usageErrorf("give either a file of queries or --where")
			case one:
				return flags.estimateCondition(cmd, args[0])
			case flags.json:
				return usageErrorf("--json goes with --where; the estimates of a file are CSV")
			}
			result, err := flags.ranges.estimateFile(cmd, &flags.using, args[0], args[1])
			if err != nil {
				return err
			}
			return writeEstimates(workload.NewWriter(cmd.OutOrStdout()), result)
		},
	}
	cmd.Flags().StringVar(&flags.where, "where", "", "estimate this one `condition`")
	cmd.Flags().BoolVar(&flags.json, "json", false, "print the estimate of --where as JSON")
	completeWith(cmd, "where")
	flags.using.register(cmd, model.Calibrated)
	flags.ranges.register(cmd, modelFamily)
	return cmd
}

// formatEstimate drops the last digits, which hold only the rounding of a sum.
func formatEstimate(estimate float64) string { return strconv.FormatFloat(estimate, 'g', 12, 64) }

// writeEstimates replaces any earlier estimates, and leaves the cells of a skipped
// query empty.
func writeEstimates(out *workload.Writer, result *estimated) error {
	added := []string{estimateColumn}
	if result.model.Answerer() == model.Calibrated {
		added = []string{lowColumn, highColumn, estimateColumn}
	}
	stale := staleColumns(result.file.Header())
	write := func(row []string, cells ...string) error {
		return out.Write(append(slices.Delete(row, stale.first, stale.end), cells[len(cells)-len(added):]...))
	}
	if err := write(slices.Clone(result.file.Header()), added...); err != nil {
		return err
	}
	row := make([]string, 0, len(result.file.Header())+len(added))
	answers, skipped := result.answers, result.skipped
	for record := range result.file.Len() {
		var low, high, estimate string
		if len(skipped) > 0 && skipped[0] == record {
			skipped = skipped[1:]
		} else {
			if estimate = formatEstimate(answers[0].Estimate); answers[0].HasRange {
				low, high = formatEstimate(answers[0].Low), formatEstimate(answers[0].High)
			}
			answers = answers[1:]
		}
		if err := write(result.file.AppendRow(row, record), low, high, estimate); err != nil {
			return err
		}
	}
	return out.Flush()
}

// staleColumns finds an earlier estimate. A low and a high belong to it only if they stand
// just before it, since a table may have columns of those names too.
func staleColumns(header []string) (stale struct{ first, end int }) {
	at := slices.IndexFunc(header, func(name string) bool { return sheet.Fold(name) == estimateColumn })
	if at < 0 {
		return stale
	}
	if stale.first, stale.end = at, at+1; at >= 2 && header[at-2] == lowColumn && header[at-1] == highColumn {
		stale.first -= 2
	}
	return stale
}

func (f *estimateFlags) estimateCondition(cmd *cobra.Command, modelPath string) error {
	m, err := f.using.load(cmd, modelPath)
	if err != nil {
		return err
	}
	kind, release, err := f.openConditionFamily(cmd.Context(), m)
	if err != nil {
		return err
	}
	defer release()
	condition := &core.Table{Header: []string{conditionColumn}, Rows: [][]string{{f.where}}}
	ranges, err := withNulls(kind).Read(cmd.Context(), condition, core.ReadOptions{Space: m.Space})
	if err != nil {
		if fault, ok := errors.AsType[*core.RangeError](err); ok {
			err = fault.Err
		}
		return fmt.Errorf("--where: %w", err)
	}
	answers, err := m.Answers(cmd.Context(), ranges)
	if err != nil {
		return err
	}
	if len(answers) != 1 {
		return fmt.Errorf("--where: the family %s made %d ranges of one condition", kind.Name, len(answers))
	}
	for _, guess := range answers[0].Guesses {
		notef(cmd, "this is a guess: %v", guess)
	}
	return f.printAnswer(cmd, answers[0], cmp.Or(f.ranges.file.options.TotalRows, m.TotalRows))
}

// openConditionFamily prefers the user's choice, then the model's own family if
// it is installed and reads conditions, then SQL.
func (f *estimateFlags) openConditionFamily(ctx context.Context, m *model.Model) (core.Kind, func(), error) {
	family := &f.ranges.family
	if family.given() || slices.Contains(familyNames(), m.Family) {
		kind, release, err := family.open(ctx, m.Family)
		if err != nil || kind.Columns == conditionColumn {
			return kind, release, err
		}
		release()
		if family.given() {
			return kind, nil, usageErrorf("the family %s has the columns %s, and takes no --where; give its queries in a file", kind.Name, kind.Columns)
		}
	}
	return family.open(ctx, conditionFamily)
}
