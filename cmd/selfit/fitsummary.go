package main

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
)

// fitSummary is what fit prints.
type fitSummary struct {
	Model      string      `json:"model"`
	Family     string      `json:"family"`
	Queries    int         `json:"queries"`
	Skipped    int         `json:"skipped"`
	Loss       core.Loss   `json:"loss"`
	Delta      float64     `json:"delta"`
	Error      float64     `json:"error"`
	LowerBound float64     `json:"lower_bound"`
	Certified  bool        `json:"certified"`
	Status     core.Status `json:"status"`
	Rounds     int         `json:"rounds"`
	Points     int         `json:"points"`
	Seconds    float64     `json:"seconds"`
	// Assumptions are those that a positive lower bound rests on.
	Assumptions []string `json:"assumptions,omitempty"`
	// Using is the best part that the model has.
	Using        model.Answerer `json:"using"`
	DensityError *float64       `json:"density_error,omitempty"`
	HeldOut      *model.HeldOut `json:"held_out,omitempty"`
	// Accuracy is nil without a workload, or after Ctrl-C.
	Accuracy *fitAccuracy `json:"workload,omitempty"`

	rounding   core.Rounding
	decomposes bool
}

func summarize(m *model.Model) *fitSummary {
	s := &fitSummary{
		Family: m.Family, Queries: m.Queries, Loss: m.Loss, Delta: m.Delta, Error: m.Error, LowerBound: m.LowerBound, Certified: m.Certified,
		Status: m.Status, Rounds: m.Round, Points: m.Points.Len(), Using: m.Answerer(), rounding: m.Rounding,
	}
	if densityError, ok := m.DensityError(); ok {
		s.DensityError = &densityError
	}
	if heldOut, ok := m.HeldOut(); ok {
		s.HeldOut = &heldOut
	}
	return s
}

func (s *fitSummary) table() [][]string {
	bound := brief(s.LowerBound)
	if s.LowerBound > s.Delta {
		bound += " (no distribution in the domain fits better: the queries contradict it, or each other; selfit conflicts shows where)"
	}
	verdict := fmt.Sprintf("yes: within %s of the best possible error", brief(s.Delta))
	if !s.Certified {
		verdict = fmt.Sprintf("no: up to %s above the best possible error, and delta is %s", brief(s.Error-s.LowerBound), brief(s.Delta))
	}
	var rows [][]string
	if s.HeldOut != nil {
		rows = heldOutTable(s.HeldOut)
	}
	if s.Accuracy != nil {
		rows = append(rows, s.Accuracy.table()...)
	}
	if s.Queries == 0 {
		rows = append(rows, []string{"certified", "no: statistics are sampled, and there are no queries to prove anything about"})
	} else {
		if s.DensityError != nil {
			rows = append(rows, []string{"density", fmt.Sprintf("error %s; estimates come from it, and the error below is the points'", brief(*s.DensityError))})
		}
		reached := fmt.Sprintf("%s (%s, on %s)", brief(s.Error), s.Loss, counted(s.Queries, "query", "queries"))
		rows = append(rows, []string{"error", reached}, []string{"lower bound", bound}, []string{"certified", verdict})
	}
	for _, assumption := range s.Assumptions {
		rows = append(rows, []string{"assuming", assumption})
	}
	return append(rows, [][]string{
		{"points", strconv.Itoa(s.Points)},
		{"time", fmt.Sprintf("%.2f s", s.Seconds)},
		{"model", s.Model},
	}...)
}

