package selfit

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/reading/guess"
	"github.com/selfit-dev/selfit/internal/root/family"
	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/internal/root/problem"
	"github.com/selfit-dev/selfit/model"
	"github.com/selfit-dev/selfit/postgres"
)

// statisticsOptions says what is known of the table, for reading its pg_stats.
func (w *Workload) statisticsOptions() (postgres.StatisticsOptions, error) {
	hints, err := w.options.hints()
	known := hints.Known
	for _, column := range slices.Sorted(maps.Keys(hints.Types)) {
		known = append(known, guess.Column(column, hints.Types[column], 0))
	}
	return postgres.StatisticsOptions{
		Catalog:   w.catalog,
		Known:     known,
		TotalRows: w.totalRows(),
		Encoding:  w.options.Dialect.Encoding,
	}, err
}

// readStatistics reads the file of Options.Statistics, if there is one.
func (w *Workload) readStatistics(ctx context.Context) error {
	file := w.options.Statistics
	if !file.given() {
		return nil
	}
	options, err := w.statisticsOptions()
	if err != nil {
		return err
	}
	content, err := file.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	columns, warnings, err := postgres.ReadStatistics(ctx, file.name(), content, options)
	w.warnOfEach(warnings)
	w.statistics = problem.Statistics{Columns: columns, Name: file.name(), Asked: true}
	if err != nil || w.problem == nil {
		return err
	}
	return w.checkTyped(options.Known)
}

// checkTyped refuses a type for a column that is in neither the workload, the statistics nor the catalog.
func (w *Workload) checkTyped(typed core.Space) error {
	columns := slices.Concat(w.problem.Family.Space(), postgres.KnownColumns(w.catalog))
	for _, s := range w.statistics.Columns {
		columns = append(columns, core.Axis{Name: s.Column})
	}
	for _, column := range typed.Names() {
		if column != core.AllColumns && columns.Index(column) < 0 {
			return fmt.Errorf("a type is given for column %q, which neither %s nor %s has",
				column, w.Name(), w.statistics.Name)
		}
	}
	return nil
}

// statisticsFor returns the statistics of a fit: the settings' own, or else those of
// Options.Statistics, or else the catalog's if there is a density for them to shape.
func (w *Workload) statisticsFor(settings model.Settings) (problem.Statistics, error) {
	if len(settings.Statistics) > 0 {
		return problem.Statistics{Columns: settings.Statistics, Name: "Settings.Statistics", Asked: true}, nil
	}
	if w.statistics.Asked {
		return w.statistics, nil
	}
	ofCatalog := problem.Statistics{Name: w.options.Catalog.name()}
	if settings.SkipDensity || w.options.Prior.given() {
		return ofCatalog, nil
	}
	options, err := w.statisticsOptions()
	if err != nil {
		return ofCatalog, err
	}
	var warnings []string
	ofCatalog.Columns, warnings, err = postgres.CatalogStatistics(ofCatalog.Name, options)
	w.warnOfEach(warnings)
	return ofCatalog, err
}

func (w *Workload) warnOfEach(warnings []string) {
	for _, warning := range warnings {
		w.reader.Log.Warn(warning)
	}
}

// fitStatistics makes a model without queries, and so without a certificate.
func (w *Workload) fitStatistics(
	ctx context.Context, statistics problem.Statistics, settings model.Settings,
) (*Model, error) {
	if settings.Calibrate || w.options.WarmStart != nil {
		return nil, message.WrongCallf("--calibrate and --warm-start need a WORKLOAD")
	}
	if len(statistics.Columns) == 0 {
		return nil, fmt.Errorf("%s has no statistics; run ANALYZE on the table and write it again, "+
			"or give a WORKLOAD", statistics.Name)
	}
	settings.Statistics = statistics.Columns
	fitted, err := model.Fit(ctx, core.Problem{}, settings)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", statistics.Name, err)
	}
	fitted.Family = family.Conditions
	return &Model{Model: fitted}, nil
}
