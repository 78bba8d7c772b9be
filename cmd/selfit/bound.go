package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/internal/reading/sheet"
	"github.com/selfit-dev/selfit/prove"
	"github.com/selfit-dev/selfit/workload"
)

type boundFlags struct {
	proofFlags
	where string
}

func newBoundCommand() *cobra.Command {
	var flags boundFlags
	cmd := &cobra.Command{
		Use:   "bound WORKLOAD {QUERIES | --where TEXT}",
		Short: "Prove the least and the most that new queries can match",
		Long: `Bound prints the queries again as CSV, with the least and the most selectivity that
each can have in any table that agrees with the workload. It needs no model. If the
table's size is known, least_rows and most_rows give the same in rows.

The bounds are always valid. The column tight says whether they are also shown to be
the best possible; if not, a larger --effort may narrow them.`,
		Example: `  selfit bound counts.csv --where "age >= 65 AND region = 'North'"
  selfit bound workload.csv queries.csv --tolerance 0.001 > bounds.csv`,
		Args: positional("WORKLOAD", "[QUERIES]"),
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case cmd.Flags().Changed("where") == (len(args) == 2):
				return usageErrorf("give either a file of queries or --where")
			case flags.json && len(args) == 2:
				return usageErrorf("--json goes with --where; the bounds of a file are CSV")
			case stdinTwice(append(args, flags.problem.catalogPath)...):
				return errStdinTwice
			}
			return flags.run(cmd, args)
		},
	}
	cmd.Flags().StringVar(&flags.where, "where", "", "bound this one `condition`")
	cmd.Flags().BoolVar(&flags.json, "json", false, "print the bounds of --where as JSON")
	completeWith(cmd, "where")
	flags.register(cmd)
	return cmd
}

func (f *boundFlags) run(cmd *cobra.Command, paths []string) error {
	p, release, err := f.read(cmd, paths[0])
	if err != nil {
		return err
	}
	defer release()
	q := &newQueries{where: f.where}
	if len(paths) == 2 {
		if q.file, err = f.problem.ranges.file.read(cmd, paths[1]); err != nil {
			return err
		}
	}
	if p, err = p.withQueries(cmd, q); err != nil {
		return err
	}
	readings, err := p.readings(cmd.Context())
	if err != nil {
		return err
	}
	bounds, err := f.bound(cmd.Context(), readings)
	if errors.Is(err, prove.ErrContradictory) {
		return fmt.Errorf("%s: the queries contradict one another, so no table agrees with them; selfit conflicts shows where, and --tolerance allows for noise", p.file.Name())
	} else if err != nil {
		return err
	}
	assumptions, err := readings.all[0].fixedAssumptions(cmd.Context())
	if err != nil {
		return err
	}
	assumptions = append(assumptions, readings.untried...)
	for _, assumption := range assumptions {
		warnf(cmd, "the bounds assume that %s", assumption)
	}
	for _, allowed := range readings.allowed {
		notef(cmd, "the bounds allow for %s", allowed)
	}
	if f.json {
		return printBounds(cmd, bounds[0], p.totalRows, assumptions)
	}
	return writeBounds(workload.NewWriter(cmd.OutOrStdout()), q, bounds, p.totalRows)
}

// bound returns bounds that hold under each reading that the labels do not rule out.
func (f *boundFlags) bound(ctx context.Context, r *readings) ([]prove.Bounds, error) {
	var widest []prove.Bounds
	possible := false
	for _, p := range r.all {
		bounds, err := prove.Bound(ctx, p.proofWorkload(f.tolerance), f.options)
		if errors.Is(err, prove.ErrContradictory) {
			continue
		} else if err != nil {
			return nil, err
		}
		for i, other := range widest {
			bounds[i].Least = slices.MinFunc([]*big.Rat{bounds[i].Least, other.Least}, (*big.Rat).Cmp)
			bounds[i].Most = slices.MaxFunc([]*big.Rat{bounds[i].Most, other.Most}, (*big.Rat).Cmp)
			bounds[i].Tight = bounds[i].Tight && other.Tight
		}
		widest, possible = bounds, true
	}
	if !possible {
		return nil, prove.ErrContradictory
	}
	return widest, nil
}

// scaled returns x times a scale, rounded up or down to a whole number.
func scaled(x *big.Rat, scale int64, up bool) *big.Int {
	whole := new(big.Int).Mul(x.Num(), big.NewInt(scale))
	if _, rest := whole.DivMod(whole, x.Denom(), new(big.Int)); up && rest.Sign() != 0 {
		whole.Add(whole, big.NewInt(1))
	}
	return whole
}

// outward writes a bound to twelve decimals, rounded so that it stays true.
func outward(x *big.Rat, up bool) string {
	const decimals, scale = 12, 1e12
	text := new(big.Rat).SetFrac(scaled(x, scale, up), big.NewInt(scale)).FloatString(decimals)
	return strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
}

// boundColumns are those that bound adds. The last two need the table's size.
var boundColumns = []string{"least", "most", "tight", "least_rows", "most_rows"}

// boundCells rounds the rows inwards, since a count is whole.
func boundCells(b prove.Bounds, totalRows int64) []string {
	cells := []string{outward(b.Least, false), outward(b.Most, true), strconv.FormatBool(b.Tight)}
	if totalRows > 0 {
		cells = append(cells, scaled(b.Least, totalRows, true).String(), scaled(b.Most, totalRows, false).String())
	}
	return cells
}

// writeBounds replaces any earlier bounds, and leaves the cells of a skipped query empty.
func writeBounds(out *workload.Writer, q *newQueries, bounds []prove.Bounds, totalRows int64) error {
	header, added := []string{conditionColumn}, boundColumns
	if q.file != nil {
		header = q.file.Header()
	}
	if totalRows == 0 {
		added = added[:3]
	}
	write := func(row, last []string) error {
		var kept []string
		for c, cell := range row {
			if !slices.Contains(boundColumns, sheet.Fold(header[c])) {
				kept = append(kept, cell)
			}
		}
		return out.Write(append(kept, last...))
	}
	if err := write(header, added); err != nil {
		return err
	}
	for record := range len(bounds) + len(q.skipped) {
		row, cells := []string{q.where}, make([]string, len(added))
		if q.file != nil {
			row = q.file.AppendRow(nil, record)
		}
		if before, skipped := slices.BinarySearch(q.skipped, record); !skipped {
			cells = boundCells(bounds[record-before], totalRows)
		}
		if err := write(row, cells); err != nil {
			return err
		}
	}
	return out.Flush()
}

func printBounds(cmd *cobra.Command, b prove.Bounds, totalRows int64, assumptions []string) error {
	cells := append(boundCells(b, totalRows), "", "")
	return printJSON(cmd, struct {
		Least       json.Number `json:"least"`
		Most        json.Number `json:"most"`
		Tight       bool        `json:"tight"`
		LeastRows   json.Number `json:"least_rows,omitempty"`
		MostRows    json.Number `json:"most_rows,omitempty"`
		TotalRows   int64       `json:"total_rows,omitempty"`
		Assumptions []string    `json:"assumptions,omitempty"`
	}{json.Number(cells[0]), json.Number(cells[1]), b.Tight, json.Number(cells[3]), json.Number(cells[4]), totalRows, assumptions})
}
