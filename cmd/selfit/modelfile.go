package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model"
)

var errStdinTwice = usageErrorf("only one file can be standard input")

// modelFamily is how the help describes the default family of a command that
// takes a model.
const modelFamily = "the model's"

// loadModel reads the model at a path, or on standard input for "-".
func loadModel(cmd *cobra.Command, path string) (*model.Model, error) {
	if path != "-" {
		m, err := model.Load(path)
		if failure, ok := errors.AsType[*fs.PathError](err); ok {
			return nil, fmt.Errorf("%s: %w", path, failure.Err)
		}
		return m, err
	}
	m, err := model.Read(cmd.InOrStdin())
	if err != nil {
		return nil, fmt.Errorf("standard input: %w", err)
	}
	return m, nil
}

// estimated is a file of queries with a model's estimates.
type estimated struct {
	model *model.Model
	// The family has been released, so the ranges can no longer be asked.
	*queries
	// estimates has one entry for each query that was not skipped.
	estimates []float64
}

// estimateFile reads queries in the space of a model, and estimates them.
func (f *rangeFlags) estimateFile(cmd *cobra.Command, modelPath, queriesPath string) (*estimated, error) {
	if modelPath == "-" && queriesPath == "-" {
		return nil, errStdinTwice
	}
	m, err := loadModel(cmd, modelPath)
	if err != nil {
		return nil, err
	}
	kind, release, err := f.family.open(cmd.Context(), cmp.Or(m.Family, defaultFamily))
	if err != nil {
		return nil, err
	}
	defer release()
	file, err := f.file.read(cmd, queriesPath)
	if err != nil {
		return nil, err
	}
	q, err := f.build(cmd, kind, file, core.ReadOptions{Space: m.Space})
	if err != nil {
		return nil, err
	}
	estimates, err := m.Estimate(cmd.Context(), q.ranges)
	if err != nil {
		return nil, err
	}
	return &estimated{m, q, estimates}, nil
}
