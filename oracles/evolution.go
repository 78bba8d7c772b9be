package oracles

import (
	"context"

	"github.com/selfit-dev/selfit/core"
)

// evolve is a (μ + λ) evolution strategy, which needs membership alone: the best
// points so far are the parents of each generation.
func (s *solver) evolve(ctx context.Context, seeds core.Points, effort int64) error {
	total := s.pointsFor(effort, fewestGenerations*fewestOffspring, mostGenerations*mostOffspring)
	generations := min(max(total/(4*fewestOffspring), fewestGenerations), mostGenerations)
	offspring := core.MakePoints(len(s.space), total/generations/64*64) // whole words of a bit matrix
	const patience = mostGenerations / 4
	lastGain := 0
	for generation := 0; generation < generations && generation-lastGain <= patience; generation++ {
		for p := range offspring.Len() {
			s.mutate(offspring.At(p), seeds)
		}
		before := s.depth()
		if _, err := s.measure(ctx, offspring); err != nil {
			return err
		}
		s.chargePoints(offspring.Len())
		if s.depth() > before {
			lastGain = generation
		}
	}
	return nil
}

// parent returns one of the best points, and most often one of the very best.
func (s *solver) parent() []float64 { return s.best[s.random.IntN(1+s.random.IntN(len(s.best)))].Point }

// mutate writes a child of one of the best points, by crossover or a random step.
func (s *solver) mutate(child []float64, seeds core.Points) {
	random := s.random
	other := s.parent()
	if random.IntN(2) == 0 {
		other = seeds.At(random.IntN(seeds.Len()))
	}
	copy(child, s.parent())
	j := random.IntN(len(child))
	switch random.IntN(8) {
	case 0, 1:
		// Move along the line to the other point, or a little past either end. If two ranges
		// overlap, they are likely to do so between a point of each.
		interpolate(s.space, child, other, 1.5*random.Float64()-0.25)
	case 2:
		// Take some coordinates from the other point.
		for range 1 + len(child)/4 {
			child[j] = other[j]
			j = random.IntN(len(child))
		}
	case 3, 4:
		// Step along one axis, by up to twice the window, since the domain may go on past it.
		child[j] = perturb(&s.space[j], child[j], 2*logUniformScale(8, random)*width(&s.space[j]), random)
	default:
		// Step along every axis at once.
		scale := logUniformScale(11, random)
		for j := range child {
			child[j] = perturb(&s.space[j], child[j], scale*width(&s.space[j]), random)
		}
	}
}
