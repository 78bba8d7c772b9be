package model

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/model/internal/density"
)

// Settings steers [Fit]. The zero value is a good default.
type Settings struct {
	core.Settings
	// TotalRows is the size of the table, or 0 if that is unknown.
	TotalRows int64
	// SkipDensity leaves the model with points alone. So does a family that is no
	// [core.Decomposer], or that declines a range.
	SkipDensity bool
	// Statistics shape the density, and may bring in further columns. They yield to the
	// workload, and are no part of the error or the lower bound.
	Statistics []Statistics
	// Calibrate cross-validates, which takes about three times as long.
	Calibrate bool
}

// ForPoints returns the settings with which [Fit] calls [core.Fit] for a family.
func (s Settings) ForPoints(family core.Membership) core.Settings {
	_, decomposes := core.As[core.Decomposer](family)
	s.KeepParticles = decomposes && !s.SkipDensity
	if s.KeepParticles {
		s.AddedAxes += addedAxes(family.Space(), s.Statistics)
	}
	return s.Settings
}

// Fit returns a whole model: certified points as [core.Fit] finds them, then a density and
// a calibration as the settings ask. A problem without a family gives a model of the
// statistics alone. The caller sets the model's Family.
//
// The lower bound holds for the family's [core.Space] as given. A family that guessed a
// column's type, or that it has no NULLs, may so prove a bound that the real table does not
// obey. The root package, [github.com/selfit-dev/selfit], tests such guesses.
//
// If the context ends on the way, Fit returns what it has, with a status that says why.
func Fit(ctx context.Context, problem core.Problem, settings Settings) (*Model, error) {
	if problem.Family == nil && len(settings.Statistics) > 0 {
		return fitStatistics(ctx, settings)
	}
	if problem.Family == nil {
		return nil, errors.New("the problem has no family")
	}
	result, err := core.Fit(ctx, problem, settings.ForPoints(problem.Family))
	if err != nil {
		return nil, err
	}
	return Complete(ctx, problem, problem.Family.Len(), result, settings)
}

// Complete is the rest of [Fit], for a caller that has run [core.Fit] itself with
// [Settings.ForPoints]. The first so many ranges are queries. Any others are facts about
// the table, which cross-validation never leaves out.
func Complete(
	ctx context.Context, problem core.Problem, queries int, result core.Result, settings Settings,
) (*Model, error) {
	m := &Model{
		Space:     problem.Family.Space(),
		TotalRows: settings.TotalRows,
		Queries:   queries,
		Loss:      settings.Loss,
		Result:    result,
	}
	var err error
	// This is quick, and the model of an interrupted fit needs it too.
	if m.ranges, err = m.fingerprint(context.WithoutCancel(ctx), problem); err != nil {
		return nil, err
	}
	err = m.complete(ctx, problem, settings)
	m.Particles, m.Estimates = core.Distribution{}, nil
	switch {
	case err == nil:
	case ctx.Err() == nil:
		return nil, err
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		m.Status = core.TimedOut
	default:
		m.Status = core.Interrupted
	}
	return m, nil
}

func (m *Model) complete(ctx context.Context, problem core.Problem, settings Settings) error {
	if m.Status == core.TimedOut || m.Status == core.Interrupted {
		return nil
	}
	ranges, err := decompose(ctx, problem.Family)
	if err != nil {
		return err
	}
	m.covered = coveredBy(m.Space, ranges)
	m.profile = profileOf(m.Space, ranges[:min(len(ranges), m.Queries)])
	if slices.ContainsFunc(ranges, declined) {
		ranges = nil
	}
	tables := density.FindTables(ranges, problem.Selectivities)
	if ranges != nil && !settings.SkipDensity {
		if err := m.fitDensity(ctx, problem, ranges, tables, settings); err != nil {
			return err
		}
	}
	if m.keepsCounts(tables) {
		m.counts = countsOf(ranges, problem.Selectivities, m.TotalRows)
	}
	if !settings.Calibrate {
		return nil
	}
	return m.calibrate(ctx, problem, ranges, settings)
}

