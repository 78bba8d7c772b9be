package core

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/selfit-dev/selfit/internal/base/kernel"
)

// maxMatrixBits bounds the memory of the bit matrices that descent runs on.
const maxMatrixBits = 1 << 28

// poolSize is how many points the search keeps for so many queries. An optimum
// needs at most one a query, and the bit matrix must fit in memory.
func poolSize(queries int) int {
	affordable := 2 * maxMatrixBits / queries
	return max(min(queries, affordable, largestPool), smallestPool)
}

// searchCapacity is the most points that a search's pool, or its result, can have.
func searchCapacity(queries int) int { return 2 * poolSize(queries) }

// pool is the points that the search has found useful, with their weights: the
// columns of the restricted master problem.
type pool struct {
	queries
	Distribution
	capacity  int
	objective objective
	rng       *rand.Rand
	proposal  *proposal
	descent   descent

	// inside says which queries hold which points, and spare is storage for the next such matrix.
	inside, spare *kernel.Incidence
	candidates    kernel.Incidence // the same, for the points that may join
	// depths holds each point's depth under the range weights that were last scored.
	depths []float64
}

func newPool(q queries, capacity int, objective objective, rng *rand.Rand) *pool {
	return &pool{
		queries:   q,
		capacity:  capacity,
		objective: objective,
		rng:       rng,
		proposal:  newProposal(q.family.Space(), rng),
	}
}

// fill starts the pool with as many of a distribution's heaviest points as it has room for.
func (p *pool) fill(ctx context.Context, start Distribution) error {
	p.Distribution = start.pick(largest(start.Weights, p.capacity))
	p.inside, p.spare = new(kernel.Incidence), new(kernel.Incidence)
	return p.load(ctx, p.inside, p.Points)
}

// gather replaces the pool's matrix with the selected points, which may be its own.
func (p *pool) gather(parts ...kernel.Selection) {
	p.spare.Gather(parts...)
	p.inside, p.spare = p.spare, p.inside
}

// mergeCells keeps one of each set of points that no query tells apart, so that
// a small workload gets a small result.
func (p *pool) mergeCells() {
	fingerprints := make([]uint64, len(p.Weights))
	p.inside.Fingerprints(fingerprints)
	first := make(map[uint64]int, len(fingerprints))
	var kept []int
	for i, fingerprint := range fingerprints {
		if at, seen := first[fingerprint]; seen {
			p.Weights[at] += p.Weights[i]
		} else {
			first[fingerprint] = i
			kept = append(kept, i)
		}
	}
	p.gather(kernel.Selection{From: p.inside, Points: kept})
	p.Distribution = p.Distribution.pick(kept)
}

// descend improves the weights for the length of one round.
func (p *pool) descend(ctx context.Context, budget *budget) error {
	budget.work += float64(budget.steps) * float64(p.len()) * float64(len(p.Weights))
	return p.descent.run(ctx, p.inside, p.objective, p.Weights, budget.steps)
}

// support returns the pool without the points that are too light to matter.
func (p *pool) support(delta float64) Distribution {
	return p.compact(negligibleShare * delta / float64(len(p.Weights)))
}

// score finds each point's depth under y, and returns the greatest.
func (p *pool) score(y []float64) float64 {
	p.depths = kernel.Resize(p.depths, len(p.Weights))
	p.inside.Depths(p.depths, y)
	return slices.Max(p.depths)
}

func (p *pool) deepestPoints(count int) Points { return p.Points.pick(largest(p.depths, count)) }

// perturbed returns variations of the pool's heavier points.
func (p *pool) perturbed() Points {
	importance := make([]float64, len(p.Weights))
	for i, weight := range p.Weights {
		importance[i] = math.Sqrt(weight)
	}
	parents := p.Points.pick(systematic(nil, importance, poolSize(p.len()), p.rng))
	children := parents.clone()
	p.proposal.adaptTo(parents)
	for c := range children.Len() {
		halvings := p.rng.IntN(perturbationOctaves)
		p.proposal.move(children.At(c), longestPerturbation/float64(int(1)<<halvings))
	}
	return children
}

