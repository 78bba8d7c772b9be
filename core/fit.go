package core

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"time"
)

// measuringGrace is how long a fit may go on after its context ends, to measure what it has.
const measuringGrace = 30 * time.Second

// Fit finds a distribution whose error on the problem is within Delta of the
// least possible, and proves that it is. Where it cannot, the result says so and
// holds the best distribution and bound that it reached. Of the many distributions
// that fit, it returns the one nearest to a prior: see [PriorKind].
//
// The lower bound holds for the family's [Space] as given. A family that guessed a
// column's type, or that it has no NULLs, may so prove a bound that the real table does
// not obey. The root package, [github.com/selfit-dev/selfit], tests such guesses.
//
// If the context ends on the way, Fit still measures and returns its best
// distribution so far, with a status that says why. It fails for bad input, for
// a faulty family, or if it cannot get a measured result within half a minute of
// the context's end.
func Fit(ctx context.Context, problem Problem, settings Settings) (Result, error) {
	if err := problem.check(); err != nil {
		return Result{}, err
	}
	if err := cmp.Or(settings.check(problem), ctx.Err()); err != nil {
		return Result{}, err
	}
	f := newFitter(problem, settings)
	patient, release := withGrace(ctx, measuringGrace)
	defer release()
	if err := f.begin(patient); err != nil {
		return Result{}, err
	}

	steps := []func(context.Context) error{f.search, f.avoidRounding, f.spread, f.thin, f.snapToBoundaries}
	for _, step := range steps {
		if err := step(ctx); err != nil {
			if ctx.Err() == nil {
				return Result{}, err
			}
			f.stopEarly(ctx.Err())
			break
		}
	}
	return f.measure(patient)
}

// fitter is the state that the steps of a fit hand on.
type fitter struct {
	Settings
	all   queries
	space Space
	rng   *rand.Rand

	// best is what Fit would return now. During the search, bracket.Error is its error.
	// Later steps trade some error for smoothness, and leave bracket.Error as it was.
	best Distribution
	// estimates holds best's exact selectivities, or is nil if they are unknown.
	estimates []float64
	bracket   Bracket
	proof     Proof // of the bracket's lower bound
	trace     trace
	stopped   Status // Converged, unless the context ended
	// tentativeOptimum is the lower bound that the search believes, but may not have
	// proven. It only steers smoothing and thinning.
	tentativeOptimum float64
	rounding         Rounding

	// These are set by spread, for thinning.
	prior  PriorKind
	labels labels
	pooled pooled
	// leastSize raises the default limit on the number of points.
	leastSize int
}

func newFitter(problem Problem, settings Settings) *fitter {
	if settings.Delta == 0 {
		settings.Delta = settings.Loss.DefaultDelta()
	}
	return &fitter{
		Settings: settings,
		all:      queries{problem.Family, sequence(0, problem.Family.Len()), problem.Selectivities},
		space:    problem.Family.Space(),
		rng:      rand.New(rand.NewPCG(settings.Seed, 0)),
		bracket:  Bracket{Error: 1},
		proof:    Proof{Labels: problem.Fingerprint()},
	}
}

// begin makes a first distribution, so that there is always one to return.
func (f *fitter) begin(ctx context.Context) error {
	points, err := f.all.sample(ctx, poolSize(f.all.len()), f.rng)
	if err != nil {
		return err
	}
	f.best = uniformOn(points)
	if f.Prior.Points.Len() > 0 {
		f.Prior = f.Prior.movedInto(f.space)
	}
	if f.WarmStart.Points.Len() > 0 {
		f.WarmStart = f.WarmStart.movedInto(f.space)
		f.best = stratify(f.WarmStart, f.space, points.Len(), f.rng).mix(f.best, freshShare)
	}
	return nil
}

// adopt makes a distribution the result, given its estimates if they are known.
func (f *fitter) adopt(d Distribution, estimates []float64) {
	f.best = d
	f.estimates = estimates
}

// measured is a distribution with its exact selectivities and error.
type measured struct {
	Distribution
	estimates []float64
	error     float64
}

func (f *fitter) evaluate(ctx context.Context, d Distribution) (measured, error) {
	estimates, err := Selectivities(ctx, f.all.family, d.Points, d.Weights)
	if err != nil {
		return measured{}, err
	}
	return measured{d, estimates, f.Loss.Of(estimates, f.all.truth)}, nil
}

// bestError returns the exact error of the result so far.
func (f *fitter) bestError(ctx context.Context) (float64, error) {
	if f.estimates == nil {
		best, err := f.evaluate(ctx, f.best)
		if err != nil {
			return 0, err
		}
		f.estimates = best.estimates
	}
	return f.Loss.Of(f.estimates, f.all.truth), nil
}

// certifies reports whether an error is proven to be within delta of the optimum.
func (f *fitter) certifies(err float64) bool { return err-f.bracket.LowerBound <= f.Delta }

// allowed is the error that smoothing and thinning may go up to: as much as the
// certificate has room for, or a little above the search's if there is none.
func (f *fitter) allowed() float64 {
	if !f.certifies(f.bracket.Error) {
		return f.bracket.Error + f.Delta/2
	}
	room := (1 - remeasureShare) * f.Delta
	if f.KeepParticles {
		// A density will be fitted next, and needs some of the room to be certified too.
		room *= pointsShareOfDelta
	}
	return max(f.bracket.Error, f.bracket.LowerBound+room)
}

// stopEarly notes why the steps were cut short, and meets a hard size limit.
func (f *fitter) stopEarly(cause error) {
	f.stopped = Interrupted
	if errors.Is(cause, context.DeadlineExceeded) {
		f.stopped = TimedOut
	}
	if f.MaxPoints > 0 && len(f.best.Weights) > f.MaxPoints {
		f.adopt(stratify(f.best, f.space, f.MaxPoints, f.rng), nil)
	}
}

// measure reports on exactly the distribution that it returns.
func (f *fitter) measure(ctx context.Context) (Result, error) {
	f.report(Measuring, 0)
	reached, err := f.bestError(ctx)
	if err != nil {
		return Result{}, err
	}
	result := Result{
		Distribution: f.best,
		Bracket:      Bracket{Round: f.bracket.Round, LowerBound: f.bracket.LowerBound, Error: reached},
		Delta:        f.Delta,
		Certified:    f.certifies(reached),
		Status:       f.stopped,
		Trace:        f.trace.entries(f.bracket),
		Proof:        f.proof,
		Rounding:     f.rounding,
		PriorKind:    f.prior,
	}
	if f.KeepParticles && f.prior != NoPrior {
		result.Particles = f.pooled.Distribution
		result.Estimates = f.estimates
	}
	if result.LowerBound > reached+falseBoundMargin {
		return Result{}, errors.New("the family's oracle gave a false bound: a distribution beats it; " +
			"run the conformance suite on the family")
	}
	if f.stopped == Converged && !result.Certified {
		result.Status = EffortSpent
		if f.certifies(f.bracket.Error) { // the search closed the gap, and thinning opened it again
			result.Status = SizeLimited
		}
	}
	return result, nil
}

// withGrace returns a context that ends some time after its parent does.
func withGrace(parent context.Context, grace time.Duration) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(parent))
	stop := context.AfterFunc(parent, func() {
		select {
		case <-time.After(grace):
			cancel()
		case <-ctx.Done():
		}
	})
	return ctx, func() { stop(); cancel() }
}
