package main

import (
	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/model"
)

var errHowManyRows = usageErrorf("say how many rows to draw, as -n 1000")

// drawFlags are those that sample and export share, so that they give the same rows.
type drawFlags struct {
	rows                int64
	seed                uint64
	output, catalogPath string
	encoding            string
	using               usingFlag
}

func (f *drawFlags) register(cmd *cobra.Command, rowsUsage string) {
	cmd.Flags().Int64VarP(&f.rows, "rows", "n", 0, rowsUsage)
	cmd.Flags().Uint64Var(&f.seed, "seed", 1, "one seed gives one result")
	cmd.Flags().StringVarP(&f.output, "output", "o", "-", "write to this `file`, whole or not at all")
	cmd.Flags().StringVar(&f.catalogPath, "catalog", "",
		"take the table's columns, types and keys from this `file` of selfit catalog")
	cmd.Flags().StringVar(&f.encoding, "encoding", "",
		"the `name` of the catalog's encoding, if it is no longer UTF-8")
	f.using.register(cmd, model.Density)
	completeWith(cmd, "encoding")
	completeWith(cmd, "rows")
	completeWith(cmd, "seed")
}

// loadModel checks the flags, and reads the model.
func (f *drawFlags) loadModel(cmd *cobra.Command, path string) (*selfit.Model, error) {
	switch {
	case f.rows < 0:
		return nil, errHowManyRows
	case f.using.answerer == model.Calibrated:
		return nil, usageErrorf("calibrated estimates are no distribution to draw from; choose points or density")
	case stdinTwice(path, f.catalogPath):
		return nil, errStdinTwice
	}
	if err := checkOutput(f.output, path, f.catalogPath); err != nil {
		return nil, err
	}
	return f.using.load(cmd, path)
}
