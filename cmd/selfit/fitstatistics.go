package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/guess"
	"github.com/selfit-dev/selfit/model"
	"github.com/selfit-dev/selfit/postgres"
	"github.com/selfit-dev/selfit/postgres/catalog"
)

// readStatistics returns the statistics of --stats, or else those of the catalog, which may
// be nil. It also returns the name of their file.
func (f *fitFlags) readStatistics(cmd *cobra.Command, table *catalog.Table, totalRows int64) ([]model.Statistics, string, error) {
	read, _, err := f.problem.space.options()
	if err != nil {
		return nil, "", err
	}
	options := postgres.StatisticsOptions{
		Catalog:   table,
		Known:     slices.Clone(read.Known),
		TotalRows: totalRows,
		Encoding:  f.problem.ranges.file.dialect.Encoding,
	}
	for column, t := range read.Types {
		options.Known = append(options.Known, guess.Column(column, t, 0))
	}
	var (
		statistics []model.Statistics
		warnings   []string
	)
	name := f.problem.catalogPath
	switch {
	case f.statistics != "":
		in, opened, openErr := openInput(cmd, f.statistics)
		if openErr != nil {
			return nil, "", openErr
		}
		defer in.Close()
		name = opened
		statistics, warnings, err = postgres.ReadStatistics(cmd.Context(), name, in, options)
	case f.density:
		statistics, warnings, err = postgres.CatalogStatistics(name, options)
	}
	for _, warning := range warnings {
		warnf(cmd, "%s", warning)
	}
	return statistics, name, err
}

// withStatistics returns a reading of the workload that can hold the statistics' values. It
// only widens guessed types, so that the statistics cannot make a contradiction.
func (f *fitFlags) withStatistics(cmd *cobra.Command, p *problem) (*problem, []model.Statistics, error) {
	statistics, name, err := f.readStatistics(cmd, f.problem.catalog, p.totalRows)
	if err != nil || len(statistics) == 0 {
		return p, nil, err
	}
	if _, decomposes := core.As[core.Decomposer](p.Family); !decomposes {
		if f.statistics == "" {
			return p, nil, nil
		}
		return nil, nil, fmt.Errorf("--stats shapes the density, which the family %s does not have; leave it out", p.kind.Name)
	}
	space := p.Family.Space()
	var described core.Space
	revised := p.revised
	for _, s := range statistics {
		described = append(described, guess.Column(s.Column, s.Type, s.Subtype))
		j := space.Index(s.Column)
		if j < 0 {
			continue
		}
		if t := space[j].Type; t == core.Integer && s.Type == core.Real || t == core.Date && s.Type == core.Timestamp {
			revised = append(revised, assumption{Guess: guess.Guess{Column: space[j].Name, Instead: new(guess.Column(space[j].Name, s.Type, s.Subtype)), Widens: true}})
		}
		if s.NullShare > 0 && !space[j].Nullable {
			f.problem.nullable = append(f.problem.nullable, s.Column)
		}
	}
	named := space.Visible().Names()
	lacking := slices.DeleteFunc(slices.Clone(named), func(column string) bool { return described.Index(column) >= 0 })
	switch {
	case f.statistics == "":
	case len(lacking) == len(named):
		return nil, nil, fmt.Errorf("%s describes the columns %s, but the workload has %s; give the statistics of the workload's table",
			name, someOf(described.Names()), someOf(named))
	case len(lacking) > 0:
		warnf(cmd, "%s has no statistics for %s; check that it is the right table's", name, someOf(lacking))
	}
	if len(revised) > 0 || len(f.problem.nullable) > 0 {
		if p, err = p.revise(cmd.Context(), revised); err != nil {
			return nil, nil, err
		}
	}
	if err := model.CheckStatistics(p.Family.Space(), statistics); err != nil {
		return nil, nil, fmt.Errorf("%s: %w", name, err)
	}
	return p, statistics, nil
}

// fitStatistics makes a model without a workload.
func (f *fitFlags) fitStatistics(cmd *cobra.Command) (*model.Model, error) {
	table, err := loadCatalog(cmd, f.problem.catalogPath)
	if err != nil {
		return nil, err
	}
	settings := f.modelSettings(f.problem.ranges.file.options.TotalRows)
	if table != nil && settings.TotalRows == 0 {
		settings.TotalRows = max(table.Rows, 0)
	}
	var name string
	if settings.Statistics, name, err = f.readStatistics(cmd, table, settings.TotalRows); err != nil {
		return nil, err
	}
	if len(settings.Statistics) == 0 {
		return nil, fmt.Errorf("%s has no statistics; run ANALYZE on the table and write it again, or give a WORKLOAD", name)
	}
	m, err := model.Fit(cmd.Context(), core.Problem{}, settings)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	m.Family = conditionFamily
	return m, nil
}
