package model

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/checked"
	"github.com/selfit-dev/selfit/internal/base/parallel"
	"github.com/selfit-dev/selfit/model/internal/calibrate"
	"github.com/selfit-dev/selfit/model/internal/density"
)

// FewestToCalibrate is the number of different queries that [Settings.Calibrate] needs.
const FewestToCalibrate = calibrate.FewestQueries

// calibration is the "calibration" field.
type calibration struct {
	// Version rises with any change to the features or the keys.
	Version int     `json:"version"`
	HeldOut HeldOut `json:"held_out"`
	calibrate.Calibration
}

const calibrationVersion = 1

// HeldOut is what cross-validation found, on queries that were left out of a fit. Those fits
// had two thirds of the workload, so the model itself should do a little better.
type HeldOut struct {
	// Plain is for the uncorrected estimates, and Metrics for those that the model gives.
	Plain   Metrics `json:"plain"`
	Metrics Metrics `json:"metrics"`
	// Corrected is false if a correction did not help, and the two are the same.
	Corrected bool         `json:"corrected"`
	Ranges    RangeMetrics `json:"ranges"`
}

// HeldOut returns the result of cross-validation, if the model is calibrated.
func (m *Model) HeldOut() (HeldOut, bool) {
	if m.calibration == nil {
		return HeldOut{}, false
	}
	return m.calibration.HeldOut, true
}

func (c *calibration) check(m *Model) error {
	err := c.Check(len(m.Space))
	if c.UsesDensity() && m.density == nil {
		err = errors.New("it is for a density, which the model lacks")
	}
	if err != nil {
		return fmt.Errorf("the calibration is damaged: %w", err)
	}
	return nil
}

// apply passes on the answer for each range that the calibration was made for, from several
// goroutines.
func (c *calibration) apply(ctx context.Context, m *Model, q *questions, answer func(i int, a Answer)) error {
	return m.describe(ctx, &c.Describer, q, func(i int, key calibrate.Key, description func() calibrate.Description) {
		var r calibrate.Result
		// A density gives 0 only where the condition or a label leaves no row.
		if q.estimates[i] > 0 || !c.UsesDensity() {
			r = c.Apply(m.Space, key, q.estimates[i], description)
		}
		a := Answer{Estimate: r.Estimate, Low: r.Low, High: r.High, HasRange: r.Novelty == nil, faint: r.Faint}
		if r.Novelty != nil {
			a.Guesses = []Guess{{Kind: UnlikeWorkload, Column: r.Novelty.Column, Reason: r.Novelty.Reason}}
		}
		answer(i, a)
	})
}

// A visitor is told a range's number and key. It asks for the description only if it needs it,
// since that costs far more than the key.
type visitor func(i int, key calibrate.Key, description func() calibrate.Description)

// describe visits each range that the describer is for, from several goroutines.
func (m *Model) describe(ctx context.Context, d *calibrate.Describer, q *questions, visit visitor) error {
	if !d.UsesDensity() {
		return m.describeByPoints(ctx, d, q, visit)
	}
	return parallel.ForBatched(ctx, len(q.decomposed), rangesPerBatch, func(i int) {
		if q.hasProducts(i) {
			r := q.decomposed[i]
			visit(i, calibrate.KeyOfProducts(m.Space, r.Products), func() calibrate.Description {
				return d.OfProducts(m.density.Density, r, q.estimates[i])
			})
		}
	})
}

func (m *Model) describeByPoints(ctx context.Context, d *calibrate.Describer, q *questions, visit visitor) error {
	points := m.pointsFor(q.family)
	places, err := m.placesOf(ctx, q)
	if err != nil {
		return err
	}
	return parallel.ForSpans(ctx, q.family.Len(), rangesPerBatch, func(start, end int) error {
		var ranges []int
		for i := start; i < end; i++ {
			ranges = append(ranges, i)
		}
		inside, err := checked.Contains(ctx, q.family, ranges, points)
		if err != nil {
			return err
		}
		for r, i := range ranges {
			count := 0
			for _, word := range inside.Row(r) {
				count += bits.OnesCount64(word)
			}
			visit(i, calibrate.KeyOfPoints(inside.Row(r)), func() calibrate.Description {
				return calibrate.Description{
					Features: d.OfPoints(q.estimates[i], count),
					Traits:   calibrate.TraitsOf(m.Space, q.decomposition(i)),
					Place:    places[i],
				}
			})
		}
		return nil
	})
}