// conclude prints the summary, and decides the exit status.
func (f *fitFlags) conclude(cmd *cobra.Command, s *fitSummary) error {
	out := cmd.OutOrStdout()
	if f.output == "-" {
		out = cmd.ErrOrStderr()
	}
	var err error
	if f.json {
		err = writeJSON(out, s)
	} else {
		err = writeTable(out, s.table())
	}
	// Less mass than this moves no estimate by more than the default delta.
	if share := s.rounding.OnBoundaries; share > core.L1.DefaultDelta() {
		warnf(cmd, "%.3g%% of the model's mass lies on the boundaries of queries, where rounding decides; "+
			"a program that rounds differently may count it in other queries", 100*share)
	}
	f.warnOfWeaknesses(cmd, s)
	switch {
	case s.Status == core.Interrupted:
		// Before any failure to print: Ctrl-C also ends the reader of a pipe.
		return &exitError{exitInterrupted, fmt.Errorf("interrupted; the best model so far is in %s, and --warm-start carries on from it", s.Model)}
	case !s.Certified && f.requireCertificate:
		return &exitError{exitUncertified, errors.New(f.whyUncertified(s))}
	case !s.Certified && s.Queries > 0:
		warnf(cmd, "%s", f.whyUncertified(s))
	case s.Status == core.TimedOut:
		warnf(cmd, "--timeout cut the fit short; the model is certified, but a whole fit may estimate unseen queries better")
	}
	return err
}

// warnOfWeaknesses tells of what a certificate does not show, and of parts that were asked
// for and left out.
func (f *fitFlags) warnOfWeaknesses(cmd *cobra.Command, s *fitSummary) {
	if s.Accuracy == nil || s.Status == core.TimedOut {
		return
	}
	switch lacksDensity := f.density && s.DensityError == nil; {
	case lacksDensity && !s.decomposes && cmd.Flags().Changed("density"):
		warnf(cmd, "the family %s has no density, so the model is points alone", s.Family)
	case lacksDensity && s.decomposes && s.LowerBound == 0:
		warnf(cmd, "the model is points alone, since a condition has too many ORs to take apart, or no density came within --delta")
	}
	if f.calibrate && s.HeldOut == nil {
		warnf(cmd, "there are too few different queries to calibrate, so estimates are the plain ones, without ranges; it takes %d", model.FewestToCalibrate)
	}
	// An open gap gets a warning of its own, which covers this.
	if complaint := s.Accuracy.complaint(); complaint != "" && s.Certified {
		cure := "a smaller --delta or --loss linf may fit it better"
		switch {
		case s.LowerBound > 0:
			cure = "the queries contradict one another, and selfit conflicts shows where"
		case s.DensityError == nil && s.decomposes:
			cure = "--density resolves what points cannot"
		case s.DensityError == nil:
			cure = "a larger --max-points resolves smaller queries"
		}
		warnf(cmd, "%s; %s", complaint, cure)
	}
}

// whyUncertified gives the cause and what to try. It never claims that a better
// model exists, since either end of the gap may be the loose one.
func (f *fitFlags) whyUncertified(s *fitSummary) string {
	const unknown = "the model may or may not be the best possible"
	switch oracle := f.settings.Oracle; {
	case s.Queries == 0:
		return "not certified: statistics alone prove nothing; give a WORKLOAD"
	case s.Status == core.SizeLimited:
		return fmt.Sprintf("not certified: --max-points %d cost the certificate, which a larger model had; raise it, or raise --delta", f.settings.MaxPoints)
	case s.Status == core.TimedOut:
		return fmt.Sprintf("not certified: --timeout %v passed before the gap closed; allow more time, or raise --delta", f.timeout)
	case oracle == core.OracleSearch:
		return fmt.Sprintf("not certified: --oracle %s proves no lower bound, so %s; try --oracle auto", oracle, unknown)
	case s.rounding.Avoided:
		return "not certified: where boundaries meet, rounding makes cells that no real point lies in; the model keeps out of them, " +
			"but the lower bound must allow for them; move the queries' boundaries apart, or raise --delta"
	case s.LowerBound <= s.Delta:
		return fmt.Sprintf("not certified: more work stopped narrowing the gap, so %s; no contradiction is proven, and the search can miss "+
			"small cells among many columns or very different scales; say what you know of the columns with --integer and --domain, or raise --delta", unknown)
	default:
		return fmt.Sprintf("not certified: more work stopped narrowing the gap, so %s; "+
			"raise --delta, or look for contradictory queries with selfit conflicts", unknown)
	}
}
