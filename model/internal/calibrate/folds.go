package calibrate

import (
	"context"
	"math/rand/v2"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/geometry/validate"
)

// Folds is how many times a workload is fitted again, each time without one fold.
const Folds = 3

// Split deals the queries into folds at random, and keeps repeats together. Queries without
// a key are repeats if they have the same label. It returns each query's fold, and the first
// of each set of repeats, in random order.
func Split(keys []Key, labels []float64, seed uint64) (folds, distinct []int) {
	type identity struct {
		key   Key
		label float64
	}
	seen := make(map[identity]int) // the fold of each
	folds = make([]int, len(keys))
	for _, i := range rand.New(rand.NewPCG(seed, 3)).Perm(len(keys)) {
		id := identity{key: keys[i]}
		if id.key == NoKey && labels[i] > 0 {
			id.label = labels[i]
		} else if id.key == NoKey {
			id.label = float64(-1 - i) // unique, since nothing ties one empty range to another
		}
		if _, ok := seen[id]; !ok {
			seen[id] = len(distinct) % Folds
			distinct = append(distinct, i)
		}
		folds[i] = seen[id]
	}
	return folds, distinct
}

// Subset returns the family of the listed ranges.
func Subset(family core.RangeFamily, ranges []int) core.RangeFamily { return &subset{family, ranges} }

// subset has no Unwrap method, since the whole family's optional interfaces would number the
// ranges differently.
type subset struct {
	whole  core.RangeFamily
	ranges []int
}

func (s *subset) Space() core.Space { return s.whole.Space() }
func (s *subset) Len() int          { return len(s.ranges) }

func (s *subset) Contains(ctx context.Context, ranges []int, points core.Points) (*core.BitMatrix, error) {
	renumbered := make([]int, validate.Count(ranges, s.Len()))
	for r, i := range validate.Listed(ranges, s.Len()) {
		renumbered[r] = s.ranges[i]
	}
	return s.whole.Contains(ctx, renumbered, points)
}

func (s *subset) Sample(ctx context.Context, draws []core.Draw, seed uint64) ([]core.Points, error) {
	renumbered := make([]core.Draw, len(draws))
	for k, draw := range draws {
		renumbered[k] = draw
		if draw.Range != core.Anywhere {
			renumbered[k].Range = s.ranges[draw.Range]
		}
	}
	return s.whole.Sample(ctx, renumbered, seed)
}

func (s *subset) Deepest(ctx context.Context, query core.DepthQuery) (core.DepthAnswer, error) {
	weights := make([]float64, s.whole.Len())
	for r, i := range s.ranges {
		weights[i] = query.Weights[r]
	}
	query.Weights = weights
	return s.whole.Deepest(ctx, query)
}
