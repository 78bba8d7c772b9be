package core

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/selfit-dev/selfit/internal/base/parallel"
)

// smoothingHelps reports whether the workload gives reason to depart from the even prior.
//
// The smoother finds structure in real tables, and also makes some up: it piles the rows of a
// lone disc into its middle. Hundreds of queries that cut across each other correct that. With
// fewer, the smoother must clearly beat the even prior on queries that were left out.
func (f *fitter) smoothingHelps(ctx context.Context) (bool, error) {
	if n := f.all.len(); n < fewestTrialQueries || n > mostTrialQueries {
		return n > mostTrialQueries, nil
	}
	order := f.rng.Perm(f.all.len())
	var rngs [trialFolds]*rand.Rand
	for fold := range rngs {
		rngs[fold] = fork(f.rng)
	}
	var gains [trialFolds][]float64
	err := parallel.For(ctx, trialFolds, func(fold int) (err error) {
		var kept, leftOut []int
		for k, i := range order {
			if k%trialFolds == fold {
				leftOut = append(leftOut, i)
			} else {
				kept = append(kept, i)
			}
		}
		gains[fold], err = gainsOfSmoothing(ctx, f.labels.pick(kept), f.labels.pick(leftOut), rngs[fold])
		return err
	})

	// If neither prior were better, each gain would be as likely to have the other sign, and
	// their total would have this variance.
	var total, variance float64
	for _, ofFold := range gains {
		for _, gain := range ofFold {
			total += gain
			variance += gain * gain
		}
	}
	return total > trialDeviations*math.Sqrt(variance), err
}

// gainsOfSmoothing makes a small fit to the kept queries from each prior. For each left-out
// query it returns how much nearer the learned prior came, from -1 to 1. That limit keeps one
// large query from deciding alone.
func gainsOfSmoothing(ctx context.Context, kept, leftOut queries, rng *rand.Rand) ([]float64, error) {
	even, err := drawEvenPrior(ctx, labels{queries: kept}, trialPoints, Points{}, rng)
	if err != nil {
		return nil, err
	}
	evenMisses, err := even.missesOn(ctx, leftOut)
	if err != nil {
		return nil, err
	}
	learned, err := drawLearnedPrior(ctx, labels{queries: kept}, rng)
	if err != nil {
		return nil, err
	}
	learnedMisses, err := learned.missesOn(ctx, leftOut)
	if err != nil {
		return nil, err
	}
	gains := make([]float64, leftOut.len())
	for i := range gains {
		gains[i] = (evenMisses[i] - learnedMisses[i]) / (evenMisses[i] + learnedMisses[i] + trialFloor)
	}
	return gains, nil
}

// drawLearnedPrior runs one small particle filter.
func drawLearnedPrior(ctx context.Context, l labels, rng *rand.Rand) (*projection, error) {
	points, err := l.sample(ctx, trialParticles, rng)
	if err != nil {
		return nil, err
	}
	filter := &particleFilter{
		plan: plan{
			particles:     trialParticles,
			batchSize:     l.len(),
			generations:   trialGenerations,
			reweightSteps: trialReweightSteps,
			poolEvery:     1,
			firstStep:     firstMove,
			lastStep:      lastMove,
		},
		Distribution: uniformOn(points),
		all:          l,
		rng:          rng,
		proposal:     newProposal(l.family.Space(), rng),
	}
	var sample pooled
	if err := filter.evolve(ctx, &sample, func(float64) {}); err != nil {
		return nil, err
	}
	normalize(sample.Weights)
	return newProjection(ctx, l, sample.Distribution, rng)
}

// missesOn projects the points, and returns their miss on each of some other queries. It is
// the difference of the roots, which lies between the absolute and the relative miss.
func (p *projection) missesOn(ctx context.Context, others queries) ([]float64, error) {
	if err := p.run(ctx, trialSteps, nil); err != nil {
		return nil, err
	}
	misses, err := others.estimate(ctx, p.Distribution)
	for i, estimate := range misses {
		misses[i] = math.Abs(math.Sqrt(estimate) - math.Sqrt(others.truth[i]))
	}
	return misses, err
}