// keepsCounts reports whether a sample should be held to the labels: those of tables, and any
// others that a network or the user's own rows were fitted to.
func (m *Model) keepsCounts(tables density.Tables) bool {
	isNetwork := m.density != nil && m.density.IsNetwork()
	isPrior := m.density == nil && m.PriorKind == core.GivenPrior
	return isNetwork || isPrior || tables.Tabular()
}

// fitDensity gives the model a density, unless no mix of it with the points keeps the error
// allowed. Statistics may widen the model's space, and the points are then carried over.
func (m *Model) fitDensity(
	ctx context.Context, problem core.Problem, ranges []core.Decomposition, tables density.Tables, settings Settings,
) error {
	// Aiming low by this part of delta leaves room for the last steps, and for rounding the numbers.
	const spareDivisor = 10
	var err error
	ofPoints := m.Estimates
	if len(ofPoints) != len(ranges) {
		if ofPoints, err = m.estimateByPoints(ctx, problem.Family); err != nil {
			return err
		}
	}
	particles := m.Particles
	if len(particles.Weights) == 0 {
		particles = m.Distribution
	}
	p := density.Problem{
		Ranges:         ranges,
		Selectivities:  problem.Selectivities,
		Tables:         tables,
		PointEstimates: ofPoints,
		Loss:           m.Loss,
		Allowed:        m.allowedError() - m.Delta/spareDivisor,
		Noise:          m.noiseOf(ofPoints, problem.Selectivities),
		Contradictory:  m.LowerBound > 0,
		PriorKind:      m.PriorKind,
		TotalRows:      m.TotalRows,
		Particles:      particles,
		Seed:           settings.Seed,
		Progress:       m.reporter(settings, core.Refining),
	}
	if p.Space, p.Statistics, err = widen(m.Space, settings.Statistics); err != nil {
		return err
	}
	d, planned, err := density.Fit(ctx, p)
	if err != nil {
		return err
	}
	ofDensity, err := masses(ctx, d, ranges)
	if err != nil {
		return err
	}
	share, reached := density.PointShare(m.Loss, m.allowedError(), planned, ofDensity, ofPoints, problem.Selectivities)
	if share >= 1 {
		return nil
	}
	m.density = &certifiedDensity{d, share, reached}
	if d.IsNetwork() { // estimates come from it, and it is even whatever the points' prior was
		m.PriorKind = core.EvenPrior
	}
	m.Points = d.Extend(m.Points, m.Space, settings.Seed)
	m.Space = d.Space()
	m.coverStatistics(p.Statistics)
	m.profileStatistics(p.Statistics)
	return nil
}

// reporter returns a function that passes on a step's progress.
func (m *Model) reporter(settings Settings, step core.Step) func(done float64) {
	return func(done float64) {
		if settings.Progress != nil {
			settings.Progress(core.Progress{Step: step, Done: done, Bracket: m.Bracket})
		}
	}
}

// fitStatistics returns a model without a workload, and so without a certificate. Its
// points are drawn from its density.
func fitStatistics(ctx context.Context, settings Settings) (*Model, error) {
	const pointCount = 2000
	if settings.SkipDensity {
		return nil, errors.New("statistics shape only the density, which is turned off")
	}
	m := &Model{TotalRows: settings.TotalRows, Loss: settings.Loss}
	m.Delta = cmp.Or(settings.Delta, m.Loss.DefaultDelta())
	p := density.Problem{TotalRows: m.TotalRows, Seed: settings.Seed, Progress: m.reporter(settings, core.Refining)}
	var err error
	if p.Space, p.Statistics, err = widen(nil, settings.Statistics); err != nil {
		return nil, err
	}
	d, _, err := density.Fit(ctx, p)
	if err != nil {
		return nil, err
	}
	m.Space = d.Space()
	m.density = &certifiedDensity{Density: d}
	m.Distribution = m.Draw(pointCount, settings.Seed)
	m.coverStatistics(p.Statistics)
	m.profileStatistics(p.Statistics)
	return m, nil
}