// addColumns adds the candidates that would lower the error most under y, in place of
// the lightest points, and returns the greatest depth among them. The first trusted
// candidates are the oracle's, and may join however shallow they are.
func (p *pool) addColumns(ctx context.Context, y []float64, candidates Points, trusted int) (float64, error) {
	if err := p.load(ctx, &p.candidates, candidates); err != nil {
		return 0, err
	}
	depths := make([]float64, candidates.Len())
	p.candidates.Depths(depths, y)
	deepest := slices.Max(depths)
	p.score(y)
	meanDepth := kernel.Dot(p.Weights, p.depths)

	size := min(poolSize(p.len()), p.capacity/2)
	joining := p.distinct(depths, trusted, meanDepth, max(size/4, 1))
	if len(joining) == 0 {
		return deepest, nil
	}
	staying := p.worthKeeping(p.capacity-len(joining), meanDepth)
	p.gather(
		kernel.Selection{From: p.inside, Points: staying},
		kernel.Selection{From: &p.candidates, Points: joining})
	newcomers := uniformOn(candidates.pick(joining))
	p.Distribution = p.Distribution.pick(staying).mix(newcomers, 0)
	p.shiftWeightTo(len(staying))
	return deepest, nil
}

// distinct returns up to count candidates that are deeper than least, deepest first, and
// trusted ones up to twice that count. No two are in the same ranges, and none is in the
// same ranges as a point that has a fair weight in the pool already.
func (p *pool) distinct(depths []float64, trusted int, least float64, count int) []int {
	fingerprints := make([]uint64, len(p.Weights))
	p.inside.Fingerprints(fingerprints)
	seen := make(map[uint64]bool, len(fingerprints)+count)
	for i, fingerprint := range fingerprints {
		if p.Weights[i]*float64(len(fingerprints)) > lightWeight {
			seen[fingerprint] = true
		}
	}
	fingerprints = kernel.Resize(fingerprints, len(depths))
	p.candidates.Fingerprints(fingerprints)
	var chosen []int
	for _, c := range largest(depths, len(depths)) {
		deep := depths[c] > least && len(chosen) < count
		fromOracle := c < trusted && len(chosen) < 2*count
		if (deep || fromOracle) && !seen[fingerprints[c]] {
			seen[fingerprints[c]] = true
			chosen = append(chosen, c)
		}
	}
	return chosen
}

// worthKeeping returns at most count points: the heaviest, less those that are
// both weightless and shallow.
func (p *pool) worthKeeping(count int, meanDepth float64) []int {
	least := lightWeight / float64(len(p.Weights))
	return slices.DeleteFunc(largest(p.Weights, count), func(i int) bool {
		return p.Weights[i] < least && p.depths[i] < meanDepth
	})
}

// shiftWeightTo gives the points from first on, which have no weight yet, about the share
// of it that lowers the objective most. They divide that share evenly.
func (p *pool) shiftWeightTo(first int) {
	const largestShare = 0.5
	onlyNew := make([]float64, len(p.Weights))
	kernel.Scale(onlyNew[first:], 0, 1/float64(len(onlyNew)-first))

	// Shifting a share of the weight moves the estimates to now + share·direction.
	now, direction := make([]float64, p.len()), make([]float64, p.len())
	p.inside.Masses(now, p.Weights)
	p.inside.Masses(direction, onlyNew)
	kernel.Blend(direction, 1, direction, -1, now)

	// Halve the share until the objective is still falling there. The best share then lies
	// between that one and its double.
	trial, y := make([]float64, p.len()), make([]float64, p.len())
	share := largestShare
	for ; share > lightWeight; share /= 2 {
		kernel.Blend(trial, 1, now, share, direction)
		p.objective.negativeGradient(y, trial)
		if kernel.Dot(y, direction) > 0 {
			break
		}
	}
	share = min(largestShare, 2*share)
	kernel.Blend(p.Weights, 1-share, p.Weights, share, onlyNew)
}
