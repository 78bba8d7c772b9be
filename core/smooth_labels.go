package core

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/kernel"
)

// labels is queries with the selectivities to aim for.
type labels struct {
	queries
	// noise is the spread of the errors in the labels, as far as they showed
	// themselves by contradicting one another.
	noise float64
}

// denoisedLabels estimates the noise from what the search could not fit, and
// clips outlying labels (winsorises them), so that squared error does not chase them.
func (f *fitter) denoisedLabels() labels {
	if f.tentativeOptimum <= 0 || f.bracket.Error <= 0 {
		return labels{queries: f.all}
	}
	// This share of the search's error seems unavoidable, and so is put down to noise.
	share := min(f.tentativeOptimum/f.bracket.Error, 1)
	if f.Loss == L2 {
		share = math.Sqrt(share)
	}
	// A fit absorbs some of the noise, so its residuals understate it.
	l := labels{f.all, noisePerResidual * share * L1.Of(f.estimates, f.all.truth)}
	l.truth = slices.Clone(l.truth)
	for i, estimate := range f.estimates {
		reach := outlierDeviations*l.noise + (1-share)*math.Abs(l.truth[i]-estimate)
		l.truth[i] = min(max(l.truth[i], estimate-reach), estimate+reach)
	}
	return l
}

// settledLabels resolves contradictions as the search did: a label that it had to give
// up is replaced by its estimate. The others stay, since the search is coarser than they are.
func (f *fitter) settledLabels() labels {
	l := labels{queries: f.all}
	if f.tentativeOptimum <= 0 {
		return l
	}
	l.truth = slices.Clone(l.truth)
	for i, estimate := range f.estimates {
		if f.Loss.Of(f.estimates[i:i+1], l.truth[i:i+1]) > settledShare*f.Delta {
			l.truth[i] = min(estimate, 1)
		}
	}
	return l
}

// slack is what the noise adds to the variance of each label.
func (l labels) slack() float64 { return noiseSampleSize * l.noise * l.noise }

// batch returns at most count of the queries, at random.
func (l labels) batch(count int, rng *rand.Rand) labels {
	if l.len() <= count {
		return l
	}
	return labels{l.pick(choose(l.len(), count, rng)), l.noise}
}

// objective returns what smoothing descends on, tuned to the given points.
func (l labels) objective(inside *kernel.Incidence, weights []float64, rng *rand.Rand) *whitened {
	objective := newWhitened(l.truth, varianceFloor+l.slack())
	rank := int(preconditionerRank * max(growthFor(l.len()), 1))
	objective.decorrelate(inside, weights, rank, rng)
	return objective
}

// clearEmptyRanges multiplies by a small factor the weights of the points in ranges that matched
// no row. Descent would do so only slowly. A noisy label of 0 is not trusted that far.
func (l labels) clearEmptyRanges(inside incidence, weights []float64, factor float64) {
	if l.noise > 0 || !slices.Contains(l.truth, 0) {
		return
	}
	empty, depths := make([]float64, l.len()), make([]float64, len(weights))
	for i, s := range l.truth {
		if s == 0 {
			empty[i] = 1
		}
	}
	inside.Depths(depths, empty)
	for p, depth := range depths {
		if depth > 0 {
			weights[p] *= factor
		}
	}
	normalize(weights)
}

// rarity sets dst to how much each point matters to small ranges, whose relative
// error suffers most from a lack of points.
func (l labels) rarity(dst []float64, inside incidence) {
	smallness := make([]float64, l.len())
	for i, s := range l.truth {
		smallness[i] = 1 / ((s + raritySelectivity + l.noise) * float64(l.len()))
	}
	inside.Depths(dst, smallness)
	for p, depth := range dst {
		dst[p] = math.Sqrt(depth + baseRarity)
	}
}

// shortOf returns the queries with labels that say how far, relatively, their
// estimates fall short. Sampling them finds places that lack points.
func (l labels) shortOf(estimates []float64) queries {
	short := queries{l.family, l.ranges, make([]float64, l.len())}
	for i, s := range l.truth {
		lack := max(0, s-estimates[i]-shortfallDeviations*l.noise) / (s + shortfallFloor)
		short.truth[i] = lack * lack
	}
	return short
}
