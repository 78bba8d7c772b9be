package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit"
	"github.com/selfit-dev/selfit/model"
)

// usingFlag is --using.
type usingFlag struct{ answerer model.Answerer }

// register offers the answerers up to the given one.
func (f *usingFlag) register(cmd *cobra.Command, best model.Answerer) {
	choice{&f.answerer, namesUpTo(best)}.register(cmd, "using",
		"the part of the model that answers (default: the best that it has)")
	cmd.Flags().Lookup("using").DefValue = ""
}

// howToGet says how a model gets each part that it may lack.
var howToGet = map[model.Answerer]string{
	model.Density:    "fit rect or sql queries with --density",
	model.Calibrated: "fit it with --calibrate",
}

// load reads a model, and keeps to the part that was asked for.
func (f *usingFlag) load(cmd *cobra.Command, path string) (*selfit.Model, error) {
	m, err := selfit.ReadModel(inputFile(cmd, path))
	if err != nil || !cmd.Flags().Changed("using") {
		return m, err
	}
	part, err := m.Using(f.answerer)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; %s, or leave out --using", path, err, howToGet[f.answerer])
	}
	return part, nil
}
