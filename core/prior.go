package core

import (
	"context"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/weighted"
)

// PriorKind says what a fit assumed where the queries are silent. Many distributions fit
// one workload, and the fit returns the one that is nearest to its prior in relative entropy.
type PriorKind uint8

// The kinds of prior.
const (
	// NoPrior is for a fit that skipped smoothing, or was cut short. It has just the points
	// that the workload needs.
	NoPrior PriorKind = iota
	// EvenPrior spreads the rows as evenly as the queries allow, by the family's own sampler.
	// On the margins of a table, the result is that of iterative proportional fitting.
	EvenPrior
	// LearnedPrior is smoothed from the workload. It takes the place of the even prior only
	// where many queries cut across each other, or where it proves better on left-out ones.
	LearnedPrior
	// GivenPrior is [Settings.Prior].
	GivenPrior
)

var priorNames = []string{"none", "even", "learned", "given"}

func (k PriorKind) String() string { return nameOf(priorNames, k) }

// MarshalText returns the kind's name.
func (k PriorKind) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText accepts what MarshalText returns.
func (k *PriorKind) UnmarshalText(text []byte) error { return parseName(priorNames, text, k) }

// unspread reports whether the search's result is to stay as it is, without a prior.
func (f *fitter) unspread() bool { return f.SkipSmoothing && f.Prior.Points.Len() == 0 }

// spread chooses the prior, and pools a large sample of it that nearly fits the workload.
// Thinning then brings that within the size limit and the bracket.
func (f *fitter) spread(ctx context.Context) error {
	if f.unspread() {
		return nil
	}
	f.report(Smoothing, 0)
	f.labels = f.settledLabels()
	if f.Prior.Points.Len() > 0 {
		return f.useGivenPrior(ctx)
	}

	// A tiling is only known by its projection, so a quick test comes first.
	var even *projection
	mayTile, err := f.mayTile(ctx)
	if err != nil {
		return err
	}
	if mayTile {
		if even, err = f.projectTiling(ctx); err != nil {
			return err
		}
	}
	if even == nil || !even.tiles() {
		helps, err := f.smoothingHelps(ctx)
		if err != nil {
			return err
		}
		if helps {
			return f.useLearnedPrior(ctx)
		}
	}
	if even == nil {
		if even, err = f.projectEvenPrior(ctx); err != nil {
			return err
		}
	}
	f.prior = EvenPrior
	f.pooled = even.pooled()
	return nil
}

func (f *fitter) useLearnedPrior(ctx context.Context) error {
	f.labels = f.denoisedLabels()
	sample, err := f.smooth(ctx)
	if err == nil && !f.KeepParticles {
		sample, err = f.addMiddles(ctx, sample)
	}
	if err != nil {
		return err
	}
	f.prior = LearnedPrior
	f.pooled = sample
	return nil
}

// useGivenPrior projects the user's points. They may not be able to meet the labels: a
// sample may lack a region, or a pair of values. So two kinds of fallback stand beside them,
// which are too light to get any mass unless a label needs it. The first is the user's points
// with one coordinate changed, which keeps the rest of a row. The second is the even prior.
func (f *fitter) useGivenPrior(ctx context.Context) error {
	even, err := drawEvenPrior(ctx, f.labels, f.baseSize(), f.best.Points, f.rng)
	if err != nil {
		return err
	}
	changed := f.Prior.Points.pick(systematic(nil, f.Prior.Weights, len(even.Weights), f.rng))
	for p, from := range f.rng.Perm(len(even.Weights)) {
		j := f.rng.IntN(len(f.space))
		changed.At(p)[j] = even.Points.At(from)[j]
	}
	fallback := uniformOn(changed).mix(even.Distribution, evenShare)
	prior := f.Prior.mix(fallback, changedShare*f.labels.resolution())

	p, err := newProjection(ctx, f.labels, prior.compact(0), f.rng)
	if err != nil {
		return err
	}
	if err := p.run(ctx, priorSteps, nil); err != nil {
		return err
	}
	f.prior = GivenPrior
	f.pooled = p.pooled()
	return nil
}

// tiles reports whether every row lies in about as many ranges as any other. With counts by
// state, each row is in one range. With a table's row totals and column totals, each is in two.
//
// Such a workload says nothing about where rows lie within a state, however many states there
// are. So it gives no reason to smooth, and leaving some queries out cannot test the smoother.
func (p *projection) tiles() bool {
	// A row's depth is the number of ranges that hold it, and in a tiling it hardly varies.
	// A huge table has more cells than there are points, so some cells get no point. If those
	// hold 10% of the rows, that alone adds about 0.1 to the variance, which is taken off below.
	var mean, unreached, ifIndependent float64
	for i, count := range p.counts() {
		s := p.labels.truth[i]
		ifIndependent += s * (1 - s)
		if count > 0 {
			mean += s
		} else {
			unreached += s
		}
	}
	var variance float64
	for k, depth := range p.rangesAround() {
		variance += p.Weights[k] * (depth - mean) * (depth - mean)
	}
	// The allowance is only for ranges that could cover most of the rows.
	if mean+unreached >= 1-tilingVarianceShare {
		variance -= unreached
	}
	return variance <= min(tilingVarianceShare*ifIndependent, tilingVariance)
}

// mayTile rules out most workloads that are no tiling: some of the search's points lie in far
// more ranges than the average row does.
func (f *fitter) mayTile(ctx context.Context) (bool, error) {
	p, err := newProjection(ctx, f.labels, stratify(f.best, f.space, tilingProbes, f.rng), f.rng)
	if err != nil {
		return false, err
	}
	mean := weighted.Total(f.labels.truth)
	var excess float64
	for k, depth := range p.rangesAround() {
		excess += p.Weights[k] * max(depth-mean, 0)
	}
	return excess < tilingExcess, nil
}

// rangesAround returns the number of ranges that hold each point.
func (p *projection) rangesAround() []float64 {
	return p.depths(slices.Repeat([]float64{1}, p.labels.len()))
}
