package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/internal/reading/guess"
	"github.com/selfit-dev/selfit/prove"
	"github.com/selfit-dev/selfit/workload"
)

type conflictsFlags struct {
	proofFlags
	output string
}

func newConflictsCommand() *cobra.Command {
	var flags conflictsFlags
	cmd := &cobra.Command{
		Use:   "conflicts WORKLOAD...",
		Short: "Find queries that cannot all be true",
		Long: `Conflicts lists small sets of queries that no table can satisfy together, and says by
how much they disagree. Each set is proven. It then ranks the queries that are likeliest
to be wrong, which is a guess, and -o writes the workload without them.

It exits with 1 if there is a conflict. Otherwise it says whether none exists, or only
that none was found.`,
		Example: `  selfit conflicts workload.csv
  selfit conflicts workload.csv --tolerance 0.001 -o cleaned.csv`,
		Args: positional("WORKLOAD..."),
		RunE: flags.run,
	}
	cmd.Flags().StringVarP(&flags.output, "output", "o", "", "write the workload without the culprits to this `file`")
	cmd.Flags().BoolVar(&flags.json, "json", false, "print all the conflicts as JSON")
	flags.register(cmd)
	return cmd
}

func (f *conflictsFlags) run(cmd *cobra.Command, paths []string) error {
	if f.output != "" {
		if err := checkOutput(f.output, append(slices.Clone(paths), f.problem.catalogPath)...); err != nil {
			return err
		}
	}
	p, release, err := f.read(cmd, paths...)
	if err != nil {
		return err
	}
	defer release()
	readings, err := p.readings(cmd.Context())
	if err != nil {
		return err
	}
	p, findings, err := f.search(cmd.Context(), readings)
	if err != nil {
		return err
	}
	summary := summarizeConflicts(p, p.proofWorkload(f.tolerance).Labels, findings)
	summary.Allowed = slices.Clone(readings.allowed)
	for _, a := range p.revised {
		if !a.Widens {
			summary.Allowed = append(summary.Allowed, fmt.Sprintf("column %q being %s, which suits the labels better (--type or --catalog says what it is)", a.Column, guess.TypeName(a.Instead)))
		}
	}
	if len(findings.Conflicts) > 0 {
		if summary.Assumptions, err = p.fixedAssumptions(cmd.Context()); err != nil {
			return err
		}
		if summary.Assumptions = append(summary.Assumptions, readings.untried...); p == readings.all[0] {
			summary.Assumptions = append(summary.Assumptions, readings.tried...)
		}
	}
	if f.output != "" {
		if err := writeOutput(cmd, f.output, func(w io.Writer) error { return writeWithout(w, p.file, findings.Culprits) }); err != nil {
			return err
		}
	}
	out := cmd.OutOrStdout()
	if f.output == "-" {
		out = cmd.ErrOrStderr()
	}
	if f.json {
		err = writeJSON(out, summary)
	} else {
		_, err = io.WriteString(out, summary.text())
	}
	if err == nil && len(findings.Conflicts) > 0 {
		err = errors.New(p.file.Name() + ": the queries contradict one another")
	}
	return err
}

// search returns the reading with the fewest culprits, and its findings.
func (f *conflictsFlags) search(ctx context.Context, r *readings) (best *problem, fewest prove.Findings, err error) {
	for _, p := range r.all {
		findings, err := prove.Conflicts(ctx, p.proofWorkload(f.tolerance), f.options)
		if err != nil {
			return nil, findings, err
		}
		if best == nil || len(findings.Culprits) < len(fewest.Culprits) {
			best, fewest = p, findings
		}
		if len(fewest.Culprits) == 0 {
			break
		}
	}
	return best, fewest, nil
}

// writeWithout adds the table's size where no column has it, since a culprit may have been what told it.
func writeWithout(w io.Writer, file *workload.File, culprits []prove.Culprit) error {
	var dropped []int
	for _, culprit := range culprits {
		if culprit.Range < file.Len() {
			dropped = append(dropped, culprit.Range)
		}
	}
	rest, out, header := file.Without(dropped), workload.NewWriter(w), file.Header()
	sizes := rest.Sizes()
	addSize := len(among(header, []string{"total_rows"})) == 0 && !slices.Contains(sizes, 0)
	if addSize {
		header = append(header, "total_rows")
	}
	if err := out.Write(header); err != nil {
		return err
	}
	for record := range rest.Len() {
		row := rest.AppendRow(nil, record)
		if addSize {
			row = append(row, fmt.Sprint(sizes[record]))
		}
		if err := out.Write(row); err != nil {
			return err
		}
	}
	return out.Flush()
}
