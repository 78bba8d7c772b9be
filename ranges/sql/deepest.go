package sql

import (
	"context"
	"math"
	"slices"

	"github.com/selfit-dev/selfit/core"
	"github.com/selfit-dev/selfit/internal/base/roundoff"
	"github.com/selfit-dev/selfit/oracles"
	"github.com/selfit-dev/selfit/ranges/internal/boxes"
)

// solvers find deepest points in the whole space, and in its preferred part. The
// second is nil if the two are the same.
type solvers struct {
	whole, preferred oracles.Prover
}

func (f *family) newSolvers() solvers {
	all := solvers{whole: f.solverIn(f.space)}
	if !slices.EqualFunc(f.space, f.preferred, func(a, b core.Axis) bool { return a.Nullable == b.Nullable }) {
		all.preferred = f.solverIn(f.preferred)
	}
	return all
}

// solverIn uses the exact solver for boxes where the conditions make few enough,
// and otherwise search and branch and bound on the formulas.
func (f *family) solverIn(space core.Space) oracles.Prover {
	split := decomposer{space: space, budget: splitStepsEach*f.Len() + spareSplitSteps}
	unions := boxes.New(space)
	for i := range f.formulas {
		if unions.Add(split.boxesOf(&f.formulas[i])...); split.budget < 0 {
			ranges := &family{space: space, formulas: f.formulas, preferred: f.preferred}
			return func(ctx context.Context, q core.DepthQuery) (core.DepthAnswer, error) {
				return oracles.Deepest(ctx, ranges, nil, q)
			}
		}
	}
	return unions.Deepest
}

// Deepest turns to NULLs that no condition asks about only when it must: for a
// proof, or when no point without them matches the hints. NULL escapes every
// comparison, so a fit that was offered it freely would fill the table with it.
func (f *family) Deepest(ctx context.Context, q core.DepthQuery) (core.DepthAnswer, error) {
	solve := f.solvers()
	if solve.preferred == nil {
		return solve.whole(ctx, q)
	}
	plain := q
	plain.Hints = core.Points{}
	for h := range q.Hints.Len() {
		if hint := q.Hints.At(h); f.preferred.Holds(hint) {
			plain.Hints.Append(hint)
		}
	}
	first, err := solve.preferred(ctx, plain)
	if err != nil {
		return core.DepthAnswer{}, err
	}
	hinted, err := f.deepestOf(ctx, q.Hints, q.Weights)
	if err != nil {
		return core.DepthAnswer{}, err
	}
	var size float64
	for _, w := range q.Weights {
		size += math.Abs(w)
	}
	// Depths this close are equal, up to the rounding that an answer is allowed.
	tie := roundoff.Sum(len(q.Weights), size)
	proving := q.Oracle == core.OracleExact || q.Prove && q.Oracle != core.OracleSearch
	enough := hinted - tie
	if q.Oracle == core.OracleSearch { // no proof will follow, so a tie is the time to look further
		enough = hinted + tie
	}
	if !proving && first.Depth > enough {
		first.Bound = math.Inf(1)
		return first, nil
	}
	q.Hints = core.Points{Dim: len(first.Point), Coords: slices.Concat(first.Point, q.Hints.Coords)}
	second, err := solve.whole(ctx, q)
	if err != nil || second.Depth > first.Depth+tie {
		return second, err
	}
	if first.Bound = max(second.Bound, first.Depth); second.Bound == second.Depth {
		first.Bound = first.Depth
	}
	return first, nil
}

// deepestOf returns the largest depth among some points.
func (f *family) deepestOf(ctx context.Context, points core.Points, weights []float64) (float64, error) {
	if points.Len() == 0 {
		return math.Inf(-1), nil
	}
	weighted := []int{}
	for i, w := range weights {
		if w != 0 {
			weighted = append(weighted, i)
		}
	}
	inside, err := f.Contains(ctx, weighted, points)
	if err != nil {
		return 0, err
	}
	depths := make([]float64, points.Len())
	for r, i := range weighted {
		for p := range depths {
			if inside.Get(r, p) {
				depths[p] += weights[i]
			}
		}
	}
	return slices.Max(depths), nil
}
