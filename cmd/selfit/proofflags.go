package main

import (
	"errors"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit"
)

// proofFlags are the flags that bound and conflicts share.
type proofFlags struct {
	workload workloadFlags
	options  selfit.ProofOptions
	json     bool
}

func (f *proofFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Func("tolerance",
		"each selectivity may be off by `X` (default: 0 for a count, and half the last digit of a selectivity)",
		f.setTolerance)
	flags.Func("effort",
		"work `X` times as hard; less may loosen a result, but never makes it false (default 1)",
		f.setEffort)
	completeWith(cmd, "tolerance")
	completeWith(cmd, "effort")
	f.workload.register(cmd)
	flags.Lookup("nullable").Usage = "columns that may have missing values in spite of a --domain, as `a,b` or all"
}

func (f *proofFlags) setTolerance(text string) error {
	tolerance, err := strconv.ParseFloat(text, 64)
	if err != nil || !(0 <= tolerance && tolerance <= 1) {
		return errors.New("give a share of the table from 0 to 1, such as 0.001")
	}
	f.options.Tolerance = &tolerance
	return nil
}

func (f *proofFlags) setEffort(text string) error {
	effort, err := strconv.ParseFloat(text, 64)
	if err != nil || !(effort > 0) {
		return errors.New("give a number above 0, such as 0.1 or 10")
	}
	f.options.Effort = effort
	return nil
}

// open reads a workload, which the caller closes.
func (f *proofFlags) open(cmd *cobra.Command, paths ...string) (*selfit.Workload, error) {
	options, err := f.workload.options(cmd)
	if err != nil {
		return nil, err
	}
	return selfit.Read(cmd.Context(), options, inputFiles(cmd, paths)...)
}