// calibrate fits again without each fold of the queries, and learns from how those fits
// estimate what they left out. It leaves the model as it is if there are too few different
// queries.
func (m *Model) calibrate(
	ctx context.Context, problem core.Problem, ranges []core.Decomposition, settings Settings,
) error {
	if m.density == nil {
		ranges = nil
	}
	describer := calibrate.NewDescriber(m.Space, ranges, qFloor(m.TotalRows))
	whole, err := m.ask(ctx, problem.Family, true)
	if err != nil {
		return err
	}
	keys := make([]calibrate.Key, problem.Family.Len())
	keepKey := func(i int, key calibrate.Key, _ func() calibrate.Description) { keys[i] = key }
	if err := m.describe(ctx, &describer, whole, keepKey); err != nil {
		return err
	}
	keys = keys[:m.Queries]
	folds, distinct := calibrate.Split(keys, problem.Selectivities, settings.Seed)
	if len(distinct) < calibrate.FewestQueries {
		return nil
	}
	distinct = distinct[:min(len(distinct), calibrate.MostExamples)]

	examples := make([]calibrate.Example, len(distinct))
	report := m.reporter(settings, core.Calibrating)
	for fold := range calibrate.Folds {
		v := validation{problem: problem, ranges: ranges, decomposed: whole.decomposed, settings: settings}
		v.settings.Progress = func(p core.Progress) { report((float64(fold) + shareDone(p)) / calibrate.Folds) }
		for i := range problem.Family.Len() {
			isFact := i >= m.Queries // and so is never left out
			if isFact || folds[i] != fold {
				v.kept = append(v.kept, i)
			}
		}
		// Split deals the distinct queries to the folds in turn.
		for k := fold; k < len(distinct); k += calibrate.Folds {
			v.leftOut = append(v.leftOut, distinct[k])
			v.examples = append(v.examples, &examples[k])
		}
		if err := v.run(ctx, &describer); err != nil {
			return err
		}
	}
	// A fold whose fit got no density gives no examples.
	examples = slices.DeleteFunc(examples, func(e calibrate.Example) bool { return e.Features == nil })
	if len(examples) < calibrate.FewestQueries {
		return nil
	}
	fitted, outcome, err := calibrate.Fit(ctx, describer, examples, settings.Seed)
	if err != nil {
		return err
	}
	fitted.Remember(keys, whole.estimates, problem.Selectivities)
	m.calibration = &calibration{
		Version:     calibrationVersion,
		HeldOut:     heldOut(examples, outcome, fitted.Correction != nil, m.TotalRows),
		Calibration: *fitted,
	}
	return nil
}

// shareDone turns the progress of one fit's steps into a rough share of it all.
func shareDone(p core.Progress) float64 {
	starts := [...]float64{
		core.Searching: 0, core.Smoothing: 0.15, core.Thinning: 0.65,
		core.Measuring: 0.75, core.Refining: 0.75, core.Calibrating: 1,
	}
	return starts[p.Step] + p.Done*(starts[p.Step+1]-starts[p.Step])
}

// Before a density, a validation's fit has so many times the delta, and so many points. These
// are empirical, and save about a fifth of the time.
const validationSlack, validationPoints = 3, 5000

// validation is a fit without one fold.
type validation struct {
	problem core.Problem
	ranges  []core.Decomposition // nil without a density
	// decomposed has the ranges' products wherever they are known, with or without a density.
	decomposed []core.Decomposition
	settings   Settings

	kept, leftOut []int
	// examples has a place for each query that is left out.
	examples []*calibrate.Example
}

// pick returns the entries at the given positions, or nil from nil.
func pick[T any](from []T, positions []int) []T {
	if from == nil {
		return nil
	}
	picked := make([]T, len(positions))
	for k, i := range positions {
		picked[k] = from[i]
	}
	return picked
}

// run fits the kept queries, and fills in the examples.
func (v *validation) run(ctx context.Context, describer *calibrate.Describer) error {
	part := core.Problem{
		Family:        calibrate.Subset(v.problem.Family, v.kept),
		Selectivities: pick(v.problem.Selectivities, v.kept),
	}
	result, err := core.Fit(ctx, part, v.coreSettings())
	if err = errors.Join(err, ctx.Err()); err != nil {
		return err
	}
	m := &Model{
		Space:     part.Family.Space(),
		TotalRows: v.settings.TotalRows,
		Loss:      v.settings.Loss,
		Result:    result,
		covered:   coveredBy(part.Family.Space(), v.ranges),
	}
	if v.ranges != nil {
		ranges := pick(v.ranges, v.kept)
		tables := density.FindTables(ranges, part.Selectivities)
		if err := m.fitDensity(ctx, part, ranges, tables, v.settings); err != nil || m.density == nil {
			return err
		}
	}
	q := &questions{family: calibrate.Subset(v.problem.Family, v.leftOut), decomposed: pick(v.decomposed, v.leftOut)}
	if err := m.estimate(ctx, q); err != nil {
		return err
	}
	return m.describe(ctx, describer, q, func(k int, _ calibrate.Key, description func() calibrate.Description) {
		truth := v.problem.Selectivities[v.leftOut[k]]
		*v.examples[k] = calibrate.Example{Description: description(), Estimate: q.estimates[k], Truth: truth}
	})
}

func (v *validation) coreSettings() core.Settings {
	settings := v.settings.Settings
	// An earlier model may have seen the queries that are left out.
	settings.WarmStart = core.Distribution{}
	// No proof is needed, so the fastest way will do.
	settings.Schedule = core.Adaptive
	settings.Oracle = core.OracleAuto
	settings.KeepParticles = v.ranges != nil
	if settings.KeepParticles {
		// Only the density will answer, so the points may be few, and need not be as close.
		settings.Delta = min(validationSlack*cmp.Or(settings.Delta, settings.Loss.DefaultDelta()), 1)
		settings.MaxPoints = cmp.Or(settings.MaxPoints, validationPoints)
	}
	return settings
}

func heldOut(examples []calibrate.Example, outcome calibrate.Outcome, corrected bool, totalRows int64) HeldOut {
	var plain, truth []float64
	var answers []Answer
	for i, e := range examples {
		plain = append(plain, e.Estimate)
		truth = append(truth, e.Truth)
		answers = append(answers, Answer{Low: outcome.Lows[i], High: outcome.Highs[i], HasRange: true})
	}
	return HeldOut{
		Plain:     Evaluate(plain, truth, totalRows),
		Metrics:   Evaluate(outcome.Estimates, truth, totalRows),
		Corrected: corrected,
		Ranges:    EvaluateRanges(answers, truth, totalRows),
	}
}
