package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/root/augment"
	"github.com/selfit-dev/selfit/model"
)

type verifyFlags struct {
	ranges                   rangeFlags
	json, requireCertificate bool
}

func newVerifyCommand() *cobra.Command {
	var flags verifyFlags
	cmd := &cobra.Command{
		Use:   "verify MODEL WORKLOAD...",
		Short: "Recompute a model's certificate",
		Long: `Verify recomputes a model's error from the workload that it was fitted to, and its lower
bound from the dual weights in the file. It does not fit. It fails if a label, a weight or
the bound has changed, and says what it cannot check in a model of an earlier version.`,
		Example: `  selfit verify model.json workload.csv`,
		Args:    positional("MODEL", "WORKLOAD..."),
		RunE:    flags.run,
	}
	cmd.Flags().BoolVar(&flags.json, "json", false, "print the result as JSON")
	cmd.Flags().BoolVar(&flags.requireCertificate, "require-certificate", false, "exit with 3 unless the recomputed figures certify the model")
	cmd.Flags().StringSliceVar(&flags.ranges.across, "across", nil, "the `name` that fit was given for each cross-tabulation")
	completeWith(cmd, "across")
	flags.ranges.register(cmd, modelFamily)
	return cmd
}

// verifySummary is what verify prints.
type verifySummary struct {
	// Verified says that every claim of the model was checked, and holds.
	Verified     bool      `json:"verified"`
	Loss         core.Loss `json:"loss"`
	Delta        float64   `json:"delta"`
	Error        float64   `json:"error"`
	DensityError *float64  `json:"density_error,omitempty"`
	LowerBound   float64   `json:"lower_bound"`
	Certified    bool      `json:"certified"`
	Assumptions  []string  `json:"assumptions,omitempty"`
	Faults       []string  `json:"faults,omitempty"`
	Unchecked    []string  `json:"unchecked,omitempty"`
}

func (f *verifyFlags) run(cmd *cobra.Command, args []string) error {
	if stdinTwice(args...) {
		return errStdinTwice
	}
	m, err := loadModel(cmd, args[0])
	if err != nil {
		return err
	}
	kind, release, err := f.ranges.family.open(cmd.Context(), cmp.Or(m.Family, defaultFamily))
	if err != nil {
		return err
	}
	defer release()
	problem, err := f.read(cmd, kind, m, args[1:])
	if err != nil {
		return err
	}
	v, err := m.Verify(cmd.Context(), problem)
	if err != nil {
		return err
	}
	s := verifySummary{
		Verified: v.Faults == nil && v.Unchecked == nil, Loss: m.Loss, Delta: m.Delta, Error: v.Error,
		LowerBound: v.LowerBound, Certified: v.Certified && v.Faults == nil, Faults: v.Faults, Unchecked: v.Unchecked,
	}
	if _, ok := m.DensityError(); ok {
		s.DensityError = &v.DensityError
	}
	if v.LowerBound > 0 {
		s.Assumptions = limitsOf(m.Space)
	}
	if f.json {
		err = printJSON(cmd, s)
	} else {
		err = writeTable(cmd.OutOrStdout(), s.table())
	}
	switch {
	case v.Faults != nil:
		return fmt.Errorf("%s does not verify: %s; check that the workload is the one that was fitted, or fit again", args[0], v.Faults[0])
	case f.requireCertificate && !s.Certified:
		return &exitError{exitUncertified, errors.New("the figures that can be recomputed do not certify the model; fit again")}
	}
	return err
}

// read poses the problem that the model was fitted to, in the model's own space.
func (f *verifyFlags) read(cmd *cobra.Command, kind core.Kind, m *model.Model, paths []string) (core.Problem, error) {
	space, arrival := m.Space, augment.ArrivalAxis(m.Space)
	if arrival >= 0 {
		space = slices.Delete(slices.Clone(space), arrival, arrival+1)
	}
	if options := &f.ranges.file.options; len(paths) == 1 {
		options.TotalRows = cmp.Or(options.TotalRows, m.TotalRows)
	}
	// The fit may have had these flags. If it had not, the count or the labels will differ.
	f.ranges.skipUnsupported, f.ranges.file.options.Noisy = true, true
	q, err := f.ranges.readWorkload(cmd, kind, paths[0], core.ReadOptions{Space: space}, nil, paths[1:]...)
	if err != nil {
		return core.Problem{}, err
	}
	if m.Queries != 0 && m.Queries != q.ranges.Len() {
		return core.Problem{}, fmt.Errorf("%s: there are %s, but the model was fitted to %d; give that workload", q.file.Name(), counted(q.ranges.Len(), "query", "queries"), m.Queries)
	}
	labels, err := q.labels()
	problem := core.Problem{Family: q.ranges, Selectivities: labels.Selectivities}
	if err != nil || arrival < 0 {
		return problem, err
	}
	sizes := q.file.Without(q.skipped).Sizes()
	if slices.Min(sizes) < 1 || slices.Max(sizes) > m.TotalRows {
		return problem, fmt.Errorf("%s: the model is of a table that grew to %d rows, which the column total_rows does not suit; give the workload that was fitted", q.file.Name(), m.TotalRows)
	}
	return augment.AppendOnly(problem, sizes, m.TotalRows, arrival), nil
}

// limitsOf says what a space rules out, since a bound holds only within it.
func limitsOf(space core.Space) []string {
	var limits []string
	for _, limit := range []struct {
		text  string
		holds func(a core.Axis) bool
	}{
		{"whole numbers or dates in ", func(a core.Axis) bool { return a.Type == core.Integer || a.Type == core.Date }},
		{"no missing values in ", func(a core.Axis) bool { return !a.Nullable }},
		{"the model's domains of ", func(a core.Axis) bool {
			return a.Type != core.Text && a.Type != core.Boolean && a.Domain != core.Everything()
		}},
	} {
		if names := slices.DeleteFunc(space.Visible(), func(a core.Axis) bool { return !limit.holds(a) }).Names(); len(names) > 0 {
			limits = append(limits, limit.text+someOf(names))
		}
	}
	return limits
}

func (s *verifySummary) table() [][]string {
	rows := [][]string{{"error", fmt.Sprintf("%s (%s)", brief(s.Error), s.Loss)}}
	if s.DensityError != nil {
		rows = append(rows, []string{"density's error", brief(*s.DensityError)})
	}
	certified, verified := "not by these figures", "yes: the model's claims hold"
	if s.Certified {
		certified = fmt.Sprintf("yes: within %s of the best possible error", brief(s.Delta))
	}
	if s.Faults != nil {
		verified = "no"
	} else if s.Unchecked != nil {
		verified = "in part: what could be checked holds"
	}
	rows = append(rows, []string{"lower bound", brief(s.LowerBound)}, []string{"certified", certified})
	if s.Assumptions != nil {
		rows = append(rows, []string{"assuming", strings.Join(s.Assumptions, "; ")})
	}
	for _, text := range s.Unchecked {
		rows = append(rows, []string{"not checked", text})
	}
	for _, text := range s.Faults {
		rows = append(rows, []string{"fault", text})
	}
	return append(rows, []string{"verified", verified})
}
