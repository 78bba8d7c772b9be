package core

import (
	"context"
	"math"
)

// plan is how much work each filter does.
type plan struct {
	// filters follows from the workload, so that the result does not depend on the threads.
	filters                    int
	particles, batchSize       int
	generations, reweightSteps int
	// poolEvery is the stride among the generations that are pooled.
	poolEvery int
	// Moves shrink from the first step to the last, as shares of the window.
	firstStep, lastStep float64
	// warm says that the filters carry on from the warm start.
	warm bool
}

// pooledGenerations is how many of the last generations are pooled.
func (p plan) pooledGenerations() int { return p.generations * pooledPercent / 100 }

// pools reports whether a generation is pooled, given how many are left, itself included.
func (p plan) pools(left int) bool { return left <= p.pooledGenerations() && (left-1)%p.poolEvery == 0 }

// pooledPoints is how many points one filter is expected to pool, at most.
func (p plan) pooledPoints() int {
	generations := (p.pooledGenerations() + p.poolEvery - 1) / p.poolEvery
	return generations * (p.particles + p.injected())
}

// injected is how many fresh points join each generation.
func (p plan) injected() int { return 2 + p.particles/particlesPerInjected }

// growthFor is how much more of everything so many queries need than baseQueries.
func growthFor(queries int) float64 { return min(math.Sqrt(float64(queries)/baseQueries), mostGrowth) }

// planSmoothing keeps the work at most linear in the queries: the particles and
// their batch of queries each grow with their root, up to a limit.
func (f *fitter) planSmoothing(ctx context.Context) (plan, error) {
	growth := growthFor(f.all.len())
	sizeGrowth := growth
	if f.KeepParticles {
		// In few dimensions, a small sample already shows the density where to start.
		sizeGrowth = min(growth, max(growthPerAxis*float64(len(f.space)), 1))
	}
	p := plan{
		filters:       baseFilters,
		reweightSteps: reweightSteps,
		particles:     int(baseParticles * max(sizeGrowth, leastGrowth)),
		batchSize:     int(baseBatch * max(sizeGrowth, 1)),
		generations:   mostGenerations - int(generationsPerGrowth*max(growth, 1)),
		firstStep:     firstMove,
		lastStep:      lastMove,
	}
	// A density goes on to fit all the queries, and the more there are, the less its start
	// matters. Several short filters serve as well as two long ones, and use more cores.
	if f.KeepParticles {
		p.particles = p.particles * densityParticlesPercent / 100
		if growth > shortFiltersGrowth {
			p.filters = shortFilters
			p.generations = max(int(shortGenerations/growth), fewestGenerations)
		}
	}
	// A large model is only as good as the particles that it is drawn from.
	if f.MaxPoints > 0 {
		p.particles = max(p.particles, f.baseSize()/pointsPerParticle)
	}
	p.particles = max(min(p.particles, mostParticleCoordinates/len(f.space)), fewestParticles)

	// The filters carry on from a warm start only if it was smoothed. One that is no larger
	// than a search's result may not have been.
	p.warm = len(f.WarmStart.Weights) > max(p.particles, searchCapacity(f.all.len()))
	if p.warm {
		drift, err := f.drift(ctx)
		if err != nil {
			return p, err
		}
		// Run only the last part of the schedule. The less the table has changed, the
		// shorter that part is.
		left := min(warmGenerations+generationsPerDrift*drift, 1)
		p.generations = max(int(left*float64(p.generations)), min(p.generations, fewestWarmGenerations))
		p.firstStep = p.lastStep * math.Pow(p.firstStep/p.lastStep, left)
	}
	mostPooled := max(pooledCoordinates/len(f.space), pooledPerKept*f.baseSize())
	p.poolEvery = 1 + p.filters*p.pooledGenerations()*p.particles/(mostPooled+1)
	return p, nil
}

// drift is the warm start's mean error on a few of the queries.
func (f *fitter) drift(ctx context.Context) (float64, error) {
	some := f.labels.batch(driftQueries, f.rng)
	estimates, err := some.estimate(ctx, f.WarmStart)
	if err != nil {
		return 0, err
	}
	return max(0, L1.Of(estimates, some.truth)-some.noise), nil
}
