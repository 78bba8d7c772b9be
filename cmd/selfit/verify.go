package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/internal/base/words"
)

type verifyFlags struct {
	queries                  queryFlags
	json, requireCertificate bool
}

func newVerifyCommand() *cobra.Command {
	var f verifyFlags
	cmd := &cobra.Command{
		Use:   "verify MODEL WORKLOAD...",
		Short: "Recompute a model's certificate",
		Long: `Verify recomputes a model's error from the workload that it was fitted to, and its lower
bound from the dual weights in the file. It does not fit. It fails if the workload is not the
model's, or if the model was changed. It names what the figures assume, and says what it
cannot check in a model of an earlier version.`,
		Example: `  selfit verify model.json workload.csv`,
		Args:    positional("MODEL", "WORKLOAD..."),
		RunE:    f.run,
	}
	flags := cmd.Flags()
	flags.BoolVar(&f.json, "json", false, "print the result as JSON")
	flags.BoolVar(&f.requireCertificate, "require-certificate", false,
		"exit with 3 unless the recomputed figures certify the model")
	f.queries.register(cmd, modelFamily)
	return cmd
}

func (f *verifyFlags) run(cmd *cobra.Command, args []string) error {
	if stdinTwice(args...) {
		return errStdinTwice
	}
	m, err := selfit.ReadModel(inputFile(cmd, args[0]))
	if err != nil {
		return err
	}
	v, err := m.Verify(cmd.Context(), f.queries.options(cmd), inputFiles(cmd, args[1:])...)
	if err != nil {
		return err
	}
	if f.json {
		err = printJSON(cmd, v)
	} else {
		err = writeTable(cmd.OutOrStdout(), verificationTable(v))
	}
	switch {
	case len(v.Faults) > 0:
		return fmt.Errorf("%s does not verify: %s; check that the workload is the one that was fitted, or fit again",
			args[0], v.Faults[0])
	case f.requireCertificate && !v.Certified:
		const reason = "the figures that can be recomputed do not certify the model; fit again"
		return &exitError{exitUncertified, errors.New(reason)}
	}
	return err
}

func verificationTable(v *selfit.Verification) table {
	var t table
	t.addf("error", "%s (%s)", words.Brief(v.Error), v.Loss)
	if v.DensityError != nil {
		t.add("density's error", words.Brief(*v.DensityError))
	}
	t.add("lower bound", words.Brief(v.LowerBound))
	if v.Certified {
		t.addf("certified", "yes: within %s of the best possible error", words.Brief(v.Delta))
	} else {
		t.add("certified", "not by these figures")
	}
	if len(v.Assumptions) > 0 {
		t.add("assuming", strings.Join(v.Assumptions, "; "))
	}
	for _, text := range v.Unchecked {
		t.add("not checked", text)
	}
	for _, text := range v.Faults {
		t.add("fault", text)
	}
	switch {
	case v.Verified:
		t.add("verified", "yes: the model's claims hold")
	case len(v.Faults) > 0:
		t.add("verified", "no")
	default:
		t.add("verified", "in part: what could be checked holds")
	}
	return t
}
