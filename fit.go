package selfit

import (
	"context"
	"fmt"
	"time"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/root/message"
	"github.com/selfit-dev/selfit/internal/root/problem"
	"github.com/selfit-dev/selfit/model"
)

// FitOptions is a fit's settings, and the few choices that those cannot express.
type FitOptions struct {
	Settings model.Settings
	// ZeroSeed says that a Settings.Seed of 0 means 0, and not the default.
	ZeroSeed bool
	// KeepDensity asks for a density in spite of SkipSmoothing, MaxPoints or a prior.
	KeepDensity bool
	// Timeout, if set, ends the fit after so long with the best model so far.
	Timeout time.Duration
}

// Fit returns the model that "selfit fit" would, byte for byte. It differs from [model.Fit] in
// testing the guessed types of columns before a lower bound may rest on them, and in two defaults:
//
//   - A Seed of 0 means 1, which is the command's default.
//   - SkipSmoothing and MaxPoints turn off the density, since they ask for a quick or small model.
//     A prior turns it off too, so that the model is made of the prior's own rows. The density
//     stays on if Options.Statistics or Settings.Statistics is given, but not for a catalog alone.
//
// [Workload.FitWith] overrides both. If the context ends on the way, Fit returns the best model so
// far, whose Status says why. It uses up to GOMAXPROCS threads, and its result does not depend on
// how many.
func (w *Workload) Fit(ctx context.Context, settings model.Settings) (*Model, error) {
	return w.FitWith(ctx, FitOptions{Settings: settings})
}

// FitWith is [Workload.Fit] with further options.
func (w *Workload) FitWith(ctx context.Context, options FitOptions) (*Model, error) {
	w.startCall()
	if err := w.fillDefaults(&options); err != nil {
		return nil, err
	}
	statistics, err := w.statisticsFor(options.Settings)
	if err != nil {
		return nil, err
	}
	var m *Model
	if w.problem != nil {
		m, err = w.fitQueries(ctx, statistics, options)
	} else {
		m, err = w.fitStatistics(ctx, statistics, options.Settings)
	}
	if err != nil {
		return nil, err
	}
	m.Messages = w.endCall()
	judge := judge{m, options}
	m.Weaknesses = judge.weaknesses()
	if !m.Certified {
		m.WhyUncertified = judge.whyUncertified()
	}
	return m, nil
}

// fillDefaults turns a caller's settings into those that the fit runs with.
func (w *Workload) fillDefaults(options *FitOptions) error {
	settings := &options.Settings
	settings.Seed = seedOf(settings.Seed, options.ZeroSeed)

	hasStatistics := w.statistics.Asked || len(settings.Statistics) > 0
	if hasStatistics && settings.SkipDensity {
		return message.WrongCallf("--stats shapes the density, so it cannot go with --density=false")
	}
	quickOrSmall := settings.SkipSmoothing || settings.MaxPoints > 0
	hasPrior := w.options.Prior.given() || len(settings.Prior.Weights) > 0
	if (quickOrSmall || hasPrior) && !hasStatistics && !options.KeepDensity {
		settings.SkipDensity = true
	}

	if known := w.totalRows(); known != 0 {
		if settings.TotalRows != 0 && settings.TotalRows != known {
			return message.WrongCallf("the workload's table has %d rows, but Settings.TotalRows is %d; "+
				"leave that out, or set Options.TotalRows", known, settings.TotalRows)
		}
		settings.TotalRows = known
	}
	return nil
}

func (w *Workload) fitQueries(ctx context.Context, statistics problem.Statistics, options FitOptions) (*Model, error) {
	p, described, err := w.problem.WithStatistics(ctx, statistics)
	if err != nil {
		return nil, err
	}
	options.Settings.Statistics = described
	if earlier := w.options.WarmStart; earlier != nil {
		if p, err = p.Following(ctx, earlier.Space); err != nil {
			return nil, err
		}
		if options.Settings.WarmStart, err = earlier.WarmStart(p.Family.Space()); err != nil {
			return nil, fmt.Errorf("cannot start from %s: %w; fit without --warm-start", earlier.name(), err)
		}
	}
	fitted, solution, err := fitInTime(ctx, p, options)
	if err != nil {
		return nil, err
	}
	p = solution.Problem
	fitted.Family = p.Kind.Name
	fitted.Records = p.File.Len() + p.Skipped
	m := &Model{Model: fitted, Assumptions: solution.Assumptions, Skipped: p.Skipped, fittedWith: w.family}
	_, m.decomposes = core.As[core.Decomposer](p.Family)
	if fitted.Status == core.Interrupted {
		return m, nil
	}
	// The model is finished, and an interruption now would lose it.
	ctx = context.WithoutCancel(ctx)
	if m.Accuracy, err = measureAccuracy(ctx, fitted, p); err != nil {
		return nil, err
	}
	return m, w.suggestCalibration(ctx, fitted, p, options.Settings)
}

// suggestCalibration says nothing to those who asked for a quick fit, or ran out of time.
func (w *Workload) suggestCalibration(ctx context.Context, m *model.Model, p *problem.Problem, s model.Settings) error {
	if s.Calibrate || s.SkipSmoothing || m.Status == core.TimedOut {
		return nil
	}
	needed, err := m.NeedsCalibration(ctx, p.Problem)
	if needed {
		w.reader.Log.Notef("the queries are small and seldom overlap, so new ones like them will often get " +
			"too few rows; --calibrate corrects that")
	}
	return err
}

// fitInTime finds the points, and then the rest of the model, within the options' timeout.
func fitInTime(ctx context.Context, p *problem.Problem, options FitOptions) (*model.Model, *problem.Solution, error) {
	limited := ctx
	if options.Timeout > 0 {
		var cancel context.CancelFunc
		limited, cancel = context.WithTimeout(ctx, options.Timeout)
		defer cancel()
	}
	fitPoints := func(posed core.Problem, settings core.Settings) (core.Result, error) {
		if err := p.SetPrior(limited, posed, &settings); err != nil {
			return core.Result{}, err
		}
		return core.Fit(limited, posed, settings)
	}
	var fitted *model.Model
	solution, err := p.Solve(ctx, options.Settings.ForPoints(p.Family), fitPoints)
	if err == nil && options.Settings.Calibrate { // which fits again
		err = p.SetPrior(limited, solution.Problem.Problem, &options.Settings.Settings)
	}
	if err == nil {
		fitted, err = model.Complete(limited, solution.Problem.Problem, p.File.Len(), solution.Result, options.Settings)
	}
	if err != nil && limited.Err() != nil && ctx.Err() == nil {
		err = fmt.Errorf("--timeout %v passed before there was a model, so nothing was saved; allow more time (%w)",
			options.Timeout, err)
	}
	return fitted, solution, err
}
